"""The main-effect plots of a parameter study: for each factor, a line through its levels' means."""

from typing import Any, Literal

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from sched_core.charts import palette, style
from sched_core.charts.style import Spec, literal
from sched_core.experiments.effects import Effects
from sched_core.experiments.readable import plus_minus

Response = Literal["S/N", "RPD"]

_TITLES = {"S/N": "Mean S/N (dB), higher is better", "RPD": "Mean RPD (%), lower is better"}


def main_effects_chart(effects: Effects, response: Response, *, height: int = 360) -> go.Figure:
    """The factors side by side on one scale, so that the steepest matters most."""
    numbers = pd.factorize(effects.levels["factor"])[0]
    levels = effects.levels.assign(x=np.arange(len(numbers)) + numbers)  # a gap between factors
    best = dict(zip(effects.factors["factor"], effects.factors["best level"], strict=True))
    groups = [own for _, own in levels.groupby("factor", sort=False)]
    chosen = levels[levels["level"] == levels["factor"].map(best)]
    rings = {
        "type": "scatter",
        "mode": "markers",
        "name": "Best level by S/N",
        "x": chosen["x"].tolist(),
        "y": chosen[response].tolist(),
        "marker": {"symbol": "circle-open", "size": 18, "color": palette.MUTED},
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    mean = float(effects.variants[response].mean())
    across = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": mean, "y1": mean}
    return style.figure(
        [*(_line(own, index, response) for index, own in enumerate(groups)), rings],
        height,
        showlegend=True,
        shapes=[across | {"line": {"color": palette.MUTED, "dash": "dot", "width": 1}}],
        xaxis=style.value_axis(
            "Level",
            showgrid=False,
            tickvals=levels["x"].tolist(),
            ticktext=[literal(level) for level in levels["level"]],
            range=[-0.7, levels["x"].max() + 0.7],
        ),
        yaxis=style.value_axis(_TITLES[response]),
    )


def _line(levels: pd.DataFrame, index: int, response: Response) -> Spec:
    margins = np.nan_to_num(levels["RPD ci95"]).tolist()
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": literal(levels["factor"].iloc[0]),
        "x": levels["x"].tolist(),
        "y": levels[response].tolist(),
        "error_y": {"array": margins, "visible": response == "RPD", "thickness": 1, "width": 3},
        "line": {"color": palette.series_colour(index), "width": 2},
        "marker": {"size": 8},
        "hoverinfo": "text",
        "hovertext": [_hover(row) for row in levels.to_dict("records")],
    }


def _hover(row: dict[Any, Any]) -> str:
    return style.hover(
        f"{row['factor']} {row['level']}",
        f"S/N {row['S/N']:z.4f} dB",
        f"RPD {plus_minus(row['RPD'], row['RPD ci95'])}",
        f"{row['seconds']:.3g} s for a run",
    )
