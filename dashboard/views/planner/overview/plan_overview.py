"""The top of the planner: key figures, the Gantt chart, and block sizes with orders or bounds."""

import streamlit as st

from dashboard import actions
from dashboard.state.chart_view import ChartView
from dashboard.state.draft import Draft
from dashboard.state.work import TIMED_AGAIN, Work
from dashboard.state.workspace import Workspace
from dashboard.views.planner import method
from dashboard.views.planner.overview import (
    block_sizes,
    deliveries,
    gantt,
    headline,
    picked_lot,
    view_menu,
)
from dashboard.widgets.chart import show_chart
from dashboard.widgets.link import on_shown
from dashboard.widgets.memo import remembered
from dashboard.widgets.objective import change
from dashboard.widgets.text import count, figures, note
from sched_core import Result, analysis, charts
from sched_core.methods.registry import DEFAULT_METHOD
from sched_core.model.tables import TABLES

_LOT_HINT = "The wheel zooms, and dragging the background pans. Click a lot, or drag it elsewhere."
_TOOL_HINT = "A bar shows which machine has the tool, from its mounting on."
_ORDER_HINT = "The wheel zooms, and dragging pans. Click an order to see why it ends when it does."
_DRAWN_FOR = "overview drawn for"


def render(space: Workspace, *, show_critical: bool) -> None:
    st.session_state[_DRAWN_FOR] = space.work, space.jobs.get(actions.SOLVE)
    _overview(space, show_critical)


@st.fragment
def _overview(space: Workspace, show_critical: bool) -> None:
    """Zooming and picking draw only this. A change of the work draws the whole page."""
    work, job = st.session_state[_DRAWN_FOR]
    if space.work is not work or space.jobs.get(actions.SOLVE) is not job:
        st.rerun()
    if work.result is None:
        _waiting(space)
    else:
        _plan(space, work, work.result, show_critical)


def _plan(space: Workspace, work: Work, result: Result, show_critical: bool) -> None:
    view, previous = gantt.view_of(space, result), space.previous_result
    changed = change(previous, result)
    in_headline = headline.is_plain(result)
    with st.container(key="result" if work.current else "outdated", gap="xxsmall"):
        left, right = st.columns([11, 4], gap="medium")
    with left, st.container(gap="xxsmall"):
        figures(headline.key_figures(result, changed if in_headline else ""))
        with st.container(horizontal=True, vertical_alignment="center", key="status", wrap=False):
            _status(space, result, "" if in_headline else changed)
            _notes(work.draft)
            view_menu.render(result, view)
        gantt.render(space, result, view, show_critical=show_critical)
        with st.container(gap="xxsmall", key="picked"):
            _picked(space, result, view)
    with right, st.container(gap="xxsmall", key="side"):
        if result.problem.orders:
            with st.container():
                deliveries.order_list(result, previous, view)
        with st.container(gap="xxsmall"):
            block_sizes.render(space, result, view)
        if not result.problem.orders:
            with st.container(gap="xxsmall"):
                _bounds(result)
                _advice(space, result)


def _picked(space: Workspace, result: Result, view: ChartView) -> None:
    """What the user has picked, in words, or else how to pick something."""
    picked_lot.render(space, result, view.lot)
    if (order := view.order) is not None:
        reasons = remembered("why", (result, order), lambda: analysis.explain_order(result, order))
        with st.container(key="reasons"):
            note(" ".join(reasons), "info")
    elif view.lot is None:
        note(
            {"machines": _LOT_HINT, "orders": _ORDER_HINT, "tools": _TOOL_HINT}[view.rows], "quiet"
        )


def _waiting(space: Workspace) -> None:
    job = space.jobs.get(actions.SOLVE)
    if job and job.running:
        note("Searching for a plan. Stop shows the best one so far.", "info")
        st.space(400)  # keeps the chart's room
    elif space.problem:
        note("There is no plan for these data yet. Press Solve.", "info")
    else:
        note("Mend the faults under Shop data, then press Solve.", "warning")
    gantt.load_plotly()


def _status(space: Workspace, result: Result, changed: str) -> None:
    job = space.jobs.get(actions.SOLVE)
    if space.work.draft.questions:
        note("Out of date: a question about a name waits under Shop data.", "warning")
    elif space.problem is None:
        note("Out of date: the shop data have faults to mend.", "warning")
    elif space.work.current is None:
        note("Out of date: the data have changed. Press Solve.", "warning")
    elif job and job.value is result:
        note("Solve found no better plan, so this one stays.", "live")
    elif result.method == TIMED_AGAIN:
        note(
            "Timed again: the stored plan left out a sub-assembly or a product's route.", "warning"
        )
    else:
        note(_origin(result) + changed, "live")


def _notes(draft: Draft) -> None:
    """They also stand under their tables, but a shortage concerns who only reads the plan."""
    slot = st.empty()  # always there, or the View menu beside it would close
    if draft.notes:
        label = count(len(draft.notes), "note")
        with slot.popover(label, icon=":material/info:", type="tertiary", key="notes"):
            for found in draft.notes:
                note(f"{TABLES[found.table].title}: {found.text}", "info")


def _origin(result: Result) -> str:
    if not result.seconds:  # no search made it, or only one among many
        is_found = result.method == DEFAULT_METHOD
        return f"Found by {result.method}" if is_found else result.method.capitalize()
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
            on_click=on_shown(space, _try_best, rests_on="nothing"),
        )


def _try_best(space: Workspace) -> None:
    method.choose(space, method=DEFAULT_METHOD)
    actions.start_solving(space)
