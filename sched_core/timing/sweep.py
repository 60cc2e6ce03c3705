"""Kernels that time the list of tasks: all of it, or only what a change reaches."""

from sched_core.jit.compiled import helper, inlined, kernel
from sched_core.jit.records import NONE, Floats
from sched_core.timing.completion import judge, order_end
from sched_core.timing.lots import clear_machines
from sched_core.timing.resources import take_resources
from sched_core.timing.shop_arrays import ShopArrays
from sched_core.timing.state import Flows, State, TaskRecord
from sched_core.timing.tasks import blocked_by, choose_machine, place_task, spend_aging_work
from sched_core.timing.uneven import gather_pieces
from sched_core.timing.uptime import first_window, window_at

SETTLED, BLOCKED, MOVING = range(3)  # how a pass ends; the last two may need another


@inlined
def touch(state: State, index: int) -> None:
    """Marks a task to be timed again and, where a change can be undone, saves it first."""
    head, task = state.head[0], state.tasks[index]
    if task.saved != head.stamp and len(state.saved):
        state.saved[head.saved], state.saved_at[head.saved] = task, index
        head.saved += 1
        task.saved = head.stamp
    task.due = head.stamp


@inlined
def _resume(shop: ShopArrays, state: State, flows: Flows | None, position: int) -> None:
    """Leaves the machines, tools and crews as the tasks before a position do."""
    clear_machines(shop, state, flows)
    for earlier in range(position):
        task = state.tasks[state.order[earlier]]
        if task.size > 0:
            state.machines[task.machine].last = state.order[earlier]
            if shop.rules[0].has_aging and task.machine < len(shop.machines):
                spend_aging_work(shop, state, task)
            if flows is not None and len(flows.profiles) and task.is_restless:
                take_resources(shop, state, flows, state.order[earlier])


@inlined
def _starts_plainly(shop: ShopArrays, task: TaskRecord, since: float) -> bool:
    """Whether only its setup comes before a task's start: no maintenance, downtime or loading."""
    specs = shop.machines[task.machine]
    calendar = shop.calendars[specs.calendar]
    down = window_at(shop.windows, calendar, first_window(shop.windows, calendar, since))[0]
    return bool(specs.aging == 0 and shop.modes[task.mode].load == 1 and down > task.start)


@inlined
def _unblock(shop: ShopArrays, state: State, task: TaskRecord) -> bool:
    """Frees the machine that the task's lot has blocked. True if work there began too early."""
    index = blocked_by(shop, state.tasks, task)
    if index == NONE or task.taken <= state.tasks[index].free:
        return False
    feed = state.tasks[index]
    feed.free = feed.leaves = task.taken
    if state.machines[feed.machine].last == index:
        return False
    after = state.tasks[feed.after]
    if len(state.rows) > 0 or after.start - after.setup < task.taken:
        return True
    return not (after.is_even or _starts_plainly(shop, after, feed.end))


@helper
def sweep(
    shop: ShopArrays, state: State, flows: Flows | None, first: int, is_first_pass: bool
) -> int:
    """Times the tasks from a position on that are due, and all that they hold up or let go.

    A blocked machine falls free at a time that only a later task tells. If it was used in
    between, another pass is needed; each settles at least one more.
    """
    head, rules, outcome = state.head[0], shop.rules[0], SETTLED
    stamp = head.stamp
    _resume(shop, state, flows, first)
    for position in range(first, head.tasks):
        index = state.order[position]
        task = state.tasks[index]
        if task.size == 0:
            continue
        machine = state.machines[task.machine]
        is_due = (task.due == stamp) | task.is_restless | task.is_open
        if not (is_due | machine.has_changed | (machine.last != task.before)):
            machine.last = index
            continue
        touch(state, index)
        free, mode, old_machine = task.free, task.mode, task.machine
        if flows is not None and shop.modes[mode].split and task.lot == index:
            has_changed = gather_pieces(shop, state, flows, task)
        else:
            if task.is_open and not head.keeps_machines:
                step, is_piece = shop.steps[task.step], task.lot != index
                low, high = (mode, mode + 1) if is_piece else (step.first_mode, step.stop_mode)
                choose_machine(shop, state, flows, task, low, high, is_piece)
                task.is_open = is_piece or not head.pins
            if rules.has_blocking:
                task.leaves *= not is_first_pass
                state.tasks[state.machines[task.machine].last].after = index
            has_changed = place_task(shop, state, flows, index)
            state.machines[task.machine].has_changed = (
                (task.free != free) | (task.machine != old_machine) | task.is_restless
            )
            if rules.has_aging:
                spend_aging_work(shop, state, task)
            if rules.has_blocking and _unblock(shop, state, task):
                outcome = BLOCKED
        if has_changed and task.lot == index:
            outcome = outcome or MOVING
            if task.consumer == NONE:
                state.products[task.product].due = stamp
            else:
                state.tasks[task.consumer].due = stamp
    return outcome


@inlined
def forget_times(state: State, flows: Flows | None) -> None:
    """Makes every listed task due, with the pool of segments empty."""
    head = state.head[0]
    for position in range(head.tasks):
        task = state.tasks[state.order[position]]
        task.due = task.saved = head.stamp
        task.first_segment = task.stop_segment = 0
        task.first = task.kit = task.last = 0.0
    if flows is not None:
        flows.pool[0].used, flows.pool[0].has_overflowed = 0, False


@kernel
def replay(
    shop: ShopArrays,
    state: State,
    flows: Flows | None,
    passes: int,
    is_circular: bool,
    order_ends: Floats,
) -> bool:
    """Times the whole list, and its orders. False if it has not settled after so many passes.

    In a circular list some tasks come before their feeds, and passes go on until nothing moves.
    """
    forget_times(state, flows)
    state.head[0].keeps_machines = False
    for number in range(passes):
        outcome = sweep(shop, state, flows, 0, number == 0)
        if outcome == SETTLED or (outcome == MOVING and not is_circular):
            find_ends(shop, state, flows, order_ends)
            return True
    return False


@inlined
def find_ends(shop: ShopArrays, state: State, flows: Flows | None, order_ends: Floats) -> None:
    """Judges a timed state, and notes the end of each order with made units by its row."""
    judge(shop, state, flows, True)
    for number in range(len(shop.products) if len(order_ends) else 0):
        product, slot = shop.products[number], state.products[number].first_block
        for line in range(product.first_order, product.stop_order * (slot != NONE)):
            order_ends[shop.orders[line].row], slot = order_end(shop, state, flows, line, slot)
