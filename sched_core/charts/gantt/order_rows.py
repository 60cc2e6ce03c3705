"""A Gantt chart with a row for each order: when it is worked on, done and due."""

from collections.abc import Iterator, Sequence

import numpy as np

from sched_core.analysis.timeline import Ints, timeline_of
from sched_core.charts import palette, style
from sched_core.charts.gantt.date_marks import DUE_KINDS, due_marker
from sched_core.charts.gantt.dates import delivery_text, due_text
from sched_core.charts.gantt.folded_axis import FoldedAxis
from sched_core.charts.gantt.outlines import filled, joined
from sched_core.charts.style import Spec, literal
from sched_core.model.result import Result
from sched_core.model.words import order_name

_WAITING = palette.translucent(palette.MIXED, 0.22)


def late_first(result: Result) -> list[int]:
    """Indices in `result.orders`: the latest first, then by slack, then those with no due date."""
    lines = result.orders

    def slack(index: int) -> tuple[float, float]:
        due, end = lines[index].due, lines[index].end
        return np.inf if due is None else due - end, end

    return sorted(range(len(lines)), key=slack)


def order_traces(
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
    yield filled(everyone, begun, done, _WAITING, 0.3) | _listed("Waiting")
    lanes, starts, ends = joined(lanes, starts, ends, 0.0)
    bright = np.array([chosen in (None, orders[lane]) for lane in lanes.tolist()], bool)
    dim = palette.translucent(palette.MIXED, 0.35)
    yield filled(lanes[~bright], starts[~bright], ends[~bright], dim, 0.3)
    worked = filled(lanes[bright], starts[bright], ends[bright], palette.SERIES[0], 0.3)
    yield worked | _listed("Being worked on")

    due = {lane: at for lane, o in enumerate(orders) if (at := deliveries[o].due) is not None}
    late = np.array([lane for lane in due if deliveries[orders[lane]].late], np.int64)
    if len(late):
        overdue = np.array([axis.x(max(due[lane], 0.0)) for lane in late.tolist()])
        yield filled(late, overdue, done[late], palette.MAKESPAN, 0.12) | _listed("Late")
    hovers = [style.hover(delivery_text(result, o), due_text(result, o)) for o in orders]
    for is_late, (name, _) in DUE_KINDS.items():
        if own := [lane for lane in due if bool(deliveries[orders[lane]].late) == is_late]:
            yield _listed(name) | {
                "type": "scatter",
                "mode": "markers",
                "x": [axis.x(max(due[lane], 0.0)) for lane in own],
                "y": own,
                "marker": due_marker(is_late)
                | {"symbol": "triangle-down" + "-open" * (not is_late)},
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


def order_axis(result: Result, orders: Sequence[int]) -> Spec:
    """By number, since the lines of one order share a name."""
    problem = result.problem
    names = [f"{order_name(problem, o)} · {problem.shop.orders[o].product}" for o in orders]
    axis = style.name_axis(names)
    del axis["categoryorder"], axis["categoryarray"]
    return axis | {"type": "linear", "tickvals": list(range(len(orders))), "tickfont": {"size": 11}}


def _listed(name: str) -> Spec:
    return {"name": literal(name), "showlegend": True}
