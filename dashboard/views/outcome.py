"""The result at the top of the planner: key figures, the Gantt chart and the lower bounds."""

from collections import Counter

import plotly.graph_objects as go
import streamlit as st

from dashboard import actions
from dashboard.state.workspace import Workspace
from dashboard.views import gantt, method
from dashboard.widgets.chart import show_chart
from dashboard.widgets.memo import remembered
from dashboard.widgets.text import Figure, count, figures, note, number, percent
from sched_core import Result, analysis, charts
from sched_core.methods.registry import DEFAULT_METHOD

_MOST_SIZES_SHOWN = 60


def render(space: Workspace, *, show_critical: bool) -> None:
    work = space.work
    result = work.result
    if result is None:
        _waiting(space)
        return
    with st.container(key="result" if work.current else "outdated", gap="xxsmall"):
        left, right = st.columns([11, 4], gap="medium")
        with left, st.container(gap="xxsmall"):
            figures(_key_figures(result, change(space)))
            with st.container(
                horizontal=True, vertical_alignment="center", key="status", wrap=False
            ):
                _status(space, result)
                view = gantt.controls(result, show_critical=show_critical)
            gantt.chart(result, view)
        with right, st.container(gap="xxsmall"):
            _bounds(space, result)


def _waiting(space: Workspace) -> None:
    job = space.jobs.get(actions.SOLVE)
    if job and job.running:
        note("Searching for a plan. Stop shows the best one so far.", "info")
    elif space.problem:
        note("There is no plan for these data yet. Press Solve.", "info")
    else:
        note("Mend the faults under Shop data, then press Solve.", "warning")
    # An empty chart keeps the room, and has the browser load Plotly while the search runs.
    hidden = {"visible": False}
    blank = go.Figure(layout={"height": 380, "xaxis": hidden, "yaxis": hidden, "template": {}})
    st.plotly_chart(blank, config={"staticPlot": True})


def change(space: Workspace) -> str:
    """How the makespan differs from that of the result before, if there was one."""
    result, previous = space.work.result, space.previous_result
    if result is None or previous is None:
        return ""
    difference = round(result.makespan - previous.makespan, 3)
    if not difference:
        return " · no change"
    return f" · {number(difference, signed=True)} from {number(previous.makespan)}"


def _key_figures(result: Result, change: str) -> list[Figure]:
    unit = result.problem.time_unit
    optimal = result.status == "optimal"
    return [
        Figure("Makespan", number(result.makespan), unit + change, "When the last unit is done"),
        Figure("Lower bound", number(result.lower_bound), unit, "No plan can finish sooner"),
        Figure(
            "Gap",
            percent(result.gap) if result.lower_bound or optimal else "unknown",
            "optimal" if optimal else "",
            "How far the makespan is above the lower bound. The best possible plan lies between",
        ),
        _block_sizes(result),
    ]


def _block_sizes(result: Result) -> Figure:
    blocks = result.plan.blocks
    products = Counter(block.product for block in blocks)
    if len(products) == len(blocks) > 1:
        order = ", ".join(list(products)[:_MOST_SIZES_SHOWN])
        return Figure("One block each, in the order", order, help=order)
    if len(products) > 1:
        sizes = "\n".join(
            f"{product}: {', '.join(str(b.size) for b in blocks if b.product == product)}"
            for product in list(products)[:_MOST_SIZES_SHOWN]
        )
        if len(blocks) > 12:
            return Figure("Blocks", f"{len(blocks):,}", f"of {len(products):,} products", sizes)
        return Figure("Block sizes", ", ".join(str(b.size) for b in blocks), "in plan order", sizes)
    listed = ", ".join(str(block.size) for block in blocks[:_MOST_SIZES_SHOWN]) or "none"
    listed += ", …" if blocks[_MOST_SIZES_SHOWN:] else ""
    return Figure("Block sizes", listed, f"in {count(len(blocks), 'block')}", listed)


def _status(space: Workspace, result: Result) -> None:
    if gantt.is_picking():
        note("Drag across the time that you want to see in detail.", "info")
    elif space.problem is None:
        note("Out of date: the shop data have faults to mend.", "warning")
    elif space.work.current is None:
        note("Out of date: the data have changed. Press Solve.", "warning")
    else:
        note(_origin(result), "quiet")


def _origin(result: Result) -> str:
    if not result.seconds:  # no search made it
        return result.method.capitalize()
    return f"Found by {result.method} in {max(result.seconds, 0.01):.2f} s"


def _bounds(space: Workspace, result: Result) -> None:
    chart = remembered("bounds", (result,), lambda: charts.bounds_chart(result))
    with st.container(gap=None, key="bounds-title"):
        note("Lower bounds", "heading")
        note("No plan can be shorter. Point at one to see why.", "quiet")
    show_chart(chart, "bounds")
    note(remembered("bottleneck", (result,), lambda: analysis.bottleneck(result).sentence))
    untried = result.method not in (DEFAULT_METHOD, "exact")
    if untried and result.status != "optimal":
        st.button(
            "Try Best, the recommended method",
            help="It searches over all decisions together, and usually finds a shorter plan",
            disabled=space.problem is None,
            on_click=_try_best,
            args=(space,),
        )


def _try_best(space: Workspace) -> None:
    method.choose(space, method=DEFAULT_METHOD)
    actions.start_solving(space)
