"""The planner's When could we deliver? tab."""

from collections.abc import Sequence
from functools import partial
from itertools import count
from typing import Any

import streamlit as st

from dashboard import actions
from dashboard.state.cells import as_value
from dashboard.state.jobs import Job
from dashboard.state.workspace import Workspace
from dashboard.widgets.progress import show_job
from dashboard.widgets.text import note
from sched_core import Result, analysis
from sched_core.analysis.order_comparison import on_time
from sched_core.analysis.what_if.new_order import Delay
from sched_core.model import limits
from sched_core.model.clock import Moment, time_of
from sched_core.model.problem_tables import product_rows
from sched_core.model.tables import TABLES
from sched_core.model.words import counted, due_moment, duration, moment, order_name

TAB = "When could we deliver?"
_JOB = "new order"
_SECONDS = 8.0
_MOST_DELAYS_SHOWN = 6
_WIDTH = 800
_DUE = next(column for column in TABLES["orders"].columns if column.name == "due")


def render(space: Workspace) -> None:
    result = space.work.current
    if result is None:
        note("Solve the current data first.", "info")
        return
    job = space.jobs.get(_JOB)
    if job and job.subject is not result.schedule:
        space.cancel(_JOB)
        job = None
    if _form(space, result):
        job = space.jobs[_JOB]
    if job and not job.running and job.value:
        _answer(space, result, *job.value)
    elif job:
        show_job(job)
    else:
        note("Finds dates for a further order, and the orders that each date would delay.", "quiet")


def _form(space: Workspace, result: Result) -> bool:
    """Whether it has started a search."""
    problem = result.problem
    names = {line.order for line in result.orders}
    free = next(name for number in count(1) if (name := f"New {number}") not in names)
    with (
        st.form("new order", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        product = st.selectbox("Product", list(product_rows(problem)), width=200)
        quantity = st.number_input("Quantity", 1, limits.MAX_DEMAND, 10, width=130)
        hint = "Any, or YYYY-MM-DD" if problem.start else f"Any, or {problem.time_unit} from 0"
        wanted = st.text_input("Wanted by", placeholder=hint, width=180).strip()
        order = st.text_input("Order", placeholder=free, width=140).strip() or free
        if not st.form_submit_button("Find dates", type="primary"):
            return False
    seed = space.work.choice.seed

    def task(job: Job) -> tuple[tuple[analysis.Offer, ...], Moment | None]:
        due = as_value(wanted, _DUE, problem.time_unit) if wanted else None
        options: dict[str, Any] = {
            "order": order,
            "wanted": due,
            "time_limit": _SECONDS,
            "seed": seed,
        }
        return analysis.when_could_we_deliver(
            result, product, quantity, **options, **job.controls
        ), due

    space.start(_JOB, "Fitting the order in", task, subject=result.schedule)
    return True


def _answer(
    space: Workspace, result: Result, offers: tuple[analysis.Offer, ...], wanted: Moment | None
) -> None:
    problem, new = result.problem, offers[0].result.orders[-1]
    note(f"{new.order}: {new.quantity:,} × {new.product}", "heading")
    if wanted is not None:
        due = time_of(wanted, problem.shop.clock, day_ends=True)
        in_time = [offer for offer in offers if offer.end <= due]
        date = due_moment(problem, due)
        if not in_time:
            note(f"No plan was found that delivers by {date}.", "warning")
        elif delays := in_time[-1].delays:
            note(f"{date} can be met, but delays {counted(len(delays), 'order')}.", "warning")
        else:
            note(f"{date} can be met without delaying any order.", "good")
    for number, offer in enumerate(offers):
        row = st.container(
            border=True, horizontal=True, wrap=False, width=_WIDTH, key=f"offer-{number}"
        )
        with row.container(gap="xxsmall"):
            _offer(result, offer)
        row.button(
            "Promise this",
            key=f"promise {number}",
            help="Adds the order with this due date, and shows this plan. Undo takes it back",
            on_click=partial(actions.adopt, space, offer.result),
        )
    if offers[-1].delays:
        note("No plan was found that delays no other order.", "quiet")


def _offer(before: Result, offer: analysis.Offer) -> None:
    problem, delays = before.problem, offer.delays
    price = f"delays {counted(len(delays), 'order')}" if delays else "delays no order"
    note(f"By {due_moment(problem, offer.due)}: {price}", "heading")
    if delays:
        note("\n".join(delay_lines(before, delays)))
    note(f"It is done {moment(problem, offer.end)}, with {on_time(offer.result)}.", "quiet")


def delay_lines(before: Result, delays: Sequence[Delay]) -> list[str]:
    """Orders that were on time come first: their customers have to be told."""
    ranked = sorted(delays, key=lambda delay: bool(delay.was_late))
    lines = [_delay(before, delay) for delay in ranked[:_MOST_DELAYS_SHOWN]]
    if rest := ranked[_MOST_DELAYS_SHOWN:]:
        newly = sum(not delay.was_late for delay in rest)
        state = f"{newly:,} of them on time until now" if newly else "late already"
        lines.append(f"… and {len(rest):,} more, {state}.")
    return lines


def _delay(before: Result, delay: Delay) -> str:
    problem, line = before.problem, before.orders[delay.index]
    name = order_name(problem, delay.index) + (f" for {line.customer}" if line.customer else "")
    late = duration(problem, delay.late)
    if delay.was_late:  # rounded, the two latenesses may read the same
        return f"{name}: {duration(problem, delay.late - delay.was_late)} later, so {late} late"
    return f"{name}: {late} late instead of on time"
