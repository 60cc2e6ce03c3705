"""The changes to a shop that a planner most often asks about."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Literal, TypeVar

from sched_core.analysis.explain.machines import MachineTime, machine_times
from sched_core.analysis.what_if.more_hours import further_shifts, with_shifts
from sched_core.editing.shares import apportion
from sched_core.model import limits
from sched_core.model.faults import InputError
from sched_core.model.problem import Problem
from sched_core.model.result import Result
from sched_core.model.shop_builder import product_rows
from sched_core.model.tables import ChangeoverRow, RouteRow, ShiftRow
from sched_core.model.words import percent

Kind = Literal["hours", "machine", "setups", "demand"]

_Row = TypeVar("_Row", RouteRow, ChangeoverRow)
_Naming = TypeVar("_Naming", RouteRow, ShiftRow)
_DEMAND_STEP = 0.1
_MORE_HOURS = {"Overtime": 2, "Another shift": 8}


def changed_problems(result: Result) -> dict[str, Problem]:
    """By name: more hours, one more machine and halved setups at each stage, and other demand.

    The stages with the least time to spare come first.
    """
    problems = {}
    for name, change in _changes(result):
        try:
            problems[name] = change(result.problem)
        except InputError:
            continue  # the change would take the problem past a size limit
    return {name: problem for name, problem in problems.items() if problem != result.problem}


def kind_of(changed: Problem, problem: Problem) -> Kind:
    if changed.machines != problem.machines:
        return "machine"
    if changed.shifts != problem.shifts:
        return "hours"
    return "setups" if total_demand(changed) == total_demand(problem) else "demand"


def _changes(result: Result) -> Iterator[tuple[str, Callable[[Problem], Problem]]]:
    shop, machines = result.problem.shop, machine_times(result)
    used = {mode.stage.name for step in shop.workload for mode in step.modes}
    stages = [stage for stage in shop.stages if stage in used]
    if len(stages) > 1:
        yield from _more_hours(result.problem, None)
    for stage in sorted(stages, key=partial(_spare_share, machines)):
        own = (machine for machine in machines if machine.stage == stage)
        model = max(own, key=lambda m: (m.working > 0, shop.machines[m.machine].speed, m.working))
        yield from _more_hours(result.problem, stage)
        yield f"One more machine in {stage}", partial(_with_twin, original=model)
        yield f"Setups halved in {stage}", partial(_with_half_setups, stage=stage)
    total = total_demand(result.problem)
    step = max(1, round(_DEMAND_STEP * total))
    for word, units in (("up", total + step), ("down", total - step)):
        if total and units:
            name = f"Demand {word} {percent(step / total)}, to {units:,}"
            yield name, partial(_with_demand, units=units)


def _spare_share(machines: Sequence[MachineTime], stage: str) -> float:
    own = [machine for machine in machines if machine.stage == stage]
    busy, spare = sum(m.working + m.setup + m.maintenance for m in own), sum(m.waiting for m in own)
    return spare / (busy + spare or 1)


def _more_hours(
    problem: Problem, stage: str | None
) -> Iterator[tuple[str, Callable[[Problem], Problem]]]:
    where = "for all" if stage is None else f"in {stage}"
    for kind, hours in _MORE_HOURS.items():
        if rows := further_shifts(problem, stage, hours, kind):
            (days, start, end, *_), *others = rows
            when = f"up to {hours} h a day" if others else f"{days} {start}–{end}"
            yield f"{kind} {where}, {when}", partial(with_shifts, rows=rows)


def _with_twin(problem: Problem, original: MachineTime) -> Problem:
    """A new machine like the original, with its work and its shifts but not its own downtime."""
    stage, taken = problem.shop.stages[original.stage], problem.shop.machines
    stem = stage.name[: limits.MAX_NAME_LENGTH - 20].replace(",", "").replace(";", "")
    candidates = (f"{stem} M{number}" for number in count(len(stage.machines) + 1))
    name: str = next(n for n in candidates if n not in taken and n not in problem.shop.stages)
    twin = next(row for row in problem.machines if row.machine == original.machine)

    def joined(row: _Naming) -> _Naming:
        if original.machine not in (row.machines or ()):
            return row
        return row._replace(machines=(*(row.machines or ()), name))

    return replace(
        problem,
        machines=(*problem.machines, twin._replace(machine=name)),
        routes=tuple(map(joined, problem.routes)),
        shifts=tuple(map(joined, problem.shifts)),
    )


def _with_half_setups(problem: Problem, stage: str) -> Problem:
    def halved(row: _Row) -> _Row:
        return row._replace(setup=row.setup / 2) if row.stage == stage and row.setup else row

    routes, changeovers = map(halved, problem.routes), map(halved, problem.changeovers)
    return replace(problem, routes=tuple(routes), changeovers=tuple(changeovers))


def total_demand(problem: Problem) -> int:
    """The units wanted, whether they are made or come from stock."""
    return sum(row.demand or 0 for row in product_rows(problem).values())


def _with_demand(problem: Problem, units: int) -> Problem:
    """Each order, and each product's units without one, changed in proportion."""
    wanted = product_rows(problem)
    unordered = Counter({name: row.demand or 0 for name, row in wanted.items()})
    for order in problem.orders:
        unordered[order.product] -= order.quantity
    shares = apportion(units, [*unordered.values(), *(row.quantity for row in problem.orders)])
    demands = dict(zip(unordered, shares, strict=False))
    orders = []
    for order, quantity in zip(problem.orders, shares[len(unordered) :], strict=True):
        orders.append(order._replace(quantity=quantity))
        demands[order.product] += quantity
    products = (
        row if row.demand is None else row._replace(demand=demands[row.product])
        for row in problem.products
    )
    return replace(problem, products=tuple(products), orders=tuple(orders))
