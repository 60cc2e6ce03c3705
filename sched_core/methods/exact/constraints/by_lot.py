"""A product that is timed lot by lot: an activity for each lot's step, whatever its size.

Where nothing interrupts a lot, the gaps between its pieces never shrink. So piece k ends after an
unbroken run from the start, or after its own arrival, and no piece in between can hold it up
longer. Only the pieces are timed that something waits for: the first, the last, the ends of first
kits, and the last of each order. For other lots this is an approximation, which proves nothing:
`Outline.is_whole_problem` is then false.
"""

from sched_core.methods.exact.constraints.activities import (
    after_wait,
    block_machine,
    finish,
    hold_machine,
    new_activity,
    prepare,
    start_after,
    work_between,
)
from sched_core.methods.exact.constraints.blocks import block_slots
from sched_core.methods.exact.formulation import (
    Activity,
    Arrival,
    Flag,
    Formulation,
    Slot,
    Term,
    is_same,
)
from sched_core.methods.exact.step_graph import PlacedStep, Source
from sched_core.model.shop import Order, Place, Product, Supply


def add_lots(cp: Formulation, product: Product) -> None:
    cp.slots[product.name] = block_slots(cp, product)
    for slot in cp.slots[product.name]:
        _Block(cp, slot).add()


class _Block:
    """The lots of one slot. A piece's `index` counts from 1 within its lot, and may be a term."""

    def __init__(self, cp: Formulation, slot: Slot) -> None:
        self.cp, self.slot = cp, slot
        self.graph = cp.outline.graphs[slot.product.name]
        self.activities: dict[PlacedStep, Activity] = {}
        self.piece_ends: dict[tuple[Activity, int], Term] = {}

    def add(self) -> None:
        self._add_steps()
        self._block_machines()
        self._finish_units()

    def _add_steps(self) -> None:
        cp, slot = self.cp, self.slot
        release, lot = self._release(), (0, 0, cp.no)
        for placed in self.graph.steps:
            lot = self._lot(placed.place) if placed.is_first else lot
            self.activities[placed] = activity = new_activity(cp, placed, slot, *lot)
            self._add_step(activity, release)

    def _block_machines(self) -> None:
        for placed, activity in self.activities.items():
            if placed.may_block and placed.consumer:
                block_machine(self.cp, activity, self.activities[placed.consumer].taken)

    def _finish_units(self) -> None:
        """The schedule and the orders end no earlier than the block's units."""
        cp, slot = self.cp, self.slot
        done = self._kit(self.graph.finals, slot.size, slot.size)
        for arrival in done:
            cp.require(cp.makespan >= arrival.time, slot.present)
        for order in slot.product.orders:
            if order.index in cp.late:
                self._serve(order, done)

    def _lot(self, place: Place) -> tuple[Term, Term, Flag]:
        """The first piece and the size of the block's lot, and whether stock leaves it any."""
        cp, slot = self.cp, self.slot
        if not place.offset:
            return slot.first * place.per_unit, slot.size * place.per_unit, slot.present
        first, stop = self._made(place, slot.first), self._made(place, slot.stop)
        if isinstance(stop, int):
            return first, stop - first, cp.yes if stop > first else cp.no
        present = cp.flag()
        cp.require(stop > first, present)
        cp.require(stop == first, ~present)
        return first, stop - first, present

    def _made(self, place: Place, units: Term) -> Term:
        if isinstance(units, int):
            return place.made(units)
        made = self.cp.number(0, place.made(self.slot.product.demand))
        self.cp.model.add_max_equality(made, [units * place.per_unit - place.offset, 0])
        return made

    def _misses(self, first: Term, stop: Term, other: Order | Supply) -> Flag:
        """A flag that can be true only if `first` ... `stop - 1` lie outside the other's range."""
        cp = self.cp
        misses, is_before = cp.flag(), cp.flag()
        cp.require(stop <= other.first, misses, is_before)
        cp.require(first >= other.stop, misses, ~is_before)
        return misses

    def _release(self) -> list[Arrival]:
        """The latest release of the orders that the block serves."""
        cp, slot = self.cp, self.slot
        if not (orders := [order for order in slot.product.orders if order.release]):
            return []
        release = cp.number()
        for order in orders:
            misses = self._misses(slot.first, slot.stop, order)
            cp.require(release >= cp.ticks.count(order.release), slot.present, ~misses)
        return [Arrival(release)]

    def _add_step(self, activity: Activity, release: list[Arrival]) -> None:
        cp, placed = self.cp, activity.placed
        first_piece = self._kit(placed.sources, 1, activity.pieces)
        if placed.is_first:
            first_piece += [*release, *(self._supply(activity, s) for s in placed.place.supplies)]
        start_after(cp, activity, first_piece)
        uneven = self._uneven_sources(activity)
        if placed.largest_load > 1:
            start_after(
                cp, activity, self._kit(uneven, self._load_end(activity, 1), activity.pieces)
            )
        work = self._work(activity, activity.pieces)
        work_between(cp, activity, activity.start, activity.end, work)
        self._end_after_kit(activity, activity.pieces, activity.end)
        may_wait = bool(uneven) or placed.has_uneven_supplies
        hold_machine(cp, activity, prepare(cp, activity, first_piece) + work, may_wait=may_wait)

    def _supply(self, activity: Activity, supply: Supply) -> Arrival:
        """Stock holds back the lot's first piece, or else the pieces from one inside it on."""
        cp, time = self.cp, self.cp.ticks.count(supply.time)
        if supply.first == 0 and supply.stop >= activity.placed.pieces:
            return Arrival(time)
        stop, first_piece, is_inside = activity.first + activity.pieces, cp.number(), cp.flag()
        needed = ~self._misses(activity.first, stop, supply), activity.present
        cp.require(first_piece >= time, *needed, ~is_inside)
        cp.require(activity.first < supply.first, is_inside)
        ready, held = cp.number(), cp.number(0, activity.placed.pieces)
        cp.require(ready >= time, *needed, is_inside)
        cp.require(held == stop - supply.first, *needed, is_inside)
        cp.require(
            activity.end >= finish(cp, activity, ready, self._work(activity, held)),
            activity.present,
        )
        return Arrival(first_piece)

    @staticmethod
    def _uneven_sources(activity: Activity) -> list[Source]:
        """Those for which the lot's later pieces may have to wait longer than its first."""
        is_single = activity.placed.pieces == 1 or is_same(activity.pieces, 1)
        sources = () if is_single else activity.placed.sources
        return [source for source in sources if source.maker.streams or source.spared]

    def _loads(self, activity: Activity, index: Term) -> dict[int, Term]:
        """For each load size of the activity's modes, the loads up to this piece."""
        loads = {}
        for load in {mode.load for mode in activity.step.modes}:
            if load == 1 or isinstance(index, int):
                loads[load] = index if load == 1 else -(-index // load)
            else:
                loads[load] = self.cp.number(0, activity.placed.pieces)
                self.cp.require(loads[load] * load >= index, activity.present)
                self.cp.require(loads[load] * load < index + load, activity.present)
        return loads

    def _work(self, activity: Activity, index: Term) -> Term:
        """The working time of the lot up to this piece."""
        loads, times = self._loads(activity, index), self.cp.piece_times(activity)
        kinds = {name: (m.load, times[name]) for m in activity.step.modes for name in m.machines}
        work = {(load, time): loads[load] * time if time else 0 for load, time in kinds.values()}
        return self.cp.by_machine(activity, {name: work[kind] for name, kind in kinds.items()})

    def _load_end(self, activity: Activity, index: Term) -> Term:
        """The last piece of the load that holds this one."""
        cp, placed = self.cp, activity.placed
        if placed.largest_load == 1 or is_same(index, activity.pieces):
            return index
        ends = {load: count * load for load, count in self._loads(activity, index).items()}
        by_machine = {name: ends[m.load] for m in activity.step.modes for name in m.machines}
        full = cp.by_machine(activity, by_machine, placed.pieces + placed.largest_load)
        last = cp.number(0, placed.pieces)
        cp.model.add_min_equality(last, [full, activity.pieces])
        return last

    def _end_after_kit(self, activity: Activity, index: Term, end: Term) -> None:
        cp = self.cp
        if sources := self._uneven_sources(activity):
            time = cp.by_machine(activity, cp.piece_times(activity))
            for arrival in self._kit(sources, self._load_end(activity, index), activity.pieces):
                cp.require(end >= finish(cp, activity, arrival.time, time), activity.present)

    def _piece_end(self, activity: Activity, index: Term) -> Term:
        if is_same(index, activity.pieces):
            return activity.end
        key = (activity, index) if isinstance(index, int) else None
        if key is not None and key in self.piece_ends:
            return self.piece_ends[key]
        self.cp.keep_going()
        end = finish(self.cp, activity, activity.start, self._work(activity, index))
        if not is_same(index, 1) and self._uneven_sources(activity):
            unbroken, end = end, self.cp.number()
            self.cp.require(end >= unbroken, activity.present)
            self._end_after_kit(activity, index, end)
        if key is not None:
            self.piece_ends[key] = end
        return end

    def _kit(self, sources: list[Source], index: Term, of: Term) -> list[Arrival]:
        """When the sources have delivered for piece `index` of a lot with `of` pieces."""
        return [self._delivery(source, index, of) for source in sources]

    def _delivery(self, source: Source, index: Term, of: Term) -> Arrival:
        cp, activity, needed = self.cp, self.activities[source.maker], self.cp.yes
        if is_same(index, of):
            last, needed = activity.pieces, activity.present if source.spared else cp.yes
        elif source.spared:
            most = source.maker.place.per_unit * self.slot.product.demand
            last, needed = cp.number(0, most), cp.flag()
            cp.model.add_max_equality(last, [activity.pieces - (of - index) * source.quantity, 0])
            cp.require(last == 0, ~needed)
        else:
            last = index * source.quantity
        piece_end = self._piece_end(activity, last) if source.maker.streams else activity.end
        ends = [
            activity.end if mode.stage.moves_whole else piece_end for mode in activity.step.modes
        ]
        return Arrival(after_wait(cp, activity, ends, needed), activity.rank)

    def _serve(self, order: Order, block_done: list[Arrival]) -> None:
        """An order waits for a block that it shares units with, up to its own last unit."""
        cp, slot, finals = self.cp, self.slot, self.graph.finals
        served = [slot.present]
        if order.stop - order.first < slot.product.demand:
            served.append(~self._misses(slot.first, slot.stop, order))
        if order.stop < slot.product.demand and any(s.maker.streams or s.spared for s in finals):
            index, ends_inside = cp.number(0, slot.product.demand), cp.flag()
            cp.require(index <= slot.size)
            cp.require(index == order.stop - slot.first, ends_inside)
            cp.require(index >= 1, slot.present)
            for arrival in self._kit(finals, index, slot.size):
                cp.order_ends_after(order, arrival.time, *served, ends_inside)
            served.append(~ends_inside)
        for arrival in block_done:
            cp.order_ends_after(order, arrival.time, *served)
