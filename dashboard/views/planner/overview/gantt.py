"""The planner's Gantt chart, and what it does with what the browser reports."""

import json
import secrets
from collections.abc import Mapping
from functools import partial
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from dashboard.state.chart_view import ChartView, LotName
from dashboard.state.workspace import Workspace
from dashboard.views.planner.overview import lot_moves
from dashboard.widgets.component import mount
from dashboard.widgets.memo import remembered
from sched_core import Result
from sched_core.analysis.timeline import timeline_of
from sched_core.charts.gantt.interactive import InteractiveGantt


def view_of(space: Workspace, result: Result) -> ChartView:
    """The tab's view, without what this result does not have. Other data start afresh."""
    last = st.session_state.get("chart view", ChartView())
    shop = space.work.origin, result.problem.start, result.problem.time_unit
    view = remembered("view", shop, lambda: ChartView(pixels=last.pixels, stamp=last.stamp))
    st.session_state["chart view"] = view
    view.fit(result)
    return view


def render(space: Workspace, result: Result, view: ChartView, *, show_critical: bool) -> None:
    options = view.options(show_critical=show_critical)
    chart = InteractiveGantt(result, options, view.by_order, view.folded, view.pixels)
    plan = remembered("plan name", (result.schedule,), _unique_name)
    drawing, figure = remembered("gantt", (chart,), lambda: (_unique_name(), _json(chart.figure())))
    data = {
        "plan": plan,
        "drawing": drawing,
        "figure": figure,
        "lots": remembered("lots", (drawing,), lambda: _json(chart.lots())),
        "heights": chart.heights,
        "pixels": view.pixels,
        "stamp": view.stamp,
        "isWhole": view.window is None,
        "picked": view.lot and view.lot.row_in(result),
        "editable": space.work.current is not None,
    }

    def act(action: Mapping[str, Any]) -> None:
        # Rows are numbered within a plan, and another may have taken its place meanwhile.
        is_shown = space.work.result is result and action["plan"] == plan
        if is_shown or "row" not in action:
            _act(space, chart, view, action)

    mount("gantt", "gantt", data, view=partial(_look, chart, view), action=act)
    load_plotly()


def load_plotly() -> None:
    """An unseen chart, for which Streamlit loads the Plotly that the Gantt chart draws with."""
    with st.container(key="unseen-plotly"):
        st.plotly_chart(go.Figure(layout={"template": {}}), key="no chart")


def _look(chart: InteractiveGantt, view: ChartView, report: Mapping[str, Any]) -> None:
    view.window = report["range"] and chart.window_at(*report["range"])
    view.stamp = report["stamp"]
    if abs(report["pixels"] / view.pixels - 1) > 0.25:
        view.pixels = max(report["pixels"], 1)


def _act(
    space: Workspace, chart: InteractiveGantt, view: ChartView, action: Mapping[str, Any]
) -> None:
    result, kind = chart.result, action["kind"]
    row = None if action.get("row") is None else result.operations[action["row"]]
    if kind in ("undo", "redo"):
        space.undo() if kind == "undo" else space.redo()
    elif kind == "click" and view.by_order:
        order = chart.lanes[action["lane"]]
        view.order = None if order == view.order else order
    elif row is None:
        view.clear_picks()
    elif kind == "click":
        is_again = view.block is not None and view.lot == LotName.of(row)
        view.lot = None if is_again else LotName.of(row)
        view.block = None if is_again else (str(row.product), row.block or 1)
    else:
        view.lot, view.block = LotName.of(row), None
        if kind == "turn":
            lot_moves.by_turns(space, row, action["by"])
        elif kind == "machine":
            lot_moves.by_machines(space, row, action["by"])
        elif kind == "drop":
            machine = timeline_of(result).machines[chart.lanes[action["lane"]]].name
            beside = None if action["beside"] is None else result.operations[action["beside"]]
            lot_moves.to(space, row, machine, beside, is_after=action["isAfter"])


def _json(content: object) -> str:
    return json.dumps(content, separators=(",", ":"))


def _unique_name() -> str:
    return secrets.token_hex(8)
