"""Binds a widget to a value that lives in the workspace, which outlasts pages and reloads."""

import secrets
from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

Change = Callable[[Any], object]


def bound(name: str, value: Any, change: Change, argument: str = "value") -> dict[str, Any]:
    """Arguments that make a widget show `value` and hand what the user enters to `change`.

    A value that came from elsewhere gets a new widget. Setting the old one's state instead fails
    when it is folded away or the run is cut short: the browser then sends a stale value as an edit.
    """
    slot = f"shown {name}"
    if slot not in st.session_state or st.session_state[slot][1] != value:
        st.session_state[slot] = f"{name} {secrets.token_hex(4)}", value
    key = st.session_state[slot][0]

    def entered() -> None:
        # A browser that lags behind also reports the values of widgets that have left the page.
        latest, shown = st.session_state[slot]
        if st.session_state[key] != (shown if latest == key else value):
            st.session_state[slot] = key, st.session_state[key]
            change(st.session_state[key])

    return {"key": key, "on_change": entered, argument: value}


def bound_choice(name: str, options: Sequence[Any], value: Any, change: Change) -> dict[str, Any]:
    """The same for a select box."""
    index = options.index(value)
    return bound(name, value, change, "index") | {"options": options, "index": index}
