"""Moves that change the order on the machines. Each queues shifts, or returns False."""

from sched_core.jit.compiled import helper, inlined
from sched_core.jit.records import NONE, Ints, Records
from sched_core.methods.best.annealing.relisting import extent, list_group, pieces_of
from sched_core.methods.best.annealing.walk import (
    AFTER,
    BEFORE,
    BLOCK,
    LOT,
    PRODUCT,
    RUN,
    TASK,
    ShiftRecord,
    Walk,
)
from sched_core.methods.chance import another, below, log_uniform, uniform
from sched_core.timing.shop_arrays import ShopArrays
from sched_core.timing.state import State, TaskRecord
from sched_core.timing.sweep import touch

_LONGEST_LOOK = 400  # list positions in which a partner is sought
_WHOLE_SPLIT_LOT = 0.7  # the share of a piece's moves in which the others of its lot go along


@inlined
def queue_shift(
    walk: Walk, task: int, group: int, side: int, partner: int, partner_group: int
) -> ShiftRecord:
    move = walk.shifts[walk.state[0].shifts]
    walk.state[0].shifts += 1
    move.task, move.group, move.length = task, group, 1
    move.side, move.partner, move.partner_group = side, partner, partner_group
    move.in_step = move.holds = move.opens = False
    return move


@helper
def send(shop: ShopArrays, state: State, index: int, machine: int) -> bool:
    """Gives a task a machine, and its lot that machine's mode. False if it is not eligible."""
    task = state.tasks[index]
    lot, step, found = state.tasks[task.lot], shop.steps[task.step], NONE
    for mode in range(step.first_mode, step.stop_mode):
        for place in range(shop.modes[mode].first_machine, shop.modes[mode].stop_machine):
            found = mode if shop.eligible[place] == machine else found
    if found == NONE:
        return False
    if found != lot.mode:
        touch(state, task.lot)
        lot.mode, lot.machine = found, machine
        low, high = pieces_of(shop, state, task.lot)
        for number in range(low, high):
            touch(state, number)
            piece = state.tasks[number]
            piece.mode, piece.machine, piece.size = found, machine, shop.modes[found].split
            piece.is_open = True
    touch(state, index)
    task.machine, task.is_open = machine, False
    return True


@inlined
def shares_setup(shop: ShopArrays, state: State, other: int, index: int) -> bool:
    """Whether another task is of the same part and step, or has the same main tool."""
    task = state.tasks[other]
    if task.lot == NONE:
        return False
    return bool(
        shop.modes[task.mode].setup_group == shop.modes[state.tasks[index].mode].setup_group
    )


@helper
def neighbour(tasks: Records[TaskRecord], order: Ints, position: int, hops: int) -> int:
    """The task so many turns later or earlier on the same machine, or the furthest, or NONE."""
    index, found = order[position], NONE
    while hops < 0 and tasks[index].before != NONE and tasks[tasks[index].before].lot != NONE:
        found = index = tasks[index].before
        hops += 1
    for later in order[position + 1 : len(order) if hops > 0 else 0]:
        if tasks[later].machine == tasks[index].machine and tasks[later].size > 0:
            found, hops = later, hops - 1
            if hops == 0:
                break
    return int(found)


@inlined
def _hops(state: State, walk: Walk) -> int:
    turns = 2 + 2 * state.head[0].tasks // len(state.machines)
    return 1 if uniform(walk.chance) < 0.35 else log_uniform(walk.chance, turns)


@helper
def pass_neighbours(
    shop: ShopArrays, state: State, walk: Walk, index: int, group: int, is_adjacent: bool
) -> bool:
    """A task passes others on its machine, alone or with its group; or two change places."""
    chance, order = walk.chance, state.order[: state.head[0].tasks]
    hops = 1 if is_adjacent else _hops(state, walk) + (group == TASK)
    hops *= 1 if uniform(chance) < (0.1 if is_adjacent else 0.3) else -1
    other, lot = neighbour(state.tasks, order, walk.rank[index], hops), state.tasks[index].lot
    is_split_lot = lot != index and (group >= LOT or uniform(chance) < _WHOLE_SPLIT_LOT)
    while is_split_lot and other != NONE and state.tasks[other].lot == lot:
        other = neighbour(state.tasks, order, walk.rank[other], hops)
    if other == NONE:
        return False
    early, late = (index, other) if hops > 0 else (other, index)
    if is_split_lot and group < LOT:
        early, late = state.tasks[early].lot, state.tasks[late].lot
        if below(chance, 2):
            queue_shift(walk, late, TASK, BEFORE, early, TASK).opens = True
        else:
            queue_shift(walk, early, TASK, AFTER, late, TASK).opens = True
        return True
    is_alike = group == BLOCK and state.tasks[early].block == state.tasks[late].block
    if is_alike or (group == PRODUCT and state.tasks[early].product == state.tasks[late].product):
        group = LOT
    drawn, length = uniform(chance), 1
    if group == RUN:
        length = _run_length(shop, state, walk, late if drawn < 0.5 else early, early)
    holds, in_step = uniform(chance) < 0.7, group >= LOT and uniform(chance) < 0.7
    opens = uniform(chance) < (0.4 if group >= LOT else 0.05)
    if drawn < 0.6:
        move = queue_shift(walk, late, group, BEFORE, early, TASK)
        move.length, move.in_step, move.holds, move.opens = length, in_step, holds, opens
    if drawn >= 0.5:
        is_swap = drawn < 0.6
        move = queue_shift(
            walk, early, group, AFTER, state.tasks[late].before if is_swap else late, TASK
        )
        move.length, move.in_step, move.holds, move.opens = length, in_step, holds, opens
    return True


@inlined
def _run_length(shop: ShopArrays, state: State, walk: Walk, index: int, limit: int) -> int:
    """How many tasks up to this one move as one: those that share its setup, or just some."""
    length, wanted, before = 1, 1 + log_uniform(walk.chance, 12), state.tasks[index].before
    by_setup = shares_setup(shop, state, before, index) and below(walk.chance, 4) > 0
    while before != limit and state.tasks[before].lot != NONE:
        if not shares_setup(shop, state, before, index) if by_setup else length == wanted:
            break
        length, before = length + 1, state.tasks[before].before
    return length


@helper
def join_setups(shop: ShopArrays, state: State, walk: Walk, index: int) -> bool:
    """Puts a task next to another that shares its setup or its tool."""
    task, sign, position = state.tasks[index], 2 * below(walk.chance, 2) - 1, walk.rank[index]
    skips = below(walk.chance, 3) == 0
    for _ in range(max(_LONGEST_LOOK, 20 * len(state.machines))):
        position += sign
        if not 0 <= position < state.head[0].tasks:
            return False
        partner = state.order[position]
        other = state.tasks[partner]
        if other.size == 0 or other.machine == len(shop.machines):
            continue
        if not shares_setup(shop, state, partner, index):
            continue
        if other.before == index or task.before == partner or skips:
            skips = False
            continue
        if other.mode == task.mode:
            touch(state, index)
            task.machine = other.machine
        elif not send(shop, state, index, other.machine):
            continue
        group = TASK if uniform(walk.chance) < 0.6 else LOT
        side = (AFTER if sign < 0 else BEFORE) ^ (uniform(walk.chance) < 0.15)
        move = queue_shift(walk, index, group, side, partner, TASK)
        move.in_step, move.holds = group == LOT, below(walk.chance, 2) == 0
        return True
    return False


@helper
def jump_queue(state: State, walk: Walk, index: int) -> bool:
    """A task gets its tools and people sooner or later than others, on whatever machine."""
    chance, other, count = walk.chance, state.tasks[index].awaited, state.head[0].tasks
    if other == NONE or uniform(chance) < 0.3:
        reach = log_uniform(chance, min(count, 4 * len(state.machines)))
        position = walk.rank[index] + reach * (2 * below(chance, 2) - 1)
        if not 0 <= position < count:
            return False
        other = state.order[position]
    early, late = (other, index) if walk.rank[other] < walk.rank[index] else (index, other)
    if below(chance, 2):
        move = queue_shift(walk, late, TASK, BEFORE, early, TASK)
    else:
        move = queue_shift(walk, early, TASK, AFTER, late, TASK)
    move.holds = uniform(chance) < 0.7
    return True


@inlined
def _start_of(shop: ShopArrays, state: State, slot: int, part: int) -> int:
    block = state.blocks[slot]
    return int(block.first_task + shop.starts[shop.products[block.product].first_part + part])


@helper
def _queue_whole(
    shop: ShopArrays, state: State, walk: Walk, index: int, other: int, group: int, is_swap: bool
) -> None:
    """A lot or block passes another, or they change places, in a list that keeps them whole."""
    if not is_swap:
        queue_shift(
            walk,
            index,
            group,
            AFTER if walk.rank[index] < walk.rank[other] else BEFORE,
            other,
            group,
        )
        return
    early, late = (index, other) if walk.rank[index] < walk.rank[other] else (other, index)
    first, _ = extent(walk, list_group(shop, state, walk.scratch, late, group, 1))
    queue_shift(walk, late, group, BEFORE, early, group)
    queue_shift(walk, early, group, AFTER, state.order[max(first - 1, 0)], TASK)


@helper
def reorder_parts(shop: ShopArrays, state: State, walk: Walk, index: int) -> bool:
    """Changes a block's part order, or that of all its product's blocks if they share one."""
    task, chance, shares = state.tasks[index], walk.chance, walk.state[0].same_order
    parts = shop.products[task.product].parts
    if parts < 2:
        return False
    part, is_swap = below(chance, parts), uniform(chance) < 0.4
    other = another(chance, parts, part)
    slot = state.products[task.product].first_block if shares else task.block
    while slot != NONE:
        pair = _start_of(shop, state, slot, part), _start_of(shop, state, slot, other)
        _queue_whole(shop, state, walk, pair[0], pair[1], LOT, is_swap)
        slot = state.blocks[slot].later if shares else NONE
    return True


@helper
def reorder_blocks(shop: ShopArrays, state: State, walk: Walk, index: int) -> bool:
    """A block goes past others, as far as its product's next; or two change places."""
    count, chance, task = state.head[0].tasks, walk.chance, state.tasks[index]
    reach = log_uniform(chance, state.head[0].blocks) * (count // state.head[0].blocks + 1)
    position = walk.rank[index] + reach * (2 * below(chance, 2) - 1)
    if not 0 <= position < count or below(chance, 2):
        position = below(chance, count)
    other = state.order[position]
    if state.tasks[other].product == task.product:
        return False
    is_whole = uniform(chance) < 0.15 or _passes_sibling(state, walk, index, position)
    is_swap = uniform(chance) < 0.4 and not _passes_sibling(state, walk, other, walk.rank[index])
    if is_whole:
        queue_shift(
            walk, index, PRODUCT, AFTER if position > walk.rank[index] else BEFORE, other, BLOCK
        )
    else:
        _queue_whole(shop, state, walk, index, other, BLOCK, is_swap)
    return True


@inlined
def _passes_sibling(state: State, walk: Walk, index: int, position: int) -> bool:
    block, goes_later = state.blocks[state.tasks[index].block], position > walk.rank[index]
    sibling = block.later if goes_later else block.earlier
    return bool(
        sibling != NONE and (walk.rank[state.blocks[sibling].first_task] < position) == goes_later
    )


@helper
def link_blocks(shop: ShopArrays, state: State, walk: Walk, index: int) -> bool:
    """Ends a block with the part that the next one begins with, which saves a setup."""
    slot, parts = state.tasks[index].block, shop.products[state.tasks[index].product].parts
    later, last, first = state.blocks[slot].later, 0, 0
    if parts < 2 or later == NONE:
        return False
    for part in range(1, parts):
        if (
            walk.rank[_start_of(shop, state, slot, part)]
            > walk.rank[_start_of(shop, state, slot, last)]
        ):
            last = part
        if (
            walk.rank[_start_of(shop, state, later, part)]
            < walk.rank[_start_of(shop, state, later, first)]
        ):
            first = part
    drawn = below(walk.chance, 4)
    part = last if drawn == 0 else first if drawn == 1 else below(walk.chance, parts)
    for own, side, end in ((slot, AFTER, last), (later, BEFORE, first)):
        if part != end:
            queue_shift(
                walk,
                _start_of(shop, state, own, part),
                LOT,
                side,
                _start_of(shop, state, own, end),
                LOT,
            )
    return bool(walk.state[0].shifts)
