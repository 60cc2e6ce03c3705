"""The ticks of a drawn chart's time axis: round numbers, or days and hours if there is a start."""

import datetime as dt
import math
from collections.abc import Iterator

from sched_core.model.clock import DAY_SECONDS, Clock
from sched_core.model.words import day, number

_MOST_TICKS = 12
_STEP_SECONDS = (
    *(1, 5, 15, 30),
    *(60 * minutes for minutes in (1, 5, 15, 30, 60, 120, 180, 360, 720)),
    *(DAY_SECONDS * days for days in (1, 2, 7, 14, 28, 56, 91, 182, 364)),
)


def ticks(start: float, end: float, clock: Clock | None) -> Iterator[tuple[float, str]]:
    """Each tick's time and label."""
    seconds = (end - start) * clock.unit_seconds if clock else 0
    steps = [step for step in _STEP_SECONDS if 1 <= seconds / step <= _MOST_TICKS]
    return _dated(start, end, clock, steps[0]) if clock and steps else _plain(start, end)


def _plain(start: float, end: float) -> Iterator[tuple[float, str]]:
    power = 10 ** math.floor(math.log10((end - start) / _MOST_TICKS))
    steps = (power * n for n in (1, 2, 5, 10, 20))
    step = next(step for step in steps if (end - start) / step <= _MOST_TICKS)
    for tick in range(math.ceil(start / step), math.floor(end / step) + 1):
        yield tick * step, number(tick * step, 9)


def _dated(start: float, end: float, clock: Clock, seconds: int) -> Iterator[tuple[float, str]]:
    """Counted from a Monday's midnight. The first tick of each day names the day."""
    monday = clock.start.date() - dt.timedelta(days=clock.start.weekday())
    origin = clock.time_of(dt.datetime.combine(monday, dt.time()))
    step = seconds / clock.unit_seconds
    named = None
    for tick in range(math.ceil((start - origin) / step), math.floor((end - origin) / step) + 1):
        when = clock.date_of(origin + tick * step)
        hour = when.time().isoformat("seconds" if seconds < 60 else "minutes")
        is_midnight = when.time() == dt.time()
        label = day(clock, when) if is_midnight else f"{day(clock, when)} {hour}"
        yield origin + tick * step, hour if when.date() == named else label
        named = when.date()
