"""Kernels that find when orders and products are done, and so the objective."""

import numpy as np

from sched_core.jit.compiled import helper, inlined
from sched_core.jit.records import NONE
from sched_core.timing.flows import latest_of
from sched_core.timing.shop_arrays import ShopArrays
from sched_core.timing.state import BlockRecord, Flows, State
from sched_core.timing.uptime import on_the_clock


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
