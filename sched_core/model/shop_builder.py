"""Resolves a problem's tables, whose references are known to hold, into a `Shop`."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from enum import IntEnum
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from sched_core.model.bom import Bom, Branch, StockAllocator, exact, places_of, walk
from sched_core.model.calendars import machine_calendars
from sched_core.model.changeovers import resolve_changeovers
from sched_core.model.clock import Clock, make_clock, time_of
from sched_core.model.problem_tables import (
    ProblemTables,
    good_shares,
    product_rows,
    route_rows,
    step_number,
)
from sched_core.model.resources import ASSEMBLY, NeedMatcher, build_resources
from sched_core.model.shop import Machine, Mode, Objective, Order, Product, Shop, Stage, Step
from sched_core.model.sizes import Sizes
from sched_core.model.tables import RouteRow, StageRow

_Visits = dict[str, list[set[str]]]  # by item and step: the stages that can do it


def build_shop(tables: ProblemTables) -> Shop:
    """Applies the defaults, builds the routes and calendars, and allocates the stock."""
    clock = make_clock(tables.start, tables.time_unit)
    calendars, stages = machine_calendars(tables, clock), _stages(tables)
    machines = {
        row.machine: Machine(
            *(row.machine, row.stage, row.aging or 0.0, row.maintenance, calendars[row.machine]),
            speed=row.speed or 1.0,
            free_from=max(time_of(row.free_from or 0.0, clock), 0.0),
        )
        for row in tables.machines
    }
    resources = build_resources(tables, clock)
    matcher = NeedMatcher(tables, machines, resources)
    routes = _routes(tables, stages, matcher)
    set_up_for = _first_steps(tables, routes)
    machines |= {name: replace(machines[name], set_up_for=s) for name, s in set_up_for.items()}
    demand = _Demand(tables, clock, stages, routes, matcher)
    has_due_dates = any(row.due is not None for row in tables.orders)
    wants_tardiness = tables.objective == "tardiness" or (has_due_dates and not tables.objective)
    objective: Objective = "tardiness" if wants_tardiness else "makespan"
    products = demand.products()
    steps = {step for product in products.values() for _, step in product.steps}
    changeovers = resolve_changeovers(tables, steps.union(set_up_for.values()))
    return Shop(
        machines=machines,
        stages={name: stages[name] for name in _flow_order(tables, list(stages), routes)},
        routes=routes,
        products=products,
        changeovers=changeovers.by_stage,
        orders=tuple(sorted(demand.orders, key=lambda order: order.index)),
        shortages={item: float(amount) for item, amount in demand.allocator.shortages.items()},
        stock_used={item: float(amount) for item, amount in demand.allocator.used.items()},
        objective=objective,
        keeps_block_order=tables.block_order != "free",
        clock=clock,
        resources=resources,
        machine_changeovers=changeovers.by_machine,
    )


def _first_steps(tables: ProblemTables, routes: dict[str, tuple[Step, ...]]) -> dict[str, Step]:
    """The step that each machine is set up for at the start."""
    rows = [row for row in tables.machines if row.set_up_for]
    steps, found = route_rows(tables) if rows else {}, dict[str, Step]()
    for row in rows:
        part = row.set_up_for or ""
        for step, own in zip(routes[part], steps[part], strict=True):
            is_named = row.set_up_step in (None, step_number(tables, own, step.number))
            if is_named and row.machine in step.machines:
                found.setdefault(row.machine, step)
    return found


def with_idle_parts(planned: Shop, tables: ProblemTables, stage_order: Iterable[str]) -> Shop:
    """The shop of the tables, given that of their planned rows and the order of their stages."""
    stages = {name: planned.stages[name] for name in stage_order}
    return replace(planned, stages=stages, routes=_RoutesOnDemand(planned, tables))


class _RoutesOnDemand(Mapping[str, tuple[Step, ...]]):
    """All parts' routes. Those that no demand leads to are built only if someone asks for them."""

    def __init__(self, planned: Shop, tables: ProblemTables) -> None:
        self._planned, self._shop, self._tables = planned.routes, planned, tables

    @cached_property
    def _all(self) -> dict[str, tuple[Step, ...]]:
        matcher = NeedMatcher(self._tables, self._shop.machines, self._shop.resources)
        return {**_routes(self._tables, self._shop.stages, matcher), **self._planned}

    def __getitem__(self, part: str) -> tuple[Step, ...]:
        return self._planned[part] if part in self._planned else self._all[part]

    def __iter__(self) -> Iterator[str]:
        return iter(self._all)

    def __len__(self) -> int:
        return len(self._all)


def _stages(tables: ProblemTables) -> dict[str, Stage]:
    members = defaultdict(list)
    for row in tables.machines:
        members[row.stage].append(row.machine)
    rules = {name: StageRow(name) for name in members} | {r.stage: r for r in tables.stages}
    return {
        name: Stage(
            name=name,
            machines=tuple(members[name]),
            moves_whole=rule.transfer == "lot" or rule.buffer == "none",
            no_buffer=rule.buffer == "none",
            setup_on_arrival=rule.setup == "on_arrival",
            split=bool(rule.split),
        )
        for name, rule in rules.items()
    }


def _routes(
    tables: ProblemTables, stages: dict[str, Stage], matcher: NeedMatcher
) -> dict[str, tuple[Step, ...]]:
    def mode(row: RouteRow, is_last: bool, good_share: float) -> Mode:
        stage = stages[row.stage]
        eligible = stage.machines
        if row.machines:
            eligible = tuple(name for name in eligible if name in row.machines)
        blocks, setup = stage.no_buffer and not is_last, row.setup or 0.0
        time = row.time / good_share
        return Mode(stage, time, setup, eligible, blocks, row.load or 1, row.wait or 0.0)

    def route(part: str, steps: list[list[int]]) -> Iterator[Step]:
        for number, (rows, good) in enumerate(
            zip(steps, good_shares(tables, steps), strict=True), 1
        ):
            modes = tuple(mode(tables.routes[index], number == len(steps), good) for index in rows)
            if tables.needs:
                named = step_number(tables, rows, number)
                modes = tuple(own for whole in modes for own in matcher.modes(part, named, whole))
                modes = matcher.usable(modes)
            yield Step(part, number, modes, good)

    return {part: tuple(route(part, steps)) for part, steps in route_rows(tables).items()}


class _Demand:
    """Gives the orders their units, allocates the stock, and leaves what has to be made."""

    def __init__(
        self,
        tables: ProblemTables,
        clock: Clock | None,
        stages: dict[str, Stage],
        routes: dict[str, tuple[Step, ...]],
        matcher: NeedMatcher,
    ) -> None:
        self._matcher = matcher
        self._assembly_stage, self._routes = stages.get(tables.assembly_stage), routes
        self._bom = Bom(tables)
        self._rows = {name: row for name, row in product_rows(tables).items() if row.demand}
        self._trees = {name: self._bom.tree(name) for name in self._rows}
        self._made = dict.fromkeys(self._rows, 0)
        self._assemblies: dict[Step, Step] = {}
        self.allocator = StockAllocator(
            (item, None if n is None else exact(n), max(time_of(since or 0.0, clock), 0.0))
            for item, n, since in tables.stock
        )
        self.orders = self._serve_orders(tables, clock)
        unordered = {name: row.demand or 0 for name, row in self._rows.items()}
        for order in self.orders:
            unordered[order.product] = unordered.get(order.product, 0) - order.quantity
        for name, units in unordered.items():
            self._serve(name, units)

    def _serve(self, product: str, units: int) -> tuple[int, int, float]:
        """The made units that a product's next units are, and when the others come from stock."""
        if not units:
            return 0, 0, 0.0
        from_stock, arrival = self.allocator.allocate(self._trees[product], units)
        first = self._made[product]
        self._made[product] += units - from_stock
        return first, self._made[product], arrival

    def _serve_orders(self, tables: ProblemTables, clock: Clock | None) -> list[Order]:
        rows = tables.orders
        dues = [math.inf if r.due is None else time_of(r.due, clock, day_ends=True) for r in rows]
        orders = []
        for index in sorted(range(len(rows)), key=dues.__getitem__):
            row = rows[index]
            first, stop, arrival = self._serve(row.product, row.quantity)
            release = max(time_of(row.release or 0.0, clock), 0.0)
            order = Order(
                index=index,
                name=row.order,
                customer=row.customer,
                product=row.product,
                quantity=row.quantity,
                due=None if row.due is None else dues[index],
                release=release,
                weight=1.0 if row.weight is None else row.weight,
                first=first,
                stop=stop,
                earliest=max(release, arrival),
            )
            orders.append(order)
        return orders

    def products(self) -> dict[str, Product]:
        served = defaultdict(list)
        for order in self.orders:
            if order.stop > order.first:
                served[order.product].append(order)
        products = {}
        for name, units in self._made.items():
            if not units:
                continue
            row, tree = self._rows[name], self._trees[name]
            sizes = Sizes(units, row.min_size or 1, row.max_size or units, row.pack or 1)
            products[name] = Product(
                name=name,
                demand=units,
                min_blocks=sizes.counts.start,
                max_blocks=min(row.max_blocks or units, sizes.counts.stop - 1),
                sizes=sizes,
                places=places_of(tree, units, self._steps),
                orders=tuple(served[name]),
                items=frozenset(branch.item for branch in walk(tree)),
            )
        return products

    def _steps(self, branch: Branch, is_top: bool) -> tuple[Step, ...]:
        route = self._routes.get(branch.item, ())
        if not branch.components:
            return route
        if any(component.is_own_route for component in branch.components):
            route = ()
        time, stage = self._bom.assembly_times.get(branch.item), self._assembly_stage
        if time is None or stage is None:
            return route
        part, blocks = None if is_top else branch.item, stage.no_buffer and bool(route)
        mode = Mode(stage, time, 0.0, stage.machines, blocks)
        modes = self._matcher.usable(tuple(self._matcher.modes(branch.item, ASSEMBLY, mode)))
        assembly = Step(part, 0, modes)
        return self._assemblies.setdefault(assembly, assembly), *route


class _Phase(IntEnum):
    PARTS = 0
    SUB_ASSEMBLIES = 1  # items that their own route puts together
    ASSEMBLY = 2
    AFTER_ASSEMBLY = 3


def _flow_order(
    tables: ProblemTables, stages: list[str], routes: dict[str, tuple[Step, ...]]
) -> list[str]:
    """The stages as material flows through them: by phase, and within one along the routes.

    Table order settles the rest.
    """
    visits = {
        item: [{mode.stage.name for mode in step.modes} for step in steps]
        for item, steps in routes.items()
    }
    phases = _phases(tables, visits)
    return sorted(_along_routes(stages, visits), key=lambda name: phases.get(name, _Phase.PARTS))


def _along_routes(stages: list[str], visits: _Visits) -> list[str]:
    """In an order that no route goes against. The given one, if that is such or none is."""
    moves = {(a, b) for own in visits.values() for x, y in pairwise(own) for a in x for b in y}
    position = {name: index for index, name in enumerate(stages)}
    if all(position[before] <= position[after] for before, after in moves):
        return stages
    flow: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(stages, ()))
    for before, after in sorted(moves):
        if before != after:
            flow.add(after, before)
    try:
        return list(flow.static_order())
    except CycleError:
        return stages


def _phases(tables: ProblemTables, visits: _Visits) -> dict[str, _Phase]:
    """For each stage, the earliest phase in which any item visits it."""
    bom = Bom(tables)
    put_together = {item for item, parts in bom.components.items() if item not in parts}
    phases: dict[str, _Phase] = {}
    for item, steps in visits.items():
        phase = _Phase.PARTS
        if item in put_together:
            phase = _Phase.AFTER_ASSEMBLY if item in bom.assembly_times else _Phase.SUB_ASSEMBLIES
        for stages in steps:
            phases |= {name: min(phases.get(name, phase), phase) for name in stages}
            if tables.assembly_stage in stages:
                phase = _Phase.AFTER_ASSEMBLY
    return phases | {tables.assembly_stage: _Phase.ASSEMBLY}
