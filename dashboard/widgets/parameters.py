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
    widget["help"] = literal(f"{parameter.help.rstrip('.')}. Default: {_shown(default)}")
    if isinstance(default, bool):
        return st.checkbox(label, **widget)
    if isinstance(default, str):
        index = parameter.choices.index(widget.pop("value"))
        return st.selectbox(label, parameter.choices, index, **widget)
    if isinstance(default, int):
        high = int(min(parameter.high, _LARGEST_WHOLE))
        if can_be_automatic(parameter):
            widget |= {"value": widget["value"] or None, "placeholder": "Automatic"}
        return st.number_input(label, int(parameter.low), high, **widget) or 0
    most = float(parameter.high) if math.isfinite(parameter.high) else None
    return st.number_input(label, float(parameter.low), most, step=0.05, format="%g", **widget)


def can_be_automatic(parameter: Parameter) -> bool:
    """Whether it is a count that 0 leaves to the search. Its field is then empty."""
    return parameter.name in ("blocks", "most_blocks") and parameter.default == 0


def _shown(value: Setting) -> str:
    return ("on" if value else "off") if isinstance(value, bool) else str(value)
