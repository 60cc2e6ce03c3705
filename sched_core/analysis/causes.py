"""What a start in a schedule had to wait for."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sched_core.analysis.timeline import Ints, Timeline
from sched_core.model.schedule import Operation


class Event(NamedTuple):
    """The start or the end of a piece. A row without pieces counts as its one piece, 0."""

    time: float
    row: int
    piece: int  # counted from 0 within the row
    is_end: bool


class Causes:
    """Follows the rules of a schedule backwards, one piece at a time."""

    def __init__(self, timeline: Timeline, keep_product_order: bool) -> None:
        self.timeline, self.rows = timeline, timeline.operations
        self.keep_product_order = keep_product_order
        self.series = timeline.series
        self.first_series = np.searchsorted(self.series.row, np.arange(len(self.rows) + 1))
        self.before, self.after = np.full((2, len(self.rows)), -1)
        for rows in timeline.rows_on:
            self.before[rows[1:]], self.after[rows[:-1]] = rows[:-1], rows[1:]
        self.lots: dict[tuple[object, ...], list[int]] = defaultdict(list)
        for index in np.flatnonzero(timeline.makes_pieces).tolist():
            row = self.rows[index]
            self.lots[row.product, row.block, row.part, row.step].append(index)

    def end_of(self, row: int, piece: int | None = None) -> Event:
        """The end of a piece, by default the row's last."""
        last = max(int(self.timeline.quantity[row]) - 1, 0)
        if piece is None or piece == last:
            return Event(self.rows[row].end, row, last, is_end=True)
        index, k = self._locate(row, piece)
        start = self.series.start[index] + k * self.series.pitch[index]
        return Event(float(start + self.series.duration[index]), row, piece, is_end=True)

    def start_behind(self, end: Event) -> Event:
        """Where the unbroken work that leads up to `end` starts."""
        row = self.rows[end.row]
        if row.kind == "blocked":
            return self._release(row)
        if self.timeline.quantity[end.row] <= 1:
            return self._start_of(end.row)
        index, k = self._locate(end.row, end.piece)
        start, pitch = float(self.series.start[index]), float(self.series.pitch[index])
        if (pitch - self.series.duration[index]) * k <= self.timeline.tolerance:
            return Event(start, end.row, end.piece - k, is_end=False)
        return Event(start + k * pitch, end.row, end.piece, is_end=False)

    def of(self, start: Event) -> Iterator[Event]:
        """Everything that has to come before this start, the machine's own work first."""
        row = self.rows[start.row]
        if start.piece:
            yield self.end_of(start.row, start.piece - 1)
        elif self.before[start.row] >= 0:
            yield self.end_of(int(self.before[start.row]))
        if row.kind in ("process", "assembly"):
            yield from self._arrivals(row, start.piece)
        elif row.kind == "setup" and self.timeline.step_of(row).stage.setup_on_arrival:
            yield from self._arrivals(self.rows[self._lot_after(start.row)], 0)
        if self.keep_product_order and not start.piece:
            yield from self._product_before(start)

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

    def _arrivals(self, row: Operation, piece: int) -> Iterator[Event]:
        """The ends of the pieces that this piece or unit is made from."""
        shop = self.timeline.shop
        number = (row.first or 1) + piece
        if row.part is None:
            parts = shop.products[row.product or ""].parts
            needs = [(shop.routes[part][-1], n) for part, n in parts.items()]
        else:
            needs = [(step, 1) for step in shop.routes[row.part][: (row.step or 1) - 1][-1:]]
        for step, n in needs:
            for index in self.lots[row.product, row.block, step.part, step.number]:
                first, pieces = self.rows[index].first or 1, int(self.timeline.quantity[index])
                if step.stage.moves_whole:
                    yield self.end_of(index)
                elif first <= number * n and first + pieces - 1 > (number - 1) * n:
                    yield self.end_of(index, min(number * n - first, pieces - 1))

    def _release(self, blocked: Operation) -> Event:
        """The start on the next machine that takes a blocked lot away."""
        lot = self.lots[blocked.product, blocked.block, blocked.part, (blocked.step or 0) + 1]
        taker = row = min(lot, key=lambda index: self.rows[index].first or 1)
        if self.timeline.step_of(self.rows[taker]).stage.setup_on_arrival:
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
