"""Faults that no single row shows, only a chain of rows that wait for each other."""

import heapq
from bisect import bisect_right
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import chain, pairwise
from operator import attrgetter

from sched_core.checker.layout import Layout, LotStep, Row
from sched_core.checker.sequences import holds
from sched_core.checker.violations import NOISE, TOLERANCE, Report, is_after

# A moment, another that follows it, and the work between them on the machine of a row.
_Wait = tuple[int, int, float, Row]


def check_causes(layout: Layout, report: Report) -> None:
    """Work of length 0 can fit every time and still run before the step that feeds it."""
    if all(step.time for step in layout.shop.workload):
        return
    order: TopologicalSorter[int] = TopologicalSorter()
    for moment, later, work, _ in _waits(layout):
        if not work:
            order.add(later, moment)
    try:
        order.prepare()
    except CycleError as error:
        row = layout.rows[min(error.args[1]) // 2]
        message = "by the machines' running orders, it comes before work that it has to wait for"
        report.add("transfer", message, row.index, row.operation)


def check_drift(layout: Layout, report: Report) -> None:
    """Keeps the tolerance from piling up: a thousand rows 0.001 short gain a whole unit of time.

    Every start and end is moved as early as the tolerance allows, then pushed back by whatever it
    has to wait for. In a valid schedule none ends up later than the tolerance allows.
    """
    stated = [time for row in layout.rows for time in (row.operation.start, row.operation.end)]
    waits: list[list[_Wait]] = [[] for _ in stated]
    for wait in chain(_waits(layout), _blocking_waits(layout)):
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
    for block in layout.blocks:
        for route in block.routes:
            for source, lot in pairwise([*route, block.assembly] if block.assembly else route):
                yield from _arrivals(source, lot)


def _blocking_waits(layout: Layout) -> Iterator[_Wait]:
    """These alone may form a ring: blocked lots can swap machines."""
    for rows in layout.machines.values():
        for _, taker, after in holds(rows):
            yield _start(taker), _start(after), 0.0, after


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
