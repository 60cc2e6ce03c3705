"""Moves that change how a product's demand is cut. The other tasks keep their places."""

from sched_core.jit.compiled import helper, inlined
from sched_core.jit.records import NONE
from sched_core.methods.best.annealing.relisting import (
    extent,
    list_group,
    pieces_of,
    queue_insertion,
    relist,
)
from sched_core.methods.best.annealing.sequence_moves import queue_shift
from sched_core.methods.best.annealing.walk import AFTER, BLOCK, TASK, Walk
from sched_core.methods.chance import below, log_uniform, uniform
from sched_core.timing.lots import first_order, size_lots
from sched_core.timing.shop_arrays import ProductRecord, ShopArrays
from sched_core.timing.state import BlockRecord, State
from sched_core.timing.sweep import touch


@inlined
def _fits(product: ProductRecord, size: int, is_last: bool) -> bool:
    if size == product.demand:
        return bool(product.fewest_blocks == 1)
    if is_last:
        return bool(product.least_last <= size <= product.most_last)
    return bool(product.least_inner <= size <= product.most_inner and size % product.pack == 0)


@helper
def _save(state: State, walk: Walk, slot: int) -> BlockRecord:
    now, block = walk.state[0], state.blocks[slot]
    if now.product == NONE:
        now.product, walk.saved_product[0] = block.product, state.products[block.product]
        now.old_spare = walk.spare[block.product]
        state.products[block.product].due = state.head[0].stamp
    walk.saved_blocks[now.saved_blocks], walk.saved_slots[now.saved_blocks] = block, slot
    now.saved_blocks += 1
    return block


@inlined
def undo_blocks(state: State, walk: Walk) -> None:
    now = walk.state[0]
    for number in range(now.saved_blocks - 1, -1, -1):
        state.blocks[walk.saved_slots[number]] = walk.saved_blocks[number]
    if now.product != NONE:
        state.products[now.product], walk.spare[now.product] = walk.saved_product[0], now.old_spare


@helper
def _refill(shop: ShopArrays, state: State, walk: Walk, slot: int, twin: int) -> None:
    """Gives a block's lots their pieces. Those that come from another lot go just before it.

    A new block has a `twin`, and not NONE. Its lots go where their goals say, in the twin's order.
    """
    block = state.blocks[slot]
    lots = range(block.first_task, block.first_task + shop.products[block.product].steps)
    for index in lots:
        touch(state, index)
    size_lots(shop, state, block)
    for index in lots:
        lot, (low, high) = state.tasks[index], pieces_of(shop, state, index)
        goal, tie = walk.rank[index], len(state.tasks)
        if twin != NONE:
            goal = walk.task_goals[index].goal
            tie = walk.rank[index - block.first_task + state.blocks[twin].first_task]
        for number in range(low, high):
            touch(state, number)
            piece = state.tasks[number]
            piece.release = lot.release
            if piece.lot != index:
                piece.is_open |= piece.mode != lot.mode or piece.size == 0
                piece.lot, piece.block, piece.mode = index, slot, lot.mode
                piece.size = shop.modes[lot.mode].split
                queue_insertion(walk, number, goal, tie)
        if twin != NONE:
            queue_insertion(walk, index, goal, tie)


@helper
def _relist_all(state: State, walk: Walk, first: int) -> None:
    for insertion in walk.insertions[: walk.state[0].insertions]:
        first = min(first, insertion.goal, walk.rank[insertion.task])
    relist(state.head, state.order, walk, first, state.head[0].tasks)


@helper
def _order_edge(shop: ShopArrays, walk: Walk, product: ProductRecord, first: int, stop: int) -> int:
    """A random unit between `first` and `stop` at which an order ends, or NONE."""
    low, high = first_order(shop, product, first), first_order(shop, product, stop - 1)
    if low == high or uniform(walk.chance) < 0.4:
        return NONE
    return int(shop.orders[low + below(walk.chance, high - low)].stop)


@helper
def resize(shop: ShopArrays, state: State, walk: Walk, slot: int) -> bool:
    """Moves units from a block to another of its product."""
    chance, other = walk.chance, slot
    product, goes_later = shop.products[state.blocks[slot].product], below(chance, 2) == 0
    for _ in range(log_uniform(chance, state.products[state.blocks[slot].product].blocks)):
        beyond = state.blocks[other].later if goes_later else state.blocks[other].earlier
        other = other if beyond == NONE else beyond
    slot, other = (slot, other) if goes_later else (other, slot)
    early, late, gains = state.blocks[slot], state.blocks[other], below(chance, 2) == 0
    packs = (late.size if gains else early.size) // product.pack
    units = log_uniform(chance, max(packs // (1 + 3 * below(chance, 2)) - 1, 1)) * product.pack
    units = units if gains else -units
    if uniform(chance) < 0.03:
        units = late.size - early.size
    elif early.later == other:
        edge = _order_edge(shop, walk, product, early.first_unit, late.first_unit + late.size)
        units = units if edge == NONE else edge - late.first_unit
    if slot == other or units == 0 or not _fits(product, early.size + units, False):
        return False
    if not 0 < late.size - units < product.demand or not _fits(
        product, late.size - units, late.later == NONE
    ):
        return False
    _save(state, walk, slot).size += units
    while True:
        _refill(shop, state, walk, slot, NONE)
        if slot == other:
            break
        slot = state.blocks[slot].later
        _save(state, walk, slot).first_unit += units
        late.size -= units * (slot == other)
    if walk.state[0].insertions:
        _relist_all(state, walk, state.head[0].tasks)
    return True


@helper
def _follow_twin(shop: ShopArrays, state: State, walk: Walk, slot: int, new: int, end: int) -> None:
    """Sets a new block's goals: right after the tasks of the block before, or at `end`."""
    now, first = walk.state[0], state.blocks[slot].first_task
    steps, offset = (
        shop.products[state.blocks[slot].product].steps,
        state.blocks[new].first_task - first,
    )
    for index in range(first, first + steps):
        twin, machine = state.tasks[index], walk.machine_goals[state.tasks[index].machine]
        if twin.keeps_order:
            machine.goal = max(machine.goal * (machine.stamp == now.stamp), walk.rank[index] + 1)
            machine.stamp = now.stamp
    for index in range(first, first + steps):
        touch(state, index + offset)
        twin, task = state.tasks[index], state.tasks[index + offset]
        task.mode, task.machine, task.is_open = twin.mode, twin.machine, twin.is_open
        task.first_segment = task.stop_segment = 0
        goal, feed = max(walk.rank[index] + 1, end), task.first_feed
        if twin.keeps_order:
            goal = max(goal, walk.machine_goals[twin.machine].goal)
        while feed != NONE:
            goal, feed = max(goal, walk.task_goals[feed].goal), state.tasks[feed].next_feed
        walk.task_goals[index + offset].goal = walk.rank[index + offset] = goal


@helper
def split(shop: ShopArrays, state: State, walk: Walk, slot: int) -> bool:
    """Cuts a block in two. The second half runs right after the first, or some time later."""
    now, chance, block = walk.state[0], walk.chance, state.blocks[slot]
    product, new = shop.products[block.product], walk.spare[block.product]
    packs = (block.size - 1) // product.pack
    if new == NONE or packs == 0 or state.head[0].blocks >= now.most_blocks:
        return False
    kept = log_uniform(chance, packs) if below(chance, 2) else 1 + below(chance, packs)
    kept = product.pack * (kept if below(chance, 2) else packs + 1 - kept)
    edge = _order_edge(shop, walk, product, block.first_unit, block.first_unit + block.size)
    kept = kept if edge == NONE else edge - block.first_unit
    if not (_fits(product, kept, False) and _fits(product, block.size - kept, block.later == NONE)):
        return False
    _, end = extent(walk, list_group(shop, state, walk.scratch, block.first_task, BLOCK, 1))
    _save(state, walk, slot)
    second = _save(state, walk, new)
    walk.spare[block.product] = second.later
    second.size, second.first_unit = block.size - kept, block.first_unit + kept
    second.earlier, second.later, block.size, block.later = slot, block.later, kept, new
    if second.later != NONE:
        _save(state, walk, second.later).earlier = new
    state.products[block.product].blocks += 1
    state.head[0].blocks += 1
    _follow_twin(shop, state, walk, slot, new, end if now.is_coarse else 0)
    _refill(shop, state, walk, slot, NONE)
    _refill(shop, state, walk, new, slot)
    _relist_all(state, walk, state.head[0].tasks)
    if len(state.products) > 1 and uniform(chance) < (0.3 if edge == NONE else 0.7):
        limit = (
            state.head[0].tasks
            if second.later == NONE
            else walk.rank[state.blocks[second.later].first_task]
        )
        position = walk.rank[second.first_task]
        position += log_uniform(chance, max(limit - position - 1, 1))
        partner = state.order[min(position, state.head[0].tasks - 1)]
        move = queue_shift(
            walk, second.first_task, BLOCK, AFTER, partner, BLOCK if now.is_coarse else TASK
        )
        move.in_step, move.opens = not now.is_coarse, below(chance, 2) == 0
    return True


@helper
def merge(shop: ShopArrays, state: State, walk: Walk, slot: int) -> bool:
    """Gives a block's units to the one before or after it."""
    block, known = state.blocks[slot], state.products[state.blocks[slot].product]
    goes_later = block.earlier == NONE or (block.later != NONE and below(walk.chance, 2) == 0)
    heir, product = block.later if goes_later else block.earlier, shop.products[block.product]
    if heir == NONE:
        return False
    is_last = state.blocks[heir if goes_later else slot].later == NONE
    if not _fits(product, block.size + state.blocks[heir].size, is_last):
        return False
    _save(state, walk, slot)
    if block.earlier == NONE:
        known.first_block = block.later
    else:
        _save(state, walk, block.earlier).later = block.later
    if block.later != NONE:
        _save(state, walk, block.later).earlier = block.earlier
    state.blocks[heir].size += block.size
    state.blocks[heir].first_unit = min(state.blocks[heir].first_unit, block.first_unit)
    block.size, block.later, walk.spare[block.product] = 0, walk.spare[block.product], slot
    known.blocks, state.head[0].blocks, first = (
        known.blocks - 1,
        state.head[0].blocks - 1,
        state.head[0].tasks,
    )
    for index in range(block.first_task, block.first_task + product.steps):
        touch(state, index)
        queue_insertion(walk, index, NONE, 0)
        state.tasks[index].size, first = 0, min(first, walk.rank[index])
        walk.rank[index] = len(state.tasks)
    _refill(shop, state, walk, heir, NONE)
    _relist_all(state, walk, first)
    return True
