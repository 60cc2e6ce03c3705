"""Keeps what is costly to make from one run of the page to the next."""

from collections.abc import Callable
from typing import TypeVar, cast

import streamlit as st

Value = TypeVar("Value")


def remembered(name: str, inputs: tuple[object, ...], make: Callable[[], Value]) -> Value:
    """The last value of that name, while its inputs stay equal. Nothing is hashed or copied."""
    last = st.session_state.get(f"memo {name}")
    if last is None or last[0] != inputs:
        last = st.session_state[f"memo {name}"] = (inputs, make())
    return cast(Value, last[1])
