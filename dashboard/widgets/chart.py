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
) -> None:
    """`on_click` gets the clicked point."""

    def selected() -> None:
        if on_click and (points := st.session_state[key]["selection"]["points"]):
            on_click(points[0])

    if on_click:
        figure.update_layout(dragmode="zoom")
    # Where nothing zooms, Plotly's buttons would only cover the last row's name.
    is_fixed = figure.layout.xaxis.fixedrange and figure.layout.yaxis.fixedrange
    st.container(key=f"single-{key}").plotly_chart(
        figure,
        key=key,
        config={"displayModeBar": False} if is_fixed else _CONFIG,
        on_select=selected if on_click else "ignore",
        selection_mode="points",
    )
