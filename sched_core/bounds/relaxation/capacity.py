"""When machines have been up for long enough to get some work done."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict

import numpy as np

from sched_core.jit.records import (
    Floats,
)
from sched_core.model.calendars import ALWAYS_UP, Calendar

# Work that overshoots the start of a downtime by so little may be rounding noise. It must count as
# done, or a bound would wait for a morning that the schedule does not wait for.
OVERSHOOT = 1e-5
_MOST_WINDOWS = 20_000  # in a curve, times the calendars that are read at each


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


class Pool:
    """Machines that share work perfectly. Work is measured in time at speed 1."""

    def __init__(self, machines: list[tuple[Uptime, float]]) -> None:
        self.crews: dict[Uptime, float] = defaultdict(float)
        for uptime, speed in machines:
            self.crews[uptime] += speed
        self.speeds = sorted(speed for _, speed in machines)
        self.speed, self.slowest, self.fastest = sum(self.speeds), self.speeds[0], self.speeds[-1]
        self.pauses = any(uptime.pauses for uptime in self.crews)
        self._curve: WorkCurve | None = None

    def worked_by(self, time: float) -> float:
        return sum(speed * uptime.worked_by(time) for uptime, speed in self.crews.items())

    def finish(self, start: float, work: float) -> float:
        ends = [uptime.finish(start, work / self.speed) for uptime in self.crews]
        low, high = min(ends), max(ends)
        if low == high:
            return low
        return max(low, self.curve(high).reaches(self.worked_by(start) + work))

    def curve(self, until: float) -> "WorkCurve":
        if not self._curve or self._curve.asked_until < until:
            self._curve = WorkCurve(self, 2 * until)
        return self._curve


class WorkCurve:
    """A pool's work as straight lines between its windows. Past the last it counts as always up."""

    def __init__(self, pool: Pool, until: float) -> None:
        self.asked_until, self._pool, edges = until, pool, {0.0}
        most = max(_MOST_WINDOWS // len(pool.crews) ** 2, 20)
        for calendar in (uptime.calendar for uptime in pool.crews):
            if calendar.closed:
                until = min(until, most / len(calendar.closed) * calendar.week)
            until = min([until, *(start for start, _ in calendar.downtime[most : most + 1])])
            edges.update(*calendar.windows(until))
        self._time_list = [*sorted(edge for edge in edges if edge < until), until]
        self._work_list = list(map(pool.worked_by, self._time_list))
        self._times, self._worked = np.array(self._time_list), np.array(self._work_list)
        self._rooms = np.append(np.diff(self._worked), np.inf)
        rates = self._rooms[:-1] / np.maximum(np.diff(self._times), 1e-300)
        self._rates = np.append(np.maximum(rates, 1e-300), pool.speed)

    def worked_by(self, times: Floats) -> Floats:
        beyond = np.maximum(times - self._times[-1], 0) * self._pool.speed
        return np.asarray(beyond + np.interp(times, self._times, self._worked))

    def reaches(self, worked: float) -> float:
        """When the pool has worked so much."""
        stretch = max(bisect_left(self._work_list, worked - OVERSHOOT * self._pool.speed) - 1, 0)
        left = min(worked - self._work_list[stretch], self._rooms[stretch])
        return float(self._time_list[stretch] + left / self._rates[stretch])

    def finish(self, starts: Floats, works: Floats) -> Floats:
        """`Pool.finish` for whole arrays."""
        speed, needed = self._pool.speed, self.worked_by(starts) + works
        stretch = np.maximum(np.searchsorted(self._worked, needed - OVERSHOOT * speed) - 1, 0)
        left = np.minimum(needed - self._worked[stretch], self._rooms[stretch])
        ends: Floats = self._times[stretch] + left / self._rates[stretch]
        return ends.clip(starts + works / speed)
