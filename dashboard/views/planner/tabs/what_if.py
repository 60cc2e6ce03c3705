"""The planner's What would help most? tab."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard import actions
from dashboard.state.jobs import Job
from dashboard.state.workspace import Workspace
from dashboard.widgets.chart import show_chart
from dashboard.widgets.link import on_shown
from dashboard.widgets.objective import score, timespan
from dashboard.widgets.progress import show_job
from dashboard.widgets.text import count, note, sentence
from sched_core import Result, analysis, charts
from sched_core.analysis.comparison import on_time, turned_orders
from sched_core.analysis.what_if.what_would_help import Variant

_EFFORTS = {"Search for 20 s": 20.0, "Search for 2 min": 120.0}
_UNCLEAR = (
    "Only the most promising changes get a full search, so one of these may still help. "
    "A longer search tries more of them in full."
)


def render(space: Workspace) -> None:
    result = space.work.current
    if result is None:
        note("Solve the current data first.", "info")
        return
    job = space.jobs.get(actions.WHAT_IF)
    if job and job.subject != result.problem:
        space.cancel(actions.WHAT_IF)
        job = None
    running = job is not None and job.running
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        hours = "overtime, another shift, " if result.problem.shifts else ""
        more = "one more person or tool where none is spare, " if result.problem.needs else ""
        note(
            f"Tries {hours}one more machine and halved setups at each stage, {more}"
            "and a little more or less demand."
        )
        effort = st.selectbox("Effort", _EFFORTS, label_visibility="collapsed", width=160)
        st.button(
            "Try them all",
            type="primary",
            disabled=running,
            on_click=partial(_start, space, result, _EFFORTS[effort]),
        )
    if job and not running and job.value:
        _ranking(space, job.value)
    else:
        show_job(job)


def _start(space: Workspace, result: Result, seconds: float) -> None:
    seed = space.work.choice.seed

    def task(job: Job) -> analysis.WhatIf:
        return analysis.what_would_help(result, time_limit=seconds, seed=seed, **job.controls)

    space.start(actions.WHAT_IF, "Trying the changes", task, subject=result.problem)


def _ranking(space: Workspace, what_if: analysis.WhatIf) -> None:
    base = what_if.base
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, width="content"):
        note(f"Against the best found for the shop as it is: {_worth(base)}.", "quiet")
        if space.work.result and base.rank < space.work.result.rank:
            st.button("Show that plan", on_click=on_shown(space, actions.take, base))
    sure = [variant for variant in what_if.variants if variant.trusted and variant.change]
    others = [variant for variant in what_if.variants if not (variant.trusted and variant.change)]
    if what_if.caveat:
        note(what_if.caveat, "warning")
    elif not any(variant.change < 0 for variant in sure):
        note("No change was found that clearly helps.", "info")
    if sure:
        show_chart(charts.what_if_chart(replace(what_if, variants=tuple(sure))), "what-if")
        with st.container(key="ranking"):
            _variants(space, base, sure, 1)
    if others:
        effect = "whose effect is not clear" if what_if.caveat else "with no clear effect"
        label = f"{count(len(others), 'change')} {effect}"
        fold = st.expander(label, key="unclear changes", on_change="rerun")
        if fold.open:
            with fold:
                note(_UNCLEAR, "quiet")
                _variants(space, base, others, len(sure) + 1)


def _variants(space: Workspace, base: Result, variants: list[Variant], first: int) -> None:
    for rank, variant in enumerate(variants, first):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.button(
                "Adopt",
                key=f"adopt {rank}",
                help="Changes the shop data in this way. Undo takes it back",
                on_click=on_shown(space, actions.adopt, variant.result),
            )
            with st.container(gap=None):
                note(f"{rank}. {variant.name}", "heading")
                note(f"{sentence(_worth(variant.result))}. {turned_orders(base, variant.result)}")
                note(f"{variant.verdict}.", "quiet")


def _worth(result: Result) -> str:
    no_tardiness = f"tardiness {timespan(result.problem, 0)}, "
    return ", ".join(filter(None, [on_time(result), score(result).removeprefix(no_tardiness)]))
