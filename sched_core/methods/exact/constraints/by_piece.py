"""A product that is timed piece by piece: an activity for each piece at each step."""

from collections.abc import Callable
from itertools import groupby, pairwise
from operator import attrgetter

from sched_core.methods.exact.constraints.activities import (
    after_wait,
    block_machine,
    hold_machine,
    new_activity,
    prepare,
    start_after,
    work_between,
)
from sched_core.methods.exact.constraints.blocks import unit_slots
from sched_core.methods.exact.formulation import Activity, Arrival, Flag, Formulation, Slot, Term
from sched_core.methods.exact.step_graph import PlacedStep, Source, numbering
from sched_core.model.shop import Product


def add_pieces(cp: Formulation, product: Product) -> None:
    """Adds a product's activities, and ties its units to the makespan and the orders."""
    slots = cp.slots[product.name] = unit_slots(cp, product)
    graph, releases = cp.outline.graphs[product.name], _releases(cp, slots)
    departures: dict[PlacedStep, list[Arrival]] = {}

    def kit(sources: list[Source], piece: int) -> list[Arrival]:
        return [departures[s.maker][made] for s in sources for made in s.pieces_for(piece)]

    for placed in graph.steps:
        pieces = _new_pieces(cp, placed, slots)
        kits = [kit(placed.sources, p.first) + _release_and_stock(cp, p, releases) for p in pieces]
        shares_load = _form_loads(cp, pieces, kits)
        for piece, arrivals, shares in zip(pieces, kits, shares_load, strict=True):
            start_after(cp, piece, arrivals)
            hold_machine(cp, piece, prepare(cp, piece, arrivals) + _make_piece(cp, piece, shares))
        _keep_lots_together(cp, pieces)
        departures[placed] = _departures(cp, pieces)
    for placed in graph.steps:
        if placed.may_block and placed.consumer:
            _block_machines(cp, cp.activities_of[placed], cp.activities_of[placed.consumer])
    for unit in range(product.demand):
        _finish_unit(cp, product, unit, kit(graph.finals, unit))


def _finish_unit(cp: Formulation, product: Product, unit: int, arrivals: list[Arrival]) -> None:
    """The schedule and the unit's order end no earlier than the unit."""
    for arrival in arrivals:
        cp.require(cp.makespan >= arrival.time)
        for order in product.served(unit, unit + 1):
            cp.order_ends_after(order, arrival.time)


def _new_pieces(cp: Formulation, placed: PlacedStep, slots: list[Slot]) -> list[Activity]:
    activities: list[Activity] = []
    for slot in slots:
        first, stop = placed.place.made(slot.first), placed.place.made(slot.stop)
        for piece in range(first, stop):
            activity = new_activity(cp, placed, slot, piece, 1, cp.yes)
            activity.opens_slot, activity.closes_slot = piece == first, piece == stop - 1
            if activities:
                activity.follows = activities[-1], slot.joined if activity.opens_slot else cp.yes
            activities.append(activity)
    return activities


def _together(cp: Formulation, activity: Activity) -> Flag:
    """Whether the piece is in one lot with the piece before it."""
    return activity.follows[1] if activity.follows else cp.no


def _releases(cp: Formulation, slots: list[Slot]) -> list[Term]:
    """For each unit, the latest release of the orders that its block serves. Empty if all are 0."""
    product = slots[0].product
    if not product.release(0, product.demand):
        return []
    own = [[cp.ticks.count(product.release(slot.first, slot.stop))] for slot in slots]
    return _block_maxima(cp, slots, own, cp.number)


def _release_and_stock(cp: Formulation, activity: Activity, releases: list[Term]) -> list[Arrival]:
    """A place's first step waits for the block's release, and for the stock that it needs."""
    if not activity.placed.is_first:
        return []
    times = [s.time for s in activity.placed.place.supplies if s.first <= activity.first < s.stop]
    latest = [cp.ticks.count(max(times))] if times else []
    return [Arrival(time) for time in (*latest, *releases[activity.slot.number :][:1])]


def _form_loads(
    cp: Formulation, activities: list[Activity], kits: list[list[Arrival]]
) -> list[Flag]:
    """For each piece, whether it shares the load of the one before.

    A load's first piece waits for the kits of all its pieces and does their work.
    """
    largest = activities[0].placed.largest_load
    if largest == 1:
        return [cp.no] * len(activities)
    shares = [cp.no, *(cp.flag() for _ in activities[1:])]
    filled: Term = 1
    for activity, shared in zip(activities[1:], shares[1:], strict=True):
        load = sum(mode.load * chosen for mode, chosen in activity.modes)
        before, filled = filled, cp.number(1, largest)
        cp.model.add_implication(shared, _together(cp, activity))
        cp.require(filled <= load)
        cp.require(filled == before + 1, shared)
        cp.require(filled == 1, ~shared)
        cp.require(before == load, ~shared, _together(cp, activity))
    later: list[Arrival] = []
    for number in reversed(range(1, len(activities))):
        activity, waited = activities[number - 1], [*kits[number], *later]
        later = [_latest_if(cp, waited, shares[number], activity.rank is not None)]
        start_after(cp, activity, later)
    return shares


def _latest_if(cp: Formulation, arrivals: list[Arrival], when: Flag, with_rank: bool) -> Arrival:
    latest = Arrival(cp.number(), cp.number(-1, cp.most_activities) if with_rank else None)
    for time, rank in arrivals:
        cp.require(latest.time >= time, when)
        if with_rank and rank is not None:
            cp.require(latest.rank >= rank, when)
    return latest


def _make_piece(cp: Formulation, activity: Activity, shares_load: Flag) -> Term:
    """The r-th piece since a maintenance takes time / speed x (1 + aging x r)."""
    times: dict[str, Term] = cp.piece_times(activity)
    if cp.shop.ages(activity.step):
        activity.age = cp.number(1, cp.most_activities)
    for mode in activity.step.modes:
        for machine in (cp.shop.machines[name] for name in mode.machines):
            if machine.aging:
                loss = cp.ticks.count(mode.time / machine.speed * machine.aging)
                times[machine.name] += loss * activity.age
            elif mode.load > 1 and shares_load is not cp.no:
                times[machine.name] *= 1 - shares_load
    work = cp.by_machine(activity, times)
    work_between(cp, activity, activity.start, activity.end, work)
    return work


def _keep_lots_together(cp: Formulation, activities: list[Activity]) -> None:
    """A lot has one mode, and its pieces follow each other on one machine unless it is split.

    A split lot's pieces are alike, so they are numbered by time where that loses no schedule.
    """
    for before, activity in pairwise(activities):
        together = _together(cp, activity)
        for (mode, chosen), (_, chosen_before) in zip(activity.modes, before.modes, strict=True):
            if chosen is not cp.yes:
                cp.require(chosen == chosen_before, together)
            if not mode.stage.split:
                cp.require(activity.begin >= before.end, together, chosen)
                for name in mode.machines:
                    cp.require(activity.on[name] == before.on[name], together)
            elif time := numbering(cp.shop, activity.placed, mode):
                cp.require(getattr(before, time) <= getattr(activity, time), together, chosen)


def _departures(cp: Formulation, activities: list[Activity]) -> list[Arrival]:
    """When each piece arrives at what follows: after its own end, or that of its whole lot."""
    whole = [mode.stage.moves_whole for mode in activities[0].step.modes]
    if not any(whole):
        return [
            Arrival(after_wait(cp, t, [t.end] * len(whole), cp.yes), t.rank) for t in activities
        ]
    by_slot = {slot: list(own) for slot, own in groupby(activities, attrgetter("slot"))}
    slots, groups = list(by_slot), list(by_slot.values())
    ends = _block_maxima(
        cp, slots, [[activity.end for activity in own] for own in groups], cp.number
    )
    ranks: list[Term] = [None] * len(slots)
    if activities[0].rank is not None:
        ranks = _block_maxima(
            cp, slots, [[activity.rank for activity in own] for own in groups], cp.rank
        )
    return [
        Arrival(
            after_wait(
                cp, activity, [end if at_once else activity.end for at_once in whole], cp.yes
            ),
            rank if all(whole) or rank is None else _rank_by_mode(cp, activity, rank),
        )
        for own, end, rank in zip(groups, ends, ranks, strict=True)
        for activity in own
    ]


def _rank_by_mode(cp: Formulation, activity: Activity, of_whole_lot: Term) -> Term:
    rank = cp.rank()
    for mode, chosen in activity.modes:
        cp.require(rank >= (of_whole_lot if mode.stage.moves_whole else activity.rank), chosen)
    return rank


def _block_maxima(
    cp: Formulation, slots: list[Slot], values: list[list[Term]], new: Callable[[], Term]
) -> list[Term]:
    """For each of some units in a row, a variable no less than any value in its whole block."""
    maxima: list[Term] = []
    for slot, own in zip(slots, values, strict=True):
        maxima.append(new())
        for value in own:
            cp.require(maxima[-1] >= value)
        if len(maxima) > 1:
            cp.require(maxima[-1] == maxima[-2], slot.joined)
    return maxima


def _block_machines(cp: Formulation, activities: list[Activity], takers: list[Activity]) -> None:
    """A lot's last piece holds the machine until the next step takes the lot's first."""
    taken: Term = None
    for activity, taker, after in zip(activities, takers, [*activities[1:], None], strict=True):
        together = _together(cp, activity)
        if together is cp.no:
            taken = taker.taken
        elif together is not cp.yes:
            earlier, taken = taken, cp.number()
            cp.require(taken == earlier, together)
            cp.require(taken == taker.taken, ~together)
        if activity.closes_slot:
            block_machine(cp, activity, taken, ~_together(cp, after) if after else cp.yes)
