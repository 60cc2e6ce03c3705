"""The planner's What would help most? tab."""

from functools import partial

import streamlit as st

from dashboard import actions
from dashboard.state.jobs import Job
from dashboard.state.workspace import Workspace
from dashboard.widgets.chart import show_chart
from dashboard.widgets.objective import score, timespan
from dashboard.widgets.progress import show_job
from dashboard.widgets.text import note
from sched_core import Result, analysis, charts
from sched_core.analysis.words import moment

_EFFORTS = {"Quick (10 s)": 10.0, "Thorough (60 s)": 60.0}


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
        note(
            "Solves again with one more machine at each stage, with each stage's setups halved, "
            "and with demand 10% up and down."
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


def _measured(outcome: analysis.WhatIf, result: Result) -> str:
    if outcome.measure == "tardiness":
        return f"tardiness {timespan(result.problem, result.tardiness)}"
    return moment(result.problem, result.makespan)


def _ranking(space: Workspace, outcome: analysis.WhatIf) -> None:
    base = outcome.base
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, width="content"):
        note(
            f"Against the best found for the shop as it is: {score(base)}.",
            "quiet",
        )
        if space.work.result and base.rank < space.work.result.rank:
            st.button("Show that plan", on_click=partial(actions.take, space, base))
    show_chart(charts.what_if_chart(outcome), "what-if")
    if any(variant.change and not variant.trusted for variant in outcome.variants):
        note("The longer the search, the smaller the differences that it can be sure of.", "quiet")
    ranked = list(enumerate(outcome.variants, 1))
    half = (len(ranked) + 1) // 2
    columns = st.container(key="ranking").columns(2, gap="large")
    for column, rows in zip(columns, (ranked[:half], ranked[half:]), strict=True):
        for rank, variant in rows:
            with column.container(horizontal=True, vertical_alignment="center", wrap=False):
                with st.container(gap=None):
                    note(f"{rank}. {variant.name}: {_measured(outcome, variant.result)}")
                    note(variant.verdict, "quiet")
                st.button(
                    "Adopt",
                    key=f"adopt {rank}",
                    help="Changes the shop data in this way. Undo takes it back",
                    on_click=partial(actions.adopt, space, variant.result),
                )
