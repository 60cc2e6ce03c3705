"""Follows every piece through a schedule, one lot at a time."""

from array import array
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sched_core.checker.layout import BlockSteps, Layout, LotStep, Row, lay_out
from sched_core.checker.uptime import Times
from sched_core.checker.violations import Report
from sched_core.model.problem import Problem
from sched_core.model.schedule import Schedule

# Up to this many pieces, a plain loop is quicker than NumPy.
_FEW = 24
# Large rows go in slices that fit the processor's cache.
_SLICE = 1 << 15
_RANKS = np.arange(_SLICE + 1, dtype=np.float64)


class PieceTimes(NamedTuple):
    """The pieces of `schedule.operations[row]`: when each arrives, starts and ends."""

    row: int
    arrivals: Times
    starts: Times
    ends: Times


def piece_times(problem: Problem, schedule: Schedule) -> Iterator[PieceTimes]:
    """The pieces of each process and assembly row of a valid schedule, block by block."""
    report = Report()
    layout = lay_out(problem.shop, schedule, report)
    if report.violations:
        raise ValueError(f"the schedule is not valid. {report.violations[0]}")
    for row, times in _rows_in_flow(layout):
        own = slice(row.first - 1, row.last)
        arrivals = np.array(times[own])
        _run(row, times, 0.0)
        ends = np.array(times[own])
        starts = np.empty_like(ends)
        starts[0] = row.operation.start
        if len(starts) > 1:
            starts[1:] = np.maximum(arrivals[1:], ends[:-1])
            if row.uptime.downtime and row.work(row.first, row.first):
                starts[1:] = row.uptime.resumes(starts[1:])
        yield PieceTimes(row.index, arrivals, starts, ends)


def trace(layout: Layout, shift: float = 0.0) -> dict[Row, tuple[float, float]]:
    """For each row with pieces, when its first arrives and its last is due to end.

    `shift` is added to all the times that the schedule states.
    """
    return {
        row: (times[row.first - 1], _run(row, times, shift)) for row, times in _rows_in_flow(layout)
    }


def _rows_in_flow(layout: Layout) -> Iterator[tuple[Row, "array[float]"]]:
    """Each row with its lot's arrival times, which the caller turns into ends by `_run`."""
    for block in layout.blocks:
        kits = _zeros(block.assembly.pieces if block.assembly else 0)
        for route in block.routes:
            times = _zeros(route[0].pieces)
            for lot in route:
                for row in lot.rows:
                    yield row, times
                _transfer(lot, times)
            _add_to_kits(block, kits, times)
        for row in block.assembly.rows if block.assembly else ():
            yield row, kits


def _zeros(count: int) -> "array[float]":
    return array("d", (0.0,)) * count


def _transfer(lot: LotStep, times: "array[float]") -> None:
    if lot.pieces > 1 and lot.step.stage.moves_whole:
        np.frombuffer(times)[:] = max(times[row.last - 1] for row in lot.rows)


def _add_to_kits(block: BlockSteps, kits: "array[float]", times: "array[float]") -> None:
    """A unit's kit is complete when the last of its pieces has arrived."""
    if block.assembly is None:
        return
    quantity = len(times) // len(kits)
    if len(times) <= _FEW:
        for piece, time in enumerate(times):
            if time > kits[piece // quantity]:
                kits[piece // quantity] = time
        return
    complete, by_unit = np.frombuffer(kits), np.frombuffer(times).reshape(-1, quantity)
    for arrivals in by_unit.T if quantity <= _FEW else [by_unit.max(axis=1)]:
        np.maximum(complete, arrivals, out=complete)


def _run(row: Row, times: "array[float]", shift: float) -> float:
    """Replaces the arrivals of a row's pieces by their ends, and returns when the last is due.

    Later steps see the last piece end when the row says, so that a fault is reported only once.
    """
    free = row.operation.start + shift
    times[row.first - 1] = free
    if row.last - row.first < _FEW:
        for piece in range(row.first, row.last + 1):
            free = row.uptime.finish(max(free, times[piece - 1]), row.work(piece, piece))
            times[piece - 1] = free
    else:
        for first in range(row.first, row.last + 1, _SLICE):
            pieces = np.frombuffer(times)[first - 1 : min(first - 1 + _SLICE, row.last)]
            pieces[0] = max(pieces[0], free)
            _run_slice(row, first, pieces)
            free = float(pieces[-1])
    times[row.last - 1] = row.operation.end + shift
    return free


def _run_slice(row: Row, first: int, times: Times) -> None:
    """Piece k ends at the latest, over pieces j up to k, of j's arrival plus the work j ... k."""
    assert row.lot is not None
    if not row.lot.step.time:
        np.maximum.accumulate(times, out=times)
        return
    counts = _RANKS[: len(times) + 1]
    work = counts * row.lot.step.time
    if row.machine.aging:
        work *= 1 + row.machine.aging * (row.age + first - row.first + (counts + 1) / 2)
    worked = np.maximum.accumulate(row.uptime.worked_by(times) - work[:-1])
    worked += work[1:]
    times[:] = row.uptime.finishes(worked)
