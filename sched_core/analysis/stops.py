"""When a machine cannot work, as arrays: outside its shifts, or in a downtime during them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sched_core.model.calendars import Calendar

Floats = NDArray[np.float64]


class Stops(NamedTuple):
    """Each is a sorted array of (start, end). A holiday's nights count as `closed`."""

    all: Floats
    closed: Floats
    downtime: Floats


def stops_of(calendar: Calendar, until: float) -> Stops:
    """The stops that begin before `until`, and perhaps some that adjoin them."""
    every = _array(calendar.windows(until))
    if not calendar.closed or not len(every):
        return Stops(every, every[:0], every)
    closed = _array(Calendar((), calendar.closed, calendar.week).windows(every[-1, 1]))
    rest = np.sort(np.concatenate([every.ravel(), closed.ravel()])).reshape(-1, 2)
    return Stops(every, closed, rest[rest[:, 1] > rest[:, 0]])


def time_within(windows: Floats, start: Floats | float, end: Floats | float) -> Floats:
    """How much of the time from each start to its end lies in the windows."""
    if not len(windows):
        return np.zeros_like(np.subtract(end, start))
    totals = np.concatenate([[0.0], np.repeat(np.cumsum(np.diff(windows)), 2)[:-1]])
    edges = windows.ravel()
    return np.asarray(np.interp(end, edges, totals) - np.interp(start, edges, totals))


def meeting(windows: Floats, start: float, end: float) -> Floats:
    """The windows that lie at least partly between two times."""
    first = np.searchsorted(windows[:, 1], start, side="right")
    return windows[first : np.searchsorted(windows[:, 0], end)]


def _array(windows: tuple[tuple[float, float], ...]) -> Floats:
    return np.array(windows, float).reshape(-1, 2, order="C")
