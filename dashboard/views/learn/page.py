"""The Learn page: a list of lessons, and the one that the address names."""

from pathlib import Path

import streamlit as st

from dashboard.lessons import CHAPTERS, EXERCISES, LESSONS, your_turn
from dashboard.widgets.text import note
from sched_core.model.faults import quote

_PARAMETER = "lesson"
_TO_THE_TOP = "document.querySelector('[data-testid=stMain]').scrollTo(0, 0)"
_STYLE = Path(__file__).parents[2] / "assets" / "learn.css"


def render() -> None:
    st.html(_STYLE)
    addresses = list(LESSONS)
    usual = EXERCISES if your_turn.PARAMETER in st.query_params else addresses[0]
    address = st.query_params.get(_PARAMETER, usual)
    if address not in LESSONS:
        note(f"There is no lesson {quote(address)}. Pick one from the list on the left.", "warning")
        address = usual
    _list_lessons(address)
    with st.container(key="hidden-scroll"):
        # Next is at the foot of a lesson. The address makes the script new, so that it runs again.
        st.html(f"<script>/* {address} */ {_TO_THE_TOP}</script>", unsafe_allow_javascript=True)
    with st.container(key=f"learn-{address}"):
        note(LESSONS[address].title, "title")
        LESSONS[address].render()
        for following in addresses[addresses.index(address) + 1 :][:1]:
            label = f"Next: {LESSONS[following].title}"
            st.button(label, icon=":material/arrow_forward:", on_click=_go_to, args=(following,))


def _list_lessons(current: str) -> None:
    for chapter, lessons in CHAPTERS.items():
        key = f"lessons {chapter}"
        # The address leads, so the browser's Back works.
        st.session_state[key] = current if current in lessons else None
        st.sidebar.radio(
            f"**{chapter}**",
            list(lessons),
            index=None,
            format_func=lambda address: LESSONS[address].title,
            key=key,
            on_change=_go_to_picked,
            args=(key,),
        )


def _go_to_picked(key: str) -> None:
    if picked := st.session_state[key]:
        _go_to(picked)


def _go_to(address: str) -> None:
    st.query_params[_PARAMETER] = address
