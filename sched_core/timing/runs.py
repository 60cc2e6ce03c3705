"""A plan's runs into a timetable, and a timetable's rows back to runs."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from sched_core.jit.records import NONE
from sched_core.model.faults import Fault, InputError, quote
from sched_core.model.plan import Block, Plan, Run, numbered
from sched_core.model.shop import Product, Shop
from sched_core.timing.state import AFTER_SETUP, BEFORE_SETUP, SKIP
from sched_core.timing.timetable import Timetable

MAINTENANCE: dict[int, Literal["before_setup", "after_setup"] | None] = {
    SKIP: None,
    BEFORE_SETUP: "before_setup",
    AFTER_SETUP: "after_setup",
}
_SERVICE = {name: service for service, name in MAINTENANCE.items()}
RUNS_REMEDY = "Correct the runs, or remove them to dispatch the blocks by the default rule"


class LotName(NamedTuple):
    """How runs and operations name one step of a lot."""

    product: str
    block: int
    part: str | None
    step: int | None
    into: tuple[str, ...] | None


def lot_names(table: Timetable) -> dict[int, LotName]:
    """The name of each task of the plan's lots."""
    slots = table.state.sequence[: table.state.head["blocks"][0]]
    counts, names = defaultdict[int, int](int), {}
    for owner, first in table.state.blocks[["product", "first_task"]][slots].tolist():
        product = table.shop.products[owner]
        counts[owner] += 1
        for index, (place, step) in enumerate(product.steps, first):
            number = step.number or None
            names[index] = LotName(product.name, counts[owner], step.part, number, place.into)
    return names


def runs_of(table: Timetable) -> tuple[Run, ...]:
    """The runs of a timetable that has kept its rows."""
    names, machines = lot_names(table), table.shop.machines
    columns = table.rows[["lot", "machine", "first", "quantity", "service"]].tolist()
    return tuple(
        Run(machines[m], *names[lot][:4], first + 1, count, MAINTENANCE[service], names[lot].into)
        for lot, m, first, count, service in columns
    )


def leaves_out_work(shop: Shop, plan: Plan) -> bool:
    """Whether the runs are those of format 1's first release, which took every tree to be flat."""
    named = {(run.product, run.part, run.step) for run in plan.runs}
    flat, deeper = set[object](), set[object]()
    for product in shop.products.values() if plan.runs else ():
        for place, step in product.steps:
            is_flat = step.part is None or (len(place.path) == 1 and not step.is_assembly)
            is_flat |= not place.path and not place.has_components
            (flat if is_flat else deeper).add((product.name, step.part, step.number or None))
    has_work = bool(deeper - flat)
    return has_work and flat <= named and named.isdisjoint(deeper - flat)


def load_runs(table: Timetable, blocks: Sequence[Block], runs: Sequence[Run]) -> None:
    """Lists the runs, not yet timed, in a timetable of their blocks. Raises `InputError`.

    Whatever is safe to time is left for the checker to judge.
    """
    table.dispatch()  # gives the lots their pieces
    loader = _Loader(table, blocks)
    for index, run in enumerate(runs):
        loader.add(index, run)
    order, table.backward_links = _in_flow_order(table, loader.finish())
    table.state.order[: len(order)] = order
    table.state.tasks["leaves"] = 0.0


class _Loader:
    def __init__(self, table: Timetable, blocks: Sequence[Block]) -> None:
        self.table, self.shop, tasks = table, table.shop, table.state.tasks
        first_tasks = table.state.blocks["first_task"].tolist()
        self.blocks = {
            (b.product, n): first_tasks[slot] for slot, (n, b) in enumerate(numbered(blocks))
        }
        self.places = {product.name: _places(product) for product in self.shop.products}
        self.sizes, self.first_pieces = tasks["size"].tolist(), tasks["first_piece"].tolist()
        steps = self.shop.arrays.steps[tasks["step"][: table.lots]]
        self.steps = steps[["first_mode", "first_piece_task", "first_service"]].tolist()
        self.choices: dict[int, tuple[int, int]] = {}  # by task: its mode and machine
        self.done: dict[int, int] = defaultdict(int)  # by lot: pieces
        self.last_on: dict[str, int] = {}
        self.order: list[int] = []
        table.state.services[:] = SKIP

    def add(self, index: int, run: Run) -> None:
        lot, mode = self._find(index, run)
        size, (_, first_task, first_service) = self.sizes[lot], self.steps[lot]
        if not 1 <= run.first <= run.first + run.quantity - 1 <= size:
            has = f"has pieces 1 to {size}" if size else "comes from stock"
            raise _refusal(index, "quantity", f"the lot {has}")
        piece, choice = self.first_pieces[lot] + run.first - 1, (mode, self._machine(run))
        if first_service != NONE:
            self.table.state.services[first_service + piece] = _SERVICE[run.maintenance]
        if self.choices.setdefault(lot, choice)[0] != mode:
            raise _refusal(index, "machine", "a lot stays with one of its step's alternatives")
        if self.shop.modes[mode][1].stage.split:
            first = self.table.lots + first_task + piece
            pieces = range(first, first + run.quantity)
            if not self.choices.keys().isdisjoint(pieces):
                raise _refusal(index, "first", "some of these pieces are run twice")
            self.choices |= dict.fromkeys(pieces, choice)
            self.order += [*pieces, *[lot] * (self.done[lot] + run.quantity == size)]
        elif run.first != self.done[lot] + 1 or (
            run.first > 1 and self.last_on.get(run.machine) != lot
        ):
            message = "the lot's pieces must run once, in order and in one go on one machine"
            raise _refusal(index, "first", message)
        elif run.first == 1:
            self.order.append(lot)
        self.done[lot] += run.quantity
        self.last_on[run.machine] = lot

    def _machine(self, run: Run) -> int:
        return self.shop.machine_index[run.machine]

    def _find(self, index: int, run: Run) -> tuple[int, int]:
        """The run's lot and mode."""
        first, places = self.blocks.get((run.product, run.block)), self.places.get(run.product, {})
        steps = places.get((run.part, run.into)) or places.get((run.part, None))
        if first is None or steps is None:
            raise _refusal(index, "block", "the plan has no such lot")
        number = min(steps) if run.step is None else run.step
        if number not in steps:
            raise _refusal(index, "step", f"the route has no step {number}")
        lot, step = (
            first + steps[number],
            self.shop.shop.products[run.product].steps[steps[number]][1],
        )
        for mode, option in enumerate(step.modes, self.steps[lot][0]):
            if run.machine in option.machines:
                return lot, mode
        raise _refusal(index, "machine", f"{quote(run.machine)} cannot do this step")

    def finish(self) -> list[int]:
        """Writes the choices into the tasks. Returns those that have pieces, as the runs came."""
        if faults := list(self._missing()):
            raise InputError(*faults)
        tasks, lots = self.table.state.tasks, self.table.lots
        chosen = np.array(list(self.choices), np.int64)
        tasks["mode"][chosen], tasks["machine"][chosen] = np.reshape(
            list(self.choices.values()), (-1, 2)
        ).T
        tasks["size"][lots:] = 0
        tasks["size"][chosen[chosen >= lots]] = 1
        return self.order

    def _missing(self) -> Iterator[Fault]:
        for lot, name in lot_names(self.table).items():
            if missing := self.sizes[lot] - self.done[lot]:
                what = f"step {name.step}" if name.step else "the assembly"
                where = f"{quote(name.part or name.product)} in block {name.block}"
                where += f" of {quote(name.product)}" * (name.part not in (None, name.product))
                yield Fault(f"{what} of {where} is missing for {missing:,}", RUNS_REMEDY, "runs")


def _places(product: Product) -> dict[tuple[str | None, object], dict[int, int]]:
    """For each lot of a block, by part and `into`: its steps' places in the product's steps."""
    places: dict[tuple[str | None, object], dict[int, int]] = defaultdict(dict)
    for index, (place, step) in enumerate(product.steps):
        places[step.part, place.into][step.number] = index
    return places


def _in_flow_order(table: Timetable, given: list[int]) -> tuple[list[int], int]:
    """All tasks, each after its feeds where the machines' orders allow, and how often they do not.

    Otherwise they keep the given order, in which they get their tools and people.
    A split lot that comes back to its stage can feed itself piece by piece, which no order shows.
    """
    tasks, is_split = table.state.tasks, table.shop.arrays.modes["split"].tolist()
    columns = tasks[["mode", "machine", "first_feed", "next_feed", "lot"]].tolist()
    listed = table.state.order[: table.state.head["tasks"][0]].tolist()
    rank = {index: place for place, index in enumerate(given)}
    follow, waiting, last_on = defaultdict(list), [0] * len(given), dict[int, int]()
    for place, index in enumerate(given):
        mode, machine, _, _, lot = columns[index]
        if is_split[mode] and lot == index:
            continue
        sources, feed = [last_on.get(machine, NONE)], columns[lot][2]
        last_on[machine] = index
        while feed != NONE:
            sources.append(feed)
            feed = columns[feed][3]
        links = [(rank[source], place) for source in sources if source in rank]
        for source, target in (*links, *[(place, rank[lot])] * (lot != index)):
            follow[source].append(target)
            waiting[target] += 1
    ready, order = [place for place, count in enumerate(waiting) if not count], []
    while ready:
        order.append(heapq.heappop(ready))
        for target in follow[order[-1]]:
            waiting[target] -= 1
            if not waiting[target]:
                heapq.heappush(ready, target)
    stuck = [place for place, count in enumerate(waiting) if count]
    backward_links = sum(target < source for source in stuck for target in follow[source])
    return _with_idle_tasks(
        table, [given[place] for place in order + stuck], listed
    ), backward_links


def _with_idle_tasks(table: Timetable, order: list[int], listed: list[int]) -> list[int]:
    """Puts lots that come from stock first, and the unused pieces of a lot just before it."""
    used, lots = set(order), table.state.tasks["lot"].tolist()
    idle = defaultdict(list)
    for index in listed:
        if index not in used:
            idle[lots[index] if lots[index] in used else NONE].append(index)
    return [*idle[NONE], *(task for index in order for task in (*idle.get(index, ()), index))]


def _refusal(index: int, column: str, message: str) -> InputError:
    return InputError(Fault(message, RUNS_REMEDY, "runs", index + 1, column))
