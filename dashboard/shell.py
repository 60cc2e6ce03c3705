"""What every page shares: the navigation, the notices and the opening problem."""

from importlib import import_module
from pathlib import Path

import streamlit as st

from dashboard import actions, navigation
from dashboard.state.launch import Launch
from dashboard.state.session import remember_browser, workspace
from dashboard.widgets.progress import begin_page
from dashboard.widgets.text import note

_ASSETS = Path(__file__).with_name("assets")


def render(launch: Launch) -> None:
    page = st.navigation(navigation.pages(_draw_view), position="top")
    st.set_page_config(page_title=f"{page.title} · Blockshop", page_icon=_ASSETS / "icon.svg")
    st.logo(_ASSETS / "logo.svg", size="large")
    with st.container(key="hidden"):
        remember_browser()
    actions.greet(workspace(), launch)
    save_error = workspace().save_error
    _notices()
    begin_page()
    page.run()
    if bool(workspace().save_error) != bool(save_error):
        st.rerun()  # the page itself has saved something, or failed to


def _draw_view(view: str) -> None:
    """A page's code loads when it is first opened, so the first chart does not wait for it."""
    import_module(f"dashboard.views.{view}.page").render()


def _notices() -> None:
    space = workspace()
    # A notice is told once: it moves to the tab that shows it, and goes with a reload.
    with space.lock:
        if space.notices:
            st.session_state["shown notices"], space.notices[:] = list(space.notices), []
    notices = st.session_state.get("shown notices", [])
    # The container is always there, so that a new notice does not rebuild the page below it.
    with st.container(key="notices" if notices or space.save_error else "hidden-notices"):
        if space.save_error:
            note(space.save_error, "error")
        if notices:
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                note("\n".join(notices), "info")
                st.button("Dismiss", on_click=notices.clear, type="tertiary")
