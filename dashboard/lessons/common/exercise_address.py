"""Which problem "Your turn" sets: the address says it, so that a teacher can hand it out."""

import random
import re
from functools import cache
from urllib.parse import urlsplit

import streamlit as st

from dashboard.lessons.common.examples import sample
from dashboard.widgets.text import note
from sched_core.model.faults import quote
from sched_core.teaching.exercise_problems import NUMBERS
from sched_core.teaching.exercises import Exercise, new_number, numbered_exercise, papers_exercise

PARAMETER = "problem"
_SAMPLES = {"worked-example": "The worked example", "streaming-example": "The streaming example"}
_FIELD = "problem-number"


def choose_exercise() -> tuple[str, Exercise] | None:
    """Shows the ways to another problem. Returns the address's name for this one, if it has one."""
    asked = st.query_params.get(PARAMETER, next(iter(_SAMPLES))).strip()
    name = problem_name(asked)
    st.session_state[_FIELD] = "" if name in _SAMPLES else name or asked[:20]
    with st.container(horizontal=True, vertical_alignment="center"):
        for own, label in _SAMPLES.items():
            st.button(label, on_click=_go_to, args=(own,), disabled=own == name)
        st.button("A new problem", icon=":material/casino:", on_click=_go_to_new)
        st.text_input(
            "Problem number",
            key=_FIELD,
            placeholder="Problem number",
            label_visibility="collapsed",
            width=140,
            on_change=lambda: _go_to(st.session_state[_FIELD].strip() or next(iter(_SAMPLES))),
        )
        if name is not None:
            _hand_out(name)
    if name is None:
        # No other problem stands in: a student would solve it and take it for the one that was set.
        note(
            f"There is no problem {quote(asked)}. Check the address, type a whole number from "
            f"{NUMBERS[0]} to {NUMBERS[-1]} above, or pick another problem.",
            "error",
        )
        return None
    with st.spinner("Working out every plan"):
        return name, _sample_exercise(name) if name in _SAMPLES else numbered_exercise(int(name))


def problem_name(asked: str) -> str | None:
    """The one spelling of a problem that exists."""
    if asked.lower() in _SAMPLES:
        return asked.lower()
    is_number = re.fullmatch("[0-9]{1,20}", asked) and int(asked) in NUMBERS
    return f"{int(asked)}" if is_number else None


def _hand_out(name: str) -> None:
    page = urlsplit(st.context.url or "/learn")._replace(fragment="")
    with st.popover("Hand it out", icon=":material/link:"):
        note("This address opens the problem, without your answers:")
        st.code(page._replace(query=f"lesson=your-turn&{PARAMETER}={name}").geturl(), language=None)
        if page.hostname in ("localhost", "127.0.0.1", "::1"):
            note("It names the computer that it is opened on, which must be running Blockshop.")
        note("It gives the same problem on every computer and in every release.", "quiet")


@cache
def _sample_exercise(name: str) -> Exercise:
    return papers_exercise(sample(name))


def _go_to(name: str) -> None:
    st.query_params[PARAMETER] = name


def _go_to_new() -> None:
    _go_to(f"{new_number(random.Random())}")
