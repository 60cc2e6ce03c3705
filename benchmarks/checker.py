"""Time and memory of the checker on huge lots and on very many small rows."""

import time
import tracemalloc
from dataclasses import replace

from sched_core import Block, Plan, Problem, Schedule, check
from sched_core.model.sizes import equal_sizes
from sched_core.timing.schedule import schedule_plan


def shop(demand: int, parts: int, *, downtime: bool = False) -> Problem:
    stages = {"Cut 1": "Cut", "Bend 1": "Bend", "Bend 2": "Bend", "Line": "Assembly"}
    names = [f"Part {number}" for number in range(parts)]
    windows = [{"machine": "Bend 1", "start": n * demand, "end": n * demand + 60} for n in range(9)]
    return Problem.from_dict(
        {
            "machines": [{"machine": name, "stage": stage} for name, stage in stages.items()],
            "routes": [
                {"part": name, "stage": stage, "time": pace + number / 7, "setup": 5}
                for number, name in enumerate(names)
                for stage, pace in (("Cut", 1), ("Bend", 2))
            ],
            "products": [{"product": "Frame", "demand": demand, "assembly_time": 20}],
            "bom": [{"product": "Frame", "part": name} for name in names],
            "downtime": windows if downtime else [],
        }
    )


def measure(title: str, problem: Problem, blocks: int, decimals: int | None = None) -> None:
    sizes = equal_sizes(problem.products[0].demand, blocks)
    schedule = schedule_plan(problem.shop, Plan(tuple(Block("Frame", size) for size in sizes)))
    if decimals is not None:
        schedule = rounded(schedule, decimals)
    started = time.perf_counter()
    violations = check(problem, schedule)
    seconds = time.perf_counter() - started
    assert not violations, violations[0]
    tracemalloc.start()
    check(problem, schedule)
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    print(f"{title:<48}{len(schedule.operations):>9,} rows{seconds:>7.2f} s{megabytes:>6.0f} MB")


def rounded(schedule: Schedule, decimals: int) -> Schedule:
    rows = tuple(
        replace(row, start=round(row.start, decimals), end=round(row.end, decimals))
        for row in schedule.operations
    )
    return replace(schedule, operations=rows)


def main() -> None:
    measure("demand 1,000,000 x 15 parts, one block", shop(1_000_000, 15), 1)
    measure("the same in 100 blocks, with downtime", shop(1_000_000, 15, downtime=True), 100)
    shifts = [{"days": "Mon-Fri", "start": "06:00", "end": "22:00"}]
    in_shifts = {"start": "2027-01-04T06:00", "time_unit": "s", "shifts": shifts}
    problem = Problem.from_dict(shop(1_000_000, 15).to_dict() | in_shifts)
    measure("the same in 100 blocks, with shifts", problem, 100)
    measure("one-piece lots", shop(1_640, 15), 1_640)
    measure("the same with times rounded to 0.001", shop(1_640, 15), 1_640, decimals=3)


if __name__ == "__main__":
    main()
