"""What all figures share: literal text and a layout that takes its page's theme."""

import html
from collections.abc import Iterable, Mapping
from typing import Any

import plotly.graph_objects as go

from sched_core.charts import palette

Spec = dict[str, Any]  # a trace, a shape or a layout, as Plotly reads it

GRID = palette.translucent(palette.MUTED, 0.2)
LEGEND: Spec = {
    "orientation": "h",
    "x": 0,
    "y": 1,
    "yref": "container",  # one that stands on the plot slips into it when the window widens
    "yanchor": "top",
    "font": {"size": 12},
    "traceorder": "normal",
}
LOGARITHMIC: Spec = {"type": "log", "dtick": "D2", "minorloglabels": "complete"}
_CLEAR = "rgba(0,0,0,0)"


def literal(text: str) -> str:
    """Text that Plotly shows as it is: no tags, no template fields, no TeX."""
    return html.escape(text, quote=False).replace("%{", "&#37;{").replace("$", "&#36;")


def shortened(text: str, length: int = 28) -> str:
    """A long name without its middle, since names tend to differ at their ends."""
    tail = length // 3
    return text if len(text) <= length else f"{text[: length - tail - 1]}…{text[-tail:]}"


def hover(title: str, *lines: str) -> str:
    return "<br>".join([f"<b>{literal(title)}</b>", *map(literal, filter(None, lines))])


def pattern(kind: str) -> Spec:
    """A marker's fill for downtime, maintenance or blocked time."""
    background, colour, shape = palette.PATTERNS[kind]
    hatch = {"shape": shape, "bgcolor": background, "fgcolor": colour, "size": 6, "solidity": 0.25}
    return {"color": background, "pattern": hatch}


def value_axis(title: str = "", **settings: Any) -> Spec:
    return {
        "title": {"text": literal(title), "font": {"size": 12}, "standoff": 6},
        "showgrid": True,
        "gridcolor": GRID,
        "zeroline": False,
        "automargin": True,
        "exponentformat": "none",
        "separatethousands": True,
    } | settings


def name_axis(names: Iterable[str], longest: int = 28, **settings: Any) -> Spec:
    """Names from top to bottom. As categories, so that `007` does not become a number."""
    names = list(names)
    keys = [literal(name) for name in names]
    return {
        "type": "category",
        "categoryorder": "array",
        "categoryarray": keys,
        "tickmode": "array",
        "tickvals": keys,
        "ticktext": [literal(shortened(name, longest)) for name in names],
        "ticklabelstandoff": 6,
        "range": [len(names) - 0.5, -0.5],
        "showgrid": False,
        "zeroline": False,
        "automargin": True,
        "fixedrange": True,
    } | settings


def figure(traces: Iterable[Spec], height: int, **layout: Any) -> go.Figure:
    return go.Figure(spec(traces, height, **layout))


def spec(traces: Iterable[Spec], height: int, **layout: Any) -> Spec:
    """A figure with no background and no text colour of its own, so it suits any theme."""
    shared = {
        "template": {"layout": {"font": {"family": "system-ui, sans-serif", "size": 12}}},
        "height": height,
        "paper_bgcolor": _CLEAR,
        "plot_bgcolor": _CLEAR,
        "margin": {"l": 8, "r": 12, "t": 10, "b": 8, "pad": 0},
        "legend": LEGEND,
        "hovermode": "closest",
        "hoverlabel": {"align": "left"},
        "modebar": {"bgcolor": _CLEAR, "color": palette.MUTED, "activecolor": palette.MIXED},
    }
    return {"data": list(traces), "layout": shared | layout}


def clicked_data(point: Mapping[str, Any]) -> list[Any]:
    """A selected point's customdata, which Streamlit hands over as a list or keyed by position."""
    data = point.get("customdata")
    if data is None:
        return []
    return list(data.values() if isinstance(data, Mapping) else data)
