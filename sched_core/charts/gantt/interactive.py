"""The Gantt chart to work in: detail in the window, outlines beyond it, and lots to take hold of.

The figure is plain data, as checking it through `plotly.graph_objects` takes longer than drawing.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sched_core.analysis.timeline import SETUP, Floats, Ints, Timeline, timeline_of
from sched_core.charts import palette, style
from sched_core.charts.gantt.colouring import Colouring
from sched_core.charts.gantt.data import gantt_data
from sched_core.charts.gantt.figure import gantt_spec
from sched_core.charts.gantt.folded_axis import FoldedAxis, shop_closed
from sched_core.charts.gantt.order_rows import late_first, order_axis, order_traces
from sched_core.charts.gantt.outlines import outside_window
from sched_core.charts.gantt.view import View
from sched_core.charts.style import Spec
from sched_core.model.result import Result

_MOST_BARS = 2200  # a browser draws them in under half a second
_MOST_LOTS = 20_000
_MOST_FOLD_MARKS = 45
_FRAME_PIXELS, _LANES_PIXELS = 84, 330
_LEGEND_PIXELS = 18  # which a figure reckons with, though the page sets the legend apart
_LEAST_LANE_PIXELS, _MOST_LANE_PIXELS = 14, 56
_FAR_DUE = 1.5  # times the makespan: a later due date is left to panning


@dataclass(frozen=True)
class InteractiveGantt:
    """`pixels` is the plot's width, which decides the labels and the ticks."""

    result: Result
    view: View
    by_order: bool = False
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
        if self.by_order:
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
        """From top to bottom: indices of orders, or of the timeline's machines."""
        if not self.by_order:
            return self.view.machines(self._line)
        products, orders = self.view.product_names(self._line), self.result.problem.shop.orders
        return [order for order in late_first(self.result) if orders[order].product in products]

    @property
    def heights(self) -> tuple[int, int]:
        """The least height in pixels at which the rows can be read, and the most that is of use."""
        lanes = len(self.lanes)
        most = _MOST_LANE_PIXELS // (1 + self.by_order)
        return _FRAME_PIXELS + lanes * _LEAST_LANE_PIXELS, _FRAME_PIXELS + lanes * most

    def figure(self) -> Spec:
        least, most = self.heights
        height = max(least, min(most, _FRAME_PIXELS + _LANES_PIXELS))
        figure = self._by_order(height) if self.by_order else self._by_machine(height)
        figure["layout"]["xaxis"]["range"] = self._range
        figure["data"] += self._fold_marks("y" if self.by_order else "y2")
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
        if self.by_order or len(rows) > _MOST_LOTS:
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
        return [left, right if self.view.window else right * (1.02 if self.by_order else 1.008)]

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
        beyond = outside_window(self._line, self._rows, lane_of, colouring, self.axis, self.window)
        figure["data"] += (trace | {"yaxis": "y2", "meta": "outside"} for trace in beyond)
        return figure

    def _by_order(self, height: int) -> Spec:
        return style.spec(
            order_traces(self.result, self.lanes, self._rows, self.axis, self.view.order),
            height,
            xaxis=self.axis.spec(range=self._range),
            yaxis=order_axis(self.result, self.lanes),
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
