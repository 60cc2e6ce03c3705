"""Resolves a problem's tables, whose references are known to hold, into a `Shop`."""

import math
from collections import defaultdict
from itertools import groupby
from typing import TYPE_CHECKING

from sched_core.model.bom import Bom, Branch, exact
from sched_core.model.calendars import machine_calendars
from sched_core.model.clock import Clock, make_clock, time_of
from sched_core.model.flow_order import flow_order
from sched_core.model.places import places_of, walk
from sched_core.model.shop import Machine, Mode, Objective, Order, Product, Shop, Stage, Step
from sched_core.model.sizes import Sizes
from sched_core.model.stock_allocation import StockAllocator
from sched_core.model.tables import ProductRow, RouteRow, StageRow

if TYPE_CHECKING:
    from sched_core.model.problem import Problem


def build_shop(problem: "Problem") -> Shop:
    """Applies the defaults, builds the routes and calendars, and allocates the stock."""
    clock = make_clock(problem.start, problem.time_unit)
    calendars, stages = machine_calendars(problem, clock), _stages(problem)
    routes = _routes(problem, stages)
    demand = _Demand(problem, clock, stages, routes)
    has_due_dates = any(row.due is not None for row in problem.orders)
    wants_tardiness = problem.objective == "tardiness" or (has_due_dates and not problem.objective)
    objective: Objective = "tardiness" if wants_tardiness else "makespan"
    return Shop(
        machines={
            name: Machine(name, stage, aging or 0.0, maintenance, calendars[name], speed or 1.0)
            for name, stage, aging, maintenance, speed in problem.machines
        },
        stages={name: stages[name] for name in flow_order(problem, list(stages), routes)},
        routes=routes,
        products=demand.products(),
        changeovers={row[:3]: row.setup for row in problem.changeovers if row[1] != row[2]},
        orders=tuple(sorted(demand.orders, key=lambda order: order.index)),
        shortages={item: float(amount) for item, amount in demand.allocator.shortages.items()},
        stock_used={item: float(amount) for item, amount in demand.allocator.used.items()},
        objective=objective,
        keeps_block_order=problem.block_order != "free",
        clock=clock,
    )


def _stages(problem: "Problem") -> dict[str, Stage]:
    members = defaultdict(list)
    for row in problem.machines:
        members[row.stage].append(row.machine)
    rules = {name: StageRow(name) for name in members} | {r.stage: r for r in problem.stages}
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


def route_rows(problem: "Problem") -> dict[str, list[list[int]]]:
    """Each part's steps in order, each as the indices of its rows in the routes table."""
    rows, routes = defaultdict(list), problem.routes
    for index, row in enumerate(routes):
        rows[row.part].append(index)

    def step(index: int) -> tuple[int, int]:
        number = routes[index].step
        return (0, index) if number is None else (number, 0)

    return {
        part: [list(same) for _, same in groupby(sorted(indices, key=step), step)]
        for part, indices in rows.items()
    }


def _routes(problem: "Problem", stages: dict[str, Stage]) -> dict[str, tuple[Step, ...]]:
    def mode(row: RouteRow, is_last: bool) -> Mode:
        stage = stages[row.stage]
        eligible = stage.machines
        if row.machines:
            eligible = tuple(name for name in eligible if name in row.machines)
        blocks, setup = stage.no_buffer and not is_last, row.setup or 0.0
        return Mode(stage, row.time, setup, eligible, blocks, row.load or 1, row.wait or 0.0)

    return {
        part: tuple(
            Step(part, number, tuple(mode(problem.routes[i], number == len(steps)) for i in rows))
            for number, rows in enumerate(steps, 1)
        )
        for part, steps in route_rows(problem).items()
    }


def product_rows(problem: "Problem") -> dict[str, ProductRow]:
    """Every product with its whole demand: those of the table, then those with orders alone."""
    ordered: dict[str, int] = defaultdict(int)
    for order in problem.orders:
        ordered[order.product] += order.quantity or 0
    rows = {row.product: row for row in problem.products}
    rows |= {name: ProductRow(name) for name in ordered if name not in rows}
    return {
        name: row._replace(demand=max(row.demand or 0, ordered.get(name, 0)))
        for name, row in rows.items()
    }


class _Demand:
    """Gives the orders their units, allocates the stock, and leaves what has to be made."""

    def __init__(
        self,
        problem: "Problem",
        clock: Clock | None,
        stages: dict[str, Stage],
        routes: dict[str, tuple[Step, ...]],
    ) -> None:
        self._assembly_stage, self._routes = stages.get(problem.assembly_stage), routes
        self._bom = Bom(problem)
        self._rows = {name: row for name, row in product_rows(problem).items() if row.demand}
        self._trees = {name: self._bom.tree(name) for name in self._rows}
        self._made = dict.fromkeys(self._rows, 0)
        self._assemblies: dict[tuple[str | None, float, bool], Step] = {}
        self.allocator = StockAllocator(
            (item, None if n is None else exact(n), max(time_of(since or 0.0, clock), 0.0))
            for item, n, since in problem.stock
        )
        self.orders = self._serve_orders(problem, clock)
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

    def _serve_orders(self, problem: "Problem", clock: Clock | None) -> list[Order]:
        rows = problem.orders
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
        assembly = Step(part, 0, (Mode(stage, time, 0.0, stage.machines, blocks),))
        return self._assemblies.setdefault((part, time, blocks), assembly), *route
