"""The planner's Gantt chart, and what narrows it down: window, filters and highlight."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import streamlit as st

from dashboard.views import time_window
from dashboard.widgets.chart import show_chart
from dashboard.widgets.inputs import bound, bound_choice
from dashboard.widgets.memo import remembered
from dashboard.widgets.text import literal, note
from sched_core import Problem, Result, charts
from sched_core.analysis.words import span

View = dict[str, Any]  # keyword arguments of charts.gantt

_COLOURS = ("automatic", "part", "product", "block")


def controls(result: Result, *, show_critical: bool) -> View:
    options = _filter_options(result)
    view = _view(result, options)
    # The slot is always there: a button that appeared before the View menu would close it.
    show_all = st.empty()
    if view.keys() - {"colour_by"}:
        show_all.button(
            "Show all",
            icon=":material/zoom_out_map:",
            help=literal(f"Now showing {_described(result.problem, view)}"),
            type="tertiary",
            on_click=partial(_set, **dict.fromkeys(view.keys() - {"colour_by"})),
        )
    st.button(
        "Cancel" if is_picking() else "Zoom in",
        icon=":material/close:" if is_picking() else ":material/zoom_in:",
        type="tertiary",
        on_click=partial(_pick, not is_picking()),
    )
    with st.popover("View", icon=":material/tune:", type="tertiary"):
        window = view.get("window", (0.0, result.makespan))
        time_window.render(result.problem, window, partial(_set_window, result))
        for name, choices in options.items():
            if len(choices) > 1:
                chosen = bound(name, view.get(name, []), partial(_set_one, name), "default")
                st.multiselect(name.capitalize(), choices, placeholder="All", **chosen)
        colour = view.get("colour_by", "automatic")
        picked = bound_choice("colour", _COLOURS, colour, _set_colour)
        st.selectbox("Colour by", format_func=str.capitalize, **picked)
        note("Click a bar in the chart to follow its block through all stages.", "quiet")
    return ({"highlight": "critical"} if show_critical else {}) | view


def chart(result: Result, view: View) -> None:
    def follow(point: Mapping[str, Any]) -> None:
        block = charts.clicked_block(point)
        _set(highlight=None if block == view.get("highlight") else block)

    def zoom(*ends: float | str) -> None:
        start, end = (charts.axis_time(result.problem, x) for x in ends)
        _set_window(result, (start, end))
        _pick(False)

    figure = remembered("gantt", (result, view), lambda: charts.gantt(result, **view))
    show_chart(figure, "gantt", on_click=follow, on_drag=zoom if is_picking() else None)


def is_picking() -> bool:
    """Whether the next drag across the chart sets the time window."""
    return bool(st.session_state.get("picking"))


def _pick(picking: bool) -> None:
    st.session_state["picking"] = picking


def _filter_options(result: Result) -> dict[str, Sequence[Any]]:
    shop = result.problem.shop
    most = max((operation.block or 0 for operation in result.operations), default=0)
    return {
        "stages": list(shop.stages),
        "products": list(shop.products),
        "blocks": range(1, most + 1),
    }


def _view(result: Result, options: Mapping[str, Sequence[Any]]) -> View:
    """The user's view, without what this result does not have. Another shop starts afresh."""
    shop = tuple(result.problem.shop.stages), tuple(result.problem.shop.products)
    view: View = remembered("view", shop, dict)
    for name, known in options.items():
        view[name] = [value for value in view.get(name) or () if value in known]
    if view.get("window") and view["window"][0] >= result.makespan:
        del view["window"]
    if highlight := view.get("highlight"):
        product, block = highlight
        if block > sum(other.product == product for other in result.plan.blocks):
            del view["highlight"]
    st.session_state["view"] = view
    return {name: value for name, value in view.items() if value}


def _set_window(result: Result, ends: tuple[float, float]) -> None:
    start, end = sorted(round(max(time, 0.0), 3) for time in ends)
    whole = start == end or (start == 0 and end >= result.makespan)
    _set(window=None if whole else (start, end))


def _set_colour(colour: str) -> None:
    _set(colour_by=None if colour == "automatic" else colour)


def _set_one(name: str, value: Any) -> None:
    _set(**{name: value})


def _set(**changes: Any) -> None:
    st.session_state["view"].update(changes)


def _described(problem: Problem, view: View) -> str:
    parts = [f"some {name}" for name in ("stages", "products", "blocks") if name in view]
    if "window" in view:
        parts.append(f"the time from {span(problem, *view['window'])}")
    if "highlight" in view:
        parts.append("block {1} of {0} highlighted".format(*view["highlight"]))
    return ", ".join(parts)
