"""How SH and Inner narrow down the number of blocks."""

from functools import lru_cache
from itertools import pairwise

import plotly.graph_objects as go
import streamlit as st

from dashboard.lessons.common.examples import aims_at_due_dates, choose_problem, lot_steps, sample
from dashboard.lessons.common.plan_cards import open_button
from dashboard.lessons.common.plan_facts import timespan
from dashboard.lessons.common.tables import Row, show_table, show_times
from dashboard.widgets.chart import show_chart
from dashboard.widgets.text import count, note, number
from sched_core import Problem, Result, solve
from sched_core.charts import palette, style
from sched_core.methods.nsq.counts import SH_RATE, Interval, narrow
from sched_core.model.plan import most_blocks
from sched_core.teaching.one_product import two_stage_shop

_MOST_LOT_STEPS = 12_000  # in the plan with the most blocks
_SHORT_CURVE = 40  # up to so many counts, all are timed and drawn
# Its curve has one valley, and the lower end of SH's interval jumps past the best count.
EXAMPLE = two_stage_shop(
    "Forty units",
    [(4, 4, 2, 3), (2, 6, 3, 3), (1, 2, 1, 4)],
    demand=40,
    assembly_time=12,
    second_machines=2,
)
SEARCHES = {
    "SH": "tries the two ends, and moves the worse one in by a quarter.",
    "Inner": "tries the two quarter points, and drops the quarter beyond the worse.",
}


def render() -> None:
    note(
        "Few blocks keep assembly waiting and many cost setups, so the best number tends to lie "
        "in a valley. Trying every count is slow. Both searches below start with all counts that "
        "the data allow, and cut a quarter off that interval at each step."
    )
    examples = {"Forty units": EXAMPLE, "The press shop": sample("press-shop")}
    problem = choose_problem("block-count", examples, _unsuited)
    with st.spinner("Trying the counts"):
        _curve(problem)
    for column, (search, rule) in zip(st.columns(2, gap="medium"), SEARCHES.items(), strict=True):
        steps = narrowed(problem, search)
        with column:
            note(f"{search} {rule}")
            show_chart(_chart(problem, steps), "lesson" if search == "SH" else "inner")
            note(verdict(problem, search), "info")
            jump = _jump(problem, steps)
            show_table(working(steps), [] if jump is None else [jump])
            open_button(search, _result(problem, _best(_tried(steps))))
    if problem == EXAMPLE:
        show_times(problem)
    note(
        f"SH is by Fattahi et al. (2013), and NSH is SH with a step other than {1 - SH_RATE:.0%}. "
        "Inner is Blockshop's own. All assume one valley, and can miss a second. Here each count "
        "is timed with equal blocks in Johnson's order.",
        "quiet",
    )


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
    return solve(problem, "Fixed/Equal/Johnson", blocks=blocks)


@lru_cache(maxsize=256)
def _makespan(problem: Problem, blocks: int) -> float:
    return _result(problem, blocks).makespan


@lru_cache(maxsize=8)
def narrowed(problem: Problem, search: str) -> list[Interval]:
    return list(narrow(_most(problem), lambda n: _makespan(problem, n), inner=search == "Inner"))


def _tried(steps: list[Interval]) -> dict[int, float]:
    lows = {step.low_count: step.low_makespan for step in steps}
    return lows | {step.high_count: step.high_makespan for step in steps}


@lru_cache(maxsize=4)
def _curve(problem: Problem) -> dict[int, float]:
    """The makespan by count: of all counts if they are few, else of those that a search tried."""
    if _most(problem) <= _SHORT_CURVE:
        return {n: _makespan(problem, n) for n in range(1, _most(problem) + 1)}
    return _tried([step for search in SEARCHES for step in narrowed(problem, search)])


def _best(makespans: dict[int, float]) -> int:
    return min(makespans, key=lambda blocks: (makespans[blocks], blocks))


def _jump(problem: Problem, steps: list[Interval]) -> int | None:
    """The step that leaves a better count outside the interval than any that the search tries."""
    curve = _curve(problem)
    best = _best(curve)
    if min(_tried(steps).values()) <= curve[best]:
        return None
    return next(
        (at for at, then in enumerate(steps[1:]) if not then.low <= best <= then.high), None
    )


def verdict(problem: Problem, search: str) -> str:
    steps, curve = narrowed(problem, search), _curve(problem)
    tried, best = _tried(steps), _best(curve)
    found = _best(tried)
    limits = most_blocks(problem.shop).values()
    each = " for each product" if len(limits) > 1 else ""
    if min(limits) < found:
        each += " that can have so many"
    text = (
        f"{search} tries {len(tried)} of the {_most(problem):,} counts and settles on "
        f"{count(found, 'block')}{each}: {timespan(tried[found], problem)}."
    )
    if tried[found] <= curve[best]:
        is_whole = len(curve) == _most(problem)
        return f"{text} No count does better with equal blocks." if is_whole else text
    better = f"{count(best, 'block')} ({timespan(curve[best], problem)})"
    if (jump := _jump(problem, steps)) is None:
        return f"{text} It never tries {better}."
    return f"{text} In step {jump + 1} an end jumps past {better}, and cannot go back."


def working(steps: list[Interval]) -> list[Row]:
    moves = [
        f"Upper end to {then.high:.2f}" if then.high < step.high else f"Lower end to {then.low:.2f}"
        for step, then in pairwise(steps)
    ]
    return [
        {
            "Step": f"{index}",
            "Counts": f"{step.low_count} and {step.high_count}",
            "Makespans": " and ".join(
                number(round(time, 1)) for time in (step.low_makespan, step.high_makespan)
            ),
            "Then": move,
        }
        for index, (step, move) in enumerate(zip(steps, [*moves, "Stop"], strict=True), 1)
    ]


def _chart(problem: Problem, steps: list[Interval]) -> go.Figure:
    """The counts tried on the curve, above the interval at each step."""
    curve, tried = dict(sorted(_curve(problem).items())), _tried(steps)
    points = {"type": "scatter", "hovertemplate": "%{x} blocks: %{y:,.1f}<extra></extra>"}
    valley = {"mode": "lines", "line": {"color": palette.MUTED, "width": 1.5}}
    dots = {"mode": "markers", "marker": {"color": palette.SERIES[0], "size": 8}}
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
    best = {"type": "line", "yref": "paper", "y0": 0, "y1": 1}
    best |= dict.fromkeys(("x0", "x1"), _best(curve))
    scale = style.LOGARITHMIC if _most(problem) > _SHORT_CURVE else {}
    upwards = style.LOGARITHMIC if max(curve.values()) > 5 * min(curve.values()) > 0 else {}
    marked = "count" if len(curve) == _most(problem) else "count tried"
    whole = {"dtick": 1} if _most(problem) <= 12 else {}
    return style.figure(
        [
            points | valley | {"x": list(curve), "y": list(curve.values())},
            points | dots | {"x": list(tried), "y": list(tried.values())},
            intervals,
        ],
        350,
        showlegend=False,
        shapes=[best | {"line": {"color": palette.BOUND, "width": 1.5, "dash": "dash"}}],
        margin={"l": 8, "r": 12, "t": 8, "b": 8},
        xaxis=style.value_axis(
            f"Blocks (dashed: the best {marked})", anchor="y2", **scale, **whole
        ),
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
