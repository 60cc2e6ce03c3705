"""The changes to a shop that a planner most often asks about."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count
from typing import Literal, NamedTuple, TypeVar

from sched_core.analysis.explain.machine_time import MachineTime, machine_times
from sched_core.analysis.periods import ranges
from sched_core.model import limits
from sched_core.model.calendars import Calendar
from sched_core.model.clock import WEEKDAYS, Clock, parse_time_of_day
from sched_core.model.problem import Problem, varied
from sched_core.model.problem_tables import demands
from sched_core.model.result import Result
from sched_core.model.shop import Shop
from sched_core.model.sizes import apportion
from sched_core.model.tables import ChangeoverRow, RouteRow, ShiftRow
from sched_core.model.words import percent

Kind = Literal["hours", "machine", "setups", "demand"]

_Row = TypeVar("_Row", RouteRow, ChangeoverRow)
_Naming = TypeVar("_Naming", RouteRow, ShiftRow)
_DEMAND_STEP = 0.1
_MORE_HOURS = {"Overtime": 2, "Another shift": 8}
_LONGEST_BREAK = 3 * 3_600  # seconds; a longer gap between shifts ends the working day


class Change(NamedTuple):
    """`apply` raises `InputError` if the change takes the problem past a size limit."""

    name: str
    kind: Kind
    apply: Callable[[Problem], Problem]


def possible_changes(result: Result) -> Iterator[Change]:
    """More hours, one more machine and halved setups at each stage, and other demand.

    The stages with the least time to spare come first.
    """
    shop, machines = result.problem.shop, machine_times(result)
    used = {mode.stage.name for step in shop.workload for mode in step.modes}
    stages, with_setups = [stage for stage in shop.stages if stage in used], _with_setups(shop)
    if len(stages) > 1:
        yield from _more_hours(result.problem, None)
    for stage in sorted(stages, key=partial(_spare_share, machines)):
        own = (machine for machine in machines if machine.stage == stage)
        model = max(own, key=lambda m: (m.working > 0, shop.machines[m.machine].speed, m.working))
        yield from _more_hours(result.problem, stage)
        yield Change(f"One more machine in {stage}", "machine", partial(_with_twin, original=model))
        if stage in with_setups:
            halve = partial(_with_half_setups, stage=stage)
            yield Change(f"Setups halved in {stage}", "setups", halve)
    total = total_demand(result.problem)
    step = max(1, round(_DEMAND_STEP * total))
    for word, units in (("up", total + step), ("down", total - step)):
        if total and units:
            name = f"Demand {word} {percent(step / total)}, to {units:,}"
            yield Change(name, "demand", partial(_with_demand, units=units))


def _with_setups(shop: Shop) -> set[str]:
    """The stages at which the planned work can need a setup."""
    stages = {mode.stage.name for step in shop.workload for mode in step.modes if mode.setup}
    return stages | {stage for (stage, _, _), setup in shop.changeovers.items() if setup}


def _spare_share(machines: Sequence[MachineTime], stage: str) -> float:
    own = [machine for machine in machines if machine.stage == stage]
    busy, spare = sum(m.working + m.setup + m.maintenance for m in own), sum(m.waiting for m in own)
    return spare / (busy + spare or 1)


def _more_hours(problem: Problem, stage: str | None) -> Iterator[Change]:
    where = "for all" if stage is None else f"in {stage}"
    for kind, hours in _MORE_HOURS.items():
        if rows := _further_shifts(problem, stage, hours, kind):
            (days, start, end, *_), *others = rows
            when = f"up to {hours} h a day" if others else f"{days} {start}–{end}"
            yield Change(f"{kind} {where}, {when}", "hours", partial(_with_shifts, rows=rows))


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

    return varied(
        problem,
        machines=(*problem.machines, twin._replace(machine=name)),
        routes=tuple(map(joined, problem.routes)),
        shifts=tuple(map(joined, problem.shifts)),
    )


def _with_half_setups(problem: Problem, stage: str) -> Problem:
    def halved(row: _Row) -> _Row:
        return row._replace(setup=row.setup / 2) if row.stage == stage and row.setup else row

    routes, changeovers = map(halved, problem.routes), map(halved, problem.changeovers)
    return varied(problem, routes=tuple(routes), changeovers=tuple(changeovers))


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


def _further_shifts(problem: Problem, stage: str | None, hours: float, name: str) -> list[ShiftRow]:
    """Rows that go on for so many hours after each working day, as far as there is room."""
    shop, machines = problem.shop, defaultdict(list)
    if shop.clock is None:
        return []
    for machine in shop.machines if stage is None else shop.stages[stage].machines:
        for times in _after_hours(shop.machines[machine].calendar, shop.clock, hours):
            machines[times].append(machine)
    is_general = stage is None and not any(row.machines for row in problem.shifts)
    return [
        ShiftRow(*times, None if is_general else _named(problem, own), name)
        for times, own in machines.items()
    ]


def _with_shifts(problem: Problem, rows: list[ShiftRow]) -> Problem:
    """A machine with rows of its own drops those that name nothing, so it gets copies of them."""
    had_own = _machines_in(problem, problem.shifts)
    following = _named(problem, [m for m in _machines_in(problem, rows) if m not in had_own])
    general = [row for row in problem.shifts if not row.machines]
    copies = [row._replace(machines=following) for row in general if following]
    return varied(problem, shifts=(*problem.shifts, *copies, *rows))


def _machines_in(problem: Problem, rows: Sequence[ShiftRow]) -> list[str]:
    machines = problem.shop.machines
    names = {name for row in rows for name in row.machines or ()}
    stages = names - machines.keys()
    return [name for name, machine in machines.items() if name in names or machine.stage in stages]


def _named(problem: Problem, machines: list[str]) -> tuple[str, ...]:
    """The machines, or their stage for those that make up a whole one."""
    shop, chosen = problem.shop, set(machines)

    def name_of(machine: str) -> str:
        stage = shop.stages[shop.machines[machine].stage]
        is_whole = chosen.issuperset(stage.machines) and stage.name not in shop.machines
        return stage.name if is_whole else machine

    return tuple(dict.fromkeys(map(name_of, machines)))


def _after_hours(calendar: Calendar, clock: Clock, hours: float) -> Iterator[tuple[str, str, str]]:
    """Days, start and end, as the shifts table has them."""
    gaps = list(calendar.closed)
    if len(gaps) > 1 and gaps[0][0] == 0 and gaps[-1][1] == calendar.week:
        gaps = [*gaps[1:-1], (gaps[-1][0], gaps[0][1] + calendar.week)]  # the start lies in a gap
    days = defaultdict(list)
    for start, end in gaps:
        if (end - start) * clock.unit_seconds > _LONGEST_BREAK:
            until = min(end, start + hours * 3_600 / clock.unit_seconds)
            begins, ends = clock.date_of(start), clock.date_of(until)
            times = parse_time_of_day(begins.time()), parse_time_of_day(ends.time())
            days[times].append(begins.weekday())
    for (first, last), own in days.items():
        names = ", ".join("-".join(WEEKDAYS[day] for day in run) for run in ranges(sorted(own)))
        yield names, first, "24:00" if last == "00:00" else last
