"""The key that brings a person's work on a shared server to another browser."""

import streamlit as st

from dashboard.state.session import use_work_key, work_key
from dashboard.widgets.text import note, sentence
from sched_core import InputError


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
