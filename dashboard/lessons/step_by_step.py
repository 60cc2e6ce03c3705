"""A schedule built up instant by instant, with the reason for each start."""

import plotly.graph_objects as go
import streamlit as st

from dashboard.lessons.common.controls import stepper
from dashboard.lessons.common.examples import choose_plan, lot_steps, sample
from dashboard.lessons.common.plan_cards import open_button
from dashboard.lessons.common.plan_facts import plan_title, timespan
from dashboard.lessons.common.tables import show_times
from dashboard.widgets.chart import show_chart
from dashboard.widgets.text import count, note, number
from sched_core import Operation, Problem, Result
from sched_core.charts import gantt
from sched_core.charts.time_axis import TimeAxis
from sched_core.checker.pieces import piece_times
from sched_core.model.words import moment

_MOST_LOT_STEPS = 400
_MOST_LINES = 8


def render() -> None:
    note(
        "A plan gives blocks and their order; the times follow. A lot, which is one part's pieces "
        "for one block, starts as soon as its machine is free and set up and its first piece has "
        "arrived. Of several machines it takes the one that falls idle first, and its setup may "
        "run ahead. A unit is assembled once all its parts are there. Press Forward to watch it "
        "happen."
    )
    result = choose_plan(
        "step-by-step", {"The worked example": sample("worked-example")}, _unsuited
    )
    is_example = result.problem == sample("worked-example")
    instants = sorted({*(row.start for row in result.operations), result.makespan})
    if len(instants) < 2:
        note("Nothing in this plan takes any time.")
        return
    if result.plan.runs or result.plan.keep_product_order:
        decided = "each lot's machine and turn" if result.plan.runs else "the order of the products"
        note(
            f"This plan also fixes {decided}, so a machine may wait while a lot is ready.", "quiet"
        )
    step = stepper("schedule-step", "Step", 1, len(instants))
    problem, now = result.problem, instants[step - 1]
    left, right = st.columns([2.15, 1])
    with left:
        if is_example:
            note(plan_title(result), "heading")
        show_chart(chart(result, now, instants[min(step, len(instants) - 1)]), "lesson")
    lines = narration(result, now)
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [f"And {len(lines) - _MOST_LINES} more."]
    if now == result.makespan:
        lines.append(f"All is done after {timespan(result.makespan, problem)}: the makespan.")
    with right, st.container(gap="xsmall"):
        note(f"At {moment(problem, now) if problem.shop.clock else number(now)}:", "heading")
        for line in lines:
            note(line, "info")
        open_button("plan", result)
    if is_example:
        show_times(result.problem, expanded=True)


def chart(result: Result, now: float, following: float) -> go.Figure:
    """The dotted line stands at `now`. Bars go on to the next step, so that what starts shows."""
    height = min(900, max(340, 130 + 32 * len(result.problem.machines)))
    figure, axis = gantt(result, until=following, height=height), TimeAxis.of([result.problem])
    figure.layout.shapes[-1].update(x0=axis.x(now), x1=axis.x(now))
    return figure


def _unsuited(problem: Problem) -> str | None:
    return "they are too large to follow" if lot_steps(problem) > _MOST_LOT_STEPS else None


def narration(result: Result, time: float) -> list[str]:
    """A sentence for each row that starts at this time."""
    starting = {index for index, row in enumerate(result.operations) if row.start == time}
    arrivals = {
        pieces.row: float(pieces.arrivals[0])
        for pieces in piece_times(result.problem.shop, result.schedule)
        if pieces.row in starting
    }
    lines = []
    latest: dict[str, Operation] = {}
    for index, row in enumerate(result.operations):
        if index in starting:
            reason = _reason(result, row, latest.get(row.machine), arrivals.get(index))
            lines.append(f"{row.machine} {_action(result.problem, row)}{reason}.")
        latest[row.machine] = row
    return lines


def _action(problem: Problem, row: Operation) -> str:
    pieces = count(row.quantity or 0, "piece")
    block = f"block {row.block}"
    if len(problem.shop.products) > 1 and row.part != row.product:
        block = f"{row.product}, {block}"
    return {
        "setup": f"is set up for {row.part} of {block}",
        "process": f"starts {pieces} of {row.part} for {block}",
        "assembly": f"starts assembling block {row.block} of {row.part or row.product}",
        "maintenance": "stops for maintenance",
        "blocked": f"is blocked: {row.part} is done, but the next machine cannot take it",
    }[row.kind]


def _reason(result: Result, row: Operation, before: Operation | None, arrival: float | None) -> str:
    if row.kind == "blocked" or not row.start:
        return ""
    if arrival is not None and abs(_release(result, row) - row.start) < 1e-6:
        return ": its orders have just been released"
    if arrival is not None and abs(arrival - row.start) < 1e-6:
        return f": {_arrived(result.problem, row)}"
    if before and before.end == row.start:
        done = {"setup": "its setup is done", "maintenance": "its maintenance is done"}
        return f": {done.get(before.kind, 'it has just become free')}"
    calendar = result.problem.shop.machines[row.machine].calendar
    for windows, reason in (
        (calendar.downtime, "its downtime is over"),
        (calendar.windows(row.start), "its shift begins"),
    ):
        if any(abs(end - row.start) < 1e-6 for _, end in windows):
            return f": {reason}"
    return ""


def _release(result: Result, row: Operation) -> float:
    sizes = [block.size for block in result.plan.blocks if block.product == row.product]
    *earlier, own = sizes[: row.block]
    product = result.problem.shop.products[row.product or ""]
    return product.release(sum(earlier), sum(earlier) + own)


def _arrived(problem: Problem, row: Operation) -> str:
    if row.kind == "assembly":
        return "a unit's parts are all there"
    step = problem.shop.routes[row.part or ""][(row.step or 1) - 1]
    if (mode := step.mode_on(row.machine)) and mode.load > 1:
        return "its first load is complete"
    is_kit = any(line.product == row.part != line.part for line in problem.bom)
    return "the first can now be made" if is_kit and row.step == 1 else "the first has just arrived"
