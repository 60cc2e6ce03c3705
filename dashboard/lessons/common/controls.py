"""Controls that several lessons have: a stepper, and a button that asks the exact solver."""

import streamlit as st

from dashboard.lessons.common.plan_facts import schedule_kind, timespan
from dashboard.widgets.text import fault_lines, note, number
from sched_core import InputError, Result, solve
from sched_core.methods.exact import EXACT

_SECONDS = 20


def stepper(key: str, label: str, first: int, last: int) -> int:
    """The step to show. `go_to_step` sets it from elsewhere."""
    step: int = max(first, min(last, st.session_state.get(key, first)))
    go_to_step(key, step)

    def move(by: int) -> None:
        st.session_state[key] += by

    if last > first:
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            st.button("Back", on_click=move, args=(-1,), disabled=step == first)
            st.button("Forward", on_click=move, args=(1,), disabled=step == last, type="primary")
            st.slider(
                label, first, last, key=key, format=f"{label} %d", label_visibility="collapsed"
            )
    return step


def go_to_step(key: str, step: int) -> None:
    st.session_state[key] = step


def exact_result(key: str) -> Result | None:
    """What the button of that key has found in this tab, if it was pressed."""
    found: Result | None = st.session_state.get(f"exact {key}")
    return found


def exact_button(key: str, result: Result) -> None:
    """The button, and in its place the outcome once there is one."""
    problem = result.problem
    if exact := exact_result(key):
        shortest, kind = timespan(exact.makespan, problem), schedule_kind(problem)
        if exact.status == "optimal":
            note(f"The exact solver has proven that the shortest {kind} takes {shortest}.", "good")
        else:
            ends = f"{number(exact.lower_bound)} and {shortest}"
            note(f"The exact solver only got the shortest {kind} between {ends}.", "info")
    elif reason := EXACT.unsuited(problem):
        note(f"The exact solver cannot settle it: {reason}.", "quiet")
    elif st.button("Let the exact solver settle it"):
        try:
            with st.spinner("Solving"):
                exact = solve(problem, EXACT.name, start=result.plan, time_limit=_SECONDS)
        except InputError as error:  # OR-Tools is there, but does not load
            note(fault_lines(error), "error")
        else:
            st.session_state[f"exact {key}"] = exact
            st.rerun()
