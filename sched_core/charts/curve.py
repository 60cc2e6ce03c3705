"""The objective against the number of blocks, with the setup time that they cost."""

from collections.abc import Iterator, Mapping
from typing import Any

import plotly.graph_objects as go

from sched_core.analysis.objective import value_of
from sched_core.analysis.what_if.curve import BlockCurve, CurvePlan
from sched_core.charts import palette, style
from sched_core.charts.style import Spec
from sched_core.charts.time_axis import LengthUnit
from sched_core.model.plan import Block, Plan
from sched_core.model.words import chart_figure, counted, duration, work_time

# Where both are the same, the first shows from under the second by its extra pixels.
_SIZINGS = {
    "equal": ("Equal sizes", palette.SERIES[0], "circle", 3),
    "optimised": ("Optimised sizes", palette.SERIES[1], "diamond", 0),
}
_MOST_SIZES_SHOWN = 10


def block_curve_chart(curve: BlockCurve, *, height: int = 380) -> go.Figure:
    """Both curves over the lower bound, and beside them each plan's setup time."""
    counts = [point.count for point in curve.points]
    plans = [plan for sizing in _SIZINGS for plan in _plans(curve, sizing).values()]
    values = [value_of(plan, curve.measure) for plan in plans]
    unit = LengthUnit.of(curve.problem, values)
    setup_unit = LengthUnit.of(curve.problem, (plan.setup_time for plan in plans), is_work=True)
    several = f"Blocks of {curve.product}" if curve.product else "Blocks for each product"
    title = "Blocks" if len(curve.problem.shop.products) == 1 else several
    across = style.value_axis(title, showgrid=False)
    if counts[-1] > 30 * counts[0]:
        across |= style.LOGARITHMIC
    elif counts[-1] - counts[0] <= 12:
        across |= {"tickmode": "array", "tickvals": counts}
    least = curve.tardiness_bound if curve.measure == "tardiness" else curve.lower_bound
    bound = {
        "type": "scatter",
        "mode": "lines" if len(counts) > 1 else "markers",
        "name": f"Lower bound {chart_figure(curve.problem, least)}",
        "x": [counts[0], counts[-1]],
        "y": unit.counts([least] * 2),
        "line": {"color": palette.BOUND, "dash": "dash", "width": 2},
        "hoverinfo": "skip",
    }
    lines = (trace for sizing in _SIZINGS for trace in _lines(curve, sizing, unit, setup_unit))
    room = 0.07 * (max(values) - least or least or 1)
    span = unit.counts([least - room, max(values) + 2 * room])  # the note stands above all points
    return style.figure(
        [*lines, bound, *_shown(curve, unit)],
        height,
        xaxis=across | {"domain": [0, 0.62]},
        yaxis=style.value_axis(f"{curve.measure.capitalize()} ({unit.name})", range=span),
        xaxis2=across | {"domain": [0.72, 1], "anchor": "y2"},
        yaxis2=style.value_axis(
            f"Setup time, all machines ({setup_unit.name})", anchor="x2", rangemode="tozero"
        ),
        annotations=[_best_note(curve)],
    )


def clicked_plan(curve: BlockCurve, point: Mapping[str, Any]) -> Plan | None:
    """The plan behind a clicked point of the curve's chart."""
    data = style.clicked_data(point)
    chosen = _plans(curve, data[1]).get(data[0]) if len(data) == 2 and data[1] in _SIZINGS else None
    return chosen.plan if chosen else None


def _plans(curve: BlockCurve, sizing: str) -> dict[int, CurvePlan]:
    return {point.count: plan for point in curve.points if (plan := getattr(point, sizing))}


def _lines(
    curve: BlockCurve, sizing: str, unit: LengthUnit, setup_unit: LengthUnit
) -> Iterator[Spec]:
    name, colour, symbol, extra = _SIZINGS[sizing]
    plans = _plans(curve, sizing)
    line = {
        "type": "scatter",
        "mode": "lines+markers",
        "name": name,
        "legendgroup": sizing,
        "x": list(plans),
        "line": {"color": colour, "width": 2},
        "marker": {"symbol": symbol, "size": 9 + 2 * extra},
        "unselected": {"marker": {"opacity": 0.6}},
        "customdata": [[count, sizing] for count in plans],
        "hovertext": [_hover(curve, name, plan) for plan in plans.values()],
        "hoverinfo": "text",
    }
    yield line | {"y": unit.counts(value_of(plan, curve.measure) for plan in plans.values())}
    beside = {"xaxis": "x2", "yaxis": "y2", "showlegend": False}
    small = {"marker": {"symbol": symbol, "size": 6 + extra}}
    yield line | beside | small | {"y": setup_unit.counts(p.setup_time for p in plans.values())}


def _shown(curve: BlockCurve, unit: LengthUnit) -> Iterator[Spec]:
    if curve.shown:
        yield {
            "type": "scatter",
            "mode": "markers",
            "name": "The plan shown",
            "x": [len(_own_blocks(curve, curve.shown))],
            "y": unit.counts([value_of(curve.shown, curve.measure)]),
            "marker": {"symbol": "circle-open", "size": 24, "color": palette.MAKESPAN},
            "unselected": {"marker": {"opacity": 1}},
            "hoverinfo": "skip",
        }


def _own_blocks(curve: BlockCurve, point: CurvePlan) -> list[Block]:
    return [block for block in point.plan.blocks if curve.product in (None, block.product)]


def _hover(curve: BlockCurve, name: str, point: CurvePlan) -> str:
    blocks, problem = _own_blocks(curve, point), curve.problem
    sizes = ", ".join(f"{block.size}" for block in blocks[:_MOST_SIZES_SHOWN])
    return style.hover(
        f"{counted(len(blocks), 'block')}, {name.lower()}",
        f"Tardiness {duration(problem, point.tardiness)}" * bool(point.tardiness),
        f"Makespan {duration(problem, point.makespan)}",
        f"Setup time {work_time(problem, point.setup_time)}",
        f"Sizes {sizes}{', …' * (len(blocks) > _MOST_SIZES_SHOWN)}",
    )


def _best_note(curve: BlockCurve) -> Spec:
    best, title = curve.best, "Least tardiness" if curve.measure == "tardiness" else "Shortest"
    value = chart_figure(curve.problem, value_of(best.shortest, curve.measure))
    text = f"{title}: <b>{value}</b> with {counted(best.count, 'block')}"
    corner = {"xref": "x domain", "yref": "y domain", "x": 0.5, "y": 1, "showarrow": False}
    return corner | {"text": text, "yanchor": "top", "font": {"size": 13}}
