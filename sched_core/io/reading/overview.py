"""What a problem comes to, in the figures by which a planner sees at once if it was misread."""

import math
from collections import Counter
from typing import NamedTuple

from sched_core.io.reading.findings import joined
from sched_core.model.clock import unit_seconds
from sched_core.model.problem import Problem
from sched_core.model.problem_tables import product_rows
from sched_core.model.words import counted


class StageWork(NamedTuple):
    stage: str
    machines: int
    work: float


def contents(problem: Problem) -> str:
    """`6 orders, 3 products with 530 units, 11 parts with routes, ...`"""
    shop = problem.shop
    demands = [row.demand for row in product_rows(problem).values() if row.demand]
    sizes = (
        (len(problem.orders), "order", ""),
        (len(demands), "product", f" ({counted(sum(demands), 'unit')})"),
        (len(shop.routes), "part", f" ({counted(sum(map(len, shop.routes.values())), 'step')})"),
        (len(shop.machines), "machine", f" in {counted(len(shop.stages), 'stage')}"),
        (len(problem.shifts), "shift", ""),
        (len(problem.downtime), "downtime", ""),
        (len({row.item for row in problem.stock}), "item", " in stock"),
        (sum(own.is_tool for own in shop.resources.values()), "tool", ""),
        (sum(not own.is_tool for own in shop.resources.values()), "crew", ""),
    )
    return joined(counted(count, noun) + rest for count, noun, rest in sizes if count)


def work_by_stage(problem: Problem) -> tuple[list[StageWork], str]:
    """With its unit. After stock and without setups, at speed 1, each step in its quickest way."""
    totals = dict.fromkeys(problem.shop.stages, 0.0)
    for step, pieces in problem.shop.workload.items():
        work, stage = min((m.time * math.ceil(pieces / m.load), m.stage.name) for m in step.modes)
        totals[stage] += work
    hours = (unit_seconds(problem.time_unit) or 0) / 3_600
    scale, unit = (hours, "h") if hours * max(totals.values()) >= 1 else (1, problem.time_unit)
    counts = Counter(row.stage for row in problem.machines)
    return [StageWork(stage, counts[stage], work * scale) for stage, work in totals.items()], unit
