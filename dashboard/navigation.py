"""The pages and their addresses, which people bookmark: keep them."""

from collections.abc import Callable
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


def pages(draw: Callable[[str], None]) -> list[st.Page]:
    """`draw` gets the name of the view to show."""
    return [_page(view, draw) for view in _PAGES]


def go_to(view: str) -> NoReturn:
    st.switch_page(_page(view, lambda _: None))  # Streamlit looks it up by its address


def _page(view: str, draw: Callable[[str], None]) -> st.Page:
    address = _ADDRESSES.get(view, view)
    is_first = view == "planner"
    return st.Page(lambda: draw(view), title=_PAGES[view], url_path=address, default=is_first)
