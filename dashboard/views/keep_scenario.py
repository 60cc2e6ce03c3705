"""The form that keeps the current work as a scenario."""

import streamlit as st

from dashboard.state.workspace import Workspace
from dashboard.widgets.link import on_shown
from dashboard.widgets.text import note
from sched_core.model import limits
from sched_core.model.faults import quote


def keep_form(space: Workspace) -> None:
    def keep(space: Workspace) -> None:
        name = st.session_state.to_dict()["scenario name"].strip()
        space.keep(name or space.work.draft.name, space.work)

    with st.form("keep", clear_on_submit=True, border=False, width=300):
        st.text_input(
            "Scenario name",
            key="scenario name",
            max_chars=limits.MAX_NAME_LENGTH,
            placeholder=space.work.draft.name,
        )
        submit = on_shown(space, keep, rests_on="work")
        st.form_submit_button("Keep as a scenario", type="primary", on_click=submit)
    if kept := [name for name, work in space.scenarios.items() if work.same_as(space.work)]:
        if space.is_saved(kept[-1]):
            note(f"Kept as {quote(kept[-1])}.", "good")
        else:
            note(f"{quote(kept[-1])} is not saved yet. A restart would lose it.", "warning")
