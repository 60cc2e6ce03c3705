"""Kernels that put a lot, or some of its pieces, on a machine as early as the rules allow."""

from typing import Any

import numpy as np

from sched_core.compiled import helper, inlined
from sched_core.timing.layout import (
    AFTER_SETUP,
    BEFORE_SETUP,
    BY_RULE,
    NONE,
    SKIP,
    Array,
    Floor,
    ShopArrays,
)

# Work that floating-point noise pushes past the start of a downtime does not wait for its end.
NOISE = 1e-6


@inlined
def setup_time(steps: Array, changeovers: Array, last_step: int, step: int) -> float:
    if last_step == step:
        return 0.0
    column = steps[step].changeover_column
    if column != NONE and last_step != NONE and steps[last_step].changeover_row != NONE:
        changeover = changeovers[steps[last_step].changeover_row + column]
        if changeover >= 0:
            return float(changeover)
    return float(steps[step].setup)


@inlined
def run_evenly(shop: ShopArrays, floor: Floor, lot: Any, machine_index: int) -> None:
    """Runs a whole lot that nothing interrupts, in constant time.

    Arrivals are convex in the piece number, so any piece ends after either an unbroken run from
    the start or its own arrival.
    """
    step, machine = shop.steps[lot.step], floor.machines[machine_index]
    setup = setup_time(shop.steps, shop.changeovers, machine.last_step, lot.step)
    setup_start = max(machine.free, lot.first) if step.on_arrival else machine.free
    start = max(setup_start + setup, lot.first)
    end = max(start + lot.size * step.time, lot.last + step.time)
    lot.taken = setup_start if step.on_arrival and setup > 0 else start
    lot.first = end if step.moves_whole else start + step.time
    lot.kit = (
        end if step.moves_whole else max(start + lot.quantity * step.time, lot.kit + step.time)
    )
    lot.last = machine.free = end
    machine.started, machine.last_step = start, lot.step
    if len(floor.rows):
        row = _new_row(floor.rows, floor.row_count, lot, machine_index)
        row.setup_start, row.setup_end = setup_start, setup_start + setup
        row.start, row.end, row.quantity = start, end, lot.size
    lot.done = lot.size


@inlined
def _new_row(rows: Array, row_count: Array, lot: Any, machine_index: int) -> Any:
    row = rows[row_count[0]]
    row_count[0] += 1
    row.position, row.step, row.machine = lot.position, lot.step, machine_index
    row.first, row.quantity, row.service, row.taken = lot.done, 0, SKIP, lot.taken
    return row


@inlined
def _work(windows: Array, machine: Any, ready: float, duration: float) -> tuple[float, float]:
    """Occupies the machine from `ready` on, around its downtime. Returns start and end."""
    start = end = max(ready, machine.free)
    if duration > 0:
        while windows[machine.window].start <= start + NOISE:
            start = max(start, windows[machine.window].end)
            machine.window += 1
        end = start + duration
        while windows[machine.window].start < end - NOISE:
            end += windows[machine.window].end - windows[machine.window].start
            machine.window += 1
    machine.free = end
    return start, end


@inlined
def _is_due(specs: Any, machine: Any, time: float, work_left: float, patience: float) -> bool:
    """Whether a maintenance now lowers the average time per piece, and the rest repays it."""
    slowdown = specs.aging * machine.age
    next_loss = time * (slowdown + specs.aging)
    return bool(
        next_loss * machine.age > patience * (machine.wear + specs.maintenance)
        and slowdown * work_left > specs.maintenance
    )


@inlined
def _run_piece(
    shop: ShopArrays, floor: Floor, lot: Any, machine_index: int, service: int, patience: float
) -> None:
    """Runs the lot's next piece, with the maintenance and the setup that it needs."""
    step, specs = shop.steps[lot.step], shop.machines[machine_index]
    machine = floor.machines[machine_index]
    arrival = floor.pieces[lot.offset + lot.done]
    if specs.maintenance == NONE or machine.age == 0:
        service = SKIP
    elif service == BY_RULE:
        due = _is_due(specs, machine, step.time, floor.aging_work[step.stage], patience)
        service = BEFORE_SETUP if due else SKIP
    serviced = (0.0, 0.0)
    if service == BEFORE_SETUP:
        serviced = _work(shop.windows, machine, 0.0, specs.maintenance)
    setup = setup_time(shop.steps, shop.changeovers, machine.last_step, lot.step)
    set_up = _work(shop.windows, machine, arrival if step.on_arrival and setup > 0 else 0.0, setup)
    if service == AFTER_SETUP:
        serviced = _work(shop.windows, machine, 0.0, specs.maintenance)
    if service != SKIP:
        machine.age, machine.wear = 0, 0.0
    machine.age += specs.aging > 0
    loss = step.time * specs.aging * machine.age
    start, end = _work(shop.windows, machine, arrival, step.time + loss)
    machine.wear += loss
    if lot.done == 0:
        lot.taken = set_up[0] if step.on_arrival and setup > 0 else start
        machine.started = start
    if len(floor.rows):
        row = floor.rows[max(machine.last_row, 0)]
        continues = machine.last_step == lot.step and row.position == lot.position
        if not continues or row.first + row.quantity != lot.done or service != SKIP:
            machine.last_row = floor.row_count[0]
            row = _new_row(floor.rows, floor.row_count, lot, machine_index)
            row.service, row.start = service, start
            row.service_start, row.service_end = serviced
            row.setup_start, row.setup_end = set_up
        row.quantity, row.end = row.quantity + 1, end
    machine.last_step = lot.step
    floor.pieces[lot.offset + lot.done] = end
    floor.aging_work[step.stage] -= step.wear_share
    lot.done += 1


@helper
def _run_on(pieces: Array, windows: Array, machine: Any, time: float) -> None:
    """Runs pieces on a machine that is set up for them and does not age."""
    since, count = machine.free, 0  # multiplying keeps rounding errors from adding up
    down = windows[machine.window].start - NOISE
    for index in range(len(pieces)):
        if pieces[index] > since + count * time:
            since, count = pieces[index], 0
        count += 1
        if since + count * time >= down:
            since, count = _work(windows, machine, since + (count - 1) * time, time)[1], 0
            down = windows[machine.window].start - NOISE
        pieces[index] = since + count * time
    machine.free = since + count * time


@helper
def run_pieces(
    shop: ShopArrays,
    floor: Floor,
    lot: Any,
    machine_index: int,
    count: int,
    service: int,
    patience: float,
) -> None:
    """Runs the lot's next `count` pieces one by one. `service` is for the first of them."""
    stop = lot.done + count
    while lot.done < stop:
        _run_piece(shop, floor, lot, machine_index, service, patience)
        service = BY_RULE
        if lot.done < stop and shop.machines[machine_index].aging == 0:
            step, machine = shop.steps[lot.step], floor.machines[machine_index]
            rest = floor.pieces[lot.offset + lot.done : lot.offset + stop]
            _run_on(rest, shop.windows, machine, step.time)
            floor.aging_work[step.stage] -= len(rest) * step.wear_share
            lot.done = stop
            if len(floor.rows):
                row = floor.rows[machine.last_row]
                row.quantity, row.end = row.quantity + len(rest), machine.free


@inlined
def release_pieces(pieces: Array, lot: Any, moves_whole: bool) -> None:
    """Lets a piecewise lot leave a step that has placed all its pieces."""
    if moves_whole:
        last = -np.inf
        for index in range(lot.offset, lot.offset + lot.size):
            last = max(last, pieces[index])
        for index in range(lot.offset, lot.offset + lot.size):
            pieces[index] = last
    lot.first = pieces[lot.offset]
