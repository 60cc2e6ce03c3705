"""Follows every piece through a schedule, one lot at a time."""

from array import array
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sched_core.checker.lots import BlockLots, Lot, LotStep, Row
from sched_core.checker.matching import MatchedSchedule, match
from sched_core.checker.uptime import Times
from sched_core.checker.violations import Report
from sched_core.model.schedule import Schedule
from sched_core.model.shop import Shop

# Up to this many pieces, a plain loop is quicker than NumPy.
_FEW = 24
# Large rows go in slices that fit the processor's cache.
_SLICE = 1 << 15
_RANKS = np.arange(_SLICE + 1, dtype=np.float64)


class PieceTimes(NamedTuple):
    """The pieces of `schedule.operations[row]`: when each arrives, starts and ends.

    A piece has not arrived before its block's release, or the stock that it needs. The pieces of
    a load start and end together.
    """

    row: int
    arrivals: Times
    starts: Times
    ends: Times


FIRST_PIECE, FIRST_LOAD, END = range(3)  # the places in a traced row


class Trace(NamedTuple):
    """For each row with pieces: when its first piece and its first load are there, and its end."""

    rows: dict[Row, tuple[float, float, float]]
    order_ends: list[float]


def piece_times(shop: Shop, schedule: Schedule) -> Iterator[PieceTimes]:
    """The pieces of each process and assembly row of a valid schedule, block by block."""
    report = Report()
    matched = match(shop, schedule, report)
    if report.violations:
        raise ValueError(f"the schedule is not valid. {report.violations[0]}")
    for row, times in _rows_in_flow(matched, [0.0] * len(shop.orders)):
        assert row.lot is not None
        own, load = slice(row.first - 1, row.last), row.lot.mode.load
        arrivals = np.array(times[own])
        _run(row, times, 0.0)
        ends = np.array(times[own])
        starts = np.empty_like(ends[::load])
        starts[0] = row.operation.start
        if len(starts) > 1:
            starts[1:] = np.maximum(_by_load(arrivals, load)[1:], ends[::load][:-1])
            if row.uptime.downtime and row.lot.mode.time:
                starts[1:] = row.uptime.resumes(starts[1:])
        yield PieceTimes(row.index, arrivals, _by_piece(starts, load, len(ends)), ends)


def trace(matched: MatchedSchedule, shift: float = 0.0) -> Trace:
    """What the schedule's starts lead to. `shift` is added to all the times that it states."""
    traced = Trace({}, [order.earliest for order in matched.shop.orders])
    for row, times in _rows_in_flow(matched, traced.order_ends):
        piece = load = times[row.first - 1]
        if (last := row.first_load_last) > row.first:
            load = _latest(times, row.first - 1, last)
        traced.rows[row] = piece, load, _run(row, times, shift)
    return traced


def _rows_in_flow(
    matched: MatchedSchedule, order_ends: list[float]
) -> Iterator[tuple[Row, "array[float]"]]:
    """Each row with its lot's arrival times, which the caller turns into ends by `_run`."""
    for block in matched.blocks:
        kits: dict[Lot, array[float]] = {}
        top = block.lots[-1]
        unused = None if top.steps or block.product.orders else top
        for lot in block.lots:
            if lot is unused:
                continue
            times = kits.pop(lot, None) or _without_components(lot)
            for step in lot.steps:
                for row in step.rows:
                    yield row, times
                _transfer(step, times)
            if lot.parent is None:
                _serve_orders(block, times, order_ends)
            elif lot.parent is not unused:
                if lot.parent not in kits:
                    kits[lot.parent] = _without_components(lot.parent)
                _add_to_kits(lot, times, kits[lot.parent])


def _without_components(lot: Lot) -> "array[float]":
    """When each piece may begin, as far as the release and the stock go."""
    # A unit without a step is not begun, so only its own order's release holds it.
    times = array("d", (lot.release if lot.steps else 0.0,)) * lot.pieces
    for first, stop, time, _ in lot.supplies:
        waiting = np.frombuffer(times)[first:stop]
        np.maximum(waiting, time, out=waiting)
    return times


def _latest(times: "array[float]", first: int, stop: int) -> float:
    if stop - first <= _FEW:
        return max(times[first:stop])
    return float(np.frombuffer(times)[first:stop].max())


def _transfer(lot: LotStep, times: "array[float]") -> None:
    """Turns the ends of a step into the arrivals at what follows."""
    if lot.pieces > 1 and lot.mode.stage.moves_whole:
        np.frombuffer(times)[:] = max(times[row.last - 1] for row in lot.rows)
    if lot.mode.wait:
        np.frombuffer(times)[:] += lot.mode.wait


def _add_to_kits(lot: Lot, times: "array[float]", kits: "array[float]") -> None:
    """A kit is complete when the last of its pieces has arrived."""
    quantity, spared = lot.place.quantity, lot.spared
    if len(times) <= _FEW:
        for piece, time in enumerate(times, spared):
            if time > kits[piece // quantity]:
                kits[piece // quantity] = time
        return
    whole, odd = divmod(len(times), quantity)
    if odd:
        kits[-whole - 1] = max(kits[-whole - 1], _latest(times, 0, odd))
    complete = np.frombuffer(kits)[len(kits) - whole :]
    by_kit = np.frombuffer(times)[odd:].reshape(-1, quantity)
    for arrivals in by_kit.T if quantity <= _FEW else [by_kit.max(axis=1)]:
        np.maximum(complete, arrivals, out=complete)


def _serve_orders(block: BlockLots, done: "array[float]", order_ends: list[float]) -> None:
    for order in block.product.served(block.first, block.stop):
        first, stop = max(order.first, block.first), min(order.stop, block.stop)
        end = _latest(done, first - block.first, stop - block.first)
        order_ends[order.index] = max(order_ends[order.index], end)


def _by_load(times: Times, load: int) -> Times:
    return times if load == 1 else np.maximum.reduceat(times, np.arange(0, len(times), load))


def _by_piece(times: Times, load: int, pieces: int) -> Times:
    return times if load == 1 else np.repeat(times, min(load, pieces))[:pieces]


def _run(row: Row, times: "array[float]", shift: float) -> float:
    """Replaces the arrivals of a row's pieces by their ends, and returns when the last is due.

    Later steps see the last piece end when the row says, so that a fault is reported only once.
    """
    assert row.lot is not None
    if (load := row.lot.mode.load) == 1:
        return _run_in_turn(row, times, row.first - 1, row.last, shift)
    pieces = np.frombuffer(times)[row.first - 1 : row.last]
    loads = array("d", _by_load(pieces, load).tobytes())
    due = _run_in_turn(row, loads, 0, len(loads), shift)
    pieces[:] = _by_piece(np.frombuffer(loads), load, len(pieces))
    return due


def _run_in_turn(row: Row, times: "array[float]", first: int, stop: int, shift: float) -> float:
    """The same for `times[first:stop]`, which are the row's pieces or its loads."""
    assert row.lot is not None
    time, aging = row.lot.mode.time / row.machine.speed, row.machine.aging
    free = times[first] = row.operation.start + shift
    if stop - first <= _FEW:
        for rank, at in enumerate(range(first, stop), row.age + 1):
            free = times[at] = row.uptime.finish(max(free, times[at]), time * (1 + aging * rank))
    else:
        for at in range(first, stop, _SLICE):
            part = np.frombuffer(times)[at : min(at + _SLICE, stop)]
            part[0] = max(part[0], free)
            _run_slice(row, time, row.age + at - first, part)
            free = float(part[-1])
    times[stop - 1] = row.operation.end + shift
    return free


def _run_slice(row: Row, time: float, age: int, times: Times) -> None:
    """Piece k ends at the latest, over pieces j up to k, of j's arrival plus the work j ... k."""
    if not time:
        np.maximum.accumulate(times, out=times)
        return
    counts = _RANKS[: len(times) + 1]
    work = counts * time
    if row.machine.aging:
        work *= 1 + row.machine.aging * (age + (counts + 1) / 2)
    worked = np.maximum.accumulate(row.uptime.worked_by(times) - work[:-1])
    worked += work[1:]
    times[:] = row.uptime.finishes(worked)
