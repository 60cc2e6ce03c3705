"""The planner's When could we deliver? tab."""

from collections.abc import Sequence
from itertools import count
from typing import Any, NamedTuple

import streamlit as st

from dashboard import actions
from dashboard.state.cells import as_value
from dashboard.state.jobs import Job
from dashboard.state.workspace import Workspace
from dashboard.widgets.link import on_shown
from dashboard.widgets.progress import show_job
from dashboard.widgets.text import Kind, note
from sched_core import Result, analysis
from sched_core.analysis.comparison import on_time
from sched_core.analysis.what_if.limits import Answers
from sched_core.analysis.what_if.new_order import Delay, offer_for
from sched_core.model import limits
from sched_core.model.clock import time_of
from sched_core.model.faults import quote
from sched_core.model.problem_tables import product_rows
from sched_core.model.tables import TABLES
from sched_core.model.words import counted, due_moment, duration, moment, order_name

TAB = "When could we deliver?"
_JOB = "new order"
_SECONDS = 8.0
_MOST_DELAYS_SHOWN = 6
_WIDTH = 800
_DUE = next(column for column in TABLES["orders"].columns if column.name == "due")


class _Answer(NamedTuple):
    offers: Answers[analysis.Offer]
    wanted: float | None
    as_wanted: analysis.Offer | None  # one that promises the wanted date itself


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
        job = space.jobs.get(_JOB)
    if job and not job.running and job.value:
        _answer(space, result, job.value)
    elif job:
        show_job(job)
    else:
        note("Finds dates for a further order, and the orders that each date would delay.", "quiet")


def _form(space: Workspace, result: Result) -> bool:
    """Whether it was sent, which replaces the last answer."""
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
    if order in names:
        space.cancel(_JOB)
        remedy = f"Give the new one another name, such as {quote(free)}"
        note(f"There is already an order {quote(order)}. {remedy}.", "error")
        return True
    seed = space.work.choice.seed

    def task(job: Job) -> _Answer:
        due = as_value(wanted, _DUE, problem.time_unit) if wanted else None
        options: dict[str, Any] = {
            "order": order,
            "wanted": due,
            "time_limit": _SECONDS,
            "seed": seed,
        }
        found = analysis.when_could_we_deliver(result, product, quantity, **options, **job.controls)
        if due is None:
            return _Answer(found, None, None)
        time = time_of(due, problem.shop.clock, day_ends=True)
        return _Answer(found, time, offer_for(due, result, found))

    space.start(_JOB, "Fitting the order in", task, subject=result.schedule)
    return True


def _answer(space: Workspace, result: Result, answer: _Answer) -> None:
    offers, new = list(answer.offers), answer.offers[0].result.orders[-1]
    note(f"{new.order}: {new.quantity:,} × {new.product}", "heading")
    if answer.offers.caveat:
        note(answer.offers.caveat, "warning")
    if answer.wanted is not None:
        note(*_verdict(answer, answer.wanted, due_moment(result.problem, answer.wanted)))
    if answer.as_wanted:
        offers = [answer.as_wanted, *(own for own in offers if own.due != answer.as_wanted.due)]
    for number, offer in enumerate(offers):
        row = st.container(
            border=True, horizontal=True, wrap=False, width=_WIDTH, key=f"offer-{number}"
        )
        with row.container(gap="xxsmall"):
            _offer(result, offer, is_wanted=offer is answer.as_wanted)
        row.button(
            "Promise this",
            key=f"promise {number}",
            help="Adds the order with this due date, and shows this plan. Undo takes it back",
            on_click=on_shown(space, actions.adopt, offer.result),
        )
    if all(offer.delays for offer in offers):
        note("No plan was found that delays no other order.", "quiet")


def _verdict(answer: _Answer, wanted: float, date: str) -> tuple[str, Kind]:
    if offer := answer.as_wanted:
        if delays := offer.delays:
            return f"{date} can be met, but delays {counted(len(delays), 'order')}.", "warning"
        return f"{date} can be met without delaying any order.", "good"
    if any(offer.due <= wanted for offer in answer.offers):
        reason = "units go to orders by due date, and with that one it would get later units"
        return f"{date} can be met by promising a sooner date: {reason}.", "warning"
    return f"No plan was found that can promise {date}.", "warning"


def _offer(before: Result, offer: analysis.Offer, *, is_wanted: bool) -> None:
    problem, delays = before.problem, offer.delays
    price = f"delays {counted(len(delays), 'order')}" if delays else "delays no order"
    date = due_moment(problem, offer.due) + (", as wanted" if is_wanted else "")
    note(f"By {date}: {price}", "heading")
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
