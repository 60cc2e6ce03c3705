"""How far good plans are from the lower bounds, and what the bounds cost.

The samples are always measured. PUBLIC is the folder of `benchmarks.public`. FACTORIES holds
problems as JSON, and reference.csv with the columns `problem` and `reference`, a good makespan.
A problem without such a value is solved first.
"""

import argparse
import csv
import time
from collections.abc import Iterable
from pathlib import Path
from statistics import mean

from benchmarks.public_sets import SETS, instances
from sched_core import Problem, io, lower_bounds, read, solve
from sched_core.bounds import order_bounds
from sched_core.warm_up import warm_up

SAMPLES = ("plant", "press-shop", "blocking", "pump-factory")


def measure(problem: Problem, known: float | None, seconds: float) -> tuple[float, float, float]:
    """The bound on the objective, a feasible value, and the processor time of all bounds."""
    started = time.process_time()
    makespan, tardiness = max(lower_bounds(problem).values()), order_bounds(problem).tardiness
    took, is_dated = time.process_time() - started, problem.shop.minimises_tardiness
    if known is None:
        result = solve(problem, time_limit=seconds)
        known = result.tardiness if is_dated else result.makespan
    bound = tardiness if is_dated else makespan
    if bound > known + 1e-6:
        raise SystemExit(f"{problem.name}: the bound {bound} is above {known}")
    return bound, known, took


def report(
    title: str, problems: Iterable[tuple[str, Problem, float | None]], seconds: float
) -> None:
    gaps, shares, times = [], [], []
    for name, problem, value in problems:
        bound, known, took = measure(problem, value, seconds)
        times.append(took)
        if problem.shop.minimises_tardiness:
            shares.append(100 * bound / known if known else 100)
            figures = f"{'':>9}{shares[-1]:>12.1f}"
        else:
            gaps.append(100 * (known / bound - 1))
            figures = f"{gaps[-1]:>9.2f}{'':>12}"
        print(
            f"{title:<19}{name:<16}{bound:>12,.1f}{known:>12,.1f}{figures}{took:>9.2f}", flush=True
        )
    gap, share = f"{mean(gaps):.2f}" if gaps else "", f"{mean(shares):.1f}" if shares else ""
    print(f"{title:<19}{'mean; longest time':<40}{gap:>9}{share:>12}{max(times):>9.2f}\n")


def factories(folder: Path) -> list[tuple[str, Problem, float | None]]:
    with (folder / "reference.csv").open(newline="") as file:
        known = {row["problem"]: float(row["reference"]) for row in csv.DictReader(file)}
    paths = (path for path in sorted(folder.glob("*.json")) if not path.stem.endswith(".plan"))
    return [(path.stem, io.load(path).problem, known.get(path.stem)) for path in paths]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--public", type=Path)
    parser.add_argument("--factories", type=Path)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--seconds", type=float, default=10, help="for solving each problem")
    options = parser.parse_args()
    warm_up()
    print("gap: % above the bound on the makespan; proven: the bound as % of the tardiness")
    print(
        f"{'set':<19}{'problem':<16}{'bound':>12}{'plan':>12}{'gap':>9}{'proven':>12}{'seconds':>9}"
    )
    report("samples", ((name, read(name), None) for name in SAMPLES), options.seconds)
    if options.factories:
        report("factories", factories(options.factories), options.seconds)
    for name in options.sets if options.public else ():
        report(name, instances(options.public, name), options.seconds)


if __name__ == "__main__":
    main()
