"""Kernels that list the tasks of blocks alone: the step that is ready first goes next."""

from sched_core.jit.compiled import helper, inlined, kernel
from sched_core.jit.records import NONE, Floats, Records
from sched_core.timing.completion import judge
from sched_core.timing.flows import arrival, seek
from sched_core.timing.lots import clear_machines, size_lots
from sched_core.timing.queues import Queues, first_idle, next_ready, pop, push
from sched_core.timing.shop_arrays import ShopArrays, StepRecord
from sched_core.timing.state import BY_EVENTS, FIRST_IDLE, LOT_BY_LOT, Flows, State, TaskRecord
from sched_core.timing.sweep import find_ends
from sched_core.timing.tasks import blocked_by, choose_machine, place_task, spend_aging_work
from sched_core.timing.uneven import gather_pieces

# Where one number must rank plans by tardiness, the makespan breaks ties with this weight.
TIE_WEIGHT = 1e-8


@inlined
def _link_blocks(state: State) -> None:
    """Chains each product's blocks in plan order, and gives them their units."""
    for product in state.products:
        product.first_block, product.last_block, product.blocks = NONE, NONE, 0
    for position in range(state.head[0].blocks):
        slot = state.sequence[position]
        block = state.blocks[slot]
        product = state.products[block.product]
        block.position, block.earlier, block.later = position, product.last_block, NONE
        block.first_unit = 0
        if block.earlier == NONE:
            product.first_block = slot
        else:
            earlier = state.blocks[block.earlier]
            earlier.later, block.first_unit = slot, earlier.first_unit + earlier.size
        product.last_block, product.blocks = slot, product.blocks + 1


@inlined
def _is_gated(state: State, step: StepRecord) -> bool:
    head = state.head[0]
    is_needed = step.needs_gate or head.gates_all
    return bool(step.gate != NONE and is_needed and head.dispatch != LOT_BY_LOT)


@inlined
def _open_blocks(shop: ShopArrays, state: State, queues: Queues, first: int, stop: int) -> int:
    """Stacks the first tasks of the blocks at these positions, the plan's first on top."""
    count, priority = 0, len(state.tasks)
    for position in range(stop - 1, first - 1, -1):
        block = state.blocks[state.sequence[position]]
        product = shop.products[block.product]
        size_lots(shop, state, block)
        follows = block.earlier != NONE and state.blocks[block.earlier].position >= first
        for number in range(product.steps):
            turn, step = (
                queues.turns[block.first_task + number],
                shop.steps[product.first_step + number],
            )
            turn.waiting = step.feeds + (follows and _is_gated(state, step))
            turn.gate_left, turn.done, turn.priority = step.gate_size, 0, 0
        for rank in range(product.parts - 1, -1, -1):
            number = shop.starts[product.first_part + state.part_orders[block.first_part + rank]]
            while number != NONE:
                index, priority = block.first_task + number, priority - 1
                queues.turns[index].priority = priority
                if rank >= product.parts - state.head[0].skipped_parts:
                    _leave_out(state.tasks, index)
                queues.ready[count] = index
                count += queues.turns[index].waiting == 0
                number = shop.steps[product.first_step + number].next_start
    return count


@inlined
def _leave_out(tasks: Records[TaskRecord], index: int) -> None:
    while True:
        task = tasks[index]
        task.size, task.first, task.kit, task.last = 0, 0.0, 0.0, 0.0
        if task.ends_place:
            return
        index += 1


@inlined
def _next_arrival(
    shop: ShopArrays, state: State, flows: Flows | None, task: TaskRecord, done: int
) -> float:
    """When the lot's next piece, or its first load, is there."""
    if flows is not None and not task.is_even:
        piece = task.first_piece + done
        load = 1 if done else min(shop.modes[shop.steps[task.step].first_mode].load, task.size)
        seek(shop, state.tasks, flows, task, piece)
        return arrival(shop, state.tasks, flows, task, piece, piece + load - 1)[0]
    time, index = task.release, task.first_feed
    while index != NONE:
        time, index = max(time, state.tasks[index].first), state.tasks[index].next_feed
    return float(time)


@inlined
def _assign(
    shop: ShopArrays, state: State, flows: Flows | None, task: TaskRecord, is_piece: bool
) -> None:
    """Gives a lot its mode and machine, or a piece a machine of its lot's mode."""
    step, block = shop.steps[task.step], state.blocks[task.block]
    low, high = (task.mode, task.mode + 1) if is_piece else (step.first_mode, step.stop_mode)
    first, stop = shop.modes[low].first_machine, shop.modes[high - 1].stop_machine
    if block.machine != NONE and task.lot == block.first_task and not is_piece:
        first = first + block.machine
    elif stop - first > 1 and state.head[0].setup_weight != FIRST_IDLE:
        choose_machine(shop, state, flows, task, low, high, True)
        return
    elif stop - first > 1:
        first = first_idle(shop, state, first, stop)[0]
    task.mode, task.machine = low, shop.eligible[first]
    while shop.modes[task.mode].stop_machine <= first:
        task.mode += 1


@inlined
def _append(state: State, index: int) -> None:
    state.order[state.head[0].tasks] = index
    state.head[0].tasks += 1


@inlined
def _take_turn(
    shop: ShopArrays, state: State, flows: Flows | None, queues: Queues, index: int
) -> bool:
    """Places a lot, or on a split stage its next piece. True if the step is done."""
    lot, turn, placed = state.tasks[index], queues.turns[index], index
    first_piece = state.head[0].first_piece_task + shop.steps[lot.step].first_piece_task
    first_piece += lot.first_piece
    if turn.done == 0:
        _assign(shop, state, flows, lot, False)
    mode = shop.modes[lot.mode]
    if flows is not None and shop.steps[lot.step].first_piece_task != NONE:
        for number in range(first_piece, first_piece + lot.size * (turn.done == 0)):
            piece = state.tasks[number]
            piece.lot, piece.block, piece.mode, piece.size = index, lot.block, lot.mode, mode.split
            piece.machine, piece.release = lot.machine, lot.release
            if not mode.split:
                _append(state, number)
        if mode.split:
            placed = first_piece + turn.done
            _assign(shop, state, flows, state.tasks[placed], True)
            _append(state, placed)
    task = state.tasks[placed]
    task.leaves, task.first_segment, task.stop_segment = 0.0, 0, 0
    place_task(shop, state, flows, placed)
    if shop.rules[0].has_aging:
        spend_aging_work(shop, state, task)
    if shop.rules[0].has_blocking and blocked_by(shop, state.tasks, task) != NONE:
        state.tasks[task.first_feed].free = task.taken
    if turn.done == 0:
        queues.started[mode.stage] = max(queues.started[mode.stage], task.start)
    turn.done += task.size
    if flows is not None and mode.split and turn.done == lot.size:
        lot.first_segment = lot.stop_segment = 0
        gather_pieces(shop, state, flows, lot)
    return bool(turn.done == lot.size)


@inlined
def _run_route(shop: ShopArrays, state: State, index: int) -> int:
    """Places an even lot's steps in one go, and lists all but the last, which it returns."""
    has_blocking = shop.rules[0].has_blocking
    while True:
        task = state.tasks[index]
        _assign(shop, state, None, task, False)
        task.leaves = 0.0
        place_task(shop, state, None, index)
        if has_blocking and blocked_by(shop, state.tasks, task) != NONE:
            state.tasks[task.first_feed].free = task.taken
        if task.ends_place:
            return index
        _append(state, index)
        index += 1


@inlined
def _let_go(queues: Queues, index: int, count: int) -> int:
    queues.turns[index].waiting -= 1
    queues.ready[count] = index
    return count + int(queues.turns[index].waiting == 0)


@inlined
def _finish(
    shop: ShopArrays, state: State, queues: Queues, index: int, count: int, stop: int
) -> int:
    """Lists a task, and stacks those that only it held back. Returns the stack's new height."""
    task, turns = state.tasks[index], queues.turns
    step, block = shop.steps[task.step], state.blocks[task.block]
    _append(state, index)
    if _is_gated(state, step) and block.later != NONE and state.blocks[block.later].position < stop:
        turns[block.first_task + step.gate].gate_left -= 1
        number = step.gate if turns[block.first_task + step.gate].gate_left == 0 else NONE
        while number != NONE:
            count = _let_go(queues, state.blocks[block.later].first_task + number, count)
            number = shop.steps[shop.products[block.product].first_step + number].next_in_gate
    if task.consumer != NONE:
        turns[task.consumer].priority = max(turns[task.consumer].priority, turns[index].priority)
        count = _let_go(queues, task.consumer, count)
    return count


@inlined
def _dispatch_blocks(
    shop: ShopArrays, state: State, flows: Flows | None, queues: Queues, first: int, stop: int
) -> None:
    """Dispatches the blocks at positions first ... stop - 1, one phase of stages after another."""
    count, phase = _open_blocks(shop, state, queues, first, stop), 0
    by_events, turns = state.head[0].dispatch != LOT_BY_LOT, queues.turns
    is_straight = not (by_events or state.head[0].holds_stages or shop.rules[0].has_aging)
    is_straight &= flows is None and not state.head[0].skipped_parts
    while count > 0 or (by_events and phase < len(shop.queues)):
        if count > 0:
            count -= 1
            index, now, is_queued = queues.ready[count], 0.0, False
        else:
            (index, now), is_queued = next_ready(shop, state, queues, phase), True
            if index == NONE:
                phase = shop.queues[phase].phase_stop
                continue
        if is_straight:
            index = _run_route(shop, state, index)
        task, is_done = state.tasks[index], state.tasks[index].size == 0 or is_straight
        if not is_done and (is_queued or not by_events):
            is_done = _take_turn(shop, state, flows, queues, index)
        if by_events and task.size > 0:
            heaps = queues.heaps[shop.steps[task.step].queue]
            ready = 0.0 if is_done else _next_arrival(shop, state, flows, task, turns[index].done)
            if is_queued and heaps.arrived != index:
                heaps.coming = pop(turns, index)
            elif is_queued and (is_done or ready > now):
                heaps.arrived = pop(turns, index)
            elif is_queued:
                continue  # its next piece is waiting too
            if not is_done:
                heaps.coming = push(turns, heaps.coming, index, ready)
        elif not is_done:
            count += 1  # it is still on the stack
        if is_done:
            count = _finish(shop, state, queues, index, count, stop)


@helper
def dispatch(shop: ShopArrays, state: State, flows: Flows | None, queues: Queues) -> float:
    """Lists and times the tasks of the state's blocks. Returns the objective as one number."""
    head, first = state.head[0], 0
    clear_machines(shop, state, flows)
    _link_blocks(state)
    head.tasks = 0
    for stage in range(len(queues.started)):
        queues.started[stage] = 0.0
    if flows is not None:
        flows.pool[0].used, flows.pool[0].has_overflowed = 0, False
    while first < head.blocks:
        stop = head.blocks if head.dispatch == BY_EVENTS else first + 1
        product = state.blocks[state.sequence[first]].product
        while stop < head.blocks and state.blocks[state.sequence[stop]].product == product:
            stop += 1
        _dispatch_blocks(shop, state, flows, queues, first, stop)
        for number in range(len(shop.machines) if head.holds_stages else 0):
            last = state.tasks[state.machines[number].last]
            last.free = max(last.free, queues.started[shop.machines[number].stage])
        first = stop
    judge(shop, state, flows, True)
    if shop.rules[0].minimises_tardiness:
        return float(head.tardiness + TIE_WEIGHT * head.makespan)
    return float(head.makespan)


@kernel
def dispatch_once(
    shop: ShopArrays, state: State, flows: Flows | None, queues: Queues, order_ends: Floats
) -> float:
    cost = dispatch(shop, state, flows, queues)
    if len(order_ends):
        find_ends(shop, state, flows, order_ends)
    return cost
