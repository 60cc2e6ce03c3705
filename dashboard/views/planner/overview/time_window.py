"""The two ends of the Gantt chart's window, typed as numbers or, with a start, as dates."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from dashboard.widgets.inputs import bound
from dashboard.widgets.text import literal, note
from sched_core import InputError, Problem
from sched_core.io.reading.cells.converter import parse_cell
from sched_core.model.clock import time_of

Window = tuple[float, float]

_REFUSED = "refused window"


def render(problem: Problem, window: Window, change: Callable[[Window], None]) -> None:
    def move(end: int, time: float) -> None:
        change((window[0], time) if end else (time, window[1]))

    def enter(end: int, text: str) -> None:
        try:
            move(end, typed_time(problem, text, day_ends=bool(end)))
        except InputError as error:
            st.session_state[_REFUSED] = str(error)

    with st.container(horizontal=True):
        for end, (title, time) in enumerate(zip(("From", "To"), window, strict=True)):
            if clock := problem.shop.clock:
                text = clock.date_of(time).isoformat(" ", "minutes")
                st.text_input(title, width=150, **bound(f"date {end}", text, partial(enter, end)))
            else:
                shown: dict[str, Any] = {"min_value": 0.0, "step": 1.0, "format": "%.10g"}
                shown |= bound(f"time {end}", float(time), partial(move, end))
                st.number_input(f"{title} ({literal(problem.time_unit)})", width=150, **shown)
    with st.container(width=320):
        if refused := st.session_state.pop(_REFUSED, None):
            note(refused, "error")


def typed_time(problem: Problem, text: str, *, day_ends: bool) -> float:
    moment = parse_cell(text.strip(), "moment", problem.time_unit)
    return time_of(moment, problem.shop.clock, day_ends=day_ends)
