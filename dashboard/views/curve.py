"""The planner's How many blocks? tab."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard import actions
from dashboard.state.jobs import Job
from dashboard.state.work import FROM_CURVE
from dashboard.state.workspace import Workspace
from dashboard.widgets.chart import show_chart
from dashboard.widgets.memo import remembered
from dashboard.widgets.progress import show_job
from dashboard.widgets.text import note
from sched_core import Problem, analysis, charts, evaluate

_QUICK_SECONDS, _THOROUGH_SECONDS = 3.0, 30.0


def render(space: Workspace) -> None:
    problem = space.problem
    if problem is None:
        note("Mend the faults under Shop data first.", "warning")
        return
    if all(product.max_blocks == 1 for product in problem.shop.products.values()):
        note("There is nothing to cut: no product can have more than one block.", "info")
        return
    if actions.CURVE not in space.jobs or space.jobs[actions.CURVE].subject != problem:
        _start(space, problem, _QUICK_SECONDS)
    job = space.jobs[actions.CURVE]
    finished = not job.running
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        note(
            "More blocks let the stages overlap sooner, but each costs more setups. "
            "Click a point to load its plan."
        )
        st.button(
            f"Search for {_THOROUGH_SECONDS:g} s",
            disabled=not finished,
            on_click=partial(_start, space, problem, _THOROUGH_SECONDS),
        )
    if finished and job.value:
        figure = remembered("curve", (job,), lambda: charts.block_curve_chart(job.value))
        # A new key for each plan shown, or the last point could not be clicked a second time.
        key = f"curve-{id(space.work.result)}"
        with st.container(key="curve"):
            show_chart(figure, key, on_click=partial(_load, space, problem, job.value))
    else:
        show_job(job)


def _start(space: Workspace, problem: Problem, seconds: float) -> None:
    seed = space.work.choice.seed

    def task(job: Job) -> analysis.BlockCurve:
        return analysis.block_curve(problem, time_limit=seconds, seed=seed, **job.controls)

    space.start(actions.CURVE, "Trying block counts", task, subject=problem)


def _load(
    space: Workspace, problem: Problem, curve: analysis.BlockCurve, point: Mapping[str, Any]
) -> None:
    if plan := charts.clicked_plan(curve, point):
        actions.take(space, replace(evaluate(problem, plan), method=FROM_CURVE))
