"""Kernels that time a draft: the step that is ready first goes next."""

from typing import Any

import numpy as np

from sched_core.compiled import helper, inlined, kernel
from sched_core.timing.layout import (
    BY_EVENTS,
    FIRST_IDLE,
    LOT_BY_LOT,
    NONE,
    Array,
    Draft,
    Floor,
    ShopArrays,
)
from sched_core.timing.lots import (
    clear_floor,
    earliest_start,
    first_idle,
    gather_kits,
    last_end,
    move_on,
    open_block,
    place_block,
    run_turn,
)


@helper
def _meld(lots: Array, one: int, other: int) -> int:
    """Joins two skew heaps of lots, ordered by key and then by plan order."""
    root = parent = NONE
    while one != NONE and other != NONE:
        if lots[other].key < lots[one].key or (lots[other].key == lots[one].key and other < one):
            one, other = other, one
        if parent == NONE:
            root = one
        else:
            lots[parent].left = one
        parent, one = one, lots[one].right
        lots[parent].right = lots[parent].left
    if parent == NONE:
        return max(one, other)
    lots[parent].left = max(one, other)
    return root


@inlined
def _push(lots: Array, heap: int, index: int, key: float) -> int:
    lot = lots[index]
    lot.key, lot.left, lot.right = key, NONE, NONE
    return _meld(lots, heap, index)


@inlined
def _pop(lots: Array, heap: int) -> int:
    return _meld(lots, lots[heap].left, lots[heap].right)


@inlined
def _enqueue(steps: Array, floor: Floor, draft: Draft, index: int) -> None:
    lot = floor.lots[index]
    queue = floor.queues[steps[lot.step].queue]
    hold = 0.0 if lot.done else draft.choices[lot.slot, lot.choice].hold
    queue.coming = _push(floor.lots, queue.coming, index, lot.first + hold)


@inlined
def _front(lots: Array, queue: Any, idle: float, first_come: bool) -> tuple[float, int]:
    """When a queue's next lot is ready, and which it is. Of those waiting, plan order decides."""
    while not first_come and queue.coming != NONE and lots[queue.coming].key <= idle:
        index = queue.coming
        queue.coming = _pop(lots, index)
        queue.arrived = _push(lots, queue.arrived, index, 0.0)
    if queue.arrived != NONE:
        return idle, queue.arrived
    return max(idle, lots[queue.coming].key), queue.coming


@helper
def _dispatch_phase(shop: ShopArrays, floor: Floor, draft: Draft, first_queue: int) -> None:
    head, lots = draft.head[0], floor.lots
    while True:
        earliest, index, machine = np.inf, NONE, NONE
        for number in range(first_queue, shop.queues[first_queue].phase_stop):
            queue = floor.queues[number]
            if queue.coming != NONE or queue.arrived != NONE:
                idle = first_idle(shop.eligible, floor.machines, shop.queues[number])
                ready, front = _front(lots, queue, floor.machines[idle].free, head.first_come)
                if ready < earliest or (ready == earliest and front < index):
                    earliest, index, machine = ready, front, idle
        if index == NONE:
            return
        lot = lots[index]
        step = shop.steps[lot.step]
        if draft.choices[lot.slot, lot.choice].machine != NONE:
            machine = draft.choices[lot.slot, lot.choice].machine
        elif head.machine_rule != FIRST_IDLE and step.any_machine:
            machine = earliest_start(shop, floor, lot, head.machine_rule)
        done = run_turn(shop, floor, draft, lot, machine)
        queue = floor.queues[step.queue]
        if queue.arrived != index:
            queue.coming = _pop(lots, index)
        elif done or lot.first > earliest:
            queue.arrived = _pop(lots, index)
        else:
            continue  # its next piece is waiting too
        if done and step.is_last:
            index = lot.successor
        elif done:
            move_on(lot)
        if index != NONE:
            _enqueue(shop.steps, floor, draft, index)


@helper
def _dispatch(shop: ShopArrays, floor: Floor, draft: Draft, first: int, stop: int) -> None:
    """Dispatches the blocks at positions first ... stop - 1, one phase of stages after another."""
    for queue in floor.queues:
        queue.coming = queue.arrived = NONE
    lots = offset = 0
    for position in range(first, stop):
        lots, offset = open_block(shop, floor, draft, position, lots, offset)
    has_assembly = False
    for index in range(lots - 1, -1, -1):  # backwards, each lot tops its heap at once
        lot = floor.lots[index]
        product = shop.products[draft.blocks[lot.slot].product]
        if product.lots > product.parts and lot.choice == product.choices - 1:
            has_assembly = True
        else:
            _enqueue(shop.steps, floor, draft, index)
    number = 0
    while number < len(shop.queues):
        if has_assembly and number == len(shop.queues) - 1:
            _release_assembly(shop, floor, draft, lots)
        _dispatch_phase(shop, floor, draft, number)
        number = shop.queues[number].phase_stop


@inlined
def _release_assembly(shop: ShopArrays, floor: Floor, draft: Draft, lots: int) -> None:
    """Queues each product's first assembly. The next joins once it is placed, in block order."""
    index = lots - 1
    while index >= 0:
        lot = floor.lots[index]
        owner = draft.blocks[lot.slot].product
        product = shop.products[owner]
        if product.lots > product.parts:
            gather_kits(floor.lots, floor.pieces, index, product.parts, 0, lot.size)
            lot.successor, floor.next_assembly[owner] = floor.next_assembly[owner], index
        index -= product.lots
    for owner in range(len(floor.next_assembly)):
        if floor.next_assembly[owner] != NONE:
            _enqueue(shop.steps, floor, draft, floor.next_assembly[owner])
            floor.next_assembly[owner] = NONE


@inlined
def _hold_stages(specs: Array, machines: Array) -> None:
    """Keeps every machine from starting before the latest start on its stage."""
    for index in range(len(machines)):
        for other in range(len(machines)):
            if specs[index].stage == specs[other].stage:
                machines[index].free = max(machines[index].free, machines[other].started)


@kernel
def time_draft(shop: ShopArrays, floor: Floor, draft: Draft) -> float:
    """The makespan of a draft. Its rows are kept if the floor has room for them."""
    clear_floor(shop, floor)
    head = draft.head[0]
    first = 0
    while first < head.count:
        stop = head.count if head.mode == BY_EVENTS else first + 1
        product = draft.blocks[draft.sequence[first]].product
        while stop < head.count and draft.blocks[draft.sequence[stop]].product == product:
            stop += 1
        if head.mode == LOT_BY_LOT:
            for position in range(first, stop):
                place_block(shop, floor, draft, position)
        else:
            _dispatch(shop, floor, draft, first, stop)
        if head.holds_stages:
            _hold_stages(shop.machines, floor.machines)
        first = stop
    return last_end(floor.machines)
