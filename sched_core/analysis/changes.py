"""The changes to a shop that a planner most often asks about."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import count
from typing import TypeVar

from sched_core.analysis.machines import MachineTime, machine_times
from sched_core.analysis.words import percent
from sched_core.model import limits
from sched_core.model.faults import InputError
from sched_core.model.problem import Problem
from sched_core.model.result import Result
from sched_core.model.tables import ChangeoverRow, RouteRow

_Row = TypeVar("_Row", RouteRow, ChangeoverRow)
_DEMAND_STEP = 0.1


def changed_problems(result: Result) -> dict[str, Problem]:
    """By name: one more machine and halved setups at each stage in use, and demand up and down."""
    problems = {}
    for name, change in _changes(result):
        try:
            problems[name] = change(result.problem)
        except InputError:
            continue  # the change would take the problem past a size limit
    return {name: problem for name, problem in problems.items() if problem != result.problem}


def _changes(result: Result) -> Iterator[tuple[str, Callable[[Problem], Problem]]]:
    shop, machines = result.problem.shop, machine_times(result)
    used = {step.stage.name for step in shop.workload}
    for stage in (stage for stage in shop.stages if stage in used):
        busiest = max((m for m in machines if m.stage == stage), key=lambda m: m.working)
        yield f"One more machine in {stage}", partial(_with_twin, original=busiest)
        yield f"Setups halved in {stage}", partial(_with_half_setups, stage=stage)
    total = sum(product.demand for product in shop.products.values())
    step = max(1, round(_DEMAND_STEP * total))
    for word, units in (("up", total + step), ("down", total - step)):
        if total and units:
            name = f"Demand {word} {percent(step / total)}, to {units:,}"
            yield name, partial(_with_demand, units=units)


def _with_twin(problem: Problem, original: MachineTime) -> Problem:
    """A new machine that ages like the original and may do what it may, and is never down."""
    stage, taken = problem.shop.stages[original.stage], problem.shop.machines
    stem = stage.name[: limits.MAX_NAME_LENGTH - 20].replace(",", "").replace(";", "")
    names = (f"{stem} M{number}" for number in count(len(stage.machines) + 1))
    name = next(name for name in names if name not in taken)
    twin = next(row for row in problem.machines if row.machine == original.machine)
    routes = tuple(
        row._replace(machines=(*row.machines, name))
        if row.machines and original.machine in row.machines
        else row
        for row in problem.routes
    )
    return replace(
        problem, machines=(*problem.machines, twin._replace(machine=name)), routes=routes
    )


def _with_half_setups(problem: Problem, stage: str) -> Problem:
    def halved(row: _Row) -> _Row:
        return row._replace(setup=row.setup / 2) if row.stage == stage and row.setup else row

    routes, changeovers = map(halved, problem.routes), map(halved, problem.changeovers)
    return replace(problem, routes=tuple(routes), changeovers=tuple(changeovers))


def _with_demand(problem: Problem, units: int) -> Problem:
    demands = apportion(units, [row.demand for row in problem.products])
    rows = zip(problem.products, demands, strict=True)
    return replace(problem, products=tuple(row._replace(demand=demand) for row, demand in rows))


def apportion(total: int, shares: list[int]) -> list[int]:
    """Whole numbers in proportion to `shares` that add up to `total`, by largest remainder."""
    whole = sum(shares)
    parts = [share * total // whole for share in shares]
    by_remainder = sorted(range(len(shares)), key=lambda i: -(shares[i] * total % whole))
    for index in by_remainder[: total - sum(parts)]:
        parts[index] += 1
    return parts
