"""Inputs for a method's parameters, as the registry describes them."""

import math
from collections.abc import Mapping
from typing import Any

import streamlit as st

from dashboard.widgets.text import literal
from sched_core.methods.method import Method, Parameter, Setting

_LARGEST_WHOLE = 10**15  # a browser's numbers are exact up to a little more


def parameter_inputs(method: Method, values: Mapping[str, Setting], key: str) -> dict[str, Setting]:
    """One input per parameter, starting from `values`. Returns those that are not the default."""
    entered = {
        p: parameter_input(p, value=values.get(p.name, p.default), key=f"{key} {p.name}")
        for p in method.parameters
    }
    return {p.name: value for p, value in entered.items() if value != p.default}


def parameter_input(parameter: Parameter, **widget: Any) -> Any:
    label = parameter.name.replace("_", " ").capitalize()
    default = parameter.default
    if parameter.low == 0 == default and "; 0 " in parameter.help:
        return _count_or_automatic(label, parameter, **widget)
    widget["help"] = literal(f"{parameter.help.rstrip('.')}. Default: {_shown(default)}")
    if isinstance(default, bool):
        return st.checkbox(label, **widget)
    if isinstance(default, str):
        index = parameter.choices.index(widget.pop("value"))
        return st.selectbox(label, parameter.choices, index, **widget)
    if isinstance(default, int):
        high = int(min(parameter.high, _LARGEST_WHOLE))
        return st.number_input(label, int(parameter.low), high, **widget)
    most = float(parameter.high) if math.isfinite(parameter.high) else None
    return st.number_input(label, float(parameter.low), most, step=0.05, format="%g", **widget)


def _count_or_automatic(label: str, parameter: Parameter, value: int, **widget: Any) -> int:
    """For a count whose help says what 0 stands for. The field is then empty."""
    help = literal(f"{parameter.help.partition('; 0 ')[0]}. Empty leaves it to the search")
    high = int(min(parameter.high, _LARGEST_WHOLE))
    # Only a field that begins empty can be emptied again, so its value is set through its state.
    if value and widget["key"] not in st.session_state:
        st.session_state[widget["key"]] = value
    return st.number_input(label, 0, high, None, placeholder="Automatic", help=help, **widget) or 0


def _shown(value: Setting) -> str:
    return ("on" if value else "off") if isinstance(value, bool) else str(value)
