"""Every piece's start and end, held as evenly spaced series: a million pieces are a few numbers."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sched_core.checker.pieces import piece_times
from sched_core.model.problem import Problem
from sched_core.model.schedule import Schedule

_Floats = NDArray[np.float64]
_Ints = NDArray[np.int64]
_Batch = list[tuple[int, _Floats, _Floats]]
_PIECES_PER_BATCH = 200_000


class Series(NamedTuple):
    """Sorted by row. Piece k of a series starts at `start + k * pitch` and takes `duration`."""

    row: _Ints  # index into the schedule's operations
    offset: _Ints  # pieces of the row before this series
    pieces: _Ints
    start: _Floats
    pitch: _Floats
    duration: _Floats  # with any downtime that interrupts the piece

    def take(self, chosen: NDArray[np.bool_] | _Ints) -> "Series":
        return Series._make(column[chosen] for column in self)

    def started_by(self, time: float | _Floats) -> _Ints:
        """How many pieces of each series have started at `time`."""
        elapsed = time - self.start
        steps = np.floor(elapsed / np.maximum(self.pitch, 1e-30))
        return np.clip(
            np.where(self.pitch > 0, steps + 1, (elapsed >= 0) * self.pieces), 0, self.pieces
        ).astype(np.int64)

    def singly(self, first: _Ints | int = 0, stop: _Ints | None = None) -> "Series":
        """Pieces `first` up to `stop` of each series, each as a series of its own."""
        stop = self.pieces if stop is None else stop
        owner, k = spread(np.broadcast_to(first, stop.shape), stop)
        each = self.take(owner)
        return each._replace(
            offset=each.offset + k, pieces=np.ones_like(k), start=each.start + k * each.pitch
        )


def spread(first: _Ints, stop: _Ints) -> tuple[_Ints, _Ints]:
    """Every (i, k) with `first[i] <= k < stop[i]`, as two arrays."""
    lengths = np.maximum(stop - first, 0)
    owner = np.repeat(np.arange(len(lengths)), lengths)
    return owner, np.arange(len(owner)) - (np.cumsum(lengths) - lengths - first)[owner]


def find_series(problem: Problem, schedule: Schedule) -> Series:
    noise = 1e-9 + 1e-14 * schedule.makespan
    parts = [_compress(batch, noise) for batch in _batches(problem, schedule)]
    if not parts:
        whole, real = np.zeros(0, np.int64), np.zeros(0)
        return Series(whole, whole, whole, real, real, real)
    series = Series._make(np.concatenate(column) for column in zip(*parts, strict=True))
    return series.take(np.argsort(series.row, kind="stable"))


def _batches(problem: Problem, schedule: Schedule) -> Iterator[_Batch]:
    """Rows in batches, so that small lots share a NumPy call and large ones do not pile up."""
    batch: _Batch = []
    size = 0
    for row, _, starts, ends in piece_times(problem.shop, schedule):
        batch.append((row, starts, ends))
        size += len(starts)
        if size >= _PIECES_PER_BATCH:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _compress(batch: _Batch, noise: float) -> Series:
    rows, row_starts, row_ends = zip(*batch, strict=True)
    starts = np.concatenate(row_starts)
    durations = np.concatenate(row_ends) - starts
    row_offsets = np.cumsum([0, *map(len, row_starts[:-1])])

    begins = np.zeros(len(starts) + 1, bool)
    begins[2:-1] = np.abs(np.diff(starts, 2)) > noise
    begins[row_offsets + 1] = False  # a row's second piece sets the pitch
    begins[1:-1] |= np.abs(np.diff(durations)) > noise
    begins[row_offsets] = begins[-1] = True

    edges = np.flatnonzero(begins)
    first, pieces = edges[:-1], np.diff(edges)
    owner = np.searchsorted(row_offsets, first, side="right") - 1
    pitch = (starts[edges[1:] - 1] - starts[first]) / np.maximum(pieces - 1, 1)
    offset = first - row_offsets[owner]
    return Series(np.array(rows)[owner], offset, pieces, starts[first], pitch, durations[first])
