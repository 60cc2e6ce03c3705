"""The Learn page: a list of lessons, and the one that the address names."""

import streamlit as st

from dashboard.lessons import LESSONS
from dashboard.widgets.text import note
from sched_core.model.faults import quote

_PARAMETER, _LIST = "lesson", "lessons"


def render() -> None:
    addresses = list(LESSONS)
    address = st.query_params.get(_PARAMETER, addresses[0])
    if address not in LESSONS:
        note(f"There is no lesson {quote(address)}. Here is the first one.", "warning")
        address = addresses[0]
    st.session_state[_LIST] = address  # the address leads, so the browser's Back works
    st.sidebar.radio(
        "Lessons",
        addresses,
        format_func=lambda address: LESSONS[address].title,
        captions=[lesson.subject for lesson in LESSONS.values()],
        key=_LIST,
        on_change=lambda: _go_to(st.session_state[_LIST]),
    )
    note(LESSONS[address].title, "title")
    LESSONS[address].render()
    for following in addresses[addresses.index(address) + 1 :][:1]:
        label = f"Next: {LESSONS[following].title}"
        st.button(label, icon=":material/arrow_forward:", on_click=_go_to, args=(following,))


def _go_to(address: str) -> None:
    st.query_params[_PARAMETER] = address
