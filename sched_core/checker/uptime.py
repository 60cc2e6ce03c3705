"""A machine's working time: a clock that stands still while the machine is down."""

import math
from bisect import bisect_left, bisect_right
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from sched_core.model.calendars import Calendar, Window

Times = NDArray[np.float64]

# Work that overshoots a downtime's start by no more than this has finished before it.
_GRACE = 1e-6


class Uptime:
    """Converts between real time and time worked, for one time or for an array of them.

    Shifts never end, so their windows are listed only until the weeks repeat. A later time is
    moved back by whole weeks, and so costs no more than an early one.
    """

    def __init__(self, calendar: Calendar) -> None:
        self._week, self._repeats_from = calendar.week, calendar.repeats_from
        self.downtime = downtime = calendar.windows(self._repeats_from + 3 * self._week)
        self._starts = [start for start, _ in downtime]
        # By the number of downtimes that have begun: the time they take, and when the last ends.
        self._lost = [0.0, *accumulate(end - start for start, end in downtime)]
        self._up_again = [-np.inf, *(end for _, end in downtime)]
        self._pauses = [start - lost for start, lost in zip(self._starts, self._lost, strict=False)]
        self._start_array: Times = np.array(self._starts)
        self._lost_array: Times = np.array(self._lost)
        self._up_again_array: Times = np.array(self._up_again)
        self._pause_array: Times = np.array(self._pauses)
        self._week_worked = self._week - math.fsum(end - start for start, end in calendar.closed)
        self._worked_before_repeats = math.inf
        if self._week:
            self._worked_before_repeats = float(self.worked_by(np.array([self._repeats_from]))[0])

    def _moved_back(self, time: float) -> tuple[float, float]:
        """The time that stands for this one among the listed windows, and the time skipped."""
        if time <= self._repeats_from:
            return time, 0.0
        weeks, rest = divmod(time - self._repeats_from, self._week)
        return self._repeats_from + rest, weeks * self._week

    def next_downtime(self, time: float) -> Window | None:
        """The downtime that holds this time, or else the first after it."""
        time, skipped = self._moved_back(time)
        over = bisect_right(self._up_again, time) - 1
        if over == len(self.downtime):
            return None
        start, end = self.downtime[over]
        return start + skipped, end + skipped

    def downtime_at(self, time: float) -> Window | None:
        down = self.next_downtime(time)
        return down if down and down[0] <= time else None

    def finish(self, start: float, work: float) -> float:
        """When work ends that may begin at `start`. Work of length 0 is never delayed."""
        if not self.downtime or not work:
            return start + work
        start, skipped = self._moved_back(start)
        begun = bisect_right(self._starts, start)
        worked = max(start, self._up_again[begun]) - self._lost[begun] + work
        if (beyond := worked - _GRACE - self._worked_before_repeats) >= self._week_worked:
            weeks = beyond // self._week_worked
            worked, begun = worked - weeks * self._week_worked, 0
            skipped += weeks * self._week
        paused = max(begun, bisect_left(self._pauses, worked - _GRACE))
        return worked + self._lost[paused] + skipped

    def _weeks_past(self, times: Times, since: float, week: float) -> Times | float:
        return np.maximum(np.floor((times - since) / week), 0.0) if self._week else 0.0

    def worked_by(self, times: Times) -> Times:
        """The time worked by each of these real times."""
        if not self.downtime:
            return times
        weeks = self._weeks_past(times, self._repeats_from, self._week)
        times = times - weeks * self._week
        begun = np.searchsorted(self._start_array, times, side="right")
        worked = np.maximum(times, self._up_again_array[begun]) - self._lost_array[begun]
        return worked + weeks * self._week_worked

    def finishes(self, worked: Times) -> Times:
        """The real times at which the machine has worked this long."""
        if not self.downtime:
            return worked
        weeks = self._weeks_past(worked, self._worked_before_repeats + _GRACE, self._week_worked)
        worked = worked - weeks * self._week_worked
        lost = self._lost_array[np.searchsorted(self._pause_array, worked - _GRACE)]
        return worked + lost + weeks * self._week

    def resumes(self, times: Times) -> Times:
        """The first moments from these times on at which work can begin."""
        skipped = self._weeks_past(times, self._repeats_from, self._week) * self._week
        begun = np.searchsorted(self._start_array, times - skipped + _GRACE, side="right")
        return np.maximum(times, self._up_again_array[begun] + skipped)
