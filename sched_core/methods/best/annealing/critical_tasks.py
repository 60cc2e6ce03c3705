"""A quick guess at the tasks that decide the objective, on which most moves are tried."""

from sched_core.jit.compiled import helper, inlined
from sched_core.jit.records import NONE, Records
from sched_core.methods.best.annealing.relisting import pieces_of
from sched_core.methods.best.annealing.walk import Walk
from sched_core.methods.chance import below, uniform
from sched_core.timing.shop_arrays import ShopArrays
from sched_core.timing.state import State, TaskRecord

_NOISE = 1e-7


@inlined
def _latest_feed(tasks: Records[TaskRecord], index: int, by_last: bool) -> tuple[int, float]:
    """Of a chain of feeds, the one whose last piece, or whose first, comes latest."""
    found, latest = NONE, -1.0
    while index != NONE:
        time = tasks[index].last if by_last else tasks[index].first
        if tasks[index].size > 0 and time > latest:
            found, latest = index, time
        index = tasks[index].next_feed
    return int(found), latest


@inlined
def _last_task(shop: ShopArrays, state: State, walk: Walk) -> int:
    """The task that ends a block of a late product, or else the schedule."""
    now, chosen, total = walk.state[0], 0, 0.0
    by_tardiness = now.tardiness > now.tardiness_bound + _NOISE and uniform(walk.chance) < 0.95
    for number, known in enumerate(state.products):
        weight = (
            known.tardiness**0.5 if by_tardiness else 1.0 * (known.end >= now.makespan - _NOISE)
        )
        total += weight
        chosen = number if weight > 0 and uniform(walk.chance) * total < weight else chosen
    slot, found, latest = state.products[chosen].first_block, NONE, -1.0
    while slot != NONE and shop.products[chosen].first_feed != NONE:
        feed = state.blocks[slot].first_task + shop.products[chosen].first_feed
        index, time = _latest_feed(state.tasks, feed, True)
        time = uniform(walk.chance) if by_tardiness else time
        if index != NONE and time > latest:
            found, latest = index, time
        slot = state.blocks[slot].later
    return found


@helper
def trace_path(shop: ShopArrays, state: State, walk: Walk) -> None:
    """Follows what each start or end waited for, back from the last task."""
    tasks, length, at_end = state.tasks, 0, True
    index = _last_task(shop, state, walk)
    while index != NONE and tasks[index].lot != NONE and length < state.head[0].tasks:
        if tasks[index].machine == len(shop.machines):
            low, high = pieces_of(shop, state, index)
            index = low
            for piece in range(low, high if at_end else low):
                index = piece if tasks[piece].end > tasks[index].end else index
        walk.path[length] = index
        length += 1
        task, mode = tasks[index], shop.modes[tasks[index].mode]
        feeds, before = tasks[task.lot].first_feed, tasks[task.before]
        last_feed, last = _latest_feed(tasks, feeds, True)
        first_feed, first = _latest_feed(tasks, feeds, False)
        first = max(first, task.release)
        ready = before.free + task.setup * (not mode.on_arrival)
        is_starved = last + mode.time / shop.machines[task.machine].speed >= task.end - _NOISE
        if at_end and is_starved and last > first:
            index = last_feed
        elif task.awaited != NONE and task.start > first + _NOISE:
            index, at_end = task.awaited, True
        elif ready > first + _NOISE or (ready > first - _NOISE and below(walk.chance, 2) == 0):
            at_end = before.free <= before.end or before.consumer == NONE
            index = task.before if at_end else before.consumer
        else:
            index = first_feed
            at_end = index != NONE and tasks[index].first >= tasks[index].last
    walk.state[0].path = length
