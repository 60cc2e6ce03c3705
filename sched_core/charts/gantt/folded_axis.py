"""A time axis without the times when the whole shop is closed, with dates at its ticks."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property, reduce

import numpy as np

from sched_core.analysis.timeline import Floats, time_within
from sched_core.charts import style
from sched_core.charts.style import Spec
from sched_core.charts.time_axis import TimeAxis
from sched_core.model.calendars import Window, overlap
from sched_core.model.clock import DAY_SECONDS, Clock
from sched_core.model.shop import Shop
from sched_core.model.words import day

_STEPS = (
    *(1, 5, 15, 30, 60, 300, 900, 1800),
    *(3600 * hours for hours in (1, 2, 4, 6, 12)),
    *(DAY_SECONDS * days for days in (1, 2, 7, 14, 28, 56, 91, 182, 364)),
)
_TICK_PIXELS = 62  # the width of "Wed 16 Jan"
_MOST_WEEKS = 520  # later weeks are not folded, as an order may be due in a thousand years


def shop_closed(shop: Shop, until: float) -> tuple[Window, ...]:
    """The times in which no machine can work."""
    if shop.clock is None:
        return ()
    until = min(until, _MOST_WEEKS * shop.clock.week)
    return reduce(overlap, (calendar.windows(until) for calendar in shop.calendars))


@dataclass(frozen=True)
class FoldedAxis(TimeAxis):
    """Its x is a number: the time from the start, less that in `folds`.

    Plotly's own range breaks are slow to draw, and make a chart jump while it is panned.
    """

    folds: tuple[Window, ...] = ()
    pixels: float = 720

    def x(self, time: float) -> float:
        index = bisect_right(self._starts, time) - 1
        if index < 0:
            return time
        return self.fold_places[index] + max(time - self.folds[index][1], 0.0)

    def xs(self, times: Floats) -> Floats:
        return np.asarray(times - time_within(np.reshape(self.folds, (-1, 2)), 0.0, times))

    def time(self, x: float) -> float:
        """The earliest time at an x."""
        index = bisect_left(self.fold_places, x) - 1
        return x if index < 0 else self.folds[index][1] + x - self.fold_places[index]

    def extent(self, start: float, end: float) -> float:
        return self.x(end) - self.x(start)

    def share(self, start: float, end: float, window: tuple[float, float]) -> float:
        return self.extent(start, end) / (self.extent(*window) or 1.0)

    @cached_property
    def fold_places(self) -> list[float]:
        """The x of each fold."""
        places: list[float] = self.xs(np.array(self._starts, float)).tolist()
        return places

    @cached_property
    def _starts(self) -> list[float]:
        return [start for start, _ in self.folds]

    def spec(self, note: str = "", **settings: object) -> Spec:
        if self.clock is None:
            return super().spec(note, **settings)
        ends = settings["range"]
        assert isinstance(ends, list)
        ticks = dict(self._ticks(self.clock, *ends))
        dates = {"tickmode": "array", "tickvals": list(ticks), "ticktext": list(ticks.values())}
        return style.value_axis(note, type="linear", tickangle=0, **dates, **settings)

    def _ticks(self, clock: Clock, left: float, right: float) -> Iterator[tuple[float, str]]:
        """They reach a window's width to either side, for the chart to be panned into."""
        width = right - left
        room = width * _TICK_PIXELS / self.pixels
        stretch = (self.time(right) - self.time(left)) / width  # weekends make weeks narrower
        least = room * clock.unit_seconds
        fitting = (s for s in _STEPS if s >= least * (stretch if s > DAY_SECONDS else 1))
        step = next(fitting, _STEPS[-1] * math.ceil(least * stretch / _STEPS[-1]))
        if step < DAY_SECONDS:
            times = self._round_times(clock, max(left - width, 0), right + width, step)
        else:
            times = iter(())
        days = self._round_times(clock, max(left - width, 0), right + width, max(step, DAY_SECONDS))
        kept: dict[float, datetime] = {}
        for x, when in (*days, *times):  # the days come first, and so get the room
            if all(abs(x - other) >= room * 0.999 for other in kept):
                kept[x] = when
        shown = {x: when.date() for x, when in kept.items() if left <= x <= right}
        has_times = step < DAY_SECONDS and len(shown) >= 1.5 * len(set(shown.values()))
        first_shown, last_day = min(shown, default=None), None
        for x, when in sorted(kept.items()):
            is_new_day, last_day = when.date() != last_day, when.date()
            if has_times:
                text = when.time().isoformat("seconds" if step < 60 else "minutes")
                names_day = is_new_day or x == first_shown
                yield x, f"{text}<br>{day(clock, when)}" if names_day else text
            elif is_new_day:
                yield x, day(clock, when)

    def _round_times(
        self, clock: Clock, left: float, right: float, step: int
    ) -> Iterator[tuple[float, datetime]]:
        """Every `step` seconds from a Monday's midnight. One in a fold moves to the fold's end."""
        midnight = datetime.combine(clock.start.date(), datetime.min.time())
        origin = clock.time_of(midnight - timedelta(days=midnight.weekday()))
        length = step / clock.unit_seconds
        count = math.floor((self.time(left) - origin) / length)
        last = min(self.time(right), clock.time_of(datetime.max))
        while (time := max(origin + count * length, 0.0)) <= last:
            index = bisect_right(self._starts, time) - 1
            time = max(time, self.folds[index][1]) if index >= 0 else time
            if left <= self.x(time):
                yield self.x(time), clock.date_of(time)
            count = max(count + 1, math.ceil((time - origin) / length))
