"""Each product's block sizes beside the chart, to type over, and the simpler plans."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import streamlit as st

from dashboard import actions
from dashboard.state import typed_plan
from dashboard.state.chart_view import ChartView
from dashboard.state.jobs import Job
from dashboard.state.session import this_tab
from dashboard.state.work import SIMPLIFIED
from dashboard.state.workspace import Workspace
from dashboard.widgets.entries import Entry, entry_list
from dashboard.widgets.link import on_shown, order_for
from dashboard.widgets.progress import show_job
from dashboard.widgets.text import count, note, sentence
from sched_core import Result, analysis

_SIMPLER_SECONDS = 6.0


def render(space: Workspace, result: Result, view: ChartView) -> None:
    shop = result.problem.shop
    if not shop.products:
        return
    # The product of what is picked in the chart comes into sight.
    product = view.lot.product if view.lot else None
    if product is None and view.order is not None:
        product = shop.orders[view.order].product
    order = order_for(actions.set_sizes)
    entry_list("sizes", "Block sizes", _entries(space, result), product, order=order)
    with st.container(horizontal=True, gap="small", key="size-actions"):
        st.button(
            "Improve",
            icon=":material/bolt:",
            type="tertiary",
            disabled=space.work.current is None,
            help="Searches on from this plan. The result is never worse",
            on_click=on_shown(space, _improve, rests_on="work"),
        )
        menu = st.popover(
            "Simpler plans",
            type="tertiary",
            key="simpler",
            on_change="rerun",
            disabled=space.work.current is None,
        )
    if menu.open and space.work.current:
        with menu, st.container(width=380, gap="small"):
            _simpler_plans(space, result)


def _entries(space: Workspace, result: Result) -> Iterator[Entry]:
    sizes = defaultdict(list)
    for block in result.plan.blocks:
        sizes[block.product].append(block.size)
    refused = this_tab().refusals.get(actions.AT_SIZES)
    for name, product in result.problem.shop.products.items():
        entry = Entry(
            name,
            name,
            badge=f"{product.demand:,} in {count(len(sizes[name]), 'block')}",
            help=typed_plan.size_rules(result.problem, name),
            value=", ".join(map(str, sizes[name])),
        )
        if refused and (refused.version, refused.arguments["name"]) == (space.version, name):
            entry = entry._replace(value=refused.arguments["text"], error=refused.message)
        yield entry


def _improve(space: Workspace) -> None:
    if result := space.work.current:
        actions.start_solving(space, result.plan)


def _simpler_plans(space: Workspace, result: Result) -> None:
    products = result.problem.shop.products.values()
    job = space.jobs.get(actions.SIMPLER)
    # The list stays while one of its plans is shown, so that they can be tried in turn.
    listed = [job.subject, *(plan.result for plan in job.value or ())] if job else []
    if not any(isinstance(own, Result) and own.schedule is result.schedule for own in listed):
        if len(result.plan.blocks) <= sum(product.min_blocks for product in products):
            note("No plan has fewer blocks than this one.")
            return
        job = _search(space, result)
    assert job is not None
    note("Fewer blocks are easier to run. This is what they would cost.", "quiet")
    if not job.running and job.value is not None and job.value.caveat:
        note(job.value.caveat, "warning")
    for number, plan in enumerate(() if job.running else job.value or ()):
        is_shown = plan.result.schedule is result.schedule
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            blocks, _, price = plan.sentence.partition(": ")
            with st.container(gap=None):
                note(blocks, "heading")
                note(sentence(price))
            st.button(
                "Shown" if is_shown else "Use",
                key=f"simpler {number}",
                disabled=is_shown,
                on_click=on_shown(
                    space, actions.take, replace(plan.result, method=SIMPLIFIED, seconds=0.0)
                ),
            )
    show_job(job)


def _search(space: Workspace, result: Result) -> Job:
    seed = space.work.choice.seed

    def task(job: Job) -> tuple[analysis.SimplerPlan, ...]:
        return analysis.simpler_plans(
            result, time_limit=_SIMPLER_SECONDS, seed=seed, **job.controls
        )

    return space.start(actions.SIMPLER, "Merging blocks", task, subject=result)
