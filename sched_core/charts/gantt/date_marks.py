"""Draws a panel's closed times and due dates, each kind as one trace however many there are."""

from collections.abc import Iterator, Mapping

from sched_core.charts import palette, style
from sched_core.charts.gantt.data import GanttData
from sched_core.charts.style import Spec, literal
from sched_core.charts.time_axis import TimeAxis

CLOSED_FILL = palette.translucent(palette.CLOSED, 0.16)
DUE_KINDS = {False: ("Due, on time", palette.BOUND), True: ("Due, late", palette.MAKESPAN)}
_MOST_DUE_LINES = 12
_QUIET: Spec = {"type": "scatter", "mode": "lines", "hoverinfo": "skip", "showlegend": False}


def closed_traces(data: GanttData, axis: TimeAxis, lanes: Mapping[str, int]) -> Iterator[Spec]:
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


def due_traces(data: GanttData, axis: TimeAxis) -> Iterator[Spec]:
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
