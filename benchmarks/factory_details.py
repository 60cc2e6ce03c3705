"""What a harmless detail costs `best` on real-looking shops, given as problem files.

Each detail lengthens the best schedule by next to nothing, but makes it harder to time.
"""

import argparse
from dataclasses import replace
from pathlib import Path
from statistics import mean

from sched_core import Problem, read, solve
from sched_core.warm_up import warm_up


def splits(problem: Problem) -> Problem:
    """Lots may be split wherever there are parallel machines."""
    rules = {row.stage: row._asdict() for row in problem.stages}
    stages = [
        rules.get(name, {"stage": name}) | {"split": len(stage.machines) > 1}
        for name, stage in problem.shop.stages.items()
    ]
    return replace(problem, stages=stages)


def slight_aging(problem: Problem) -> Problem:
    return replace(problem, machines=[row._replace(aging=1e-7) for row in problem.machines])


def short_stops(problem: Problem) -> Problem:
    """Every machine is down for a moment, each at a time of its own."""
    stops = [
        {"machine": row.machine, "start": 40 * turn, "end": 40 * turn + 0.01}
        for turn, row in enumerate(problem.machines, 1)
    ]
    return replace(problem, downtime=[*problem.downtime, *stops])


def piece_in_stock(problem: Problem) -> Problem:
    parts = dict.fromkeys(row.part for row in problem.routes)
    pieces = [{"item": part, "quantity": 1} for part in parts]
    return replace(problem, stock=[*problem.stock, *pieces])


def ample_resources(problem: Problem, missing: int = 0) -> Problem:
    """Each part has a tool for every machine, and every machine has an operator."""
    parts, count = dict.fromkeys(row.part for row in problem.routes), len(problem.machines)
    tools = [{"resource": f"Tool for {part}", "kind": "tool", "count": count} for part in parts]
    needs = [{"resource": f"Tool for {part}", "part": part} for part in parts]
    crew = {"resource": "Operators", "kind": "crew", "count": count - missing}
    return replace(problem, resources=[*tools, crew], needs=[*needs, {"resource": "Operators"}])


def one_short(problem: Problem) -> Problem:
    """That binds only while all machines would run at once, but the timing has to watch it."""
    return ample_resources(problem, missing=1)


DETAILS = (splits, slight_aging, short_stops, piece_in_stock, ample_resources, one_short)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--seeds", type=int, default=2)
    options = parser.parse_args()
    warm_up()

    def makespan(problem: Problem) -> float:
        seeds = range(options.seeds)
        return mean(solve(problem, time_limit=options.seconds, seed=s).makespan for s in seeds)

    def show(name: str, cells: list[float]) -> None:
        print(f"{name:<14}" + "".join(f"{cell:>16.2f}" for cell in cells), flush=True)

    print(f"{'% longer':<14}" + "".join(f"{d.__name__.replace('_', ' '):>16}" for d in DETAILS))
    rows = []
    for path in options.files:
        plain = makespan(problem := read(path))
        rows.append([100 * (makespan(detail(problem)) / plain - 1) for detail in DETAILS])
        show(path.stem, rows[-1])
    for summary in (mean, max):
        show(summary.__name__, [summary(column) for column in zip(*rows, strict=True)])


if __name__ == "__main__":
    main()
