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
    latest: dict[str, Any] = st.session_state.setdefault(slot, {})
    if not latest or latest["value"] != value:
        latest.update(key=f"{name} {secrets.token_hex(4)}", value=value)
    key = latest["key"]

    def entered() -> None:
        # Unlike a look at one key, a copy gives a newer run no chance to end this one halfway.
        typed = st.session_state.to_dict().get(key, value)
        # A browser that lags behind also reports the values of widgets that have left the page.
        if typed != (latest["value"] if latest["key"] == key else value):
            latest.update(key=key, value=typed)
            change(typed)

    return {"key": key, "on_change": entered, argument: value}


def bound_choice(name: str, options: Sequence[Any], value: Any, change: Change) -> dict[str, Any]:
    """The same for a select box."""
    index = options.index(value)
    return bound(name, value, change, "index") | {"options": options, "index": index}
