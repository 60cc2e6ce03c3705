"""The Gantt chart to work in: detail in the window, outlines beyond it, and lots to take hold of.

It has a row for each machine, order or tool. Outlines are plain filled shapes without hover or
labels, of which a browser draws thousands in no time.

The figure is plain data, as checking it through `plotly.graph_objects` takes longer than drawing.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sched_core.analysis.timeline import PROCESS, SETUP, Floats, Ints, Timeline, timeline_of
from sched_core.charts import palette, style
from sched_core.charts.gantt.data import gantt_data
from sched_core.charts.gantt.dates import delivery_text, due_text
from sched_core.charts.gantt.figure import gantt_spec
from sched_core.charts.gantt.folded_axis import FoldedAxis, shop_closed
from sched_core.charts.gantt.tool_rows import tool_traces, used_tools
from sched_core.charts.gantt.traces import DUE_KINDS, due_marker
from sched_core.charts.gantt.view import Colouring, Rows, View
from sched_core.charts.style import Spec, literal
from sched_core.model.result import Result
from sched_core.model.words import order_name

_MOST_BARS = 2200  # a browser draws them in under half a second
_MOST_LOTS = 20_000
_MOST_FOLD_MARKS = 45
_FRAME_PIXELS, _LANES_PIXELS = 84, 330
_LEGEND_PIXELS = 18  # which a figure reckons with, though the page sets the legend apart
_LEAST_LANE_PIXELS, _MOST_LANE_PIXELS = 14, 56
_FAR_DUE = 1.5  # times the makespan: a later due date is left to panning
_MOST_COLOURED = 3000  # rows
_STEPS = 600  # across the whole schedule: closer work is joined once the colours are given up
_WAITING = palette.translucent(palette.MIXED, 0.22)


@dataclass(frozen=True)
class InteractiveGantt:
    """`pixels` is the plot's width, which decides the labels and the ticks."""

    result: Result
    view: View
    rows: Rows = "machines"
    folded: bool = True
    pixels: float = 720

    @cached_property
    def axis(self) -> FoldedAxis:
        problem = self.result.problem
        folds = shop_closed(problem.shop, self._horizon) if self.folded else ()
        return FoldedAxis(problem.shop.clock, problem.time_unit, folds, self.pixels)

    @cached_property
    def window(self) -> tuple[float, float]:
        """The view's, unless nothing of it is left on the axis."""
        if self.view.window and self.axis.extent(*self.view.window) > 0:
            return self.view.window
        last = self.result.makespan or 1.0
        if self.rows == "orders":
            last = min(self._horizon, _FAR_DUE * last)
        return 0.0, last

    def window_at(self, left: float, right: float) -> tuple[float, float] | None:
        """The times between two x, pushed back within the plan and its due dates. None for all."""
        last = self.axis.x(self._horizon)
        width = max(right - left, last * 1e-9)
        if width >= last:
            return None if self._horizon <= self.result.makespan else (0.0, self._horizon)
        left = min(max(left, 0.0), last * 1.01 - width)
        return self.axis.time(left), self.axis.time(left + width)

    @cached_property
    def lanes(self) -> list[int]:
        """From top to bottom: indices of the timeline's machines, of orders, or of the tools."""
        if self.rows == "machines":
            return self.view.machines(self._line)
        if self.rows == "tools":
            return list(range(len(used_tools(self.result.problem.shop))))
        products, orders = self.view.product_names(self._line), self.result.problem.shop.orders
        return [order for order in late_first(self.result) if orders[order].product in products]

    @property
    def heights(self) -> tuple[int, int]:
        """The least height in pixels at which the rows can be read, and the most that is of use."""
        lanes = len(self.lanes)
        most = _MOST_LANE_PIXELS if self.rows == "machines" else _MOST_LANE_PIXELS // 2
        return _FRAME_PIXELS + lanes * _LEAST_LANE_PIXELS, _FRAME_PIXELS + lanes * most

    def figure(self) -> Spec:
        least, most = self.heights
        height = max(least, min(most, _FRAME_PIXELS + _LANES_PIXELS))
        draw = {"machines": self._by_machine, "orders": self._by_order, "tools": self._by_tool}
        figure = draw[self.rows](height)
        figure["layout"]["xaxis"]["range"] = self._range
        figure["data"] += self._fold_marks("y2" if self.rows == "machines" else "y")
        return figure

    def lots(self) -> Spec:
        """Columns for the lots that can be moved, lane by lane in running order.

        A lot reaches from its setup to its last piece. `allowed` holds the sets of lanes that
        `choice` points to.
        """
        line = self._line
        rows = self._rows[line.makes_pieces[self._rows]]
        if len(rows) > _MOST_LOTS:
            rows = rows[self.view.rows(line, *self.window)[rows]]
        if self.rows != "machines" or len(rows) > _MOST_LOTS:
            rows = rows[:0]
        rows = rows[np.argsort(line.machine[rows], kind="stable")]
        lane_of = {line.machines[m].name: lane for lane, m in enumerate(self.view.machines(line))}
        steps = [line.lots.find(line.operations[row])[1].machines for row in rows.tolist()]
        choices = {machines: index for index, machines in enumerate(dict.fromkeys(steps))}
        return {
            "row": rows.tolist(),
            "lane": [lane_of[line.operations[row].machine] for row in rows.tolist()],
            "start": self.axis.xs(_starts_with_setup(line)[rows]).round(6).tolist(),
            "end": self.axis.xs(line.end[rows]).round(6).tolist(),
            "choice": [choices[machines] for machines in steps],
            "allowed": [[lane_of[m] for m in own if m in lane_of] for own in choices],
        }

    @property
    def _range(self) -> list[float]:
        """With room for the mark at the end, unless the user has chosen the window."""
        left, right = map(self.axis.x, self.window)
        return [
            left,
            right if self.view.window else right * (1.02 if self.rows == "orders" else 1.008),
        ]

    @cached_property
    def _line(self) -> Timeline:
        return timeline_of(self.result)

    @cached_property
    def _rows(self) -> Ints:
        return np.flatnonzero(self.view.rows(self._line, -np.inf, np.inf))

    @cached_property
    def _horizon(self) -> float:
        dues = (order.due or 0.0 for order in self.result.problem.shop.orders)
        return max([self.result.makespan or 1.0, *dues])

    def _by_machine(self, height: int) -> Spec:
        view = replace(self.view, window=self.window)
        data = gantt_data(self.result, view, _MOST_BARS, self.axis)
        figure = gantt_spec({"": data}, view, height + _LEGEND_PIXELS, self.axis, self.pixels)
        lane_of = {machine: lane for lane, machine in enumerate(self.lanes)}
        colouring = Colouring(self._line, view.colour_by)
        beyond = _outside_window(self._line, self._rows, lane_of, colouring, self.axis, self.window)
        figure["data"] += (trace | {"yaxis": "y2", "meta": "outside"} for trace in beyond)
        return figure

    def _by_order(self, height: int) -> Spec:
        return style.spec(
            _order_traces(self.result, self.lanes, self._rows, self.axis, self.view.order),
            height,
            xaxis=self.axis.spec(range=self._range),
            yaxis=_numbered_axis([_order_label(self.result, order) for order in self.lanes]),
        )

    def _by_tool(self, height: int) -> Spec:
        tools, width = used_tools(self.result.problem.shop), self.axis.extent(*self.window)
        return style.spec(
            tool_traces(self.result, tools, self.axis, width),
            height,
            xaxis=self.axis.spec(range=self._range),
            yaxis=_numbered_axis(tools),
            barmode="overlay",
        )

    def _fold_marks(self, y_axis: str) -> Iterator[Spec]:
        """A dashed line where time is left out. Nights drop out before weekends do."""
        left, right = map(self.axis.x, self.window)
        near = [
            (end - start, x)
            for (start, end), x in zip(self.axis.folds, self.axis.fold_places, strict=True)
            if 2 * left - right <= x <= 2 * right - left
        ]
        if len(near) > _MOST_FOLD_MARKS:
            too_short = 1.001 * sorted(near)[-_MOST_FOLD_MARKS - 1][0]
            near = [fold for fold in near if fold[0] > too_short]
        if near:
            yield {
                "type": "scatter",
                "mode": "lines",
                "name": "Closed time, left out",
                "showlegend": True,
                "x": [at for _, x in near for at in (x, x, None)],
                "y": [-0.5, len(self.lanes) - 0.5, None] * len(near),
                "yaxis": y_axis,
                "line": {"color": palette.MUTED, "width": 1, "dash": "dash"},
                "hoverinfo": "skip",
            }


def _starts_with_setup(line: Timeline) -> Floats:
    starts = line.start.copy()
    for rows in line.rows_on:
        follows_setup = line.kind[rows[:-1]] == SETUP
        starts[rows[1:][follows_setup]] = line.start[rows[:-1][follows_setup]]
    return starts


def _joined(lanes: Ints, starts: Floats, ends: Floats, gap: float) -> tuple[Ints, Floats, Floats]:
    """Each lane's stretches in order, with those that are at most `gap` apart made one."""
    if not len(lanes):
        return lanes, starts, ends
    order = np.lexsort((starts, lanes))
    lanes, starts, ends = lanes[order], starts[order], ends[order]
    edges = np.flatnonzero(np.diff(lanes)) + 1
    reached = np.concatenate([np.maximum.accumulate(own) for own in np.split(ends, edges)])
    is_first = np.append(True, (np.diff(lanes) != 0) | (starts[1:] - reached[:-1] > gap))
    return lanes[is_first], starts[is_first], reached[np.append(is_first[1:], True)]


def _filled(lanes: Ints, starts: Floats, ends: Floats, colour: str, half_height: float) -> Spec:
    """One trace for stretches in order. A lane is one outline, flat between its stretches."""
    x = np.column_stack([starts, starts, ends, ends])
    y = lanes[:, None] + half_height * np.array([1, -1, -1, 1])
    breaks = 4 * (np.flatnonzero(np.diff(lanes)) + 1)
    gap = np.array([None])
    points = (np.insert(z.ravel().round(6).astype(object), breaks, gap) for z in (x, y))
    quiet = {"type": "scatter", "mode": "none", "hoverinfo": "skip", "showlegend": False}
    outline = {name: values.tolist() for name, values in zip("xy", points, strict=True)}
    return quiet | outline | {"fill": "toself", "fillcolor": colour, "line": {"simplify": False}}


def _outside_window(
    line: Timeline,
    rows: Ints,
    lane_of: Mapping[int, int],
    colouring: Colouring,
    axis: FoldedAxis,
    window: tuple[float, float],
) -> Iterator[Spec]:
    """The rows' parts before and after the window, so that panning never shows an idle shop."""
    before, after = rows[line.start[rows] < window[0]], rows[line.end[rows] > window[1]]
    starts = axis.xs(np.append(line.start[before], np.maximum(line.start[after], window[1])))
    ends = axis.xs(np.append(np.minimum(line.end[before], window[0]), line.end[after]))
    rows = np.append(before, after)
    lanes = np.array([lane_of[machine] for machine in line.machine[rows].tolist()], np.int64)
    if len(rows) > _MOST_COLOURED:
        # Never across the window, whose own bars tell what happens in it.
        gap = min(axis.x(line.makespan) / _STEPS, axis.extent(*window) / 2)
        parts = _joined(lanes, starts, ends, gap)
        yield _filled(*parts, palette.translucent(palette.MIXED, 0.6), 0.36)
        return
    keys = np.where(line.kind[rows] == PROCESS, colouring.key[rows], -1 - line.kind[rows])
    for key in np.unique(keys):
        own = keys == key
        colour = palette.translucent(colouring.paint(int(rows[own][0])).colour, 0.7)
        yield _filled(*_joined(lanes[own], starts[own], ends[own], 0.0), colour, 0.36)


def late_first(result: Result) -> list[int]:
    """Indices in `result.orders`: the latest first, then by slack, then those with no due date."""
    lines = result.orders

    def slack(index: int) -> tuple[float, float]:
        due, end = lines[index].due, lines[index].end
        return np.inf if due is None else due - end, end

    return sorted(range(len(lines)), key=slack)


def _order_traces(
    result: Result, orders: Sequence[int], rows: Ints, axis: FoldedAxis, chosen: int | None
) -> Iterator[Spec]:
    """A lane for each of `orders`, with the work in `rows`. All but a `chosen` one are dimmed."""
    line, deliveries = timeline_of(result), result.orders
    lane_of = {order: lane for lane, order in enumerate(orders)}
    pairs = [(row, lane_of[o]) for row in rows.tolist() for o in line.served[row] if o in lane_of]
    work, lanes = np.array(pairs, np.int64).reshape(-1, 2).T
    done = axis.xs(np.array([deliveries[order].end for order in orders]))
    # A lot may go on with the pieces of other orders after this one is done.
    ends = np.minimum(axis.xs(line.end[work]), done[lanes])
    starts = np.minimum(axis.xs(line.start[work]), ends)
    begun = done.copy()
    np.minimum.at(begun, lanes, starts)

    everyone = np.arange(len(orders))
    yield _filled(everyone, begun, done, _WAITING, 0.3) | _listed("Waiting")
    lanes, starts, ends = _joined(lanes, starts, ends, 0.0)
    bright = np.array([chosen in (None, orders[lane]) for lane in lanes.tolist()], bool)
    dim = palette.translucent(palette.MIXED, 0.35)
    yield _filled(lanes[~bright], starts[~bright], ends[~bright], dim, 0.3)
    worked = _filled(lanes[bright], starts[bright], ends[bright], palette.SERIES[0], 0.3)
    yield worked | _listed("Being worked on")

    due = {lane: at for lane, o in enumerate(orders) if (at := deliveries[o].due) is not None}
    late = np.array([lane for lane in due if deliveries[orders[lane]].late], np.int64)
    if len(late):
        overdue = np.array([axis.x(max(due[lane], 0.0)) for lane in late.tolist()])
        yield _filled(late, overdue, done[late], palette.MAKESPAN, 0.12) | _listed("Late")
    hovers = [style.hover(delivery_text(result, o), due_text(result, o)) for o in orders]
    for is_late, (name, _) in DUE_KINDS.items():
        if own := [lane for lane in due if bool(deliveries[orders[lane]].late) == is_late]:
            yield _listed(name) | {
                "type": "scatter",
                "mode": "markers",
                "x": [axis.x(max(due[lane], 0.0)) for lane in own],
                "y": own,
                "marker": due_marker(is_late)
                | {"symbol": "triangle-down" if is_late else "triangle-down-open"},
                "hovertext": [hovers[lane] for lane in own],
                "hoverinfo": "text",
            }
    yield {
        "type": "bar",
        "orientation": "h",
        "y": everyone.tolist(),
        "base": begun.tolist(),
        "x": (done - begun).tolist(),
        "marker": {"opacity": 0},
        "hovertext": hovers,
        "hoverinfo": "text",
        "hoverlabel": {"bgcolor": palette.MIXED},
        "showlegend": False,
    }


def _order_label(result: Result, order: int) -> str:
    return f"{order_name(result.problem, order)} · {result.problem.shop.orders[order].product}"


def _numbered_axis(names: Sequence[str]) -> Spec:
    """By number, since the lines of one order share a name."""
    axis = style.name_axis(names)
    del axis["categoryorder"], axis["categoryarray"]
    return axis | {"type": "linear", "tickvals": list(range(len(names))), "tickfont": {"size": 11}}


def _listed(name: str) -> Spec:
    return {"name": literal(name), "showlegend": True}
