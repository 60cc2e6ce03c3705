"""A product that is timed piece by piece: a task for each piece at each step."""

from collections.abc import Callable
from itertools import groupby, pairwise
from operator import attrgetter

from sched_core.methods.exact.block_slots import unit_slots
from sched_core.methods.exact.downtime import work_between
from sched_core.methods.exact.formulation import Arrival, Flag, Formulation, Slot, Task, Term
from sched_core.methods.exact.objectives import unit_is_done
from sched_core.methods.exact.step_graph import PlacedStep, Source, numbering
from sched_core.methods.exact.task_constraints import (
    after_wait,
    block_machine,
    hold_machine,
    new_task,
    prepare,
    start_after,
)
from sched_core.model.shop import Product


def add_pieces(cp: Formulation, product: Product) -> None:
    """Adds a product's tasks to the model, and ties its units to the makespan and the orders."""
    slots = cp.slots[product.name] = unit_slots(cp, product)
    graph, releases = cp.outline.graphs[product.name], _releases(cp, slots)
    departures: dict[PlacedStep, list[Arrival]] = {}

    def kit(sources: list[Source], piece: int) -> list[Arrival]:
        return [departures[s.maker][made] for s in sources for made in s.pieces_for(piece)]

    for placed in graph.steps:
        tasks = _new_pieces(cp, placed, slots)
        kits = [kit(placed.sources, task.first) + _outside(cp, task, releases) for task in tasks]
        for task, arrivals, shares in zip(tasks, kits, _form_loads(cp, tasks, kits), strict=True):
            start_after(cp, task, arrivals)
            hold_machine(cp, task, prepare(cp, task, arrivals) + _make_piece(cp, task, shares))
        _keep_lots_together(cp, tasks)
        departures[placed] = _departures(cp, tasks)
    for placed in graph.steps:
        if placed.may_block and placed.consumer:
            _block_machines(cp, cp.tasks_of[placed], cp.tasks_of[placed.consumer])
    for unit in range(product.demand):
        for arrival in kit(graph.finals, unit):
            cp.require(cp.makespan >= arrival.time)
            for order in product.served(unit, unit + 1):
                unit_is_done(cp, order, arrival.time)


def _new_pieces(cp: Formulation, placed: PlacedStep, slots: list[Slot]) -> list[Task]:
    tasks: list[Task] = []
    for slot in slots:
        first, stop = placed.place.made(slot.first), placed.place.made(slot.stop)
        for piece in range(first, stop):
            task = new_task(cp, placed, slot, piece, 1, cp.yes)
            task.opens_slot, task.closes_slot = piece == first, piece == stop - 1
            if tasks:
                task.follows = tasks[-1], slot.joined if task.opens_slot else cp.yes
            tasks.append(task)
    return tasks


def _together(cp: Formulation, task: Task) -> Flag:
    """Whether the piece is in one lot with the piece before it."""
    return task.follows[1] if task.follows else cp.no


def _releases(cp: Formulation, slots: list[Slot]) -> list[Term]:
    """For each unit, the latest release of the orders that its block serves. Empty if all are 0."""
    product = slots[0].product
    if not product.release(0, product.demand):
        return []
    own = [[cp.ticks.count(product.release(slot.first, slot.stop))] for slot in slots]
    return _block_maxima(cp, slots, own, cp.number)


def _outside(cp: Formulation, task: Task, releases: list[Term]) -> list[Arrival]:
    """A place's first step waits for the block's release, and for the stock that it needs."""
    if not task.placed.is_first:
        return []
    times = [s.time for s in task.placed.place.supplies if s.first <= task.first < s.stop]
    latest = [cp.ticks.count(max(times))] if times else []
    return [Arrival(time) for time in (*latest, *releases[task.slot.number :][:1])]


def _form_loads(cp: Formulation, tasks: list[Task], kits: list[list[Arrival]]) -> list[Flag]:
    """For each piece, whether it shares the load of the one before.

    A load's first piece waits for the kits of all its pieces and does their work.
    """
    largest = tasks[0].placed.largest_load
    if largest == 1:
        return [cp.no] * len(tasks)
    shares = [cp.no, *(cp.flag() for _ in tasks[1:])]
    filled: Term = 1
    for task, shared in zip(tasks[1:], shares[1:], strict=True):
        load = sum(mode.load * chosen for mode, chosen in task.modes)
        before, filled = filled, cp.number(1, largest)
        cp.model.add_implication(shared, _together(cp, task))
        cp.require(filled <= load)
        cp.require(filled == before + 1, shared)
        cp.require(filled == 1, ~shared)
        cp.require(before == load, ~shared, _together(cp, task))
    later: list[Arrival] = []
    for number in reversed(range(1, len(tasks))):
        task, waited = tasks[number - 1], [*kits[number], *later]
        later = [_latest_if(cp, waited, shares[number], task.rank is not None)]
        start_after(cp, task, later)
    return shares


def _latest_if(cp: Formulation, arrivals: list[Arrival], when: Flag, with_rank: bool) -> Arrival:
    latest = Arrival(cp.number(), cp.number(-1, cp.most_tasks) if with_rank else None)
    for time, rank in arrivals:
        cp.require(latest.time >= time, when)
        if with_rank and rank is not None:
            cp.require(latest.rank >= rank, when)
    return latest


def _make_piece(cp: Formulation, task: Task, shares_load: Flag) -> Term:
    """The r-th piece since a maintenance takes time / speed x (1 + aging x r)."""
    times: dict[str, Term] = cp.piece_times(task)
    if cp.shop.ages(task.step):
        task.age = cp.number(1, cp.most_tasks)
    for mode in task.step.modes:
        for machine in (cp.shop.machines[name] for name in mode.machines):
            if machine.aging:
                loss = cp.ticks.count(mode.time / machine.speed * machine.aging)
                times[machine.name] += loss * task.age
            elif mode.load > 1 and shares_load is not cp.no:
                times[machine.name] *= 1 - shares_load
    work = cp.by_machine(task, times)
    work_between(cp, task, task.start, task.end, work)
    return work


def _keep_lots_together(cp: Formulation, tasks: list[Task]) -> None:
    """A lot has one mode. Its pieces follow each other, or if split at most count in order."""
    for before, task in pairwise(tasks):
        together = _together(cp, task)
        for (mode, chosen), (_, chosen_before) in zip(task.modes, before.modes, strict=True):
            if chosen is not cp.yes:
                cp.require(chosen == chosen_before, together)
            if not mode.stage.split:
                cp.require(task.begin >= before.end, together, chosen)
                for name in mode.machines:
                    cp.require(task.on[name] == before.on[name], together)
            elif time := numbering(cp.shop, task.placed, mode):
                cp.require(getattr(before, time) <= getattr(task, time), together, chosen)


def _departures(cp: Formulation, tasks: list[Task]) -> list[Arrival]:
    """When each piece arrives at what follows: after its own end, or that of its whole lot."""
    whole = [mode.stage.moves_whole for mode in tasks[0].step.modes]
    if not any(whole):
        return [Arrival(after_wait(cp, t, [t.end] * len(whole), cp.yes), t.rank) for t in tasks]
    by_slot = {slot: list(own) for slot, own in groupby(tasks, attrgetter("slot"))}
    slots, groups = list(by_slot), list(by_slot.values())
    ends = _block_maxima(cp, slots, [[task.end for task in own] for own in groups], cp.number)
    ranks: list[Term] = [None] * len(slots)
    if tasks[0].rank is not None:
        ranks = _block_maxima(cp, slots, [[task.rank for task in own] for own in groups], cp.rank)
    return [
        Arrival(
            after_wait(cp, task, [end if at_once else task.end for at_once in whole], cp.yes),
            rank if all(whole) or rank is None else _rank_by_mode(cp, task, rank),
        )
        for own, end, rank in zip(groups, ends, ranks, strict=True)
        for task in own
    ]


def _rank_by_mode(cp: Formulation, task: Task, of_whole_lot: Term) -> Term:
    rank = cp.rank()
    for mode, chosen in task.modes:
        cp.require(rank >= (of_whole_lot if mode.stage.moves_whole else task.rank), chosen)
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


def _block_machines(cp: Formulation, tasks: list[Task], takers: list[Task]) -> None:
    """A lot's last piece holds the machine until the next step takes the lot's first."""
    taken: Term = None
    for task, taker, after in zip(tasks, takers, [*tasks[1:], None], strict=True):
        together = _together(cp, task)
        if together is cp.no:
            taken = taker.taken
        elif together is not cp.yes:
            earlier, taken = taken, cp.number()
            cp.require(taken == earlier, together)
            cp.require(taken == taker.taken, ~together)
        if task.closes_slot:
            block_machine(cp, task, taken, ~_together(cp, after) if after else cp.yes)
