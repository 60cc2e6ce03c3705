"""Draws one schedule's `GanttData` as Plotly traces, axes and shapes."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from sched_core.charts import palette, style
from sched_core.charts.gantt.bars import Bar
from sched_core.charts.gantt.data import GanttData, layer
from sched_core.charts.gantt.view import Paint
from sched_core.charts.style import Spec, literal
from sched_core.charts.time_axis import TimeAxis
from sched_core.model.words import number

_MOST_LABELS = 400
_MOST_LEGEND_ENTRIES = 24
_SMALLEST_TICK_PIXELS = 13
_MANY = Paint("process", "Processing", palette.MIXED)
CLOSED_FILL = palette.translucent(palette.CLOSED, 0.16)
DUE_KINDS = {False: ("Due, on time", palette.BOUND), True: ("Due, late", palette.MAKESPAN)}
_MOST_DUE_LINES = 12
_QUIET: Spec = {"type": "scatter", "mode": "lines", "hoverinfo": "skip", "showlegend": False}


@dataclass(frozen=True)
class Panel:
    """The `position`-th chart from the top of a figure whose time axis spans `window`."""

    data: GanttData
    position: int
    window: tuple[float, float]
    lane_pixels: float
    axis: TimeAxis
    plot_pixels: float

    @property
    def names_axis(self) -> str:
        return f"y{2 * self.position + 1}" if self.position else "y"

    @property
    def marks_axis(self) -> str:
        """Numeric, on top of the names, for whatever lies between the lanes."""
        return f"y{2 * self.position + 2}"

    @cached_property
    def _lanes(self) -> dict[str, int]:
        return {lane.machine: index for index, lane in enumerate(self.data.lanes)}

    @property
    def _names_blocks(self) -> bool:
        return bool(self.data.boundaries) and self.lane_pixels >= 30

    @cached_property
    def _bar_edges(self) -> tuple[float, float]:
        """A full bar's top and bottom, from the middle of its lane. Block names go above it."""
        margin = max(0.1, (1 - 44 / self.lane_pixels) / 2)
        top = max(margin, 13.5 / self.lane_pixels) if self._names_blocks else margin
        return top - 0.5, 0.5 - (max(0.06, 2 * margin - top) if self._names_blocks else margin)

    def axes(self, domain: tuple[float, float]) -> Spec:
        lanes = self.data.lanes
        names = style.name_axis((lane.machine for lane in lanes), domain=domain, anchor="x")
        if self.lane_pixels < 18:
            names["tickfont"] = {"size": 11}
        every = int(_SMALLEST_TICK_PIXELS // self.lane_pixels) + 1
        names["tickvals"], names["ticktext"] = (
            names["tickvals"][::every],
            names["ticktext"][::every],
        )
        tall = [
            s for s in self._stages() if (s[2] - s[1]) * self.lane_pixels >= _SMALLEST_TICK_PIXELS
        ]
        marks = {
            "overlaying": self.names_axis,
            "anchor": "x",
            "side": "right",
            "type": "linear",
            "range": names["range"],
            "showticklabels": not all(lane.stage in lane.machine for lane in lanes),
            "tickmode": "array",
            "tickvals": [(top + bottom) / 2 for _, top, bottom in tall],
            "ticktext": [literal(style.shortened(stage, 16)) for stage, _, _ in tall],
            "tickfont": {"size": 11, "color": palette.MUTED},
            "ticklabelstandoff": 4,
        } | {key: names[key] for key in ("showgrid", "zeroline", "automargin", "fixedrange")}
        return {f"yaxis{self.names_axis[1:]}": names, f"yaxis{self.marks_axis[1:]}": marks}

    def shapes(self) -> Iterator[Spec]:
        """A band behind every other stage."""
        for _, top, bottom in self._stages()[:200:2]:
            yield {
                "type": "rect",
                "xref": "x domain",
                "yref": self.names_axis,
                "x0": 0,
                "x1": 1,
                "y0": top,
                "y1": bottom,
                "fillcolor": palette.translucent(palette.MUTED, 0.08),
                "line": {"width": 0},
                "layer": "below",
            }

    def traces(self) -> Iterator[Spec]:
        yield from self._bar_traces()
        dates = (
            *_closed_traces(self.data, self.axis, self._lanes),
            *_due_traces(self.data, self.axis),
        )
        yield from (trace | {"yaxis": self.marks_axis} for trace in dates)
        yield from self._boundary_traces()
        if self.data.path:
            yield self._path_trace()
        yield self._time_line("Lower bound", self.data.lower_bound, palette.BOUND, "dash")
        yield self._time_line("Makespan", self.data.makespan, palette.MAKESPAN, "solid")
        # Plotly drops a category that no trace names, and an idle machine must keep its lane.
        names = [literal(lane.machine) for lane in self.data.lanes]
        yield self._marks([None] * len(names), names, yaxis=self.names_axis)

    def legend(self) -> list[Paint]:
        """The data's legend, with one entry for all processing if the colours are too many."""
        legend = self.data.legend
        if len(legend) <= _MOST_LEGEND_ENTRIES:
            return list(legend)
        return [paint for paint in legend if paint.kind != "process"]

    def _stages(self) -> list[tuple[str, float, float]]:
        bands, top = [], -0.5
        for stage, lanes in groupby(lane.stage for lane in self.data.lanes):
            bands.append((stage, top, top + len(list(lanes))))
            top = bands[-1][2]
        return bands

    def _bar_traces(self) -> Iterator[Spec]:
        listed = set(self.legend())
        groups: dict[tuple[int, bool, Paint], list[Bar]] = defaultdict(list)
        for bar in self.data.bars:
            groups[layer(bar), bar.dimmed, bar.paint if bar.paint in listed else _MANY].append(bar)
        labelled = sum(bool(self._label(bar)) for bar in self.data.bars) <= _MOST_LABELS
        for (_, _, paint), bars in groups.items():
            yield self._bar_trace(paint, bars, labelled and self.lane_pixels >= 13)

    def _bar_trace(self, paint: Paint, bars: list[Bar], labelled: bool) -> Spec:
        top, bottom = self._bar_edges
        pale, dimmed = bars[0].pale, bars[0].dimmed
        colours = [bar.paint.colour for bar in bars] if paint is _MANY else paint.colour
        hatched = paint.kind in palette.PATTERNS
        marker: Spec = style.pattern(paint.kind) if hatched else {"color": colours}
        marker["opacity"] = (0.3 if pale else 1) * (0.25 if dimmed else 1)
        outlined = not pale and self.data.detail != "merged"
        marker["line"] = {
            "color": palette.translucent(palette.INK, 0.55),
            "width": [0.7 if outlined and self._pixels(b.start, b.end) >= 3 else 0.0 for b in bars],
        }
        trace = {
            "type": "bar",
            "orientation": "h",
            "name": literal(paint.name),
            "legendgroup": legend_group(paint),
            "showlegend": False,
            "yaxis": self.names_axis,
            "y": [literal(bar.machine) for bar in bars],
            "base": [self.axis.x(bar.start) for bar in bars],
            "x": [self.axis.extent(bar.start, bar.end) for bar in bars],
            "width": [bar.height * (bottom - top) for bar in bars],
            "offset": [bottom - (bar.bottom + bar.height) * (bottom - top) for bar in bars],
            "marker": marker,
            "customdata": [list(bar.block or (None, None)) for bar in bars],
            "hovertext": [style.hover(*bar.hover) for bar in bars],
            "hoverinfo": "text",
            "unselected": {"marker": {"opacity": marker["opacity"]}},
        }
        return trace | (self._texts(bars) if labelled and not dimmed else {})

    def _texts(self, bars: list[Bar]) -> Spec:
        colours = [palette.MUTED if b.pale else palette.text_on(b.paint.colour) for b in bars]
        return {
            "text": [literal(self._label(bar)) for bar in bars],
            "textposition": "inside",
            "insidetextanchor": "middle",
            "textangle": 0,
            "constraintext": "none",
            "insidetextfont": {"size": 11 if self.lane_pixels >= 16 else 9, "color": colours},
        }

    def _label(self, bar: Bar) -> str:
        if bar.height < 1 and bar.height * self.lane_pixels < 18:
            return ""
        pixels = self._pixels(bar.start, bar.end)
        label = _fitting(bar.labels, pixels)
        # Units 1 to 9 are not numbered where unit 10 would not fit.
        return "" if label.isdigit() and not _fitting([self._widest_number], pixels) else label

    @cached_property
    def _widest_number(self) -> str:
        numbers = (label for bar in self.data.bars for label in bar.labels if label.isdigit())
        return max(numbers, key=len, default="")

    def _pixels(self, start: float, end: float) -> float:
        return self.axis.share(start, end, self.window) * self.plot_pixels

    def _boundary_traces(self) -> Iterator[Spec]:
        """A stroke where a machine turns to another block, with the block's name beside it."""
        top, bottom = self._bar_edges
        stays = self.data.boundaries
        if not stays:
            return
        reach = 12 / self.lane_pixels if self._names_blocks else 0.08
        times = [time for stay in stays for time in (stay.start, stay.start, None)]
        lanes = [self._lanes[stay.machine] for stay in stays]
        heights = [y for lane in lanes for y in (lane + top - reach, lane + bottom + 0.04, None)]
        yield self._marks(times, heights, line={"color": palette.MUTED, "width": 1.5})
        if self._names_blocks:
            starts = [max(stay.start, self.window[0]) for stay in stays]
            room = [self._pixels(t, stay.end) for t, stay in zip(starts, stays, strict=True)]
            texts = [_fitting(s.labels, r) for s, r in zip(stays, room, strict=True)]
            yield self._marks(
                starts,
                [lane + top - 6.5 / self.lane_pixels for lane in lanes],
                mode="text",
                text=[text and f"\N{NO-BREAK SPACE}{literal(text)}" for text in texts],
                textposition="middle right",
                textfont={"size": 10, "color": palette.MUTED},
            )

    def _path_trace(self) -> Spec:
        """A line under the critical work, which steps from machine to machine."""
        times: list[float | None] = []
        heights: list[float | None] = []
        for stay in self.data.path:
            if times and self.axis.extent(times[-1] or 0.0, stay.start):
                times.append(None)
                heights.append(None)
            times += [stay.start, stay.end]
            heights += [self._lanes[stay.machine] + self._bar_edges[1]] * 2
        return self._marks(times, heights, line=PATH_LINE, name=self.data.path_name)

    def _time_line(self, name: str, time: float, colour: str, dash: str) -> Spec:
        line = {"color": colour, "width": 2, "dash": dash}
        ends = [-0.5, len(self.data.lanes) - 0.5]
        return self._marks([time, time], ends, line=line, name=f"{name} {number(time)}")

    def _marks(
        self, times: Sequence[float | None], y: Sequence[object], **settings: object
    ) -> Spec:
        plain = {"type": "scatter", "mode": "lines", "hoverinfo": "skip", "showlegend": False}
        x = [None if time is None else self.axis.x(time) for time in times]
        return plain | {"x": x, "y": y, "yaxis": self.marks_axis} | settings


PATH_LINE: Spec = {"color": palette.MAKESPAN, "width": 3}


def legend_group(paint: Paint) -> str:
    return f"{paint.kind} {paint.name}"


def _fitting(labels: Sequence[str], pixels: float) -> str:
    for label in labels:
        letters = sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in label)
        if letters * 6 + 3 <= pixels:
            return label
    return ""


def _closed_traces(data: GanttData, axis: TimeAxis, lanes: Mapping[str, int]) -> Iterator[Spec]:
    x: list[float | str | None] = []
    y: list[float | None] = []
    for machines, start, end in data.closed:
        left, right = axis.x(start), axis.x(end)
        top, bottom = lanes[machines[0]] - 0.5, lanes[machines[-1]] + 0.5
        x += [left, right, right, left, left, None]
        y += [top, top, bottom, bottom, top, None]
    if x:
        shaded = {"fill": "toself", "fillcolor": CLOSED_FILL, "line": {"width": 0}}
        yield _QUIET | shaded | {"name": "Closed", "legendgroup": "closed", "x": x, "y": y}


def _due_traces(data: GanttData, axis: TimeAxis) -> Iterator[Spec]:
    """A mark on the chart's upper edge for each due date, and a line if they are few."""
    for is_late, (name, colour) in DUE_KINDS.items():
        if not (marks := [mark for mark in data.due if mark.is_late == is_late]):
            continue
        shared = _QUIET | {"name": name, "legendgroup": name}
        if len(data.due) <= _MOST_DUE_LINES:
            yield shared | {
                "x": [x for mark in marks for x in (axis.x(mark.time), axis.x(mark.time), None)],
                "y": [-0.5, len(data.lanes) - 0.5, None] * len(marks),
                "line": {"color": colour, "width": 1, "dash": "dot"},
            }
        yield shared | {
            "mode": "markers",
            "x": [axis.x(mark.time) for mark in marks],
            "y": [-0.5] * len(marks),
            "marker": due_marker(is_late),
            "cliponaxis": False,
            "text": [literal(mark.label) for mark in marks],
            "hovertext": [style.hover(*mark.hover) for mark in marks],
            "hoverinfo": "text",
        }


def due_marker(is_late: bool) -> Spec:
    """Filled or open as well as red or green, for those who cannot tell the two apart."""
    colour = DUE_KINDS[is_late][1]
    symbol = "arrow-down" if is_late else "arrow-down-open"  # its tip is at the point
    return {"symbol": symbol, "size": 9, "color": colour, "line": {"width": 1.5, "color": colour}}
