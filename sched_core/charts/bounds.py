"""Each lower bound against the makespan."""

import textwrap

import plotly.graph_objects as go

from sched_core.bounds import explain_bounds
from sched_core.charts import palette, style
from sched_core.charts.style import Spec, literal
from sched_core.model.result import Result
from sched_core.model.words import chart_figure, duration, moment

# What holds a plan up, by each bound's name. The papers' names stay, to be looked up there.
PLAIN_NAMES = {
    "LB1": "First stage (LB1)",
    "LB2": "Second stage (LB2)",
    "LB3": "Assembly (LB3)",
    "batch": "First stage, shared",
    "stage": "Busiest stage",
    "assembly": "All assembly work",
    "route": "Longest route",
    "delivery": "Slowest order",
    "blocks": "Setups or waiting",
    "pacing": "Feeding assembly",
    "blocking": "No buffers",
    "sharing": "Unequal machines",
    "runs": "Long or short runs",
    "prices": "Contested machines",
    "exact": "Exact solver",
}


def bounds_chart(result: Result, *, height: int | None = None) -> go.Figure:
    """The makespan above its lower bounds, strongest first. It fits a column of 280 pixels."""
    explained = {bound.name: bound for bound in explain_bounds(result.problem)}
    problem = result.problem
    ranked = sorted(result.bounds.items(), key=lambda bound: -bound[1])
    names, values = ["Makespan"], [result.makespan]
    hovers = [
        style.hover(f"Makespan {duration(problem, result.makespan)}", "How long this plan takes")
    ]
    colours = [palette.MAKESPAN]
    for name, value in ranked:
        bound = explained.get(name)
        reason = bound.reason if bound else "Proven by the exact solver"
        title = f"No plan is shorter than {duration(problem, value)}"
        if problem.shop.clock:
            title = f"No plan ends before {moment(problem, value)}"
        names.append(name)
        values.append(value)
        lines = *textwrap.wrap(title, 34), *textwrap.wrap(reason, 34), f"Bound: {name}"
        hovers.append(style.hover(*lines))
        strongest = value == result.lower_bound
        colours.append(palette.BOUND if strongest else palette.translucent(palette.BOUND, 0.4))

    bars: Spec = {
        "type": "bar",
        "orientation": "h",
        "y": [literal(name) for name in names],
        "x": values,
        "width": 0.68,
        "marker": {"color": colours},
        "hovertext": hovers,
        "hoverinfo": "text",
    }
    axis = style.name_axis(names) | {"ticktext": [literal(PLAIN_NAMES.get(n, n)) for n in names]}
    # The values stand in a column of their own, clear of the makespan's line.
    figures = {
        "type": "scatter",
        "mode": "text",
        "y": bars["y"],
        "x": [result.makespan] * len(names),
        "text": ["\N{NO-BREAK SPACE}" * 2 + chart_figure(problem, value, 1) for value in values],
        "textposition": "middle right",
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    line = {"type": "line", "x0": result.makespan, "x1": result.makespan, "y0": 0, "y1": 1}
    return style.figure(
        [bars, figures],
        height or 12 + 23 * len(names),
        showlegend=False,
        margin={"l": 4, "r": 10 + 7 * max(map(len, figures["text"])), "t": 6, "b": 6},
        xaxis={"visible": False, "range": [0, result.makespan * 1.005 or 1], "fixedrange": True},
        yaxis=axis,
        shapes=[line | {"yref": "paper", "line": {"color": palette.MAKESPAN, "width": 2}}],
    )
