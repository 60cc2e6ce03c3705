"""A Plotly figure on the page."""

from collections.abc import Callable, Mapping
from typing import Any

import plotly.graph_objects as go
import streamlit as st

_CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtonsToRemove": ["lasso2d", "select2d", "autoScale2d", "zoomIn2d", "zoomOut2d"],
    "toImageButtonOptions": {"filename": "blockshop-chart", "scale": 2},
}


def show_chart(
    figure: go.Figure,
    key: str,
    on_click: Callable[[Mapping[str, Any]], None] | None = None,
    on_drag: Callable[[Any, Any], None] | None = None,
) -> None:
    """`on_click` gets the clicked point, `on_drag` the ends of a range dragged along the x axis.

    The ends are numbers, or text on a date axis. Streamlit reports one or the other, never both.
    """

    def selected() -> None:
        selection = st.session_state[key]["selection"]
        if on_drag and selection.get("box"):
            on_drag(*selection["box"][0]["x"])
        elif on_click and selection["points"]:
            on_click(selection["points"][0])

    if on_click or on_drag:
        figure.update_layout(dragmode="select" if on_drag else "zoom", selectdirection="h")
    st.container(key=f"single-{key}").plotly_chart(
        figure,
        key=key,
        config=_CONFIG,
        on_select=selected if on_click or on_drag else "ignore",
        selection_mode="box" if on_drag else "points",
    )
