"""Kernels that rearrange the list of tasks, and keep every task after those that feed it."""

from sched_core.jit.compiled import helper, inlined
from sched_core.jit.records import NONE, Floats, Ints, Records
from sched_core.methods.best.annealing.walk import (
    AFTER,
    BLOCK,
    LOT,
    PRODUCT,
    RUN,
    ShiftRecord,
    Walk,
)
from sched_core.timing.shop_arrays import ShopArrays
from sched_core.timing.state import HeadRecord, State
from sched_core.timing.sweep import touch

_FAR = 2**30


@inlined
def pieces_of(shop: ShopArrays, state: State, index: int) -> tuple[int, int]:
    """The range of a lot's piece tasks. It is empty unless the step may split."""
    task = state.tasks[index]
    first = shop.steps[task.step].first_piece_task
    if first == NONE or task.lot != index:
        return 0, 0
    first += state.head[0].first_piece_task + task.first_piece
    return first, first + task.size


@inlined
def lot_of(state: State, index: int) -> tuple[int, int]:
    """The range of the tasks that are the steps of this one's lot."""
    first = last = state.tasks[index].lot
    while not state.tasks[last].ends_place:
        last += 1
    while first > 0 and not state.tasks[first - 1].ends_place:
        first -= 1
    return first, last + 1


@helper
def list_group(
    shop: ShopArrays, state: State, members: Ints, index: int, group: int, length: int
) -> int:
    """Fills `members` with a task's group, the pieces of its lots included. Returns how many."""
    count, slot = 0, state.tasks[index].block
    if group == PRODUCT:
        slot = state.products[state.tasks[index].product].first_block
    while True:
        first, stop = lot_of(state, index) if group == LOT else (index, index + 1)
        if group >= BLOCK:
            first = state.blocks[slot].first_task
            stop = first + shop.products[state.blocks[slot].product].steps
        for lot in range(first, stop):
            low, high = pieces_of(shop, state, lot)
            for piece in range(low, high):
                members[count + piece - low] = piece
            count += high - low + 1
            members[count - 1] = lot
        if group == PRODUCT and state.blocks[slot].later != NONE:
            slot = state.blocks[slot].later
        elif group == RUN and length > 1:
            index, length = state.tasks[index].before, length - 1
        else:
            return count


@inlined
def extent(walk: Walk, count: int) -> tuple[int, int]:
    """The list positions that the first so many tasks of the scratch array span."""
    first, stop = _FAR, 0
    for index in walk.scratch[:count]:
        first, stop = min(first, walk.rank[index]), max(stop, walk.rank[index] + 1)
    return first, stop


@inlined
def queue_insertion(walk: Walk, index: int, goal: int, tie: int) -> None:
    """Takes a task out of the list, if it is in it, to go back in at `goal`, or at NONE not."""
    walk.task_goals[index].stamp = -walk.state[0].stamp
    if goal != NONE:
        insertion = walk.insertions[walk.state[0].insertions]
        insertion.task, insertion.goal, insertion.tie = index, goal, tie
        walk.state[0].insertions += 1


@helper
def relist(head: Records[HeadRecord], order: Ints, walk: Walk, first: int, stop: int) -> None:
    """Carries out the insertions, all within positions `first` ... `stop`. Equals keep their order.

    If the list's length changes, `stop` must be its end.
    """
    now, insertions = walk.state[0], walk.insertions
    for number in range(1, now.insertions):
        task, goal, tie, place = (
            insertions[number].task,
            insertions[number].goal,
            insertions[number].tie,
            number,
        )
        while place > 0 and (insertions[place - 1].goal, insertions[place - 1].tie) > (goal, tie):
            insertions[place] = insertions[place - 1]
            place -= 1
        insertions[place].task, insertions[place].goal, insertions[place].tie = task, goal, tie
    count = number = 0
    for position in range(first, stop + 1):
        while number < now.insertions and insertions[number].goal <= position:
            walk.scratch[count] = insertions[number].task
            count, number = count + 1, number + 1
        if position < stop and walk.task_goals[order[position]].stamp != -now.stamp:
            walk.scratch[count] = order[position]
            count += 1
    for offset in range(count):
        order[first + offset] = walk.scratch[offset]
        walk.rank[walk.scratch[offset]] = first + offset
    head[0].tasks += first + count - stop
    now.first, now.stop = min(now.first, first), max(now.stop, stop, first + count)
    now.insertions, now.stamp = 0, now.stamp + 1


@inlined
def _set_goal(walk: Walk, index: int, reach: int) -> None:
    """Goals count in the direction of the move here, so that more is always further."""
    own = walk.task_goals[index]
    own.goal = max(own.goal, reach) if own.stamp == walk.state[0].stamp else reach
    own.stamp = walk.state[0].stamp


@inlined
def _dragged_to(state: State, walk: Walk, index: int, sign: int) -> int:
    """How far a task must go along with those that were met before it."""
    task, stamp, reach = state.tasks[index], walk.state[0].stamp, -_FAR
    if walk.task_goals[index].stamp == stamp:
        reach = walk.task_goals[index].goal
    if walk.task_goals[task.lot].pieces_stamp == stamp:
        reach = max(reach, walk.task_goals[task.lot].pieces_goal)
    machine = walk.machine_goals[task.machine]
    if machine.stamp == stamp and task.size > 0:
        reach = max(reach, machine.goal)
    is_bound = machine.order_stamp == stamp and task.keeps_order and machine.product == task.product
    if is_bound and sign * state.blocks[task.block].first_unit > machine.unit:
        reach = max(reach, machine.order_goal)
    return int(reach)


@inlined
def _drag(state: State, walk: Walk, index: int, sign: int, reach: int, holds: bool) -> None:
    """Makes all that must stay on one side of a task go as far as it does."""
    task, stamp = state.tasks[index], walk.state[0].stamp
    lot = index if sign < 0 else task.consumer
    if task.lot == index and lot != NONE:
        own = walk.task_goals[lot]
        own.pieces_goal = max(own.pieces_goal, reach) if own.pieces_stamp == stamp else reach
        own.pieces_stamp = stamp
    elif sign > 0 and task.lot != index:
        _set_goal(walk, task.lot, reach)
    feed = state.tasks[task.lot].first_feed if sign < 0 else NONE
    while feed != NONE:
        _set_goal(walk, feed, reach)
        feed = state.tasks[feed].next_feed
    machine = walk.machine_goals[task.machine]
    if task.size == 0 or task.machine == len(state.machines) - 1:
        return
    if holds:
        machine.stamp, machine.goal = stamp, reach
    if task.keeps_order:
        unit = sign * state.blocks[task.block].first_unit
        if machine.order_stamp == stamp and machine.product == task.product:
            unit, reach = min(unit, machine.unit), max(reach, machine.order_goal)
        machine.order_stamp, machine.order_goal = stamp, reach
        machine.product, machine.unit = task.product, unit


@helper
def shift(shop: ShopArrays, state: State, walk: Walk, move: ShiftRecord) -> None:
    """Moves a group of tasks, and drags along what must follow."""
    now = walk.state[0]
    count = list_group(shop, state, walk.scratch, move.partner, move.partner_group, 1)
    low, high = extent(walk, count)
    goal = high if move.side == AFTER else low
    count = list_group(shop, state, walk.scratch, move.task, move.group, move.length)
    low, high = extent(walk, count)
    sign, own = 1 if goal > walk.rank[move.task] else -1, state.tasks[move.task].machine
    origin, reach = low if sign > 0 else high - 1, sign * goal
    for index in walk.scratch[:count]:
        target = goal + (walk.rank[index] - walk.rank[move.task]) * move.in_step
        target = sign * min(max(target, 0), state.head[0].tasks)
        reach = max(reach, target)
        _set_goal(walk, index, target)
        if move.opens and state.tasks[index].size > 0:
            touch(state, index)
            state.tasks[index].is_open = True
    holds = move.holds and move.group <= RUN
    first, stop = (origin, reach) if sign > 0 else (-reach, origin + 1)
    for position in range(origin, stop if sign > 0 else first - 1, sign):
        index = state.order[position]
        reach = _dragged_to(state, walk, index, sign)
        if reach >= sign * position + (sign > 0):
            _drag(state, walk, index, sign, reach, holds and state.tasks[index].machine != own)
            touch(state, index)
            queue_insertion(walk, index, sign * reach, 0)
    insertions = walk.insertions
    for number in range(now.insertions // 2 if sign < 0 else 0):
        one, other = insertions[number], insertions[now.insertions - 1 - number]
        one.task, one.goal, other.task, other.goal = other.task, other.goal, one.task, one.goal
    relist(state.head, state.order, walk, first, stop)


@helper
def sort_by_start(state: State, walk: Walk) -> None:
    """Lists the tasks as they start, which changes no machine's order, and no wait for a resource.

    A move then finds its neighbours in time nearby, also on other machines.
    """
    count, keys, order, tasks = state.head[0].tasks, walk.keys, state.order, state.tasks
    for index in order[:count]:
        keys[index] = 0.0
    for index in order[:count]:
        task = tasks[index]
        if task.size > 0:
            key = max(
                task.start,
                keys[index],
                keys[task.before] * (task.machine < len(state.machines) - 1),
            )
            if task.awaited != NONE:
                key = max(key, keys[task.awaited])
            feed = tasks[task.lot].first_feed
            while feed != NONE:
                key, feed = max(key, keys[feed]), tasks[feed].next_feed
            keys[index], keys[task.lot] = key, max(keys[task.lot], key)
    for position in range(count - 1, -1, -1):
        index = order[position]
        task = tasks[index]
        if task.size == 0 and task.lot != index:
            keys[index] = keys[task.lot]
        elif task.size == 0 and task.consumer != NONE and not tasks[task.consumer].is_restless:
            keys[index] = keys[task.consumer]  # a restless one may have pieces that start sooner
    _merge_sort(order[:count], keys, walk.scratch)
    for position in range(count):
        walk.rank[order[position]], walk.kept_order[position] = position, order[position]


@inlined
def _merge_sort(items: Ints, keys: Floats, scratch: Ints) -> None:
    width, count = 1, len(items)
    while width < count:
        for low in range(0, count - width, 2 * width):
            middle, high = low + width, min(low + 2 * width, count)
            if keys[items[middle - 1]] <= keys[items[middle]]:
                continue
            for offset in range(width):
                scratch[offset] = items[low + offset]
            left, right = 0, middle
            while left < width:
                takes_right = right < high and keys[items[right]] < keys[scratch[left]]
                items[low + left + right - middle] = items[right] if takes_right else scratch[left]
                left, right = left + (not takes_right), right + takes_right
        width *= 2


@helper
def keeps_block_order(shop: ShopArrays, state: State, walk: Walk, product: int) -> bool:
    """Whether no machine begins a block of the product before it is through with earlier ones."""
    now, slot = walk.state[0], state.products[product].first_block
    now.stamp += 2
    while slot != NONE:
        block = state.blocks[slot]
        for lot in range(block.first_task, block.first_task + shop.products[product].steps):
            if not state.tasks[lot].keeps_order or state.tasks[lot].size == 0:
                continue
            is_split = shop.modes[state.tasks[lot].mode].split
            low, high = pieces_of(shop, state, lot) if is_split else (lot, lot + 1)
            for index in range(low, high):
                machine = walk.machine_goals[state.tasks[index].machine]
                if machine.stamp != now.stamp - 1:
                    machine.stamp, machine.goal, machine.unit = now.stamp - 1, NONE, NONE
                if machine.unit != block.first_unit:
                    machine.unit, machine.order_goal = block.first_unit, machine.goal
                if walk.rank[index] < machine.order_goal:
                    return False
                machine.goal = max(machine.goal, walk.rank[index])
        slot = block.later
    return True
