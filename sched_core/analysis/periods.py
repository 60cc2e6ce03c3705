"""A schedule's rows cut at the ends of days or other periods."""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from sched_core.analysis.timeline import Floats, Timeline, time_within
from sched_core.checker.pieces import piece_times
from sched_core.model.clock import DAY_SECONDS, Clock


class Portion(NamedTuple):
    """What a row of the schedule does within a period. Pieces count within their lot, from 0."""

    row: int
    period: int
    start: float
    end: float
    busy: float  # without pauses and waiting for pieces
    first: int  # the first piece that it works on
    finished: int  # so many pieces, from that one on


def midnights(clock: Clock, until: float) -> Floats:
    """From the one that begins the start's day to the first at or after `until`."""
    first = clock.time_of(dt.datetime.combine(clock.start.date(), dt.time()))
    day = DAY_SECONDS / clock.unit_seconds
    days = max(math.ceil((until - first) / day - 1e-9), 1)
    return first + day * np.arange(days + 1, dtype=float)


def portions(line: Timeline, edges: Floats) -> list[list[Portion]]:
    """For each row, its portions in the periods between the edges in which it does any work."""
    inner = edges[1:-1]
    begins = np.searchsorted(inner, line.start + line.tolerance, side="right")
    crosses = np.searchsorted(inner, line.end - line.tolerance) > begins
    columns = (begins, line.start, line.end, line.busy, line.first, line.quantity)
    cells = zip(*(column.tolist() for column in columns), strict=True)
    found = [[Portion(row, *own)] for row, own in enumerate(cells)]
    for row in np.flatnonzero(crosses & ~line.makes_pieces).tolist():
        whole = slice(row, row + 1)
        found[row] = list(_cut(line, row, line.start[whole], line.end[whole], edges))
    if (crosses & line.makes_pieces).any():
        for row, _, starts, ends in piece_times(line.problem.shop, line.schedule):
            if crosses[row]:
                loads = slice(None, None, line.load[row])
                found[row] = list(_cut(line, row, starts[loads], ends[loads], edges))
    return found


def _cut(
    line: Timeline, row: int, starts: Floats, ends: Floats, edges: Floats
) -> Iterator[Portion]:
    """`starts` and `ends` are those of the row's pieces, or of its loads."""
    noise, load = line.tolerance, int(line.load[row])
    stops, pieces = line.pauses(row).all, int(line.quantity[row])
    low = int(np.searchsorted(edges[1:-1], starts[0] + noise, side="right"))
    high = int(np.searchsorted(edges[1:-1], ends[-1] - noise))
    done = 0
    for period, (opens, closes) in enumerate(pairwise(edges[low : high + 2].tolist()), low):
        ended = int(np.searchsorted(ends, closes + noise, side="right"))
        begun = max(int(np.searchsorted(starts, closes - noise)), ended)
        since, until = np.maximum(starts[done:begun], opens), np.minimum(ends[done:begun], closes)
        busy = float((until - since - time_within(stops, since, until)).sum())
        if busy > noise or ended > done:
            start, end = _within_uptime(stops, float(since[0]), float(until[-1]))
            first, finished = done * load, min(ended * load, pieces) - min(done * load, pieces)
            yield Portion(row, period, start, end, busy, int(line.first[row]) + first, finished)
        done = ended


def _within_uptime(stops: Floats, start: float, end: float) -> tuple[float, float]:
    """The stretch without a stop at either end."""
    edges = stops.ravel()
    after, before = np.searchsorted(edges, start, side="right"), np.searchsorted(edges, end)
    since = float(edges[after]) if after % 2 else start
    until = float(edges[before - 1]) if before % 2 else end
    return (since, until) if since <= until else (end, end)


def ranges(numbers: Sequence[int]) -> Iterator[tuple[int, ...]]:
    """Each run of consecutive numbers as its first and its last, or as the one number."""
    for _, run in groupby(enumerate(numbers), lambda own: own[1] - own[0]):
        first, *others = (number for _, number in run)
        yield first, *others[-1:]
