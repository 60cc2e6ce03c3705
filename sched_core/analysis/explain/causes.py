"""What a start in a schedule, or the end of an order, had to wait for."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from sched_core.analysis.timeline import Ints, Timeline
from sched_core.model.lots import BlockUnits, Lot
from sched_core.model.shop import Step


class Event(NamedTuple):
    """The start or the end of a piece. A row without pieces counts as its one piece, 0."""

    time: float
    row: int
    piece: int  # counted from 0 within the row
    is_end: bool


class Cause(NamedTuple):
    """Something is ready at `time`: with an `event`, or after a `delay` that needs no machine.

    Only a wait follows an event. Releases, stock and a tool on a machine that is busy at the
    start are awaited from time 0.
    """

    time: float
    event: Event | None
    delay: Literal["wait", "release", "stock", "tool"] | None = None
    subject: str | int | None = None  # the item or tool that comes, or the order's index

    @classmethod
    def of(cls, event: Event, wait: float = 0.0) -> "Cause":
        return cls(event.time + wait, event, "wait" if wait else None)


class Causes:
    """Follows the rules of a schedule backwards, from one stretch of unbroken work to the next."""

    def __init__(self, timeline: Timeline, keep_product_order: bool) -> None:
        self.timeline, self.rows = timeline, timeline.operations
        self.keep_product_order = keep_product_order
        self.series = timeline.series
        self.first_series = np.searchsorted(self.series.row, np.arange(len(self.rows) + 1))
        self.before, self.after = np.full((2, len(self.rows)), -1)
        for rows in timeline.rows_on:
            self.before[rows[1:]], self.after[rows[:-1]] = rows[:-1], rows[1:]

        # Where a row's work is broken, for all series at once, so that no walk goes piece by piece.
        series, tolerance = self.series, timeline.tolerance
        ends = series.start + (series.pieces - 1) * series.pitch + series.duration
        self._has_gaps = series.pitch > series.duration + tolerance
        self._follows_gap = (series.offset == 0) | (series.start > np.roll(ends, 1) + tolerance)
        breaks = self._follows_gap | np.roll(self._has_gaps, 1)
        self._last_break = np.maximum.accumulate(np.where(breaks, np.arange(len(breaks)), 0))

    def end_of(self, row: int, piece: int | None = None) -> Event:
        """The end of a piece, by default the row's last."""
        last = max(int(self.timeline.quantity[row]) - 1, 0)
        if piece is None or piece >= last:
            return Event(self.rows[row].end, row, last, is_end=True)
        index, k = self._locate(row, piece)
        start = self.series.start[index] + k * self.series.pitch[index]
        return Event(float(start + self.series.duration[index]), row, piece, is_end=True)

    def start_behind(self, end: Event) -> Event:
        """Where the unbroken work that leads up to `end` starts."""
        if self.rows[end.row].kind == "blocked":
            return self._taking(end.row)
        if not end.piece:
            return self._start_of(end.row)
        index, k = self._locate(end.row, end.piece)
        if not (k and self._has_gaps[index]):
            index, k = int(self._last_break[index]), 0
            if not self._follows_gap[index]:  # then the last piece before this series waited
                index, k = index - 1, int(self.series.pieces[index - 1]) - 1
        if not (piece := int(self.series.offset[index]) + k):
            return self._start_of(end.row)
        time = self.series.start[index] + k * self.series.pitch[index]
        return Event(float(time), end.row, piece, is_end=False)

    def of(self, start: Event) -> Iterator[Cause]:
        """Everything that has to come before this start, the machine's own work first."""
        line = self.timeline
        if start.piece:
            yield Cause.of(self.end_of(start.row, start.piece - 1))
        elif self.before[start.row] >= 0:
            yield Cause.of(self.end_of(int(self.before[start.row])))
        if line.makes_pieces[start.row]:
            yield from self._arrivals(start.row, start.piece)
        elif self.rows[start.row].kind == "setup" and line.stage_of(start.row).setup_on_arrival:
            yield from self._arrivals(self._lot_after(start.row), 0)
        if self.keep_product_order and not start.piece:
            yield from map(Cause.of, self._product_before(start))

    def of_units(self, block: BlockUnits, first: int, stop: int) -> Iterator[Cause]:
        """Everything that has to come before those of a product's units in a block are done."""
        lot = block.lot(block.product.places[-1])
        first, stop = max(first - lot.first, 0), min(stop, lot.stop) - lot.first
        if first >= stop:
            return
        if lot.place.steps:
            yield from self._leaving(lot, lot.place.steps[-1], first, stop)
            return
        for feed, low, high in lot.kit(first, stop):
            yield from self._leaving(feed, feed.place.steps[-1], low, high)
        yield from (Cause(s.time, None, "stock", s.item) for s in lot.supplies(first, stop))
        yield from (Cause(o.release, None, "release", o.index) for o in lot.orders(first, stop))

    def _start_of(self, row: int) -> Event:
        return Event(self.rows[row].start, row, 0, is_end=False)

    def _locate(self, row: int, piece: int) -> tuple[int, int]:
        """The series that holds a piece, and the piece's place in it."""
        low, high = self.first_series[row : row + 2]
        index = int(low + np.searchsorted(self.series.offset[low:high], piece, side="right") - 1)
        return index, piece - int(self.series.offset[index])

    def _lot_after(self, row: int) -> int:
        """The row whose pieces a setup or a maintenance prepares for."""
        while not self.timeline.makes_pieces[row] and self.after[row] >= 0:
            row = int(self.after[row])
        return row

    def _arrivals(self, row: int, piece: int) -> Iterator[Cause]:
        """What a piece is made from, or the load that it begins, and its block's release."""
        line = self.timeline
        lot, step = line.lots.find(self.rows[row])
        first = int(line.first[row]) + piece
        stop = min(first + int(line.load[row]), lot.pieces)
        for source in lot.sources(step, first, stop):
            yield from self._leaving(*source)
        if step is lot.place.steps[0]:
            yield from (Cause(s.time, None, "stock", s.item) for s in lot.supplies(first, stop))
        if release := lot.block.release:
            served = lot.block.product.served(lot.block.first, lot.block.stop)
            order = next(order for order in served if order.release == release)
            yield Cause(release, None, "release", order.index)

    def _leaving(self, lot: Lot, step: Step, first: int, stop: int) -> Iterator[Cause]:
        """When the last of some pieces arrives from each row of a lot's step."""
        line = self.timeline
        rows = line.rows_of(lot, step)
        if not line.stage_of(rows[0]).moves_whole:
            begun = bisect_right(rows, first, key=lambda row: line.first[row]) - 1
            rows = rows[begun : bisect_right(rows, stop - 1, key=lambda row: line.first[row])]
        for row in rows:
            last = None if line.stage_of(row).moves_whole else stop - 1 - int(line.first[row])
            yield Cause.of(self.end_of(row, last), float(line.wait[row]))

    def _taking(self, blocked: int) -> Event:
        """The start on the next machine that takes a blocked lot away."""
        lot, step = self.timeline.lots.find(self.rows[blocked])
        taker = row = self.timeline.rows_of(lot, lot.step_beside(step, 1) or step)[0]
        if self.timeline.stage_of(taker).setup_on_arrival:
            row = int(self.before[row])
            while row >= 0 and self.rows[row].kind == "maintenance":
                row = int(self.before[row])
            if row >= 0 and self.rows[row].kind == "setup":
                taker = row
        return self._start_of(taker)

    @cached_property
    def _starts_by_stage(self) -> dict[str, list[int]]:
        """Each stage's rows in the order of their starts."""
        rows = defaultdict(list)
        for index in np.argsort(self.timeline.start, kind="stable").tolist():
            rows[self.timeline.shop.machines[self.rows[index].machine].stage].append(index)
        return rows

    @cached_property
    def _turns(self) -> Ints:
        """For each row, how often the plan has changed product before its block."""
        products = [product for product, _ in self.timeline.blocks]
        turns = np.cumsum([0, *(one != other for one, other in pairwise(products))])
        return np.append(turns, len(products))[self.timeline.block]  # maintenance comes last

    def _product_before(self, start: Event) -> Iterator[Event]:
        """The latest starts of earlier products on this stage, which a kept order waits for."""
        line = self.timeline
        rows = self._starts_by_stage[line.shop.machines[self.rows[start.row].machine].stage]
        found = bisect_right(rows, start.time + line.tolerance, key=lambda i: self.rows[i].start)
        turn = self._turns[self._lot_after(start.row)]
        for row in (rows[position] for position in reversed(range(found if turn else 0))):
            if self._turns[row] < turn:
                yield self._start_of(row)
                if self.rows[row].start < start.time - line.tolerance:
                    return
