"""The changes to a shop that a planner most often asks about."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count, zip_longest
from typing import Literal, NamedTuple, TypeVar

from sched_core.analysis.explain.machine_time import MachineTime, machine_times
from sched_core.analysis.what_if.more_hours import MoreHours
from sched_core.analysis.what_if.more_resources import full_uses, with_one_more
from sched_core.model import limits
from sched_core.model.problem import Problem, varied
from sched_core.model.problem_tables import demands
from sched_core.model.result import Result
from sched_core.model.shop import Shop
from sched_core.model.sizes import apportion
from sched_core.model.tables import ChangeoverRow, NeedRow, RouteRow, ShiftRow
from sched_core.model.words import percent

Kind = Literal["hours", "machine", "setups", "crew", "tool", "demand"]

_Row = TypeVar("_Row", RouteRow, ChangeoverRow)
_Placed = TypeVar("_Placed", NeedRow, ChangeoverRow)
_Naming = TypeVar("_Naming", RouteRow, ShiftRow)
_DEMAND_STEP = 0.1
_MORE_HOURS = {"Overtime": 2, "Another shift": 8}


class Change(NamedTuple):
    """`apply` raises `InputError` if the change takes the problem past a size limit."""

    name: str
    kind: Kind
    apply: Callable[[Problem], Problem]


def possible_changes(result: Result) -> Iterator[Change]:
    """Changes at the stages in turn with one more person or tool, and then other demand."""
    for pair in zip_longest(_at_stages(result), _more_resources(result)):
        yield from filter(None, pair)
    total = total_demand(result.problem)
    step = max(1, round(_DEMAND_STEP * total))
    for word, units in (("up", total + step), ("down", total - step)):
        if total and units:
            name = f"Demand {word} {percent(step / total)}, to {units:,}"
            yield Change(name, "demand", partial(_with_demand, units=units))


def _more_resources(result: Result) -> Iterator[Change]:
    """The crews come first, as they are few and each serves many machines."""
    for use in sorted(full_uses(result), key=lambda own: own.resource.is_tool):
        kind: Kind = "tool" if use.resource.is_tool else "crew"
        yield Change(use.remedy, kind, partial(with_one_more, use=use))


def _at_stages(result: Result) -> Iterator[Change]:
    """More hours, one more machine and halved setups, first where there is least time to spare."""
    shop, machines = result.problem.shop, machine_times(result)
    used = {mode.stage.name for step in shop.workload for mode in step.modes}
    stages, with_setups = [stage for stage in shop.stages if stage in used], _with_setups(shop)
    mounted = _mounted_tools(shop)
    if len(stages) > 1:
        yield from _more_hours(result.problem, None)
    for stage in sorted(stages, key=partial(_spare_share, machines)):
        own = (machine for machine in machines if machine.stage == stage)
        model = max(own, key=lambda m: (m.working > 0, shop.machines[m.machine].speed, m.working))
        yield from _more_hours(result.problem, stage)
        yield Change(f"One more machine in {stage}", "machine", partial(_with_twin, original=model))
        tools = {tool for tool, places in mounted.items() if stage in places}
        if stage in with_setups or tools:
            is_shared = any(len(mounted[tool]) > 1 for tool in tools)
            name = f"Setups halved in {stage}" + (
                ", and its tools' mounting everywhere" if is_shared else ""
            )
            yield Change(name, "setups", partial(_with_half_setups, stage=stage, tools=tools))


def _with_setups(shop: Shop) -> set[str]:
    """The stages at which the planned work can need a setup, mounting apart."""
    stages = {mode.stage.name for step in shop.workload for mode in step.modes if mode.setup}
    stages |= {shop.machines[m].stage for (m, _, _), t in shop.machine_changeovers.items() if t}
    return stages | {stage for (stage, _, _), setup in shop.changeovers.items() if setup}


def _mounted_tools(shop: Shop) -> dict[str, set[str]]:
    """The tools that take time to mount, with the stages at which the planned work needs them."""
    stages = defaultdict(set)
    for mode in (mode for step in shop.workload for mode in step.modes):
        for tool in shop.tools_of(mode):
            if shop.resources[tool].mount:
                stages[tool].add(mode.stage.name)
    return stages


def _spare_share(machines: Sequence[MachineTime], stage: str) -> float:
    own = [machine for machine in machines if machine.stage == stage]
    busy, spare = sum(m.working + m.setup + m.maintenance for m in own), sum(m.waiting for m in own)
    return spare / (busy + spare or 1)


def _more_hours(problem: Problem, stage: str | None) -> Iterator[Change]:
    where = "for all" if stage is None else f"in {stage}"
    for kind, hours in _MORE_HOURS.items():
        more = MoreHours(problem, stage, hours, kind)
        if more.times:
            (days, start, end), *others = more.times
            when = f"up to {hours} h a day" if others else f"{days} {start}–{end}"
            yield Change(f"{kind} {where}, {when}", "hours", more.apply)


def _with_twin(problem: Problem, original: MachineTime) -> Problem:
    """A new machine with the original's work, shifts, needs and changeovers.

    It is empty and free at the start, and has none of the original's own downtime.
    """
    shop = problem.shop
    stage, taken = shop.stages[original.stage], {*shop.machines, *shop.stages, *shop.resources}
    stem = stage.name[: limits.MAX_NAME_LENGTH - 20].replace(",", "").replace(";", "")
    candidates = (f"{stem} M{number}" for number in count(len(stage.machines) + 1))
    name: str = next(n for n in candidates if n not in taken)
    twin = next(row for row in problem.machines if row.machine == original.machine)
    twin = twin._replace(machine=name, set_up_for=None, set_up_step=None, free_from=None)

    def joined(row: _Naming) -> _Naming:
        if original.machine not in (row.machines or ()):
            return row
        return row._replace(machines=(*(row.machines or ()), name))

    def copies(rows: Sequence[_Placed]) -> Iterator[_Placed]:
        for row in rows:
            if row.stage == original.machine and row.stage not in shop.stages:
                yield row._replace(stage=name)

    return varied(
        problem,
        machines=(*problem.machines, twin),
        needs=(*problem.needs, *copies(problem.needs)),
        changeovers=(*problem.changeovers, *copies(problem.changeovers)),
        routes=tuple(map(joined, problem.routes)),
        shifts=tuple(map(joined, problem.shifts)),
    )


def _with_half_setups(problem: Problem, stage: str, tools: set[str]) -> Problem:
    stages = problem.shop.stages
    places = {stage, *(machine for machine in stages[stage].machines if machine not in stages)}

    def halved(row: _Row) -> _Row:
        return row._replace(setup=row.setup / 2) if row.stage in places and row.setup else row

    resources = (
        row._replace(mount=row.mount / 2) if row.resource in tools and row.mount else row
        for row in problem.resources
    )
    return varied(
        problem,
        routes=tuple(map(halved, problem.routes)),
        changeovers=tuple(map(halved, problem.changeovers)),
        resources=tuple(resources),
    )


def total_demand(problem: Problem) -> int:
    """The units wanted, whether they are made or come from stock."""
    return sum(demands(problem).values())


def _with_demand(problem: Problem, units: int) -> Problem:
    """Each order, and each product's units without one, changed in proportion."""
    unordered = Counter(demands(problem))
    for order in problem.orders:
        unordered[order.product] -= order.quantity
    shares = apportion(units, [*unordered.values(), *(row.quantity for row in problem.orders)])
    wanted = dict(zip(unordered, shares, strict=False))
    orders = []
    for order, quantity in zip(problem.orders, shares[len(unordered) :], strict=True):
        orders.append(order._replace(quantity=quantity))
        wanted[order.product] += quantity
    products = (
        row._replace(demand=wanted[row.product]) if row.demand else row for row in problem.products
    )
    return varied(problem, products=tuple(products), orders=tuple(orders))
