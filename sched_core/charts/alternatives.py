"""Alternatives against each other: changes to the shop, and saved scenarios."""

from collections.abc import Iterator, Mapping

import plotly.graph_objects as go

from sched_core.analysis.objective import bound_of, deciding_measure, late_orders, value_of
from sched_core.analysis.what_if import Variant, WhatIf
from sched_core.analysis.words import chart_figure, counted, moment, number, percent
from sched_core.charts import palette, style
from sched_core.charts.style import Spec, literal
from sched_core.model.result import Result

_LONGEST_NAME = 44


def what_if_chart(what_if: WhatIf, *, height: int | None = None) -> go.Figure:
    """Each variant's change in the measure, best first. One too small to trust is grey."""
    variants, base = what_if.variants, what_if.base
    unit, reached = base.problem.time_unit, value_of(base, what_if.measure)
    changes = [variant.change for variant in variants]
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": [literal(variant.name) for variant in variants],
        "x": changes,
        "width": 0.66,
        "marker": {"color": [_colour(variant) for variant in variants]},
        "text": [_change(variant, reached) for variant in variants],
        "textposition": "outside",
        "cliponaxis": False,
        "hovertext": [style.hover(v.name, *_figures(v.result), v.verdict) for v in variants],
        "hoverinfo": "text",
    }
    low, high = min(-what_if.noise, *changes, 0), max(what_if.noise, *changes, 0)
    room = 0.3 * (high - low) or 1
    band = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    noise = {"x0": -what_if.noise, "x1": what_if.noise, "fillcolor": style.GRID}
    tardiness = "a tardiness of " * (what_if.measure == "tardiness")
    title = f"Change from {tardiness}{number(reached)} {unit}"
    return style.figure(
        [bars],
        height or 64 + 28 * max(1, len(variants)),
        showlegend=False,
        margin={"l": 4, "r": 12, "t": 8, "b": 8},
        xaxis=style.value_axis(
            title + ". The grey band is the search's noise." * (what_if.noise > 0),
            range=[low - room, high + room],
            zeroline=True,
            zerolinecolor=palette.MUTED,
        ),
        yaxis=style.name_axis((variant.name for variant in variants), _LONGEST_NAME),
        shapes=[band | noise | {"line": {"width": 0}}],
    )


def scenario_chart(results: Mapping[str, Result], *, height: int | None = None) -> go.Figure:
    """Each scenario's makespan, as its lower bound and the gap above it.

    It is the tardiness instead if all scenarios minimise that, and any has some.
    """
    measures = {deciding_measure(own.problem, results.values()) for own in results.values()}
    measure = measures.pop() if len(measures) == 1 else "makespan"
    values = [value_of(result, measure) for result in results.values()]
    bounds = [bound_of(result, measure) for result in results.values()]
    shared: Spec = {
        "type": "bar",
        "orientation": "h",
        "y": [literal(name) for name in results],
        "width": 0.62,
        "hovertext": [
            style.hover(name, *_figures(result), f"Bound on the {measure} {number(bound)}")
            for (name, result), bound in zip(results.items(), bounds, strict=True)
        ],
        "hoverinfo": "text",
    }
    bound = {
        "name": "Lower bound",
        "x": bounds,
        "marker": {"color": palette.BOUND},
    }
    gap = {
        "name": "Gap",
        "x": [value - least for value, least in zip(values, bounds, strict=True)],
        "marker": {"color": palette.MAKESPAN},
        "text": [chart_figure(r.problem, value_of(r, measure)) for r in results.values()],
        "textposition": "outside",
        "cliponaxis": False,
    }
    units = " or ".join(dict.fromkeys(result.problem.time_unit for result in results.values()))
    return style.figure(
        [shared | bound, shared | gap],
        height or 84 + 34 * len(results),
        barmode="stack",
        xaxis=style.value_axis(f"{measure.capitalize()} ({units})"),
        yaxis=style.name_axis(results, _LONGEST_NAME),
    )


def _figures(result: Result) -> Iterator[str]:
    problem = result.problem
    if any(order.due is not None for order in problem.shop.orders):
        late = counted(late_orders(result), "order")
        yield f"Tardiness {number(result.tardiness)} {problem.time_unit}, {late} late"
    end = f", to {moment(problem, result.makespan)}" if problem.shop.clock else ""
    yield f"Makespan {number(result.makespan)} {problem.time_unit}{end}"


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
