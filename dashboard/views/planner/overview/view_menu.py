"""The controls above the Gantt chart: its rows, its window, its filters and its colours."""

from functools import partial
from typing import Any

import streamlit as st

from dashboard.state.chart_view import ChartView, colour_options, filter_options, row_options
from dashboard.views.planner.overview import time_window
from dashboard.widgets.inputs import bound, bound_choice
from dashboard.widgets.text import note
from sched_core import Result

_KEYS = (
    "In the chart, the arrow keys pick a lot, and with Shift move it. + and - zoom, Page Up and "
    "Page Down pan, 0 shows all, and Ctrl+Z takes a move back. Dragging with Shift always pans. "
    "Two fingers zoom and pan."
)


def render(result: Result, view: ChartView) -> None:
    # The slots are always there: something that appeared before the View menu would close it.
    show_all, rows = st.empty(), st.empty()
    if view.is_narrowed:
        show_all.button(
            "Show all", icon=":material/zoom_out_map:", type="tertiary", on_click=view.show_all
        )
    if len(options := row_options(result)) > 1:
        rows.segmented_control(
            "Rows",
            [name.capitalize() for name in options],
            required=True,
            label_visibility="collapsed",
            **bound("rows", view.rows.capitalize(), partial(_set_rows, view), "default"),
        )
    menu = st.popover(
        "View", icon=":material/tune:", type="tertiary", key="view", on_change="rerun"
    )
    if menu.open:
        with menu:
            _menu(result, view)


def _menu(result: Result, view: ChartView) -> None:
    problem = result.problem
    window = view.window or (0.0, result.makespan)
    time_window.render(problem, window, partial(_set_window, result, view))
    for name, choices in filter_options(result).items():
        if len(choices) > 1:
            change = partial(_set_filter, view, name)
            chosen = bound(name, view.filters.get(name, []), change, "default")
            st.multiselect(name.capitalize(), choices, placeholder="All", **chosen)
    colour = view.colour_by or "automatic"
    picked = bound_choice(
        "colour", ["automatic", *colour_options(result)], colour, partial(_set_colour, view)
    )
    st.selectbox("Colour by", format_func=str.capitalize, **picked)
    if problem.shop.clock:
        folded = bound("folded", view.folded, partial(setattr, view, "folded"))
        st.toggle("Leave out times when the whole shop is closed", **folded)
    with st.container(width=320):
        note(_KEYS, "quiet")


def _set_rows(view: ChartView, rows: Any) -> None:
    view.rows, view.lot, view.block = rows.lower(), None, None


def _set_window(result: Result, view: ChartView, ends: tuple[float, float]) -> None:
    start, end = sorted(round(max(time, 0.0), 3) for time in ends)
    is_whole = start == end or (start == 0 and end == round(result.makespan, 3))
    view.window = None if is_whole else (start, end)


def _set_filter(view: ChartView, name: str, values: list[Any]) -> None:
    view.filters = view.filters | {name: values}


def _set_colour(view: ChartView, colour: Any) -> None:
    view.colour_by = None if colour == "automatic" else colour
