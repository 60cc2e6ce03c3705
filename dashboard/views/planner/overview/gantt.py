"""The planner's Gantt chart, and what it does with what the browser reports."""

import json
import secrets
from collections.abc import Mapping
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from dashboard import actions
from dashboard.state.chart_view import ChartView, LotName
from dashboard.state.lot_moves import same_lot
from dashboard.state.session import this_tab
from dashboard.state.workspace import Workspace
from dashboard.widgets.component import mount
from dashboard.widgets.link import order_for
from dashboard.widgets.memo import remembered
from sched_core import Result
from sched_core.analysis.timeline import timeline_of
from sched_core.charts.gantt.interactive import InteractiveGantt

_KEY = "gantt"
_REPORTS = ("view", "pick")


def view_of(space: Workspace, result: Result) -> ChartView:
    """The tab's view, with the browser's new reports. Other data start afresh."""
    tab, last = this_tab(), st.session_state.get("chart view", ChartView())
    shop = space.work.origin, result.problem.start, result.problem.time_unit
    view = remembered("view", shop, lambda: ChartView(pixels=last.pixels, stamp=last.stamp))
    st.session_state["chart view"] = view
    view.fit(result)
    # They are read here and not in callbacks, which a newer run can cut short.
    reports = filter(None, map(st.session_state.get(_KEY, {}).get, _REPORTS))
    for report in sorted(reports, key=lambda report: report["stamp"]):
        if report["tab"] == tab.name and report["stamp"] > view.stamp:
            view.stamp = report["stamp"]
            if "range" in report:
                _look(_chart(result, view), view, report)
            else:
                _pick(space, _chart(result, view), view, report)
                tab.refusals.pop(actions.AT_CHART, None)
            view.fit(result)
    return view


def _chart(result: Result, view: ChartView, *, show_critical: bool = False) -> InteractiveGantt:
    options = view.options(show_critical=show_critical)
    return InteractiveGantt(result, options, view.rows, view.folded, view.pixels)


def render(space: Workspace, result: Result, view: ChartView, *, show_critical: bool) -> None:
    chart, tab = _chart(result, view, show_critical=show_critical), this_tab()
    drawing, figure = remembered("gantt", (chart,), lambda: (_unique_name(), _json(chart.figure())))
    lots, machines = remembered("lots", (drawing,), lambda: (_json(chart.lots()), _machines(chart)))
    data = {
        "tab": tab.name,
        "version": tab.version,
        "drawing": drawing,
        "figure": figure,
        "lots": lots,
        "machines": machines,
        "heights": chart.heights,
        "pixels": view.pixels,
        "stamp": view.stamp,
        "isWhole": view.window is None,
        "picked": view.lot and view.lot.row_in(result),
        "editable": space.work.current is not None,
        "move": order_for(actions.move_lot, version=tab.version),
        "undo": order_for(actions.undo_in_chart),
    }
    mount("gantt", _KEY, data, states=_REPORTS)
    load_plotly()


def _machines(chart: InteractiveGantt) -> list[str]:
    """The machine of each lane."""
    machines = timeline_of(chart.result).machines
    return [] if chart.rows != "machines" else [machines[lane].name for lane in chart.lanes]


def load_plotly() -> None:
    """An unseen chart, for which Streamlit loads the Plotly that the Gantt chart draws with."""
    with st.container(key="unseen-plotly"):
        st.plotly_chart(go.Figure(layout={"template": {}}), key="no chart")


def _look(chart: InteractiveGantt, view: ChartView, report: Mapping[str, Any]) -> None:
    view.window = report["range"] and chart.window_at(*report["range"])
    if abs(report["pixels"] / view.pixels - 1) > 0.25:
        view.pixels = max(report["pixels"], 1)


def _pick(
    space: Workspace, chart: InteractiveGantt, view: ChartView, report: Mapping[str, Any]
) -> None:
    is_click, row = report["kind"] == "click", report.get("row")
    # Rows are numbered within a plan, and another may have taken its place meanwhile.
    lot = None if row is None else same_lot(space.result_at(report["version"]), row, chart.result)
    if is_click and view.rows == "orders":
        order = chart.lanes[report["lane"]] if report["lane"] < len(chart.lanes) else None
        view.order = None if order == view.order else order
    elif lot is None:
        view.clear_picks()
    elif is_click:
        is_again = view.block is not None and view.lot == LotName.of(lot)
        view.lot = None if is_again else LotName.of(lot)
        view.block = None if is_again else (str(lot.product), lot.block or 1)
    else:
        view.lot, view.block = LotName.of(lot), None


def _json(content: object) -> str:
    return json.dumps(content, separators=(",", ":"))


def _unique_name() -> str:
    return secrets.token_hex(8)
