"""Bars that rank changes to the shop, and that set saved scenarios side by side."""

from collections.abc import Iterator, Mapping

import plotly.graph_objects as go

from sched_core.analysis.objective import bound_of, deciding_measure, late_orders, value_of
from sched_core.analysis.what_if.what_would_help import Variant, WhatIf
from sched_core.charts import palette, style
from sched_core.charts.style import Spec, literal
from sched_core.charts.time_axis import LengthUnit, TimeAxis
from sched_core.model.result import Result
from sched_core.model.words import chart_figure, counted, duration, moment, percent

_LONGEST_NAME = 44
# In a column of their own, the figures cannot run into the names in a narrow window.
_BESIDE: Spec = {"xref": "paper", "x": 1, "xanchor": "left", "xshift": 6, "showarrow": False}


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
