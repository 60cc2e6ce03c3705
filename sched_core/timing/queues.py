"""Kernels for the queues in which dispatched tasks wait for a machine."""

from typing import NamedTuple

import numpy as np

from sched_core.jit.by_reference import by_reference
from sched_core.jit.compiled import helper, inlined
from sched_core.jit.records import NONE, Floats, Int32, Ints, Record, Records
from sched_core.timing.shop_arrays import ShopArrays
from sched_core.timing.state import State


class TurnRecord(Record):
    """A task in the queues."""

    key: float  # orders it in a heap, and then `priority` does
    left: Int32
    right: Int32
    priority: Int32  # its lot's place in the plan
    waiting: Int32  # for so many other tasks
    gate_left: Int32  # and, if it is a gate, for so many of its block's
    done: Int32  # pieces placed


class HeapsRecord(Record):
    """The roots of two heaps."""

    coming: Int32  # tasks whose first piece is yet to come
    arrived: Int32  # those that are waiting


@by_reference
class Queues(NamedTuple):
    turns: Records[TurnRecord]  # by task
    heaps: Records[HeapsRecord]  # by queue
    ready: Ints  # a stack of the tasks that no other holds back any more
    started: Floats  # by stage: the latest start of a lot


@inlined
def _is_ahead(turns: Records[TurnRecord], one: int, other: int) -> bool:
    if turns[one].key != turns[other].key:
        return bool(turns[one].key < turns[other].key)
    return bool(turns[one].priority < turns[other].priority)


@helper
def _meld(turns: Records[TurnRecord], one: int, other: int) -> int:
    """Joins two skew heaps."""
    root = parent = NONE
    while one != NONE and other != NONE:
        if _is_ahead(turns, other, one):
            one, other = other, one
        if parent == NONE:
            root = one
        else:
            turns[parent].left = one
        parent, one = one, turns[one].right
        turns[parent].right = turns[parent].left
    if parent == NONE:
        return max(one, other)
    turns[parent].left = max(one, other)
    return root


@inlined
def push(turns: Records[TurnRecord], heap: int, index: int, key: float) -> int:
    turn = turns[index]
    turn.key, turn.left, turn.right = key, NONE, NONE
    return _meld(turns, heap, index)


@inlined
def pop(turns: Records[TurnRecord], heap: int) -> int:
    return _meld(turns, turns[heap].left, turns[heap].right)


@inlined
def first_idle(shop: ShopArrays, state: State, first: int, stop: int) -> tuple[int, float]:
    """The place in eligible[first:stop] whose machine falls idle first, and when."""
    best, earliest = first, np.inf
    for place in range(first, stop):
        free = state.tasks[state.machines[shop.eligible[place]].last].free
        best = place if free < earliest else best
        earliest = min(earliest, free)
    return best, earliest


@inlined
def _front(
    turns: Records[TurnRecord], heaps: HeapsRecord, idle: float, first_come: bool
) -> tuple[float, int]:
    """When a queue's next task is ready, and which it is. Of those waiting, plan order decides."""
    while not first_come and heaps.coming != NONE and turns[heaps.coming].key <= idle:
        index = heaps.coming
        heaps.coming = pop(turns, index)
        heaps.arrived = push(turns, heaps.arrived, index, 0.0)
    if heaps.arrived != NONE:
        return idle, heaps.arrived
    return max(idle, turns[heaps.coming].key), heaps.coming


@inlined
def next_ready(shop: ShopArrays, state: State, queues: Queues, phase: int) -> tuple[int, float]:
    """Of the phase that begins at this queue, the task that is ready first, or NONE, and when."""
    earliest, index, turns = np.inf, NONE, queues.turns
    for number in range(phase, shop.queues[phase].phase_stop):
        heaps, queue = queues.heaps[number], shop.queues[number]
        if heaps.coming != NONE or heaps.arrived != NONE:
            idle = first_idle(shop, state, queue.first_machine, queue.stop_machine)[1]
            ready, front = _front(turns, heaps, idle, state.head[0].first_come)
            if ready < earliest or (
                ready == earliest and turns[front].priority < turns[index].priority
            ):
                earliest, index = ready, front
    return index, earliest
