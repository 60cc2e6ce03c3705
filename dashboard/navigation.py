"""The pages and their addresses, which people bookmark: keep them."""

from collections.abc import Callable
from importlib import import_module
from typing import NoReturn

import streamlit as st

# No icons: Streamlit would fetch a page's icon from Google to show it in the browser's tab.
_PAGES = {
    "planner": "Plan",
    "scenarios": "Scenarios",
    "compare": "Compare methods",
    "generator": "Generate",
    "learn": "Learn",
}
_ADDRESSES = {"generator": "generate"}


def pages() -> list[st.Page]:
    return [_page(view) for view in _PAGES]


def go_to(view: str) -> NoReturn:
    st.switch_page(_page(view))


def _page(view: str) -> st.Page:
    address = _ADDRESSES.get(view, view)
    return st.Page(_lazy(view), title=_PAGES[view], url_path=address, default=view == "planner")


def _lazy(view: str) -> Callable[[], None]:
    """A page's code loads when it is first opened, so the first chart does not wait for it."""
    return lambda: import_module(f"dashboard.views.{view}").render()
