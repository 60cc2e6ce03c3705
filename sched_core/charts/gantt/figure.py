"""The Gantt chart: one schedule, or several on one time axis."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import plotly.graph_objects as go

from sched_core.analysis.timeline import BlockKey
from sched_core.charts import palette, style
from sched_core.charts.gantt.data import MOST_BARS, GanttData, gantt_data
from sched_core.charts.gantt.traces import (
    CLOSED_FILL,
    DUE_KINDS,
    PATH_LINE,
    Panel,
    due_marker,
    legend_group,
)
from sched_core.charts.gantt.view import ColourBy, Highlight, View
from sched_core.charts.style import Spec, literal
from sched_core.charts.time_axis import TimeAxis
from sched_core.model.faults import Fault, InputError
from sched_core.model.objective import meets
from sched_core.model.result import Result
from sched_core.model.words import moment, number

_HEADING_PIXELS = 24
_DUE_PIXELS = 14  # more between stacked schedules, for the marks under the heading
FRAME_PIXELS = 78  # the legend and the time axis
_TALLEST = 2400
_PLOT_PIXELS = 720  # the narrowest plot that labels are chosen for
_OVERHANG = 0.008  # of the time axis, so that the makespan's line is not cut in half
_LETTER = 0.0105  # the width of a title's letter, as a share of a narrow plot


def gantt(
    result: Result,
    *,
    colour_by: ColourBy | None = None,
    window: tuple[float, float] | None = None,
    stages: Collection[str] | None = None,
    products: Collection[str] | None = None,
    blocks: Collection[int] | None = None,
    highlight: Highlight | None = None,
    until: float | None = None,
    height: int | None = None,
) -> go.Figure:
    """The schedule, with a row for each machine and lines at the makespan and the lower bound.

    It shows pieces, lots or merged lots, whichever is the finest that can be read in the time
    `window`. `stages`, `products` and `blocks` (their numbers) filter it. `highlight` is a
    (product, block number) or "critical". `until` leaves out what happens after that time.
    With a start the axis shows dates, but times are still given as numbers from the start.
    """
    view = View(
        colour_by=colour_by,
        window=window,
        stages=stages,
        products=products,
        blocks=blocks,
        highlight=highlight,
        until=until,
    )
    data = gantt_data(result, view)
    return go.Figure(gantt_spec({"": data}, view, height, TimeAxis.of([result.problem])))


def gantt_stack(
    results: Mapping[str, Result], *, height: int | None = None, **options: Any
) -> go.Figure:
    """Several schedules under their titles, on one time axis. It takes the options of `gantt`."""
    if not results:
        raise InputError(Fault("there is no schedule to draw", "Give at least one result"))
    view = View(**options)
    longest = max(result.makespan for result in results.values())
    shared = replace(view, window=view.window or (0.0, longest or 1.0))
    most_bars = MOST_BARS // len(results)
    charts = {title: gantt_data(result, shared, most_bars) for title, result in results.items()}
    axis = TimeAxis.of(result.problem for result in results.values())
    return go.Figure(gantt_spec(charts, view, height, axis))


def clicked_block(point: Mapping[str, Any]) -> BlockKey | None:
    """The (product, block number) of a clicked bar, ready to be the next `highlight`."""
    data = style.clicked_data(point)
    return (str(data[0]), int(data[1])) if len(data) == 2 and data[0] is not None else None


def gantt_spec(
    charts: Mapping[str, GanttData],
    view: View,
    height: int | None,
    axis: TimeAxis,
    plot_pixels: float = _PLOT_PIXELS,
) -> Spec:
    first = next(iter(charts.values()))
    lanes = max(1, sum(len(data.lanes) for data in charts.values()))
    heading = _HEADING_PIXELS + (_DUE_PIXELS if len(charts) > 1 and first.due else 0)
    frame = FRAME_PIXELS + heading * len(charts)
    if height is None:
        height = min(_TALLEST, frame + lanes * (56 if lanes <= 6 else 36 if lanes <= 24 else 20))
    lane_pixels = max(height - frame, 40) / lanes
    total = lanes * lane_pixels + heading * len(charts)

    panels = [
        Panel(data, position, first.window, lane_pixels, axis, plot_pixels)
        for position, data in enumerate(charts.values())
    ]
    layout: Spec = {"annotations": [], "shapes": []}
    top = total
    for title, panel in zip(charts, panels, strict=True):
        top -= heading
        bottom = top - lane_pixels * len(panel.data.lanes)
        layout |= panel.axes((max(0.0, bottom / total), top / total))
        layout["annotations"] += _headings(title, panel)
        layout["shapes"] += panel.shapes()
        top = bottom
    if view.until is not None:
        layout["shapes"].append(_now_line(axis.x(view.until)))

    start, end = first.window
    coarsest = max(charts.values(), key=lambda d: ("pieces", "lots", "merged").index(d.detail))
    time_axis = axis.spec(
        f"{coarsest.note}.",
        range=[axis.x(start), axis.x(end + (end - start) * _OVERHANG)],
        anchor=panels[-1].names_axis,
    )
    traces = [trace for panel in panels for trace in panel.traces()]
    legend = style.LEGEND | {"itemclick": "toggle", "itemdoubleclick": False, "tracegroupgap": 0}
    return style.spec(
        [*traces, *_legend(panels, names_bound=any(charts) and axis.clock is not None)],
        height,
        xaxis=time_axis,
        barmode="overlay",
        legend=legend,
        **layout,
    )


def _headings(title: str, panel: Panel) -> Iterator[Spec]:
    """The title on the left, and each line's value above it where there is room."""
    data = panel.data

    def heading(text: str, x: float, anchor: str) -> Spec:
        above = {"yref": f"{panel.names_axis} domain", "y": 1, "yanchor": "bottom"}
        return above | {
            "yshift": 7 if data.due else 0,  # clear of the due dates' marks
            "text": text,
            "xref": "x domain",
            "x": x,
            "xanchor": anchor,
            "showarrow": False,
        }

    def place(time: float) -> float:
        return panel.axis.share(panel.window[0], time, panel.window) / (1 + _OVERHANG)

    if title:
        yield heading(f"<b>{literal(style.shortened(title, 60))}</b>", 0, "left") | {
            "font": {"size": 13}
        }
    words, ends = f"Lower bound {number(data.lower_bound)}", f"Makespan {number(data.makespan)}"
    if panel.axis.clock:
        words = f"Lower bound {moment(data.problem, data.lower_bound)}"
        ends = f"Ends {moment(data.problem, data.makespan)}"
    proven = data.is_optimal and meets(data.makespan, data.lower_bound)
    bound = f'<span style="color:{palette.BOUND}">{"Optimal:" if proven else words}</span>'
    makespan = f'<b><span style="color:{palette.MAKESPAN}">{ends}</span></b>'
    # The share of the plot that half of the bound's text and all of the makespan's take.
    room = (0.42 if panel.axis.clock else 0.3) * _PLOT_PIXELS / panel.plot_pixels
    free_from = _LETTER * min(len(title), 60)
    x = place(data.makespan) if free_from + 1.2 * room <= place(data.makespan) <= 1 else 1
    opaque = {"font": {"color": palette.BOUND}}  # a theme's own text colour may be translucent
    if title and panel.axis.clock and not proven:  # two dates would run into the title
        yield heading(makespan, x, "right") | opaque | {"hovertext": words}
    elif free_from + room / 3 <= place(data.lower_bound) <= x - room:
        yield heading(bound, place(data.lower_bound), "center") | opaque
        yield heading(makespan, x, "right") | opaque
    else:
        yield heading(f"{bound}  {makespan}", x, "right") | opaque


def _now_line(time: float | str) -> Spec:
    line = {"color": palette.MUTED, "width": 2, "dash": "dot"}
    return {"type": "line", "yref": "paper", "x0": time, "x1": time, "y0": 0, "y1": 1, "line": line}


def _legend(panels: Sequence[Panel], *, names_bound: bool) -> Iterator[Spec]:
    """Entries of their own, so that dimming the bars leaves the legend as it is."""
    paints = dict.fromkeys(paint for panel in panels for paint in panel.legend())
    empty = {"x": [None], "y": [None], "hoverinfo": "skip", "showlegend": True}
    for paint in sorted(paints, key=lambda paint: paint.kind != "process"):
        hatched = paint.kind in palette.PATTERNS
        yield empty | {
            "type": "bar",
            "orientation": "h",
            "name": literal(style.shortened(paint.name)),
            "legendgroup": legend_group(paint),
            "marker": style.pattern(paint.kind) if hatched else {"color": paint.colour},
        }
    if any(panel.data.closed for panel in panels):
        entry = {"type": "bar", "orientation": "h", "marker": {"color": CLOSED_FILL}}
        yield empty | entry | {"name": "Closed", "legendgroup": "closed"}
    for is_late in sorted({mark.is_late for panel in panels for mark in panel.data.due}):
        entry = {"type": "scatter", "mode": "markers", "marker": due_marker(is_late)}
        yield empty | entry | dict.fromkeys(("name", "legendgroup"), DUE_KINDS[is_late][0])
    if names_bound:
        line = {"color": palette.BOUND, "width": 2, "dash": "dash"}
        yield empty | {"type": "scatter", "mode": "lines", "name": "Lower bound", "line": line}
    for name in {panel.data.path_name for panel in panels if panel.data.path}:
        yield empty | {
            "type": "scatter",
            "mode": "lines",
            "name": name,
            "line": PATH_LINE,
        }
