"""Where the time goes: along the critical path, on each machine, in stock, and day by day."""

from collections.abc import Sequence
from itertools import pairwise

import plotly.graph_objects as go

from sched_core.analysis.explain.critical_path import critical_path
from sched_core.analysis.explain.machine_time import machine_times, open_times, stage_loads
from sched_core.analysis.explain.stock import stock_over_time
from sched_core.charts import palette, style
from sched_core.charts.style import Spec, literal
from sched_core.charts.time_axis import LengthUnit, TimeAxis
from sched_core.model.problem import Problem
from sched_core.model.result import Result
from sched_core.model.words import day, number, percent, work_time

_COLOURS = {
    "processing": palette.MIXED,
    "working": palette.MIXED,
    "setup": palette.SETUP,
    "assembly": palette.ASSEMBLY,
    "wait": palette.SERIES[4],
    "release": palette.SERIES[3],
    "stock": palette.SERIES[8],
    "tool": palette.SERIES[2],
    "crew": palette.SERIES[5],
}
_MACHINE_TIMES = ("working", "setup", "maintenance", "blocked", "down", "waiting")
_NARROWEST_LABELLED = 0.07
FULL = 0.9  # from this share on, a stage has no room to speak of
_MOST_WITH_HOURS, _MOST_WITH_SHARES = 6, 16  # columns, at the width of a small window
_LOAD_COLOURS = [
    (0.0, palette.translucent(palette.SERIES[0], 0.06)),
    (FULL, palette.translucent(palette.SERIES[0], 0.5)),
    (FULL, palette.translucent(palette.MAKESPAN, 0.5)),
    (1.0, palette.translucent(palette.MAKESPAN, 0.6)),
]


def critical_path_chart(result: Result, *, height: int | None = None) -> go.Figure:
    """The critical path's time by kind, largest first."""
    totals = sorted(critical_path(result).totals.items(), key=lambda total: -total[1])
    totals = [(kind, time) for kind, time in totals if time > 0]
    traces = [
        _share_bars(result, kind, [kind.capitalize()], [time], [result.makespan])
        | {
            "text": [literal(f"{_length(result, time, 1)}, {percent(time / result.makespan)}")],
            "textposition": "outside",
            "cliponaxis": False,
        }
        for kind, time in totals
    ]
    return style.figure(
        traces,
        height or 16 + 34 * max(1, len(totals)),
        showlegend=False,
        barmode="overlay",
        margin={"l": 4, "r": 130, "t": 8, "b": 8},
        xaxis={"visible": False, "range": [0, totals[0][1] if totals else 1], "fixedrange": True},
        yaxis=style.name_axis(kind.capitalize() for kind, _ in totals),
    )


def machine_time_chart(result: Result, *, height: int | None = None) -> go.Figure:
    """A bar for each machine, as long as the part of the makespan that lies in its shifts."""
    machines, whole = machine_times(result), list(open_times(result).values())
    names = [machine.machine for machine in machines]
    times = {kind: [getattr(machine, kind) for machine in machines] for kind in _MACHINE_TIMES}
    down = zip(times["down"], whole, strict=True)
    times["down"] = [max(round(time - result.makespan + own, 5), 0.0) for time, own in down]
    title = "Time" if min(whole, default=0) == result.makespan else "Time within the shifts"
    unit = LengthUnit.of(result.problem, whole, is_work=True)
    return style.figure(
        (
            _share_bars(result, kind, names, row, whole) | {"x": unit.counts(row)}
            for kind, row in times.items()
            if any(row)
        ),
        height or min(2400, 84 + (30 if len(names) <= 24 else 18) * len(names)),
        barmode="stack",
        showlegend=True,
        xaxis=style.value_axis(
            f"{title} ({unit.name})", range=unit.counts([0, max(whole, default=0) or 1])
        ),
        yaxis=style.name_axis(names),
    )


def stock_chart(result: Result, *, height: int = 300) -> go.Figure:
    """Pieces that wait for assembly, and finished units, over time."""
    stock, axis = stock_over_time(result), TimeAxis.of([result.problem])
    lines = [("Finished units", stock.finished, palette.SERIES[2], 0.0)]
    places = (place for own in result.problem.shop.products.values() for place in own.places)
    if any(place.feeds and place.steps for place in places):
        lines.insert(0, ("Pieces waiting for assembly", stock.waiting, palette.SERIES[1], 0.18))
    traces = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": name,
            "x": [axis.x(time) for time in stock.times],
            "y": counts,
            "line": {"color": colour, "width": 2, "shape": "hv" if stock.exact else "linear"},
            "fill": "tozeroy",
            "fillcolor": palette.translucent(colour, shade),
            "hovertemplate": "%{y:,}",
        }
        for name, counts, colour, shade in lines
    ]
    whole = {"dtick": 1} if max(*stock.waiting, *stock.finished) <= 6 else {}
    return style.figure(
        traces,
        height,
        hovermode="x",
        showlegend=True,
        xaxis=axis.spec(tickangle=0),
        yaxis=style.value_axis("Pieces, units", rangemode="tozero", **whole),
    )


def _length(result: Result, time: float, decimals: int = 2) -> str:
    if result.problem.shop.clock:
        return work_time(result.problem, time)
    return f"{number(time, decimals)} {result.problem.time_unit}"


def _share_bars(
    result: Result, kind: str, names: Sequence[str], times: Sequence[float], of: Sequence[float]
) -> Spec:
    shares = [time / whole if whole else 0.0 for time, whole in zip(times, of, strict=True)]
    bars: Spec = {
        "type": "bar",
        "orientation": "h",
        "name": kind.capitalize(),
        "y": [literal(name) for name in names],
        "x": times,
        "width": 0.7,
        "hovertext": [
            style.hover(name, f"{kind.capitalize()} {_length(result, time)}, {percent(share)}")
            for name, time, share in zip(names, times, shares, strict=True)
        ],
        "hoverinfo": "text",
    }
    hatch = "downtime" if kind == "down" else kind
    if hatch in palette.PATTERNS:
        return bars | {"marker": style.pattern(hatch)}
    colour = _COLOURS.get(kind)
    return bars | {
        "marker": {"color": colour or style.GRID},
        "text": [percent(share) if share >= _NARROWEST_LABELLED else "" for share in shares],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "insidetextfont": {
            "size": 11,
            "color": palette.text_on(colour) if colour else palette.MUTED,
        },
    }


def load_chart(result: Result, *, height: int | None = None) -> go.Figure:
    """The share of each stage's and each crew's hours that the plan uses. Red is 90% or more."""
    problem, load = result.problem, stage_loads(result)
    periods = [_period(problem, *edges) for edges in pairwise(load.edges)]
    has_hours = len(periods) <= _MOST_WITH_HOURS and problem.shop.clock is not None
    shares: list[list[float | None]] = []
    hovers, labels, rows = [], [], (*load.stages, *load.crews)
    names = [own.stage for own in load.stages] + [f"{own.stage} (crew)" for own in load.crews]
    for own in rows:
        pairs = list(zip(own.load, own.capacity, strict=True))
        shares.append([min(used / hours, 1) if hours else None for used, hours in pairs])
        labels += [_label(problem, *pair, has_hours) for pair in pairs]
        hovers.append(
            [
                style.hover(f"{own.stage}, {period}", *_amounts(problem, *pair))
                for period, pair in zip(periods, pairs, strict=True)
            ]
        )
    columns, stages = list(range(len(periods))), list(map(literal, names))
    cells: Spec = {"type": "heatmap", "x": columns, "y": stages, "z": shares, "zmin": 0, "zmax": 1}
    cells |= {"colorscale": _LOAD_COLOURS, "showscale": False, "xgap": 2, "ygap": 2}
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
        yaxis=style.name_axis(names),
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
