"""Kernels that ready a schedule for timing: lots get their pieces, machines are emptied."""

from sched_core.jit.compiled import inlined
from sched_core.jit.records import NONE
from sched_core.timing.resources import free_resources
from sched_core.timing.shop_arrays import ProductRecord, ShopArrays
from sched_core.timing.state import BlockRecord, Flows, State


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
def clear_machines(shop: ShopArrays, state: State, flows: Flows | None) -> None:
    """Puts every machine back to the empty task that begins it, and frees tools and crews."""
    if flows is not None and len(flows.profiles):
        free_resources(shop, flows)
    first = len(state.tasks) - len(state.machines)
    for number in range(len(state.machines)):
        machine = state.machines[number]
        machine.last, machine.last_row, machine.has_changed = first + number, NONE, False
        state.tasks[first + number].free = 0.0
    for stage in range(len(state.aging_work)):
        state.aging_work[stage] = shop.aging_work[stage]
    state.head[0].rows = 0
