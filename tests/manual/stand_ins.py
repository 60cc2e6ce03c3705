"""Small inputs for the benchmarks, whose real ones are not part of the project."""

from pathlib import Path

from benchmarks.public_sets import SETS
from sched_core import io, read
from sched_core.experiments import designs

# Added to the page's own options.
LESS_WORK = {
    "benchmarks.bound_gains": ("--samples", "--designs", "--mixed", "4"),
    "benchmarks.bound_hunt": ("--problems", "1"),
    "benchmarks.parts_of_best": ("--parts", "TABU", "--repeats", "2"),
    "benchmarks.papers": ("--designs", "lot-streaming"),
    "benchmarks.tiny_problems": ("--problems", "1", "--check", "bounds"),
}
_JOB_SHOP = "2 2\n0 3 1 4\n1 5 0 6\n"
_ABOVE_ANY_BOUND = 1_000_000


def fill_in(word):
    if word in ("FOLDER", "EXAMPLES"):
        return str(_folder())
    if word == "JSON_FILE...":
        return str(_folder() / "shop.json")
    return "pump-factory" if word in ("FILE", "FILE...", "ORDER_BOOK", "ORDER_BOOK...") else word


def small_problem(design, *, seed=0, **sizes):
    """In place of `generate`. Demand costs little, and a plan has to fit it."""
    return designs.generate(design, seed=seed, **{n: v for n, v in sizes.items() if n == "demand"})


def _folder():
    """One problem of each kind that some benchmark looks for."""
    folder = Path("benchmark data")
    if not folder.exists():
        known = ["set,instance,upper_bound"]
        for name, public in SETS.items():
            (folder / public.subfolder).mkdir(parents=True, exist_ok=True)
            (folder / public.subfolder / "tiny.txt").write_text(_JOB_SHOP)
            known.append(f"{name},tiny{public.suffix},{_ABOVE_ANY_BOUND}")
        (folder / "best_known.csv").write_text("\n".join(known))
        io.write(read("worked-example"), folder / "shop.json")
        (folder / "reference.csv").write_text("problem,reference\nshop,43")
    return folder
