"""What each part of `best` earns: how much worse its plans get with that part switched off.

EXAMPLES holds the folders factories and blocks36. PUBLIC is the folder of the public sets.
"""

import argparse
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from statistics import mean, stdev

from benchmarks.factory_details import slight_aging, splits
from benchmarks.public_sets import SETS, instances, without_buffers
from sched_core import Problem, read, solve
from sched_core.experiments import generate
from sched_core.methods import best
from sched_core.methods.best.parameters import Parameters, Part
from sched_core.methods.registry import METHODS
from sched_core.warm_up import warm_up

_SHOPS = ("factories", "order books")
# The kinds of problem on which each part is at work.
_KINDS = {
    Part.DUE_DATE_PLANS: ("order books",),
    Part.BLOCK_COUNTS: (*_SHOPS, "blocks", "large demand"),
    Part.BOUND_SIZES: ("blocks", "large demand"),
    Part.WHOLE_LOTS: (*_SHOPS, "blocks"),
    Part.RIVALS: _SHOPS,
    Part.FIXED_HEAT: ("order books",),
    Part.CRITICAL_MOVES: _SHOPS,
    Part.LEARNT_ODDS: _SHOPS,
    Part.SLOPE: _SHOPS,
    Part.SPLIT_PENALTY: _SHOPS,
    Part.TIDYING: ("factories",),
    Part.WORKING_TIME: ("order books",),
    Part.STEADY_SHOP: ("aging and splits",),
    Part.WHOLE_JOBS: tuple(k for k in SETS if k not in ("operators", "tools", "shared_crew")),
    Part.ITERATED_GREEDY: ("flowshop", "blocking", "setups"),
    Part.STAGE_SWEEPS: ("hybrid",),
    Part.JOB_ORDER: ("hybrid, blocking",),
    Part.TABU: ("jobshop", "flexible", "trees"),
    Part.REINSERTION: ("jobshop_blocking",),
    Part.DUE_REINSERTION: ("jobshop_tardiness", "tardiness_setups"),
}


def problems(kind: str, examples: Path, public: Path) -> list[Problem]:
    """A problem that is listed twice is searched with two seeds."""

    def shops(*names: str) -> list[Problem]:
        return [read(examples / "factories" / f"{name}.json") for name in names]

    makers: dict[str, Callable[[], list[Problem]]] = {
        "factories": lambda: shops(*(f"factory-{n:02}" for n in (4, 6, 8, 10, 12, 16, 20, 30))),
        "order books": lambda: shops(*(f"order-book-{n}" for n in (18, 30, 60))) * 2,
        "blocks": lambda: [read(p) for p in sorted((examples / "blocks36").glob("*.json"))[::4]],
        "large demand": lambda: [generate("blocks", seed=n, demand=100_000) for n in range(8)],
        "hybrid, blocking": lambda: [*map(without_buffers, problems("hybrid", examples, public))],
        "aging and splits": lambda: [
            read("plant"),
            *(d(p) for p in shops("factory-10", "factory-20") for d in (splits, slight_aging)),
        ],
    }
    if kind in makers:
        return makers[kind]()
    return [problem for _, problem, _ in instances(public, kind)[::-2][:3]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("examples", type=Path)
    parser.add_argument("public", type=Path)
    parser.add_argument("--parts", nargs="+", choices=[part.name for part in Part])
    parser.add_argument("--kinds", nargs="+", help="of those on which the parts are at work")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--repeats", type=int, default=1)
    options = parser.parse_args()
    warm_up()

    @cache
    def scores(kind: str, without: Part | None) -> list[tuple[float, float]]:
        """For each problem, the objective and the number of setups."""
        parameters = Parameters(without=frozenset([without] if without else []))
        METHODS["best"] = replace(best.BEST, run=partial(best.run, parameters=parameters))
        seconds, found = options.seconds / (5 if kind in ("blocks", "large demand") else 1), []
        listed = problems(kind, options.examples, options.public) * options.repeats
        for seed, problem in enumerate(listed):
            result = solve(problem, time_limit=seconds, seed=seed)
            setups = sum(row.kind == "setup" for row in result.operations)
            found.append((result.tardiness or result.makespan, setups))
        return found

    print(f"{'% worse without':<38}{'on':<20}{'mean':>8}{'error':>8}{'worst':>8}{'setups':>8}")
    for part in [Part[name] for name in options.parts] if options.parts else Part:
        for kind in (own for own in _KINDS[part] if own in (options.kinds or [own])):
            pairs = list(zip(scores(kind, part), scores(kind, None), strict=True))
            losses = [100 * (off[0] / on[0] - 1) for off, on in pairs]
            setups = mean(100 * (off[1] - on[1]) / max(on[1], 1) for off, on in pairs)
            cells = mean(losses), stdev(losses) / len(losses) ** 0.5, max(losses), setups
            print(f"{part:<38}{kind:<20}" + "".join(f"{c:8.2f}" for c in cells), flush=True)


if __name__ == "__main__":
    main()
