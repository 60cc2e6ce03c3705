"""A Gantt chart's bars, at three levels of detail: pieces, lots and merged lots."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sched_core.analysis.timeline import (
    KINDS,
    PROCESS,
    BlockKey,
    Floats,
    Ints,
    Stops,
    Timeline,
    windows_between,
)
from sched_core.charts.gantt.view import FIXED, MIXED, Colouring, Paint, block_name
from sched_core.model.lots import Lot
from sched_core.model.words import counted, duration, listed, order_name, percent, span

_STACKING = [KINDS.index(k) for k in ("process", "assembly", "setup", "maintenance", "blocked")]
_MOST_DOWNTIMES = 600
_MOST_ORDERS_NAMED = 4
_VERBS = {"process": "Processing", "blocked": "Blocked"}


@dataclass(frozen=True, slots=True)
class Bar:
    """All text is plain. `bottom` and `height` are shares of a full bar's height."""

    machine: str
    start: float
    end: float
    paint: Paint
    hover: tuple[str, ...]  # a title, then lines
    labels: tuple[str, ...] = ()  # longest first: the drawing takes the first that fits
    block: BlockKey | None = None
    bottom: float = 0.0
    height: float = 1.0
    pale: bool = False  # the time that a lot holds its machine, behind the work done in it
    dimmed: bool = False  # something else is highlighted


class Stretch(NamedTuple):
    """A time on a machine: a block's work there, a part of the critical path, or downtime."""

    machine: str
    start: float
    end: float
    labels: tuple[str, ...] = ()  # longest first


def clipped(bars: Iterable[Bar], start: float, end: float) -> list[Bar]:
    """The bars' parts between two times. Their hover still tells the whole."""
    return [
        bar
        if start <= bar.start and bar.end <= end
        else replace(bar, start=max(bar.start, start), end=min(bar.end, end))
        for bar in bars
        if min(bar.end, end) > max(bar.start, start)
    ]


def divided(bars: Iterable[Bar], stretches: Iterable[Stretch]) -> Iterator[tuple[Bar, bool]]:
    """The bars, cut where stretches begin and end, each part with whether it lies in one.

    The stretches come in order of time. A bar's longest part outside them keeps its labels.
    """
    edges: dict[str, list[float]] = defaultdict(list)
    for stretch in stretches:
        edges[stretch.machine] += stretch.start, stretch.end
    for bar in bars:
        mine, noise = edges[bar.machine], (bar.end - bar.start) * 1e-6
        first = bisect_right(mine, bar.start + noise)
        cuts = mine[first : bisect_left(mine, bar.end - noise)]
        if not cuts:
            yield bar, first % 2 == 1
            continue
        parts = list(enumerate(pairwise([bar.start, *cuts, bar.end]), first))
        roomiest = max(parts[first % 2 :: 2], key=lambda part: part[1][1] - part[1][0])[0]
        for place, (start, end) in parts:
            labels = bar.labels if place == roomiest else ()
            yield replace(bar, start=start, end=end, labels=labels), place % 2 == 1


@dataclass(frozen=True)
class BarMaker:
    """Makes the bars that lie between `start` and `end`. They are not yet cut to it."""

    timeline: Timeline
    colouring: Colouring
    start: float
    end: float

    def pieces(self, rows: Ints) -> Iterator[Bar]:
        """A bar for each piece or load, on a pale one where the machine waits inside its lot."""
        line = self.timeline
        for row in rows.tolist():
            if not line.makes_pieces[row]:
                yield self._whole(row)
            elif self._share(row) < 1:
                yield replace(self._whole(row), pale=True, labels=())
        series = line.series.take(np.isin(line.series.row, rows))
        ended = series.started_by(self.start - series.duration)
        # Of a load, however large, only the first piece is drawn.
        most = np.where((line.load[series.row] > 1) & (series.pitch == 0), 1, series.pieces)
        each = series.single_pieces(ended, np.minimum(series.started_by(self.end), most))
        each = each.take(each.offset % line.load[each.row] == 0)
        for row, offset, _, start, _, length in zip(*(c.tolist() for c in each), strict=True):
            yield self._piece(row, offset, start, start + length)

    def lots(self, rows: Ints) -> Iterator[Bar]:
        """A bar for each row, filled to the share of its time in which the machine works."""
        for row in rows.tolist():
            bar, share = self._whole(row), self._share(row)
            if share < 1:
                on_work = share > 0.5  # the label goes where there is room for it
                idle = replace(bar, pale=True, bottom=share, height=1 - share)
                yield replace(idle, labels=()) if on_work else idle
                yield replace(bar, height=share, labels=bar.labels if on_work else ())
            else:
                yield bar

    def merged(self, rows: Ints, slice_length: float) -> Iterator[Bar]:
        """Short rows that start in one slice of time, stacked by kind to their share of it."""
        line = self.timeline
        rows = rows[np.argsort(line.machine[rows], kind="stable")]
        for group in _groups(line.start[rows], line.end[rows], slice_length, line.machine[rows]):
            members = rows[group]
            yield from self.lots(members) if len(members) == 1 else self._stack(members)

    def downtime(self, stops: dict[int, Stops], slice_length: float) -> Iterator[Bar]:
        """A bar for each downtime. Where they are very many, short ones merge as lots do."""
        shown = [windows_between(own.downtime, self.start, self.end) for own in stops.values()]
        few = sum(map(len, shown)) <= _MOST_DOWNTIMES
        for machine, (starts, ends) in zip(stops, map(np.transpose, shown), strict=True):
            name = self.timeline.machines[machine].name
            lanes = np.arange(len(starts)) if few else np.zeros(len(starts), np.int64)
            for group in _groups(starts, ends, slice_length, lanes):
                start, end = float(starts[group][0]), float(ends[group][-1])
                share = float((ends[group] - starts[group]).sum()) / (end - start)
                title = "Downtime" if share == 1 else f"Down {percent(share)} of this time"
                hover = (title, name, span(self.timeline.problem, start, end))
                yield Bar(name, start, end, FIXED["downtime"], hover, (), None, 1 - share, share)

    def _share(self, row: int) -> float:
        busy, held = float(self.timeline.busy[row]), float(self.timeline.held[row])
        return 1.0 if held - busy <= self.timeline.tolerance else busy / held

    def _whole(self, index: int) -> Bar:
        line, row = self.timeline, self.timeline.operations[index]
        name = row.part or row.product or ""
        labels: tuple[str, ...] = ()
        lines = []
        if line.makes_pieces[index]:
            first, pieces = row.first or 1, row.quantity or 1
            noun = "piece" if row.part else "unit"
            lines = [f"{counted(pieces, noun)}: {first:,} to {first + pieces - 1:,} of the lot"]
            if (load := int(line.load[index])) > 1:
                lines.append(f"In {counted(-(-pieces // load), 'load')} of up to {load:,}")
            if (share := self._share(index)) < 1:
                lines.append(f"Works {percent(share)} of this time, else waits for pieces")
            lines += self._destination(index, line.lots.find(row)[0], first - 1, first - 1 + pieces)
            labels = (f"{name} ×{pieces:,}", name, f"×{pieces:,}") if pieces > 1 else (name,)
        return self._bar(index, row.start, row.end, lines, labels)

    def _piece(self, index: int, offset: int, start: float, end: float) -> Bar:
        """Labelled with the unit that it goes into, so that a unit can be followed downwards."""
        line, row = self.timeline, self.timeline.operations[index]
        lot, first = line.lots.find(row)[0], int(line.first[index]) + offset
        stop, product = min(first + int(line.load[index]), lot.pieces), lot.block.product
        unit, last = lot.unit_of(first) + 1, lot.unit_of(stop - 1) + 1
        name, units = row.part or product.name, f"unit {unit:,}"
        labels = (f"{unit}",) if product.demand > 1 else (name, name.split()[-1])
        if last > unit:
            units, labels = f"units {unit:,} to {last:,}", (f"{unit}–{last}",)
        if stop - first > 1:
            text = f"A load of pieces {first + 1:,} to {stop:,} of {lot.pieces:,}, for {units}"
        elif row.part:
            text = f"Piece {stop:,} of {lot.pieces:,}, for {units}"
        else:
            text = f"Unit {unit:,} of {product.demand:,}"
        lines = [text, *self._destination(index, lot, first, stop)]
        return self._bar(index, start, end, lines, labels)

    def _destination(self, index: int, lot: Lot, first: int, stop: int) -> Iterator[str]:
        """What becomes of some pieces: their wait, their sub-assembly and their orders."""
        problem = self.timeline.problem
        if wait := float(self.timeline.wait[index]):
            yield f"Then a wait of {duration(problem, wait)}"
        above = [item for item in lot.place.path if item != lot.place.item]
        if above[1:] or lot.place.into:
            yield f"Goes into {' › '.join(above)}"
        if served := lot.orders(first, stop):
            names = dict.fromkeys(order_name(problem, order.index) for order in served)
            yield f"For {listed(list(names), _MOST_ORDERS_NAMED)}"

    def _bar(
        self, index: int, start: float, end: float, lines: list[str], labels: tuple[str, ...]
    ) -> Bar:
        line, row = self.timeline, self.timeline.operations[index]
        block = line.blocks[line.block[index]] if line.block[index] >= 0 else None
        name = row.part or row.product or ""
        title = {
            "process": name,
            "assembly": f"Assembly of {name}",
            "setup": f"Setup for {name}",
            "blocked": f"Blocked by {name}, which cannot move on",
            "maintenance": "Maintenance",
        }[row.kind]
        place = f"{block_name(line, *block)} on {row.machine}" if block else row.machine
        hover = (title, place, *lines, span(line.problem, start, end))
        return Bar(row.machine, start, end, self.colouring.paint(index), hover, labels, block)

    def _stack(self, rows: Ints) -> Iterator[Bar]:
        line = self.timeline
        machine = line.operations[rows[0]].machine
        start, end = float(line.start[rows[0]]), float(line.end[rows[-1]])
        lane = int(line.machine[rows[0]])
        available = float(line.uptime(lane, line.start[rows[:1]], line.end[rows[-1:]])[0])
        if available <= 0:
            return
        kinds = line.kind[rows]
        shares = np.bincount(kinds, line.busy[rows], len(KINDS)) / available
        present = [kind for kind in _STACKING if shares[kind] > 0]
        hover = (
            f"{counted(len(rows), 'operation')} on {machine}",
            *(
                f"{_VERBS.get(KINDS[k], KINDS[k].capitalize())} {percent(shares[k])}"
                for k in present
            ),
            span(line.problem, start, end),
        )
        blocks = set(line.block[rows].tolist()) - {-1}
        block = line.blocks[blocks.pop()] if len(blocks) == 1 else None
        bottom = 0.0
        for kind in present:
            of_kind = rows[kinds == kind]
            mixed = kind == PROCESS and np.ptp(self.colouring.key[of_kind]) > 0
            paint = MIXED if mixed else self.colouring.paint(of_kind[0])
            yield Bar(machine, start, end, paint, hover, (), block, bottom, float(shares[kind]))
            bottom += float(shares[kind])


def _groups(starts: Floats, ends: Floats, slice_length: float, lanes: Ints) -> Iterator[slice]:
    """Neighbours in a lane that start in one slice of time. One longer than a slice stays alone."""
    long = ends - starts > slice_length
    apart = (np.diff(starts // slice_length) != 0) | (np.diff(lanes) != 0) | long[1:] | long[:-1]
    edges = [0, *(np.flatnonzero(apart) + 1).tolist(), len(starts)] if len(starts) else []
    return map(slice, edges, edges[1:])
