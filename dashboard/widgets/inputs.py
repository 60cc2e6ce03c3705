"""Binds a widget to a value that lives in the workspace, which outlasts pages and reloads."""

from collections.abc import Callable
from typing import Any

import streamlit as st


def bound(key: str, value: Any, change: Callable[[Any], object]) -> dict[str, Any]:
    """Arguments that make a widget show `value` and hand what the user enters to `change`."""
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: change(st.session_state[key])}
