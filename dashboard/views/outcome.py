"""The result at the top of the planner: key figures, the Gantt chart, and orders or bounds."""

import plotly.graph_objects as go
import streamlit as st

from dashboard import actions
from dashboard.state.draft import Draft
from dashboard.state.work import TIMED_AGAIN
from dashboard.state.workspace import Workspace
from dashboard.views import deliveries, gantt, headline, method
from dashboard.widgets.chart import show_chart
from dashboard.widgets.memo import remembered
from dashboard.widgets.objective import change
from dashboard.widgets.text import count, figures, note
from sched_core import Result, analysis, charts
from sched_core.methods.registry import DEFAULT_METHOD
from sched_core.model.tables import TABLES


def render(space: Workspace, *, show_critical: bool) -> None:
    work = space.work
    result = work.result
    if result is None:
        _waiting(space)
        return
    changed = change(space.previous_result, result)
    in_headline = headline.is_plain(result)
    with st.container(key="result" if work.current else "outdated", gap="xxsmall"):
        left, right = st.columns([11, 4], gap="medium")
        with left, st.container(gap="xxsmall"):
            figures(headline.key_figures(result, changed if in_headline else ""))
            with st.container(
                horizontal=True, vertical_alignment="center", key="status", wrap=False
            ):
                _status(space, result, "" if in_headline else changed)
                _notes(work.draft)
                view = gantt.controls(result, show_critical=show_critical)
            gantt.chart(result, view)
        with right, st.container(gap="xxsmall"):
            deliveries.short_list(result) if result.problem.orders else _bounds(result)
            _advice(space, result)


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


def _status(space: Workspace, result: Result, changed: str) -> None:
    if gantt.is_picking():
        note("Drag across the time that you want to see in detail.", "info")
    elif space.problem is None:
        note("Out of date: the shop data have faults to mend.", "warning")
    elif space.work.current is None:
        note("Out of date: the data have changed. Press Solve.", "warning")
    elif result.method == TIMED_AGAIN:
        note(
            "Timed again: the stored plan left out a sub-assembly or a product's route.", "warning"
        )
    else:
        note(_origin(result) + changed, "quiet")


def _notes(draft: Draft) -> None:
    """They also stand under their tables, but a shortage concerns who only reads the plan."""
    slot = st.empty()  # always there, or the View menu beside it would close
    if draft.notes:
        label = count(len(draft.notes), "note")
        with slot.popover(label, icon=":material/info:", type="tertiary", key="notes"):
            for found in draft.notes:
                note(f"{TABLES[found.table].title}: {found.text}", "info")


def _origin(result: Result) -> str:
    if not result.seconds:  # no search made it
        return result.method.capitalize()
    return f"Found by {result.method} in {max(result.seconds, 0.01):.2f} s"


def _bounds(result: Result) -> None:
    chart = remembered("bounds", (result,), lambda: charts.bounds_chart(result))
    with st.container(gap=None, key="bounds-title"):
        note("Lower bounds", "heading")
        note("No plan can be shorter. Point at one to see why.", "quiet")
    show_chart(chart, "bounds")


def _advice(space: Workspace, result: Result) -> None:
    note(remembered("bottleneck", (result,), lambda: analysis.bottleneck(result).sentence))
    untried = {result.method, space.work.choice.kind}.isdisjoint((DEFAULT_METHOD, "exact"))
    if untried and result.status != "optimal":
        st.button(
            "Try Best, the recommended method",
            help="It searches over all decisions together, and usually finds a better plan",
            disabled=space.problem is None,
            on_click=_try_best,
            args=(space,),
        )


def _try_best(space: Workspace) -> None:
    method.choose(space, method=DEFAULT_METHOD)
    actions.start_solving(space)
