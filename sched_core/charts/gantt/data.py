"""Everything that a Gantt chart shows, as plain data for any drawing to use."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from sched_core.analysis.explain.critical_path import OFF_MACHINE, critical_path
from sched_core.analysis.timeline import BlockKey, Ints, Stops, Timeline, timeline_of
from sched_core.charts import palette
from sched_core.charts.gantt.bars import Bar, BarMaker, Stretch, clipped, divided
from sched_core.charts.gantt.dates import Closed, Due, closed_times, due_marks, stops_until
from sched_core.charts.gantt.view import FIXED, MIXED, Colouring, Paint, View
from sched_core.charts.time_axis import TimeAxis
from sched_core.model.problem import Problem
from sched_core.model.result import Result

Detail = Literal["pieces", "lots", "merged"]

MOST_BARS = 4000  # a browser draws them in about a second
# More than this on one machine would be a few pixels each.
_MOST_PIECES_IN_LANE = 120
_MOST_ROWS_IN_LANE = 500
_MOST_SLICES = 150
_NOTES = {
    "pieces": "Each bar is one piece",
    "lots": "Each bar is a lot, filled to the share of time worked. A shorter window shows pieces",
    "merged": "Lots are merged: heights are shares of time. A shorter window shows each lot",
}
_MOST_IN_LANE = 60
_MOST_IN_CHART = 1500


class Lane(NamedTuple):
    machine: str
    stage: str


@dataclass(frozen=True)
class GanttData:
    """Lanes from top to bottom, and bars in drawing order: later ones cover earlier ones."""

    lanes: tuple[Lane, ...]
    bars: tuple[Bar, ...]
    legend: tuple[Paint, ...]
    boundaries: tuple[Stretch, ...]  # each begins where a machine turns to another block
    path: tuple[Stretch, ...]  # the critical path, if it is highlighted
    window: tuple[float, float]
    makespan: float
    lower_bound: float
    time_unit: str
    detail: Detail
    note: str  # what a bar stands for
    problem: Problem
    closed: tuple[Closed, ...]  # no bar lies in these
    due: tuple[Due, ...]
    is_optimal: bool
    path_name: str = "Critical path"


def gantt_data(
    result: Result,
    view: View | None = None,
    most_bars: int = MOST_BARS,
    axis: TimeAxis | None = None,
) -> GanttData:
    """The finest detail that stays legible and within about `most_bars`.

    Bars run on through a stop that takes no room on the `axis`.
    """
    view, line = view or View(), timeline_of(result)
    window = view.window or (0.0, result.makespan or 1.0)
    start, end = window[0], window[1] if view.until is None else min(window[1], view.until)
    machines = view.machines(line)
    colouring = Colouring(line, view.colour_by)
    # Detail and legend ignore `until`, so that they hold still while a schedule is built up.
    in_window = np.flatnonzero(view.rows(line, *window))
    rows = in_window[line.start[in_window] < end]
    detail = _detail(line, in_window, window, most_bars)
    slices = min(_MOST_SLICES, max(1, most_bars // (3 * len(machines) or 1)))
    slice_length = (window[1] - window[0]) / slices

    maker = BarMaker(line, colouring, start, end)
    stops = stops_until(line, machines, window[1])
    if axis:
        stops = {machine: _taking_room(own, axis) for machine, own in stops.items()}
    closed = closed_times(line, stops, *window)
    bars = _bars(maker, rows, stops, closed, detail, slice_length)

    lanes = tuple(Lane(line.machines[m].name, line.machines[m].stage) for m in machines)
    merged_by = slice_length if detail == "merged" else None
    path: list[Stretch] = []
    names = [lane.machine for lane in lanes]
    if view.order is not None:
        path = _path_spans(result, names, start, end, merged_by or 0.0, view.order)
        own = rows[np.array([view.order in line.served[row] for row in rows.tolist()], bool)]
        work = _bars(maker, own, stops, closed, detail, slice_length)
        covered = set() if merged_by else {(bar.machine, bar.start) for bar in work}
        others = (bar for bar in bars if (bar.machine, bar.start) not in covered)
        bars = [*(replace(bar, dimmed=True) for bar in others), *work]
    elif view.highlight == "critical":
        path = _path_spans(result, names, start, end, merged_by or 0.0)
        bars = [replace(bar, dimmed=not critical) for bar, critical in divided(bars, path)]
    elif view.highlight and (block := (view.highlight[0], view.highlight[1])) in line.block_index:
        bars = _highlight_block(bars, maker, rows, block, merged_by)

    to_come = in_window if view.until is not None and detail != "merged" else in_window[:0]
    numbered = detail == "pieces" and any(p.demand > 1 for p in line.shop.products.values())
    has_loads = detail == "pieces" and bool((line.load[in_window] > 1).any())
    note = f"{_NOTES[detail]} or load" if has_loads else _NOTES[detail]
    if numbered:
        note += ", numbered by its unit"
    return GanttData(
        lanes=lanes,
        bars=tuple(sorted(bars, key=layer)),
        legend=_legend(colouring, bars, to_come),
        boundaries=tuple(_block_spans(line, rows, colouring, end)),
        path=tuple(path),
        window=window,
        makespan=result.makespan,
        lower_bound=result.lower_bound,
        time_unit=result.problem.time_unit,
        detail=detail,
        note=note,
        problem=result.problem,
        closed=tuple(closed),
        due=tuple(due_marks(result, view.product_names(line), *window, view.order)),
        is_optimal=result.status == "optimal",
        path_name="Critical path" if view.order is None else "What the order waits for",
    )


def layer(bar: Bar) -> int:
    """Pale bars lie at the back, and downtime covers the work that it pauses."""
    return 0 if bar.pale else 3 if bar.paint.kind == "downtime" else 1 if bar.dimmed else 2


def _taking_room(stops: Stops, axis: TimeAxis) -> Stops:
    return Stops(*(own[[axis.extent(*stop) > 0 for stop in own.tolist()]] for own in stops))


def _bars(
    maker: BarMaker,
    rows: Ints,
    stops: dict[int, Stops],
    closed: list[Closed],
    detail: Detail,
    slice_length: float,
) -> list[Bar]:
    """The rows' bars, with a gap or the downtime in place of the work that is paused."""
    if detail == "merged":
        work = maker.merged(rows, slice_length)
    else:
        work = maker.pieces(rows) if detail == "pieces" else maker.lots(rows)
    downtime = list(maker.downtime(stops, slice_length))
    pauses = [Stretch(bar.machine, bar.start, bar.end) for bar in downtime if bar.height == 1]
    pauses += (Stretch(name, own.start, own.end) for own in closed for name in own.machines)
    pauses.sort(key=lambda pause: pause.start)
    running = [bar for bar, paused in divided(work, pauses) if not paused]
    return clipped(running + downtime, maker.start, maker.end)


def _legend(colouring: Colouring, bars: list[Bar], to_come: Ints) -> tuple[Paint, ...]:
    used = {bar.paint for bar in bars} | {colouring.paint(row) for row in to_come.tolist()}
    return tuple(paint for paint in (*colouring.paints, MIXED, *FIXED.values()) if paint in used)


def _detail(line: Timeline, rows: Ints, window: tuple[float, float], most_bars: int) -> Detail:
    lanes = line.machine[rows]
    waits = np.count_nonzero(line.held[rows] - line.busy[rows] > line.tolerance)
    if len(rows) + waits > most_bars or np.bincount(lanes, minlength=1).max() > _MOST_ROWS_IN_LANE:
        return "merged"
    inside = (line.start[rows] >= window[0]) & (line.end[rows] <= window[1])
    pieces = line.quantity * 0
    pieces[rows[inside]] = line.quantity[rows[inside]]

    def legible() -> bool:
        loads = -(-pieces[rows] // line.load[rows])
        busiest = np.bincount(lanes, loads, minlength=1).max()
        return bool(busiest <= _MOST_PIECES_IN_LANE and loads.sum() + len(rows) <= most_bars)

    if legible() and not inside.all():  # only now is it worth looking at single pieces
        cut = line.series.take(np.isin(line.series.row, rows[~inside]))
        shown = cut.started_by(window[1]) - cut.started_by(window[0] - cut.duration)
        np.add.at(pieces, cut.row, shown)
    return "pieces" if legible() else "lots"


def _highlight_block(
    bars: list[Bar], maker: BarMaker, rows: Ints, block: BlockKey, merged_by: float | None
) -> list[Bar]:
    if merged_by is None:
        return [bar if bar.block == block else replace(bar, dimmed=True) for bar in bars]
    # A merged bar may hide the block among others, so its own rows are drawn over them.
    line = maker.timeline
    own = maker.merged(rows[line.block[rows] == line.block_index[block]], merged_by)
    return [*(replace(bar, dimmed=True) for bar in bars), *clipped(own, maker.start, maker.end)]


def _block_spans(line: Timeline, rows: Ints, colouring: Colouring, end: float) -> Iterator[Stretch]:
    """Each time that a machine turns to another block. None on a machine where they would crowd.

    With orders there are none at all: their many blocks would bury the bars in strokes.
    """
    if line.problem.orders or _plain_to_see(line, colouring):
        return
    shown = np.zeros(len(line.operations), bool)
    shown[rows] = line.block[rows] >= 0
    most = min(_MOST_IN_LANE, _MOST_IN_CHART // len(line.machines))
    for machine, on_machine in zip(line.machines, line.rows_on, strict=True):
        mine = on_machine[shown[on_machine]]
        turns = np.flatnonzero(np.diff(line.block[mine], prepend=-1))
        if not 0 < len(turns) <= most * machine.calendar.share_up:
            continue
        for first, last in zip(mine[turns], mine[np.append(turns[1:], 0) - 1], strict=True):
            span = float(line.start[first]), min(float(line.end[last]), end)
            yield Stretch(machine.name, *span, _labels(line, *line.blocks[line.block[first]]))


def _plain_to_see(line: Timeline, colouring: Colouring) -> bool:
    """Whether each product is one block, which its colour or its label tells."""
    products = line.shop.products.values()
    if len(line.blocks) > len(products):
        return False
    one_colour_each = colouring.by != "part" or all(
        len({step.part for _, step in product.steps if step.number}) == 1 for product in products
    )
    named = all(product.demand == 1 for product in products)
    distinct = len(colouring.paints) <= len(palette.SERIES)
    return len(products) <= 1 or (one_colour_each and (distinct or named))


def _labels(line: Timeline, product: str, number: int) -> tuple[str, ...]:
    if len(line.shop.products) == 1:
        return f"Block {number}", f"B{number}", f"{number}"
    initials = "".join(word[0].upper() if word.isalpha() else word for word in product.split())
    if (product, 2) not in line.block_index:
        return product, initials
    return f"{product} · {number}", f"{initials} · {number}", f"{initials}·{number}"


def _path_spans(
    result: Result,
    machines: list[str],
    start: float,
    end: float,
    shortest_gap: float,
    order: int | None = None,
) -> list[Stretch]:
    """The critical path on these machines between two times, in order. Tiny gaps are closed."""
    spans: dict[str, list[Stretch]] = {machine: [] for machine in machines}
    for link in critical_path(result, order).links:
        if link.operation is None or link.kind in OFF_MACHINE:
            continue
        span = Stretch(link.operation.machine, max(link.start, start), min(link.end, end))
        if span.machine in spans and span.start < span.end:
            mine = spans[span.machine]
            if mine and span.start - mine[-1].end <= shortest_gap:
                span = span._replace(start=mine.pop().start)
            mine.append(span)
    return sorted((span for mine in spans.values() for span in mine), key=lambda span: span.start)
