"""The forms that keep the current work as a scenario, and bring it to another browser."""

import streamlit as st

from dashboard.state.session import use_work_key, work_key
from dashboard.state.workspace import Workspace
from dashboard.widgets.text import note, sentence
from sched_core import InputError
from sched_core.model import limits
from sched_core.model.faults import quote


def keep_form(space: Workspace) -> None:
    def keep() -> None:
        space.keep(st.session_state["scenario name"].strip() or space.work.draft.name, space.work)

    with st.form("keep", clear_on_submit=True, border=False, width=300):
        st.text_input(
            "Scenario name",
            key="scenario name",
            max_chars=limits.MAX_NAME_LENGTH,
            placeholder=space.work.draft.name,
        )
        st.form_submit_button("Keep as a scenario", type="primary", on_click=keep)
    if kept := [name for name, work in space.scenarios.items() if work.same_as(space.work)]:
        if space.is_saved(kept[-1]):
            note(f"Kept as {quote(kept[-1])}.", "good")
        else:
            note(f"{quote(kept[-1])} is not saved yet. A restart would lose it.", "warning")


def work_key_button() -> None:
    """Only on a shared server: elsewhere every browser shows the same work."""
    if not (key := work_key()):
        return
    with st.popover("Your work key", icon=":material/key:"), st.container(width=380):
        note(
            "Note this key down. It opens your work in another browser, or after cookies were "
            "cleared. Anyone who has it can see and change your work."
        )
        st.code(key, language=None)
        with st.form("work key form", border=False):
            typed = st.text_input("A key from another browser", max_chars=100, autocomplete="off")
            note("What you did in this browser is added to that work.", "quiet")
            if st.form_submit_button("Open that work"):
                try:
                    use_work_key(typed)
                    st.rerun()
                except InputError as error:
                    note(sentence(str(error)), "error")
