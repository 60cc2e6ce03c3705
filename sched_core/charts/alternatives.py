"""Alternatives against each other: block counts, changes to the shop, and saved scenarios."""

from collections.abc import Iterator, Mapping
from typing import Any

import plotly.graph_objects as go

from sched_core.analysis.measure import bound_of, deciding_measure, late_orders, value_of
from sched_core.analysis.what_if.curve import BlockCurve, CurvePlan
from sched_core.analysis.what_if.what_would_help import Variant, WhatIf
from sched_core.charts import palette, style
from sched_core.charts.style import Spec, literal
from sched_core.charts.time_axis import LengthUnit, TimeAxis
from sched_core.model.plan import Block, Plan
from sched_core.model.result import Result
from sched_core.model.words import chart_figure, counted, duration, moment, percent, work_time

# Where both are the same, the first shows from under the second by its extra pixels.
_SIZINGS = {
    "equal": ("Equal sizes", palette.SERIES[0], "circle", 3),
    "optimised": ("Optimised sizes", palette.SERIES[1], "diamond", 0),
}
_MOST_SIZES_SHOWN = 10
_LONGEST_NAME = 44
# In a column of their own, the figures cannot run into the names in a narrow window.
_BESIDE: Spec = {"xref": "paper", "x": 1, "xanchor": "left", "xshift": 6, "showarrow": False}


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
        f"Tardiness {duration(problem, point.tardiness)}" if point.tardiness else "",
        f"Makespan {duration(problem, point.makespan)}",
        f"Setup time {work_time(problem, point.setup_time)}",
        f"Sizes {sizes}{', …' if len(blocks) > _MOST_SIZES_SHOWN else ''}",
    )


def _best_note(curve: BlockCurve) -> Spec:
    best, title = curve.best, "Least tardiness" if curve.measure == "tardiness" else "Shortest"
    value = chart_figure(curve.problem, value_of(best.shortest, curve.measure))
    text = f"{title}: <b>{value}</b> with {counted(best.count, 'block')}"
    corner = {"xref": "x domain", "yref": "y domain", "x": 0.5, "y": 1, "showarrow": False}
    return corner | {"text": text, "yanchor": "top", "font": {"size": 13}}


def what_if_chart(what_if: WhatIf, *, height: int | None = None) -> go.Figure:
    """Each variant's change in the measure, best first. One too small to trust is grey."""
    variants, base = what_if.variants, what_if.base
    unit = LengthUnit.of(base.problem, (variant.change for variant in variants))
    noise, *changes = unit.counts([what_if.noise, *(variant.change for variant in variants)])
    bars: Spec = {
        "type": "bar",
        "orientation": "h",
        "y": [literal(variant.name) for variant in variants],
        "x": changes,
        "width": 0.66,
        "marker": {"color": [_colour(variant) for variant in variants]},
        "text": [_change(variant, value_of(base, what_if.measure)) for variant in variants],
        "textposition": "none",
        "showlegend": False,
        "hovertext": [style.hover(v.name, *_figures(v.result), v.verdict) for v in variants],
        "hoverinfo": "text",
    }
    low, high = min(-noise, *changes, 0), max(noise, *changes, 0)
    room = 0.04 * (high - low) or 1
    band = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "x0": -noise, "x1": noise}
    band |= {"layer": "below", "fillcolor": style.GRID, "line": {"width": 0}}
    return style.figure(
        [bars],
        height or 84 + 28 * max(1, len(variants)),
        showlegend=noise > 0,
        margin={"l": 4, "r": 12 + 6 * max(map(len, bars["text"]), default=0), "t": 8, "b": 8},
        xaxis=style.value_axis(
            f"Change in {what_if.measure} ({unit.name})",
            range=[low - room, high + room],
            zeroline=True,
            zerolinecolor=palette.MUTED,
        ),
        yaxis=style.name_axis((variant.name for variant in variants), _LONGEST_NAME),
        annotations=[_BESIDE | {"y": row, "text": text} for row, text in enumerate(bars["text"])],
        shapes=[band | {"name": "Noise of the search", "showlegend": True}],
    )


def scenario_chart(results: Mapping[str, Result], *, height: int | None = None) -> go.Figure:
    """Each scenario's makespan, as its lower bound and the gap above it.

    It is the tardiness instead if all scenarios minimise that, and any has some.
    """
    measures = {deciding_measure(own.problem, results.values()) for own in results.values()}
    measure = measures.pop() if len(measures) == 1 else "makespan"
    values = [value_of(result, measure) for result in results.values()]
    bounds = [bound_of(result, measure) for result in results.values()]
    problems = [result.problem for result in results.values()]
    unit = LengthUnit(TimeAxis.of(problems).unit, 1.0)
    if TimeAxis.of(problems).clock:
        unit = LengthUnit.of(problems[0], values)
    shared: Spec = {
        "type": "bar",
        "orientation": "h",
        "y": [literal(name) for name in results],
        "width": 0.62,
        "hovertext": [
            style.hover(
                name, *_figures(result), f"Bound on the {measure} {duration(result.problem, bound)}"
            )
            for (name, result), bound in zip(results.items(), bounds, strict=True)
        ],
        "hoverinfo": "text",
    }
    bound = {
        "name": "Lower bound",
        "x": unit.counts(bounds),
        "marker": {"color": palette.BOUND},
    }
    gap = {
        "name": "Gap",
        "x": unit.counts(value - least for value, least in zip(values, bounds, strict=True)),
        "marker": {"color": palette.MAKESPAN},
        "text": [chart_figure(r.problem, value_of(r, measure)) for r in results.values()],
        "textposition": "outside",
        "cliponaxis": False,
    }
    return style.figure(
        [shared | bound, shared | gap],
        height or 84 + 34 * len(results),
        barmode="stack",
        xaxis=style.value_axis(f"{measure.capitalize()} ({unit.name})"),
        yaxis=style.name_axis(results, _LONGEST_NAME),
    )


def _figures(result: Result) -> Iterator[str]:
    problem = result.problem
    if any(order.due is not None for order in problem.shop.orders):
        late = counted(late_orders(result), "order")
        yield f"Tardiness {duration(problem, result.tardiness)}, {late} late"
    end = f", to {moment(problem, result.makespan)}" if problem.shop.clock else ""
    yield f"Makespan {duration(problem, result.makespan)}{end}"


def _colour(variant: Variant) -> str:
    if not variant.trusted:
        return palette.ASSEMBLY
    return palette.BOUND if variant.change < 0 else palette.MAKESPAN


def _change(variant: Variant, base: float) -> str:
    if not variant.change:
        return "no change"
    size = abs(variant.change)
    share = f" ({percent(size / base)})" if base else ""
    doubt = "" if variant.trusted else ", uncertain"
    sign = "−" if variant.change < 0 else "+"
    return f"{sign}{chart_figure(variant.problem, size, 1)}{share}{doubt}"
