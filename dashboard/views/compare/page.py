"""The Compare page: methods against each other, or the parameters of one."""

import streamlit as st

from dashboard.views.compare import race, study
from dashboard.views.compare.lineup import Lineup

_PARAMETER, _SWITCH = "view", "compare view"
_VIEWS = {"methods": "Methods", "study": "Parameters"}


def render() -> None:
    view = "study" if st.query_params.get(_PARAMETER) == "study" else "methods"
    st.session_state[_SWITCH] = view  # the address leads, so a reload stays where it was
    st.sidebar.segmented_control(
        "What to compare",
        _VIEWS,
        required=True,
        format_func=_VIEWS.__getitem__,
        key=_SWITCH,
        on_change=lambda: _go_to(st.session_state[_SWITCH]),
        label_visibility="collapsed",
        width="stretch",
    )
    if view == "study":
        study.render(_line_up)
    else:
        race.render()


def _go_to(view: str) -> None:
    st.query_params[_PARAMETER] = view


def _line_up(lineup: Lineup) -> None:
    race.start_with(lineup)
    _go_to("methods")
