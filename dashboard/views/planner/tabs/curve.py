"""The planner's How many blocks? tab."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import streamlit as st

from dashboard import actions
from dashboard.state.jobs import Job
from dashboard.state.work import FROM_CURVE
from dashboard.state.workspace import Workspace
from dashboard.widgets.chart import show_chart
from dashboard.widgets.link import on_shown
from dashboard.widgets.memo import remembered
from dashboard.widgets.progress import show_job
from dashboard.widgets.text import note
from sched_core import Result, analysis, charts
from sched_core.analysis.what_if.curve import including

_QUICK_SECONDS, _THOROUGH_SECONDS = 3.0, 30.0
_INTRODUCTION = (
    "More blocks let the stages overlap sooner, but each costs more setups. "
    "Click a point to load its plan."
)


def render(space: Workspace) -> None:
    result = space.work.current
    if result is None:
        note("Solve the current data first.", "info")
        return
    products = result.problem.shop.products
    choices = [name for name, own in products.items() if own.max_blocks > own.min_blocks]
    if not choices:
        note("There is nothing to choose: each product has only one possible count.", "info")
        return
    note(_INTRODUCTION)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        product = choices[0]
        if len(products) > 1:
            product = st.selectbox("Blocks of", choices, width=200, key="curve product")
        last = space.jobs.get(actions.CURVE)
        if last is None or last.subject != (result.problem, product):
            _start(space, result, product, _QUICK_SECONDS)
        job = space.jobs[actions.CURVE]
        is_finished = not job.running
        st.button(
            f"Search for {_THOROUGH_SECONDS:g} s",
            disabled=not is_finished,
            on_click=partial(_start, space, result, product, _THOROUGH_SECONDS),
        )
    if is_finished and job.value:
        _chart(space, job, result)
    else:
        show_job(job)


def _chart(space: Workspace, job: Job, result: Result) -> None:
    """Whatever plan is shown joins the curve, which so never calls a worse one the best."""
    curve = remembered("curve", (job, result), lambda: including(job.value, result))
    figure = remembered("curve chart", (curve,), lambda: charts.block_curve_chart(curve))

    def load(space: Workspace, point: Mapping[str, Any]) -> None:
        if plan := charts.clicked_plan(curve, point):
            actions.take_plan(space, result.problem, plan, FROM_CURVE)

    if curve.caveat:
        note(curve.caveat, "warning")
    # A new key for each plan shown, or the last point could not be clicked a second time.
    with st.container(key="curve"):
        show_chart(figure, f"curve-{id(result)}", on_click=on_shown(space, load))


def _start(space: Workspace, result: Result, product: str, seconds: float) -> None:
    seed = space.work.choice.seed

    def task(job: Job) -> analysis.BlockCurve:
        return analysis.product_curve(
            result, product, time_limit=seconds, seed=seed, **job.controls
        )

    space.start(actions.CURVE, "Trying block counts", task, subject=(result.problem, product))
