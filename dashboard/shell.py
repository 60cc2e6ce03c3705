"""What every page shares: the navigation, the notices and the opening problem."""

from importlib import import_module
from pathlib import Path

import streamlit as st

from dashboard import actions, navigation
from dashboard.state.launch import Launch
from dashboard.state.session import remember_browser, this_tab, workspace
from dashboard.widgets import link
from dashboard.widgets.progress import begin_page
from dashboard.widgets.text import note

_ASSETS = Path(__file__).with_name("assets")


def render(launch: Launch) -> None:
    page = st.navigation(navigation.pages(_draw_view), position="top")
    st.set_page_config(page_title=f"{page.title} · Blockshop", page_icon=_ASSETS / "icon.svg")
    st.logo(_ASSETS / "logo.svg", size="large")
    with st.container(key="hidden"):
        remember_browser()
    space = workspace()
    actions.greet(space, launch)
    confirm = link.receive(space)
    actions.await_quick_search(space)
    begin_page()
    this_tab().version, save_error = space.version, space.save_error
    _notices()
    try:
        page.run()
    except Exception:
        confirm()  # or the browser would hold back every click from now on
        raise
    if bool(space.save_error) != bool(save_error):
        st.rerun()  # the page itself has saved something, or failed to
    confirm()


def _draw_view(view: str) -> None:
    """A page's code loads when it is first opened, so the first chart does not wait for it."""
    import_module(f"dashboard.views.{view}.page").render()


def _notices() -> None:
    space, tab = workspace(), this_tab()
    # A notice is told once: it moves to the tab that shows it, and goes with a reload.
    with space.lock:
        if news := list(dict.fromkeys([*space.notices, *tab.news])):
            tab.notices[:], tab.news[:], space.notices[:] = news, [], []
    notices = tab.notices
    # The container is always there, so that a new notice does not rebuild the page below it.
    with st.container(key="notices" if notices or space.save_error else "hidden-notices"):
        if space.save_error:
            note(space.save_error, "error")
        if notices:
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                note("\n".join(notices), "info")
                st.button("Dismiss", on_click=notices.clear, type="tertiary")
