"""Load against capacity: a row for each stage, and a column for each day."""

from itertools import pairwise

import plotly.graph_objects as go

from sched_core.analysis.explain.load import stage_loads
from sched_core.charts import palette, style
from sched_core.charts.style import Spec, literal
from sched_core.model.problem import Problem
from sched_core.model.result import Result
from sched_core.model.words import day, number, work_time

FULL = 0.9  # from this share on, a stage has no room to speak of
_MOST_WITH_HOURS, _MOST_WITH_SHARES = 6, 16  # columns, at the width of a small window
_COLOURS = [
    (0.0, palette.translucent(palette.SERIES[0], 0.06)),
    (FULL, palette.translucent(palette.SERIES[0], 0.5)),
    (FULL, palette.translucent(palette.MAKESPAN, 0.5)),
    (1.0, palette.translucent(palette.MAKESPAN, 0.6)),
]


def load_chart(result: Result, *, height: int | None = None) -> go.Figure:
    """The share of each stage's hours that the plan uses. Red is 90% or more."""
    problem, load = result.problem, stage_loads(result)
    periods = [_period(problem, *edges) for edges in pairwise(load.edges)]
    has_hours = len(periods) <= _MOST_WITH_HOURS and problem.shop.clock is not None
    shares: list[list[float | None]] = []
    hovers, labels = [], []
    for own in load.stages:
        pairs = list(zip(own.load, own.capacity, strict=True))
        shares.append([min(used / hours, 1) if hours else None for used, hours in pairs])
        labels += [_label(problem, *pair, has_hours) for pair in pairs]
        hovers.append(
            [
                style.hover(f"{own.stage}, {period}", *_amounts(problem, *pair))
                for period, pair in zip(periods, pairs, strict=True)
            ]
        )
    columns, stages = list(range(len(periods))), [literal(own.stage) for own in load.stages]
    cells: Spec = {"type": "heatmap", "x": columns, "y": stages, "z": shares, "zmin": 0, "zmax": 1}
    cells |= {"colorscale": _COLOURS, "showscale": False, "xgap": 2, "ygap": 2}
    cells |= {"hovertext": hovers, "hoverinfo": "text", "hoverongaps": False}
    texts: Spec = {"type": "scatter", "mode": "text", "text": labels, "hoverinfo": "skip"}
    texts |= {"x": columns * len(stages), "y": [stage for stage in stages for _ in columns]}
    step = (len(periods) - 1) // _MOST_WITH_SHARES + 1
    ticks = [literal(text).replace(" ", "<br>", 1) for text in periods[::step]]
    return style.figure(
        [cells, texts] if step == 1 else [cells],
        height or 60 + (40 if has_hours else 30) * len(stages),
        showlegend=False,
        xaxis={"side": "top", "tickvals": columns[::step], "ticktext": ticks, "tickangle": 0}
        | {"range": [-0.5, len(periods) - 0.5], "showgrid": False, "zeroline": False}
        | {"fixedrange": True, "automargin": True},
        yaxis=style.name_axis(own.stage for own in load.stages),
    )


def _period(problem: Problem, start: float, end: float) -> str:
    if (clock := problem.shop.clock) is None:
        return f"{number(start)}–{number(end)} {problem.time_unit}"
    first = day(clock, clock.date_of(start))
    return first if end - start < clock.week / 2 else f"From {first.partition(' ')[2]}"


def _label(problem: Problem, used: float, hours: float, with_hours: bool) -> str:
    if not hours:
        return "closed"
    share = f"{used / hours:.0%}" if used else "–"
    if with_hours and (clock := problem.shop.clock):
        amounts = (number(round(time * clock.unit_seconds / 3_600, 1)) for time in (used, hours))
        return f"<b>{share}</b><br>{' of '.join(amounts)} h"
    return share


def _amounts(problem: Problem, used: float, hours: float) -> list[str]:
    named = {"Load": used, "Capacity": hours, "Free": max(hours - used, 0)}
    return [f"{name} {work_time(problem, time)}" for name, time in named.items()]
