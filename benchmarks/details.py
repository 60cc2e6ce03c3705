"""What a harmless detail costs `best` on public instances. FOLDER is as for benchmarks.public.

No detail makes the best schedule longer. With shifts, the makespan is counted in working time.
"""

import argparse
from dataclasses import replace
from pathlib import Path
from statistics import mean

from benchmarks.public_sets import instances
from sched_core import Problem, solve
from sched_core.warm_up import warm_up

SETS = ("jobshop", "flowshop", "blocking", "setups")


def late_downtime(problem: Problem) -> Problem:
    window = {"machine": problem.machines[0].machine, "start": 1_000_000, "end": 1_000_060}
    return replace(problem, downtime=[window])


def empty_assembly(problem: Problem) -> Problem:
    bench = {"machine": "Bench", "stage": problem.assembly_stage}
    products = [row._replace(assembly_time=0) for row in problem.products]
    return replace(problem, machines=[*problem.machines, bench], products=products)


def second_part(problem: Problem) -> Problem:
    """Every product gets a label, from a machine that makes nothing else."""
    names = [row.product for row in problem.products]
    return replace(
        problem,
        machines=[*problem.machines, {"machine": "Printer", "stage": "Printing"}],
        routes=[*problem.routes, {"part": "Label", "stage": "Printing", "time": 1}],
        bom=[{"product": name, "part": part} for name in names for part in (name, "Label")],
    )


def double_demand(problem: Problem) -> Problem:
    """Two pieces at half the time that move together."""
    rules = {row.stage: row._asdict() for row in problem.stages}
    stages = [rules.get(s, {"stage": s}) | {"transfer": "lot"} for s in problem.shop.stages]
    routes = [row._replace(time=row.time / 2) for row in problem.routes]
    products = [row._replace(demand=2) for row in problem.products]
    return replace(problem, stages=stages, routes=routes, products=products)


def shared_shifts(problem: Problem) -> Problem:
    shift = {"days": "Mon-Fri", "start": "06:00", "end": "14:00"}
    return replace(problem, start="2027-01-04T06:00", time_unit="min", shifts=[shift])


DETAILS = (late_downtime, empty_assembly, second_part, double_demand, shared_shifts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    warm_up()

    def gap(problem: Problem, known: float) -> float:
        makespan = solve(problem, time_limit=options.seconds, workers=options.workers).makespan
        calendar = next(iter(problem.shop.machines.values())).calendar
        return 100 * (calendar.worked_by(makespan) / known - 1)

    def show(name: str, instance: str, cells: list[float]) -> None:
        print(f"{name:<10}{instance:<10}" + "".join(f"{c:>16.2f}" for c in cells), flush=True)

    print("plain: % above the best known; the others: points more than that")
    titles = ("plain", *(detail.__name__.replace("_", " ") for detail in DETAILS))
    print(f"{'set':<10}{'instance':<10}" + "".join(f"{title:>16}" for title in titles))
    rows = []
    for name in options.sets:
        spread = instances(options.folder, name)
        # From the middle and the end, as the small ones at the start are solved by any search.
        for instance, problem, known in (spread[len(spread) // 2], spread[-1]):
            plain = gap(problem, known)
            rows.append([plain, *(gap(detail(problem), known) - plain for detail in DETAILS)])
            show(name, instance, rows[-1])
    for summary in (mean, max):
        show("all", summary.__name__, [summary(column) for column in zip(*rows, strict=True)])


if __name__ == "__main__":
    main()
