"""Mounts one of the scripts in `assets` as a part of the page that can talk back."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import streamlit as st

Handler = Callable[[Any], object]

_ASSETS = Path(__file__).parents[1] / "assets"


def mount(
    script: str, key: str, data: Mapping[str, Any], states: Sequence[str] = (), **handlers: Handler
) -> Mapping[str, Any]:
    """The script gets `data`. A handler gets each value that the script reports under its name.

    Returns the latest value of each of its `states`. A style sheet of its name comes along.
    """

    def report(name: str) -> None:
        if (value := st.session_state[key].get(name)) is not None:
            handlers[name](value)

    # Registered with every use, as each of Streamlit's runtimes keeps a registry of its own.
    component = st.components.v2.component(
        script, js=_source(f"{script}.js"), css=_source(f"{script}.css"), isolate_styles=False
    )
    callbacks: dict[str, Any] = {f"on_{name}_change": partial(report, name) for name in handlers}
    callbacks |= {f"on_{name}_change": lambda: None for name in states}
    return component(key=key, data=dict(data), **callbacks)


@cache
def _source(file: str) -> str | None:
    path = _ASSETS / file
    return path.read_text(encoding="utf-8") if path.exists() else None
