"""Kernels for a machine's downtime. Windows are numbered on through the weeks, without end."""

from sched_core.jit.compiled import inlined
from sched_core.jit.records import Records
from sched_core.model.calendars import NOISE
from sched_core.timing.shop_arrays import MachineRecord, PauseRecord, WindowRecord


@inlined
def window_at(
    windows: Records[WindowRecord], machine: MachineRecord, number: int
) -> tuple[float, float]:
    shift = 0.0
    if number >= machine.stop_window:
        per_week = machine.stop_window - machine.first_repeated
        weeks = (number - machine.first_repeated) // per_week
        number, shift = number - weeks * per_week, weeks * machine.week
    return windows[number].start + shift, windows[number].end + shift


@inlined
def first_window(windows: Records[WindowRecord], machine: MachineRecord, time: float) -> int:
    """The number of the first window that is not over at `time`."""
    weeks = int((time - machine.repeats_from) / machine.week) if time > machine.repeats_from else 0
    time -= weeks * machine.week
    low, high = machine.first_window, machine.stop_window
    while low < high:
        middle = (low + high) >> 1
        if windows[middle].end <= time:
            low = middle + 1
        else:
            high = middle
    return int(low + weeks * (machine.stop_window - machine.first_repeated))


@inlined
def work(
    windows: Records[WindowRecord],
    machine: MachineRecord,
    number: int,
    ready: float,
    duration: float,
) -> tuple[float, float, int]:
    """Start and end of work from `ready` on, and the next window. `number` is none too late."""
    start = end = ready
    while duration > 0:
        down, up = window_at(windows, machine, number)
        if down <= start + NOISE:
            start = end = max(start, up)
        elif down < end + duration - NOISE:
            end += up - down
        else:
            break
        number += 1
    return start, end + duration, number


@inlined
def on_the_clock(pauses: Records[PauseRecord], time: float) -> float:
    """The clock time at which the shop has been open for so long."""
    low, high = 0, len(pauses)
    while low < high:
        middle = (low + high) >> 1
        if pauses[middle].at < time - NOISE:
            low = middle + 1
        else:
            high = middle
    return float(time + pauses[low - 1].lost) if low else time
