"""Pieces that wait to go into something, and finished units, over time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sched_core.analysis.timeline import Floats, Ints, Series, Timeline, expand_ranges, timeline_of
from sched_core.model.lots import Lot
from sched_core.model.result import Result
from sched_core.model.shop import Step

_MOST_TIMES = 2000
_MOST_EXACT_PIECES = 500_000


@dataclass(frozen=True)
class Stock:
    """The counts at each time. If `exact`, they hold until the next; if not, they are samples.

    Only what the plan makes is counted.
    """

    times: tuple[float, ...]
    waiting: tuple[int, ...]  # pieces past their last step; what they go into has not begun
    finished: tuple[int, ...]  # units of all products
    exact: bool


class _Pieces(NamedTuple):
    """A lot's pieces `first` ... `stop - 1` at a step. Each changes a count by `weight`."""

    lot: Lot
    step: Step
    first: int
    stop: int
    weight: int = 1


def stock_over_time(result: Result) -> Stock:
    """The counts at every change, or at evenly spaced times where the changes are too many."""
    line = timeline_of(result)
    made, finished, kits = [], [], [np.zeros(0)]
    taken: list[_Pieces] = []
    for block in line.lots.blocks:
        for lot in block.lots():
            for feed, _, _ in lot.kit(0, lot.pieces):
                made.append(_last_step(feed))
                taken += _taking(lot, feed)
        top = block.lot(block.product.places[-1])
        if top.place.steps:
            finished.append(_last_step(top))
        else:
            kits.append(_kit_ends(line, top))

    comes, goes = _series(line, made, at_end=True), _series(line, taken, at_end=False)
    done, weights = _series(line, finished, at_end=True)
    done = done._replace(start=done.start + line.wait[done.row])
    kit_ends = np.sort(np.concatenate(kits))
    times, exact = _times(line, [comes[0], goes[0], done], kit_ends)
    by = times + line.tolerance
    waiting = _count(*comes, by) - _count(*goes, by)
    units = _count(done, weights, by) + np.searchsorted(kit_ends, by, side="right")
    return Stock(tuple(times.tolist()), tuple(waiting.tolist()), tuple(units.tolist()), exact)


def _last_step(lot: Lot) -> _Pieces:
    return _Pieces(lot, lot.place.steps[-1], 0, lot.pieces)


def _taking(lot: Lot, feed: Lot) -> Iterator[_Pieces]:
    """The pieces that take from a feeding lot. The first ones may be served from stock."""
    quantity, step = feed.place.quantity, lot.place.steps[0]
    whole, rest = divmod(feed.pieces, quantity)
    yield _Pieces(lot, step, lot.pieces - whole, lot.pieces, quantity)
    if rest:
        yield _Pieces(lot, step, lot.pieces - whole - 1, lot.pieces - whole, rest)


def _series(line: Timeline, wanted: list[_Pieces], *, at_end: bool) -> tuple[Series, Ints]:
    """The pieces with their weights, as series that start when the pieces start, or end."""
    entries = [(row, *own[2:]) for own in wanted for row in line.rows_of(own.lot, own.step)]
    rows, first, stop, weights = np.array(entries, np.int64).reshape(-1, 4).T
    owner, index = expand_ranges(*np.searchsorted(line.series.row, [rows, rows + 1]))
    series = line.series.take(index)
    offset = line.first[series.row] + series.offset
    low = np.maximum(first[owner] - offset, 0)
    pieces = np.minimum(stop[owner] - offset, series.pieces) - low
    start = series.start + low * series.pitch + (series.duration if at_end else 0.0)
    return series._replace(start=start, pieces=pieces).take(pieces > 0), weights[owner][pieces > 0]


def _kit_ends(line: Timeline, top: Lot) -> Floats:
    """A unit without a step of its own is finished when all that it consists of is there."""
    ends = np.zeros(top.pieces)
    for feed, _, _ in top.kit(0, top.pieces):
        pieces = _series(line, [_last_step(feed)], at_end=True)[0].single_pieces()
        arrivals = np.zeros(top.pieces * feed.place.quantity)
        arrivals[-feed.pieces :] = pieces.start + line.wait[pieces.row]
        ends = np.maximum(ends, arrivals.reshape(top.pieces, -1).max(1))
    awaited = [supply[:3] for supply in top.supplies(0, top.pieces)]
    awaited += [(order.first, order.stop, order.release) for order in top.orders(0, top.pieces)]
    for first, stop, time in awaited:
        own = ends[max(first - top.first, 0) : stop - top.first]
        np.maximum(own, time, out=own)
    return ends


def _times(line: Timeline, changes: list[Series], kit_ends: Floats) -> tuple[Floats, bool]:
    if sum(series.pieces.sum() for series in changes) + len(kit_ends) <= _MOST_EXACT_PIECES:
        limits = np.array([0.0, line.makespan])
        every = [limits, kit_ends, *(series.single_pieces().start for series in changes)]
        times = np.unique(np.concatenate(every).round(9))
        if len(times) <= _MOST_TIMES:
            return times, True
    return np.linspace(0.0, line.makespan, _MOST_TIMES), False


def _count(series: Series, weights: Ints, times: Floats) -> Ints:
    """The weight of the pieces that have started by each time, without listing the pieces."""
    begun = np.searchsorted(times, series.start)
    complete = np.searchsorted(times, series.start + (series.pieces - 1) * series.pitch)
    counts = np.zeros(len(times) + 1, np.int64)
    np.add.at(counts, complete, weights * series.pieces)
    counts = np.cumsum(counts[:-1])
    under_way, at = expand_ranges(begun, complete)
    np.add.at(counts, at, weights[under_way] * series.take(under_way).started_by(times[at]))
    return counts
