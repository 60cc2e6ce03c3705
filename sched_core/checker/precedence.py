"""Faults that no single row shows, only a chain of rows that wait for each other."""

import heapq
from bisect import bisect_right
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import chain, pairwise
from operator import attrgetter
from typing import NamedTuple

from sched_core.checker.lots import LotStep, Row
from sched_core.checker.matching import MatchedSchedule
from sched_core.checker.sequences import blockings
from sched_core.checker.violations import NOISE, TOLERANCE, Report, is_after


class _Wait(NamedTuple):
    """A row's start or end, another that follows it, and what lies between them."""

    moment: int
    later: int
    worker: Row  # whose machine does the work
    work: float = 0.0
    wait_before: float = 0.0
    wait_after: float = 0.0


def check_causes(matched: MatchedSchedule, report: Report) -> None:
    """Finds work that waits for itself. Only steps of length 0 can hide that from the times."""
    if all(mode.time for step in matched.shop.workload for mode in step.modes):
        return
    order: TopologicalSorter[int] = TopologicalSorter()
    for wait in _waits(matched):
        if not wait.work:
            order.add(wait.later, wait.moment)
    try:
        order.prepare()
    except CycleError as error:
        row = matched.rows[min(error.args[1]) // 2]
        message = "by the machines' running orders, it comes before work that it has to wait for"
        report.add("transfer", message, row.index, row.operation)


def check_drift(matched: MatchedSchedule, report: Report) -> None:
    """Keeps the tolerance from piling up: a thousand rows 0.001 short gain a whole unit of time.

    Every start and end is moved as early as the tolerance allows, then pushed back by whatever it
    has to wait for. In a valid schedule none ends up later than the tolerance allows.
    """
    stated = [time for row in matched.rows for time in (row.operation.start, row.operation.end)]
    waits: list[list[_Wait]] = [[] for _ in stated]
    for wait in chain(_waits(matched), _blocking_waits(matched)):
        waits[wait.moment].append(wait)
    earliest = [max(time - TOLERANCE, 0.0) for time in stated]
    queue = sorted((time, moment) for moment, time in enumerate(stated))
    queued = [True] * len(stated)
    while queue:
        _, moment = heapq.heappop(queue)
        queued[moment] = False
        for _, later, worker, work, wait_before, wait_after in waits[moment]:
            time = worker.uptime.finish(earliest[moment] + wait_before, work) + wait_after
            if time <= earliest[later] + NOISE:
                continue
            if is_after(time, stated[later], TOLERANCE):
                row = matched.rows[later // 2]
                message = "the operations that lead up to it are each a little too quick, "
                message += f"which adds up to more than {TOLERANCE}"
                report.add("duration", message, row.index, row.operation)
                return
            earliest[later] = time
            if not queued[later]:
                queued[later] = True
                heapq.heappush(queue, (stated[later], later))


def _start(row: Row) -> int:
    return 2 * row.index


def _end(row: Row) -> int:
    return 2 * row.index + 1


def _waits(matched: MatchedSchedule) -> Iterator[_Wait]:
    for row in matched.rows:
        yield _Wait(_start(row), _end(row), row, row.work(row.first, row.last))
    for rows in matched.machines.values():
        for before, row in pairwise(rows):
            yield _Wait(_end(before), _start(row), row)
    for lot in (lot for block in matched.blocks for lot in block.lots):
        for source, step in pairwise(lot.steps):
            yield from _arrivals(source, step, 1, 0)
        if lot.parent and lot.parent.steps:
            yield from _arrivals(lot.steps[-1], lot.parent.steps[0], lot.place.quantity, lot.spared)


def _blocking_waits(matched: MatchedSchedule) -> Iterator[_Wait]:
    """These alone may form a ring: blocked lots can swap machines."""
    for rows in matched.machines.values():
        for _, taker, after in blockings(rows):
            yield _Wait(_start(taker), _start(after), after)


def _arrivals(source: LotStep, lot: LotStep, quantity: int, spared: int) -> Iterator[_Wait]:
    """Piece j of `lot` needs `quantity` pieces of `source`, up to j x `quantity` - `spared`."""
    wait = source.mode.wait
    latest = max(source.rows, key=lambda row: row.operation.end)

    def makers(first: int, last: int) -> Iterator[tuple[Row, int]]:
        """The rows that pieces `first` ... `last` wait for, and the last piece needed of each."""
        low, high = max((first - 1) * quantity - spared + 1, 1), last * quantity - spared
        if high < low:
            return
        if source.mode.stage.moves_whole:
            yield latest, latest.last
            return
        for maker in source.rows[_row_of(source, low) : _row_of(source, high) + 1]:
            yield maker, min(maker.last, high)

    for row in lot.rows:
        for waiting, last in ((row.setup_on_arrival, row.first), (row, row.first_load_last)):
            for maker, piece in makers(row.first, last) if waiting else ():
                later = _start(waiting or row)
                if piece == maker.last:
                    yield _Wait(_end(maker), later, row, wait_before=wait)
                else:
                    work = maker.work(maker.first, piece)
                    yield _Wait(_start(maker), later, maker, work, wait_after=wait)
        for maker, piece in makers(row.first_load_last + 1, row.last):
            if piece == maker.last:
                needed = 1 if source.mode.stage.moves_whole else piece
                held = max((needed + spared - 1) // quantity + 1, row.first)
                yield _Wait(_end(maker), _end(row), row, row.work(held, row.last), wait)


def _row_of(lot: LotStep, piece: int) -> int:
    return bisect_right(lot.rows, piece, key=attrgetter("first")) - 1
