"""Figures of experiments: convergence, mean measures, pairwise differences and main effects."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from sched_core.charts import palette, style
from sched_core.charts.style import Spec, literal
from sched_core.experiments.effects import Effects
from sched_core.experiments.measures import MEASURES, compared_by
from sched_core.experiments.readable import plus_minus
from sched_core.experiments.significance import CLEAR
from sched_core.experiments.trials import TrialRecord
from sched_core.model.words import counted, number

_EARLIEST = 1e-4  # seconds; a log axis has no 0
_MOST_MOMENTS = 300
_LONGEST_LABEL = 48
_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "x", "star", "hexagon")
Response = Literal["S/N", "RPD"]

_TITLES = {"S/N": "Mean S/N (dB), higher is better", "RPD": "Mean RPD (%), lower is better"}


def convergence_chart(
    runs: Sequence[TrialRecord], time_unit: str, *, height: int = 380
) -> go.Figure:
    """For the runs of one instance, the best value so far against the time searched.

    Each method has a line for the mean of its seeds, and a band from the best seed to the worst.
    """
    methods, measure = dict.fromkeys(run.method for run in runs), compared_by(runs)
    runs = [_by_tardiness(run) for run in runs] if measure == "tardiness" else runs
    traces = [
        trace
        for index, method in enumerate(methods)
        for trace in _convergence([run for run in runs if run.method == method], index, time_unit)
    ]
    bound = max(run.lower_bound for run in runs)
    start = min(trace["x"][0] for trace in traces) / 1.3
    end = max(trace["x"][-1] for trace in traces) * 1.3
    floor = {
        "type": "scatter",
        "mode": "lines",
        "name": f"Lower bound {number(bound)}",
        "x": [start, end],
        "y": [bound, bound],
        "line": {"color": palette.BOUND, "dash": "dash", "width": 2},
        "hoverinfo": "skip",
    }
    span = [math.log10(start), math.log10(end)]
    across = style.value_axis("Search time (s, log scale)", type="log", range=span)
    ticks = {"dtick": 1 if end > 300 * start else "D2", "minorloglabels": "complete"}
    return style.figure(
        [*traces, floor],
        height,
        xaxis=across | ticks,
        yaxis=style.value_axis(
            f"{measure.capitalize()} ({time_unit})", range=_makespan_range(runs, bound)
        ),
    )


def _by_tardiness(run: TrialRecord) -> TrialRecord:
    """The run with its tardiness in place of its makespan, to be drawn in the same way."""
    if (own := run.lateness) is None:
        return run
    return replace(run, makespan=own.tardiness, lower_bound=own.bound, history=own.history)


def _convergence(runs: Sequence[TrialRecord], index: int, unit: str) -> Iterator[Spec]:
    method, colour = runs[0].method, palette.series_colour(index)
    moments = _moments(runs)
    curves = np.array([_best_so_far(run, moments) for run in runs])
    lows, means, highs = curves.min(axis=0), curves.mean(axis=0), curves.max(axis=0)
    shared = {"type": "scatter", "x": moments.tolist(), "legendgroup": str(index)}
    edge: Spec = {"mode": "lines", "line": {"width": 0, "shape": "hv"}, "hoverinfo": "skip"}
    edge |= shared | {"showlegend": False}
    yield edge | {"y": lows.tolist()}
    yield edge | {
        "y": highs.tolist(),
        "fill": "tonexty",
        "fillcolor": palette.translucent(colour, 0.18),
    }
    yield shared | {
        "mode": "lines+markers",
        "name": _legend_name(method),
        "y": means.tolist(),
        "line": {"color": colour, "width": 2, "shape": "hv"},
        "marker": _marker(index) | {"size": [0] * (len(moments) - 1) + [10], "opacity": 1},
        "hoverinfo": "text",
        "hovertext": [
            style.hover(
                method,
                f"After {at:.3g} s: {number(mean)} {unit}",
                f"Seeds from {number(low)} to {number(high)}" if high > low else "",
            )
            for at, low, mean, high in zip(moments, lows, means, highs, strict=True)
        ],
    }


def _moments(runs: Sequence[TrialRecord]) -> np.ndarray:
    """When the mean changes, from the moment that every seed has a plan to the end of the last."""
    start = max(_EARLIEST, *(run.history[0][0] for run in runs))
    changes = [at for run in runs for at, _ in run.history] + [run.seconds for run in runs]
    moments = np.unique(np.maximum(changes, start))
    if len(moments) > _MOST_MOMENTS:
        return np.geomspace(start, moments[-1], _MOST_MOMENTS)
    return moments


def _best_so_far(run: TrialRecord, moments: np.ndarray) -> np.ndarray:
    times, makespans = np.array(run.history).T
    return np.asarray(makespans[np.searchsorted(times, moments, side="right") - 1])


def _makespan_range(runs: Sequence[TrialRecord], bound: float) -> list[float]:
    """Poor first plans stay off the top, or they would flatten the differences at the end."""
    first, last = max(run.history[0][1] for run in runs), max(run.makespan for run in runs)
    room = min(first - bound, 2.5 * (last - bound) or math.inf) or 0.1 * bound or 1.0
    return [bound - 0.06 * room, bound + 1.06 * room]


def measure_chart(summary: pd.DataFrame, measure: str) -> go.Figure:
    """The means of one measure with their 95% intervals, from a table made by `summarize`."""
    factors = list(summary.columns[: summary.columns.get_loc("method")])
    rows = summary.dropna(subset=measure).to_dict("records")
    for row in rows:
        row["group"] = ", ".join(f"{name} {row[name]}" for name in factors) or row["method"]
    groups = dict.fromkeys(row["group"] for row in rows)
    methods = dict.fromkeys(summary["method"])
    traces = [
        _means([row for row in rows if row["method"] == method], measure)
        | {"name": _legend_name(method), "marker": _marker(index), "showlegend": bool(factors)}
        for index, method in enumerate(methods)
    ]
    return style.figure(
        traces,
        110 + 20 * len(rows) + 14 * len(groups),
        xaxis=style.value_axis(f"{measure}: {MEASURES[measure]}", rangemode="tozero"),
        yaxis=style.name_axis(groups, _LONGEST_LABEL),
        scattermode="group" if factors else "overlay",
        scattergap=0.35,
    )


def _means(rows: Sequence[dict[str, Any]], measure: str) -> Spec:
    means, margins = [row[measure] for row in rows], [row[f"{measure} ci95"] for row in rows]
    return _intervals([row["group"] for row in rows], means, margins) | {
        "hovertext": [
            style.hover(
                row["method"],
                f"{measure} {plus_minus(mean, margin, measure)}",
                f"{counted(row['runs'], 'run')} on {counted(row['instances'], 'instance')}",
            )
            for row, mean, margin in zip(rows, means, margins, strict=True)
        ]
    }


def difference_chart(pairs: pd.DataFrame, *, of: Literal["best", "worst"] = "best") -> go.Figure:
    """Each pair's lead with its 95% interval, from a table made by `differences`.

    `of` names the value that the percentages refer to: the worst, where the best is 0.
    """
    rows = pairs.assign(pair=pairs["better"] + " over " + pairs["worse"])
    traces = [
        _intervals(list(own["pair"]), list(own["difference"]), list(own["ci95"]))
        | {
            "name": verdict.capitalize(),
            "showlegend": True,
            "marker": _marker(index)
            | {"color": palette.SERIES[0] if verdict == CLEAR else palette.MUTED},
            "hovertext": [
                style.hover(row["pair"], f"Leads by {plus_minus(row['difference'], row['ci95'])}")
                for row in own.to_dict("records")
            ],
        }
        for index, (verdict, own) in enumerate(rows.groupby("verdict"))
    ]
    level = {"zeroline": True, "zerolinecolor": palette.MUTED, "rangemode": "tozero"}
    return style.figure(
        traces,
        110 + 28 * len(rows),
        xaxis=style.value_axis(f"Lead, in % of the {of} value found", **level),
        yaxis=style.name_axis(rows["pair"], 2 * _LONGEST_LABEL),
    )


def _intervals(names: Sequence[str], means: Sequence[float], margins: Sequence[float]) -> Spec:
    return {
        "type": "scatter",
        "mode": "markers",
        "orientation": "h",
        "y": [literal(name) for name in names],
        "x": means,
        "error_x": {"array": np.nan_to_num(margins).tolist(), "thickness": 1.5, "width": 4},
        "cliponaxis": False,
        "hoverinfo": "text",
    }


def _marker(index: int) -> Spec:
    symbol = _SYMBOLS[index % len(_SYMBOLS)]
    return {
        "color": palette.series_colour(index),
        "symbol": symbol,
        "size": 9,
        "line": {"width": 0},
    }


def _legend_name(method: str) -> str:
    return literal(style.shortened(method, _LONGEST_LABEL))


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
