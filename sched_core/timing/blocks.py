"""Kernels that give blocks their lots, and find when products and orders are done."""

import numpy as np

from sched_core.compiled import helper, inlined
from sched_core.records import NONE
from sched_core.timing.flows import latest_of
from sched_core.timing.shop_arrays import ProductRecord, ShopArrays
from sched_core.timing.state import BlockRecord, Flows, State
from sched_core.timing.uptime import on_the_clock


@inlined
def first_order(shop: ShopArrays, product: ProductRecord, unit: int) -> int:
    """The first of a product's orders that gets this unit or a later one."""
    low, high = product.first_order, product.stop_order
    while low < high:
        middle = (low + high) >> 1
        if shop.orders[middle].stop <= unit:
            low = middle + 1
        else:
            high = middle
    return int(low)


@inlined
def size_lots(shop: ShopArrays, state: State, block: BlockRecord) -> None:
    """Gives a block's tasks the pieces and the release that go with its units."""
    product, stop = shop.products[block.product], block.first_unit + block.size
    release, order = 0.0, first_order(shop, product, block.first_unit)
    while order < product.stop_order and shop.orders[order].first < stop:
        release, order = max(release, shop.orders[order].release), order + 1
    for number in range(product.steps):
        task, step = state.tasks[block.first_task + number], shop.steps[product.first_step + number]
        task.first_piece = max(block.first_unit * step.per_unit - step.offset, 0)
        task.size = max(stop * step.per_unit - step.offset, 0) - task.first_piece
        task.release = release


@inlined
def clear_machines(shop: ShopArrays, state: State) -> None:
    """Puts every machine back to the empty task that begins it."""
    first = len(state.tasks) - len(state.machines)
    for number in range(len(state.machines)):
        machine = state.machines[number]
        machine.last, machine.last_row, machine.has_changed = first + number, NONE, False
        state.tasks[first + number].free = 0.0
    for stage in range(len(state.aging_work)):
        state.aging_work[stage] = shop.aging_work[stage]
    state.head[0].rows = 0


@inlined
def units_done(
    shop: ShopArrays, state: State, flows: Flows | None, block: BlockRecord, first: int, stop: int
) -> float:
    """When those of the units `first` ... `stop - 1` that a block makes have left their steps."""
    first, stop = max(first, block.first_unit), min(stop, block.first_unit + block.size)
    end, feed = 0.0, shop.products[block.product].first_feed
    index = NONE if feed == NONE else block.first_task + feed
    while index != NONE:
        task, index = state.tasks[index], state.tasks[index].next_feed
        if task.size == 0:
            continue
        if flows is not None and stop - first < block.size:
            step = shop.steps[task.step]
            low, high = first * step.quantity - step.spared, stop * step.quantity - step.spared
            end = max(end, latest_of(flows.segments, task, low, high))
        else:
            end = max(end, task.last)
    return end


@inlined
def order_end(
    shop: ShopArrays, state: State, flows: Flows | None, number: int, slot: int
) -> tuple[float, int]:
    """An order's end on the clock, and its last block. `slot` is no later than its first."""
    order, end = shop.orders[number], 0.0
    while True:
        block = state.blocks[slot]
        if block.first_unit + block.size > order.first:
            end = max(end, units_done(shop, state, flows, block, order.first, order.stop))
        if block.later == NONE or block.first_unit + block.size >= order.stop:
            return max(on_the_clock(shop.pauses, end), order.earliest), slot
        slot = block.later


@helper
def judge(shop: ShopArrays, state: State, flows: Flows | None, every_product: bool) -> None:
    """Sets the head's tardiness and makespan, from new figures for the products that are due."""
    head = state.head[0]
    head.tardiness, head.makespan = shop.rules[0].fixed_tardiness, 0.0
    for number in range(len(state.products)):
        known, product = state.products[number], shop.products[number]
        known.new_tardiness, known.new_end = known.tardiness, known.end
        if every_product or known.due == head.stamp:
            known.new_tardiness, known.new_end, slot = 0.0, product.earliest_end, known.first_block
            while slot != NONE:
                done = units_done(shop, state, flows, state.blocks[slot], 0, product.demand)
                known.new_end, slot = max(known.new_end, done), state.blocks[slot].later
            slot = known.first_block
            if shop.rules[0].minimises_tardiness and slot != NONE:
                for line in range(product.first_order, product.stop_order):
                    end, slot = order_end(shop, state, flows, line, slot)
                    late = max(end - shop.orders[line].due, 0.0)
                    known.new_tardiness += shop.orders[line].weight * late
        head.tardiness += known.new_tardiness
        head.makespan = max(head.makespan, known.new_end)
    if flows is not None and flows.pool[0].has_overflowed:
        head.tardiness = head.makespan = np.inf
