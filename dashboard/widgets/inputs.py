"""Binds a widget to a value that lives in the workspace, which outlasts pages and reloads.

Each function returns arguments that make the widget show `value` and hand what the user enters to
`change`. A value that came from elsewhere gets a new widget: with the old one, a run that is cut
short would leave the browser with a stale value, which it then sends back as an edit.
"""

import secrets
from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

Change = Callable[[Any], object]


def bound(name: str, value: Any, change: Change) -> dict[str, Any]:
    """For any kind of widget that is always on show. One that is folded away misses its value."""
    arguments = _identity(name, value, change)
    st.session_state.setdefault(arguments["key"], value)
    return arguments


def bound_value(name: str, value: Any, change: Change, argument: str = "value") -> dict[str, Any]:
    """For a widget that takes its first value as `argument`, wherever it is."""
    return _identity(name, value, change) | {argument: value}


def bound_choice(name: str, options: Sequence[Any], value: Any, change: Change) -> dict[str, Any]:
    """For a select box, wherever it is."""
    return _identity(name, value, change) | {"options": options, "index": options.index(value)}


def _identity(name: str, value: Any, change: Change) -> dict[str, Any]:
    slot = f"shown {name}"
    if slot not in st.session_state or st.session_state[slot][1] != value:
        st.session_state[slot] = f"{name} {secrets.token_hex(4)}", value
    key = st.session_state[slot][0]

    def entered() -> None:
        st.session_state[slot] = key, st.session_state[key]
        change(st.session_state[key])

    return {"key": key, "on_change": entered}
