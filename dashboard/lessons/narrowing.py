"""How SH narrows down the number of blocks."""

from functools import lru_cache

import plotly.graph_objects as go
import streamlit as st

from dashboard.lessons.examples import PRESS_SHOP, aims_at_due_dates, choose_problem, lot_steps
from dashboard.lessons.layout import open_button, show_table, timespan
from dashboard.widgets.chart import show_chart
from dashboard.widgets.text import count, note, number
from sched_core import Problem, Result, solve
from sched_core.charts import palette, style
from sched_core.methods.nsq.counts import SH_RATE, Interval, narrow
from sched_core.model.plan import most_blocks

_MOST_LOT_STEPS = 12_000  # in the plan with the most blocks
_METHOD = "Fixed/Equal/Johnson"


def render() -> None:
    note(
        "Trying every number of blocks is slow. SH, by Fattahi et al. (2013), tries the fewest and "
        "the most, then moves the worse end a quarter of the way towards the better one, and so "
        "on until the ends are neighbours. Here each count is timed with equal blocks in "
        "Johnson's order."
    )
    problem = choose_problem("narrowing", _unsuited, usual=PRESS_SHOP)
    steps, tried = narrowed(problem)
    left, right = st.columns([1.15, 1])
    with left:
        show_chart(_chart(problem, steps, tried), "lesson")
    with right:
        show_table(working(steps), most_rows=12)
    best = min(tried, key=lambda blocks: (tried[blocks], blocks))
    each = " for each product" * (len(problem.shop.products) > 1)
    note(
        f"SH tried {len(tried)} of the {_most(problem):,} counts. The best of them is "
        f"{count(best, 'block')}{each}, which take{'s' * (best == 1)} "
        f"{timespan(tried[best], problem)}. It assumes a curve with one valley, and can miss a "
        f"second one. NSH is the same search with a step other than {1 - SH_RATE:.0%}.",
        "info",
    )
    open_button("plan", _result(problem, best))


def _most(problem: Problem) -> int:
    return max(most_blocks(problem.shop).values())


def _unsuited(problem: Problem) -> str | None:
    if reason := aims_at_due_dates(problem):
        return reason
    if any(product.min_blocks > 1 for product in problem.shop.products.values()):
        return "their largest block size rules out the lowest counts"
    if _most(problem) < 3:
        return "they leave too few block counts to choose from"
    too_large = _most(problem) * lot_steps(problem) > _MOST_LOT_STEPS
    return "they are too large to work out on this page" if too_large else None


def _result(problem: Problem, blocks: int) -> Result:
    return solve(problem, _METHOD, blocks=blocks)


@lru_cache(maxsize=4)
def narrowed(problem: Problem) -> tuple[list[Interval], dict[int, float]]:
    """SH's steps, and the makespan of each count that it tried."""
    steps = list(narrow(_most(problem), lambda blocks: _result(problem, blocks).makespan))
    tried = {step.low_count: step.low_makespan for step in steps}
    return steps, tried | {step.high_count: step.high_makespan for step in steps}


def working(steps: list[Interval]) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for index, step in enumerate(steps):
        then = "Stop"
        for following in steps[index + 1 : index + 2]:
            falls = following.high < step.high
            then = (
                f"Upper end to {following.high:.1f}"
                if falls
                else f"Lower end to {following.low:.1f}"
            )
        makespans = (number(round(time, 1)) for time in (step.low_makespan, step.high_makespan))
        rows.append(
            {
                "Step": index + 1,
                "Blocks": f"{step.low_count} and {step.high_count}",
                "Makespans": " and ".join(makespans),
                "Then": then,
            }
        )
    return rows


def _chart(problem: Problem, steps: list[Interval], tried: dict[int, float]) -> go.Figure:
    """The counts tried, above the interval at each step."""
    counts = sorted(tried)
    points = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": counts,
        "y": [tried[blocks] for blocks in counts],
        "line": {"color": palette.SERIES[0], "dash": "dot", "width": 1},
        "marker": {"size": 8},
        "hovertemplate": "%{x} blocks: %{y:,.1f}<extra></extra>",
    }
    intervals = {
        "type": "bar",
        "orientation": "h",
        "yaxis": "y2",
        "y": list(range(1, len(steps) + 1)),
        "base": [step.low for step in steps],
        "x": [step.high - step.low for step in steps],
        "width": 0.55,
        "marker": {"color": palette.SERIES[1]},
        "hovertext": [f"From {step.low:.2f} to {step.high:.2f}" for step in steps],
        "hoverinfo": "text",
    }
    scale = style.LOGARITHMIC if _most(problem) > 30 else {}
    upwards = style.LOGARITHMIC if max(tried.values()) > 5 * min(tried.values()) > 0 else {}
    whole = {"dtick": 1} if _most(problem) <= 12 else {}
    return style.figure(
        [points, intervals],
        400,
        showlegend=False,
        margin={"l": 8, "r": 12, "t": 8, "b": 8},
        xaxis=style.value_axis("Blocks", anchor="y2", **scale, **whole),
        yaxis=style.value_axis(f"Makespan ({problem.time_unit})", domain=[0.52, 1], **upwards),
        yaxis2=style.value_axis(
            "Interval at step",
            domain=[0, 0.46],
            range=[len(steps) + 0.6, 0.4],
            showgrid=False,
            dtick=1 + len(steps) // 8,
            tick0=1,
        ),
    )
