"""Kernels for lots whose pieces do not flow evenly: downtime, loads, aging, splits and stock."""

from sched_core.jit.compiled import helper, inlined
from sched_core.jit.records import NONE
from sched_core.model.calendars import NOISE
from sched_core.timing.flows import (
    add_segment,
    arrival,
    close_flow,
    extend_flow,
    seek,
    steady_pieces,
)
from sched_core.timing.shop_arrays import MachineRecord, ShopArrays
from sched_core.timing.state import (
    AFTER_SETUP,
    BEFORE_SETUP,
    BY_RULE,
    SKIP,
    Flows,
    State,
    TaskRecord,
)
from sched_core.timing.uptime import calendar_of, first_window, window_at, work


@inlined
def _service(
    state: State, specs: MachineRecord, task: TaskRecord, choice: int, time: float, left: float
) -> int:
    """The maintenance before a piece. By the rule there is one if it lowers the average time per
    piece, and the work that is `left` repays it.
    """
    if specs.maintenance == NONE or task.age == 0:
        return SKIP
    if state.services[choice] != BY_RULE:
        return int(state.services[choice])
    slowdown = specs.aging * task.age
    next_loss = time * (slowdown + specs.aging)
    is_due = next_loss * task.age > state.head[0].maintenance_delay * (
        task.wear + specs.maintenance
    )
    return BEFORE_SETUP if is_due and slowdown * left > specs.maintenance else SKIP


@inlined
def _prepare(
    shop: ShopArrays,
    state: State,
    task: TaskRecord,
    window: int,
    service: int,
    setup: float,
    ready: float,
) -> int:
    """Runs a maintenance and a setup that cannot begin before `ready`. Returns the next window.

    Their times go into the next row, which may not come to be used.
    """
    specs, running = shop.machines[task.machine], calendar_of(shop, task.mode, task.machine, False)
    for turn in (BEFORE_SETUP, SKIP, AFTER_SETUP):
        is_setup = turn == SKIP
        if not is_setup and turn != service:
            continue
        free, length = (max(task.end, ready), setup) if is_setup else (task.end, specs.maintenance)
        number = calendar_of(shop, task.mode, task.machine, True) if is_setup else specs.calendar
        calendar = shop.calendars[number]
        own = window if number == running else first_window(shop.windows, calendar, free)
        start, task.end, own = work(shop.windows, calendar, own, free, length)
        window = own if number == running else window
        if is_setup and setup > 0:
            task.setup_start = start
            task.taken = start if shop.modes[task.mode].on_arrival else task.taken
        if len(state.rows):
            row = state.rows[state.head[0].rows]
            if is_setup:
                row.setup_start, row.setup_end = start, task.end
            else:
                row.service_start, row.service_end = start, task.end
    if service != SKIP:
        task.age, task.wear = 0, 0.0
    return window


@inlined
def _record(
    state: State, task: TaskRecord, first: int, count: int, start: float, service: int
) -> None:
    """Adds pieces to the machine's last row if they carry it on, else to a new one."""
    machine, head = state.machines[task.machine], state.head[0]
    first -= state.tasks[task.lot].first_piece
    row = state.rows[max(machine.last_row, 0)]
    carries_on = machine.last_row != NONE and row.lot == task.lot
    carries_on &= first > task.first_piece - state.tasks[task.lot].first_piece or (
        state.tasks[task.before].lot == task.lot
    )
    if not carries_on or row.first + row.quantity != first or service != SKIP:
        row, machine.last_row = state.rows[head.rows], head.rows
        head.rows += 1
        row.lot, row.machine, row.first, row.quantity = task.lot, task.machine, first, 0
        row.start, row.service = start, service
    row.quantity, row.end = row.quantity + count, task.end


@helper
def run_unevenly(
    shop: ShopArrays,
    state: State,
    flows: Flows,
    task: TaskRecord,
    setup_from: float,
    run_from: float,
) -> bool:
    """Runs a lot or a piece, in stretches at one pace. True if its flow has changed."""
    mode, specs, lot = shop.modes[task.mode], shop.machines[task.machine], state.tasks[task.lot]
    time, left, begun = mode.time / specs.speed, state.aging_work[mode.stage], flows.pool[0].used
    piece, stop = task.first_piece, task.first_piece + task.size
    before = state.tasks[task.before]
    calendar = shop.calendars[calendar_of(shop, task.mode, task.machine, False)]
    task.end, task.age, task.wear, task.taken = before.free, before.age, before.wear, -1.0
    window = first_window(shop.windows, calendar, task.end)
    seek(shop, state.tasks, flows, lot, piece)
    while piece < stop:
        is_first, count = piece == task.first_piece, min(mode.load, stop - piece)
        ready, pitch = arrival(shop, state.tasks, flows, lot, piece, piece)
        service = _service(
            state, specs, task, shop.steps[task.step].first_service + piece, time, left
        )
        if is_first or service != SKIP:
            setup = task.setup * is_first
            earliest = max(setup_from, ready * mode.on_arrival) if setup > 0 else 0.0
            window = _prepare(shop, state, task, window, service, setup, earliest)
            task.end = max(task.end, run_from)
        if count > 1:
            ready = max(ready, arrival(shop, state.tasks, flows, lot, piece, piece + count - 1)[0])
        pitch = max(pitch, time) if ready >= task.end else time
        task.age += specs.aging > 0
        loss = time * specs.aging * task.age
        start, end, window = work(shop.windows, calendar, window, max(ready, task.end), time + loss)
        task.end, task.wear, left = end, task.wear + loss, left - mode.wear_share
        if mode.load > 1 or specs.aging > 0 or piece + 1 == stop:
            pitch = 0.0
        else:
            pitch = pitch if end == max(ready, start) + time and start == ready else time
            steady = steady_pieces(shop, state.tasks, flows, lot, piece, end - time, pitch)
            if time > 0:
                room = window_at(shop.windows, calendar, window)[0] + min(NOISE, time / 2) - end
                steady = min(steady, room / pitch + 1)
            count = max(int(min(steady, stop - piece)), 1)
            task.end = end + (count - 1) * pitch
        if is_first:
            task.start, task.first = start, end + mode.wait
            task.taken = start if task.taken < 0 else task.taken
        if not (mode.moves_whole or mode.split):
            extend_flow(flows, begun, piece, piece + count, end + mode.wait, pitch)
        if len(state.rows):
            _record(state, task, piece, count, start, service)
        piece += count
    task.last, task.is_scattered = task.end + mode.wait, False
    if mode.split:
        return True
    if mode.moves_whole:
        task.first = task.last
        add_segment(flows, task.first_piece, stop, task.last, 0.0)
    return close_flow(flows, task, begun)


@helper
def gather_pieces(shop: ShopArrays, state: State, flows: Flows, lot: TaskRecord) -> bool:
    """Hands on the pieces of a split lot, which are all timed. True if its flow has changed."""
    mode, begun = shop.modes[lot.mode], flows.pool[0].used
    pieces = state.tasks[state.head[0].first_piece_task + shop.steps[lot.step].first_piece_task :]
    stop = lot.first_piece + lot.size
    lot.machine, lot.setup, lot.end = len(state.machines) - 1, 0.0, 0.0
    lot.start, lot.first = pieces[lot.first_piece].start, pieces[lot.first_piece].last
    for number in range(lot.first_piece, stop):
        lot.end = max(lot.end, pieces[number].end)
        if not mode.moves_whole:
            add_segment(flows, number, number + 1, pieces[number].last, 0.0)
    lot.free, lot.last, lot.is_scattered = lot.end, lot.end + mode.wait, not mode.moves_whole
    if mode.moves_whole:
        lot.first = lot.last
        add_segment(flows, lot.first_piece, stop, lot.last, 0.0)
    return close_flow(flows, lot, begun)
