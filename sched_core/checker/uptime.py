"""A machine's working time: a clock that stands still while the machine is down."""

from bisect import bisect_left, bisect_right
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

Times = NDArray[np.float64]

# Work that overshoots a downtime's start by no more than this has finished before it.
_GRACE = 1e-6


class Uptime:
    """Converts between real time and time worked, for one time or for an array of them."""

    def __init__(self, downtime: tuple[tuple[float, float], ...]) -> None:
        self.downtime = downtime
        self._starts = [start for start, _ in downtime]
        # By the number of downtimes that have begun: the time they take, and when the last ends.
        self._lost = [0.0, *accumulate(end - start for start, end in downtime)]
        self._up_again = [-np.inf, *(end for _, end in downtime)]
        self._pauses = [start - lost for start, lost in zip(self._starts, self._lost, strict=False)]
        self._start_array: Times = np.array(self._starts)
        self._lost_array: Times = np.array(self._lost)
        self._up_again_array: Times = np.array(self._up_again)
        self._pause_array: Times = np.array(self._pauses)

    def downtime_at(self, time: float) -> tuple[float, float] | None:
        begun = bisect_right(self._starts, time)
        return self.downtime[begun - 1] if time < self._up_again[begun] else None

    def finish(self, start: float, work: float) -> float:
        """When work ends that may begin at `start`. Work of length 0 is never delayed."""
        if not self.downtime or not work:
            return start + work
        begun = bisect_right(self._starts, start)
        worked = max(start, self._up_again[begun]) - self._lost[begun] + work
        return worked + self._lost[max(begun, bisect_left(self._pauses, worked - _GRACE))]

    def worked_by(self, times: Times) -> Times:
        """The time worked by each of these real times."""
        if not self.downtime:
            return times
        begun = np.searchsorted(self._start_array, times, side="right")
        return np.maximum(times, self._up_again_array[begun]) - self._lost_array[begun]

    def finishes(self, worked: Times) -> Times:
        """The real times at which the machine has worked this long."""
        if not self.downtime:
            return worked
        return worked + self._lost_array[np.searchsorted(self._pause_array, worked - _GRACE)]

    def resumes(self, times: Times) -> Times:
        """The first moments from these times on at which work can begin."""
        begun = np.searchsorted(self._start_array, times + _GRACE, side="right")
        return np.maximum(times, self._up_again_array[begun])
