"""Keeps the tolerance from piling up.

A thousand rows that are each 0.001 short gain a whole unit of time. So every start and end is
moved as early as the tolerance allows and then pushed back by whatever it has to wait for. In a
valid schedule none ends up later than the tolerance allows.
"""

import heapq
from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter

from sched_core.checker.layout import Layout, LotStep, Row
from sched_core.checker.sequences import holds
from sched_core.checker.violations import NOISE, TOLERANCE, Report, is_after

# A moment, another that follows it, and the work between them on the machine of a row.
_Wait = tuple[int, int, float, Row]


def check_drift(layout: Layout, report: Report) -> None:
    stated = [time for row in layout.rows for time in (row.operation.start, row.operation.end)]
    waits: list[list[_Wait]] = [[] for _ in stated]
    for wait in _waits(layout):
        waits[wait[0]].append(wait)
    earliest = [max(time - TOLERANCE, 0.0) for time in stated]
    queue = sorted((time, moment) for moment, time in enumerate(stated))
    queued = [True] * len(stated)
    while queue:
        _, moment = heapq.heappop(queue)
        queued[moment] = False
        for _, later, work, worker in waits[moment]:
            time = worker.uptime.finish(earliest[moment], work)
            if time <= earliest[later] + NOISE:
                continue
            if is_after(time, stated[later], TOLERANCE):
                row = layout.rows[later // 2]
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


def _waits(layout: Layout) -> Iterator[_Wait]:
    for row in layout.rows:
        yield _start(row), _end(row), row.work(row.first, row.last), row
    for rows in layout.machines.values():
        for before, row in pairwise(rows):
            yield _end(before), _start(row), 0.0, row
        for _, taker, after in holds(rows):
            yield _start(taker), _start(after), 0.0, after
    for block in layout.blocks:
        for route in block.routes:
            for source, lot in pairwise([*route, block.assembly] if block.assembly else route):
                yield from _arrivals(source, lot)


def _arrivals(source: LotStep, lot: LotStep) -> Iterator[_Wait]:
    """Each row waits for its first piece to start, and for its last piece to end."""
    quantity = source.pieces // lot.pieces
    latest = max(source.rows, key=lambda row: row.operation.end)
    for row in lot.rows:
        on_arrival = row.setup and row.setup.length and lot.step.stage.setup_on_arrival
        begins = _start(row.setup if row.setup and on_arrival else row)
        if source.step.stage.moves_whole:
            yield _end(latest), begins, 0.0, row
            continue
        maker = _row_of(source, row.first * quantity)
        if maker.last == row.first * quantity:
            yield _end(maker), begins, 0.0, row
        else:
            yield _start(maker), begins, maker.work(maker.first, row.first * quantity), maker
        maker = _row_of(source, row.last * quantity)
        if maker.last == row.last * quantity:
            yield _end(maker), _end(row), row.work(row.last, row.last), row


def _row_of(lot: LotStep, piece: int) -> Row:
    return lot.rows[bisect_right(lot.rows, piece, key=attrgetter("first")) - 1]
