"""Kernels for calendars. Windows are numbered on through the weeks, without end."""

from sched_core.jit.compiled import inlined
from sched_core.jit.records import NONE, Records
from sched_core.model.calendars import NOISE
from sched_core.timing.shop_arrays import CalendarRecord, PauseRecord, ShopArrays, WindowRecord


@inlined
def calendar_of(shop: ShopArrays, mode: int, machine: int, in_setup: bool) -> int:
    """The calendar by which a mode's setup or run pauses on a machine."""
    first = shop.modes[mode].first_calendar
    if first == NONE:
        return int(shop.machines[machine].calendar)
    return int(shop.paused_by[first + 2 * shop.machines[machine].turn + in_setup])


@inlined
def window_at(
    windows: Records[WindowRecord], calendar: CalendarRecord, number: int
) -> tuple[float, float]:
    shift = 0.0
    if number >= calendar.stop_window:
        per_week = calendar.stop_window - calendar.first_repeated
        weeks = (number - calendar.first_repeated) // per_week
        number, shift = number - weeks * per_week, weeks * calendar.week
    return windows[number].start + shift, windows[number].end + shift


@inlined
def first_window(windows: Records[WindowRecord], calendar: CalendarRecord, time: float) -> int:
    """The number of the first window that is not over at `time`."""
    weeks = (
        int((time - calendar.repeats_from) / calendar.week) if time > calendar.repeats_from else 0
    )
    time -= weeks * calendar.week
    low, high = calendar.first_window, calendar.stop_window
    while low < high:
        middle = (low + high) >> 1
        if windows[middle].end <= time:
            low = middle + 1
        else:
            high = middle
    return int(low + weeks * (calendar.stop_window - calendar.first_repeated))


@inlined
def work(
    windows: Records[WindowRecord],
    calendar: CalendarRecord,
    number: int,
    ready: float,
    duration: float,
) -> tuple[float, float, int]:
    """Start and end of work from `ready` on, and the next window. `number` is none too late."""
    start = end = ready
    while duration > 0:
        down, up = window_at(windows, calendar, number)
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
