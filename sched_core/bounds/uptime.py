"""When machines have been up for long enough to get some work done."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from functools import reduce

import numpy as np

from sched_core.model.calendars import ALWAYS_UP, Calendar, Window
from sched_core.records import Array

# Work that overshoots the start of a downtime by so little may be rounding noise. It must count as
# done, or a bound would wait for a morning that the schedule does not wait for.
OVERSHOOT = 1e-5
_MOST_WINDOWS = 2_000  # between shifts, in a curve


class Uptime:
    """A calendar, read so that no schedule is earlier."""

    def __init__(self, calendar: Calendar) -> None:
        self.calendar, self.pauses = calendar, bool(calendar)
        self._downs = [down for down, _ in calendar.table]
        self._downs.append(0.0 if calendar.closed else math.inf)  # shifts go on past the table
        self._ups = [0.0, *(up for _, up in calendar.table)]

    def finish(self, start: float, work: float) -> float:
        end = start + work
        if not self.pauses or work <= OVERSHOOT:
            return end
        stretch = bisect_right(self._ups, start) - 1
        if end <= self._downs[stretch]:
            return end
        return self.calendar.finish(start, work - OVERSHOOT) + OVERSHOOT

    def worked_by(self, time: float) -> float:
        return time if time <= self._downs[0] else self.calendar.worked_by(time)


ALWAYS = Uptime(ALWAYS_UP)


def any_up(calendars: Iterable[Calendar]) -> Calendar:
    """A calendar that is up whenever any of these is."""

    def joined(one: Calendar, other: Calendar) -> Calendar:
        closed = _in_both(one.closed, other.closed)
        return Calendar(_in_both(one.downtime, other.downtime), closed, one.week * bool(closed))

    return reduce(joined, list(calendars) or [ALWAYS_UP])


def _in_both(ones: tuple[Window, ...], others: tuple[Window, ...]) -> tuple[Window, ...]:
    common, one, other = [], 0, 0
    while one < len(ones) and other < len(others):
        start, end = max(ones[one][0], others[other][0]), min(ones[one][1], others[other][1])
        if start < end:
            common.append((start, end))
        one, other = (one + 1, other) if ones[one][1] == end else (one, other + 1)
    return tuple(common)


class Pool:
    """Machines that share work perfectly. Work is measured in time at speed 1."""

    def __init__(self, machines: list[tuple[Uptime, float]]) -> None:
        self.crews: dict[Uptime, float] = defaultdict(float)
        for uptime, speed in machines:
            self.crews[uptime] += speed
        self.speeds = sorted(speed for _, speed in machines)
        self.speed, self.slowest, self.fastest = sum(self.speeds), self.speeds[0], self.speeds[-1]
        self.pauses = any(uptime.pauses for uptime in self.crews)

    def worked_by(self, time: float) -> float:
        return sum(speed * uptime.worked_by(time) for uptime, speed in self.crews.items())

    def finish(self, start: float, work: float) -> float:
        ends = [uptime.finish(start, work / self.speed) for uptime in self.crews]
        low, high = min(ends), max(ends)
        if low == high:
            return low
        # The last moments are worked at full speed, which keeps them clear of the next downtime.
        needed = self.worked_by(start) + work - OVERSHOOT * self.speed
        short, over = needed - self.worked_by(low), self.worked_by(high) - needed
        if short <= 0:
            return low
        noise, halve = OVERSHOOT * self.slowest / 1e5, False
        while short > noise and high - low > 1e-14 * high + 1e-12:
            # A secant step is exact once no window lies between.
            middle = low + (high - low) * (0.5 if halve or over <= 0 else short / (short + over))
            missing, halve = needed - self.worked_by(middle), not halve
            if missing > -noise / 1e3:
                low, short = middle, missing
            else:
                high, over = middle, -missing
        return self._exactly(low, needed + OVERSHOOT * self.speed) or low + OVERSHOOT

    def _exactly(self, nearly: float, worked: float) -> float | None:
        """When so much is done, if the machines that are up just before stay up until then."""
        soon = nearly + OVERSHOOT / 2
        rate = sum(
            speed * (uptime.worked_by(soon) - uptime.worked_by(nearly) > OVERSHOOT / 4)
            for uptime, speed in self.crews.items()
        )
        end = nearly + (worked - self.worked_by(nearly)) / (rate or self.speed)
        return end if abs(self.worked_by(end) - worked) < 1e-9 else None


class Curve:
    """A pool's `finish` for whole arrays. Past `until` it counts as always up."""

    def __init__(self, pool: Pool, until: float) -> None:
        self._speed, edges = pool.speed, {0.0}
        for calendar in (uptime.calendar for uptime in pool.crews):
            if calendar.closed:
                until = min(until, _MOST_WINDOWS / len(calendar.closed) * calendar.week)
            edges.update(*calendar.windows(until))
        self._times = np.array([*sorted(edge for edge in edges if edge < until), until])
        self._worked = np.array(list(map(pool.worked_by, self._times.tolist())))
        rates = np.diff(self._worked) / np.maximum(np.diff(self._times), 1e-300)
        self._rates = np.append(np.maximum(rates, 1e-300), pool.speed)

    def worked_by(self, times: Array) -> Array:
        beyond: Array = np.maximum(times - self._times[-1], 0) * self._speed
        return beyond + np.interp(times, self._times, self._worked)

    def finish(self, starts: Array, works: Array) -> Array:
        times, worked, needed = self._times, self._worked, self.worked_by(starts) + works
        stretch = np.maximum(np.searchsorted(worked, needed - OVERSHOOT * self._speed) - 1, 0)
        left = needed - worked[stretch]
        room = np.append(np.diff(worked), np.inf)[stretch]
        ends = times[stretch] + np.minimum(left, room) / self._rates[stretch]
        return np.maximum(ends, starts + works / self._speed)  # type: ignore[no-any-return]
