"""Each lower bound, with its argument and its sum."""

from dataclasses import replace
from functools import cache

import streamlit as st

from dashboard.lessons.common.examples import choose_plan, sample
from dashboard.lessons.common.plan_cards import open_button
from dashboard.lessons.common.plan_facts import plan_title, timespan
from dashboard.lessons.common.tables import show_times
from dashboard.widgets.chart import show_chart
from dashboard.widgets.text import note, percent, sentence
from sched_core import Problem, Result
from sched_core.bounds import Bound, explain_bounds
from sched_core.charts import bounds_chart
from sched_core.charts.bounds import PLAIN_NAMES


def render() -> None:
    note(
        "A lower bound is a time that no plan can beat. Each one adds up work that must happen "
        "one thing after another, and leaves the rest out. The largest counts, and a plan that "
        "reaches it is proven to be the shortest."
    )
    result = choose_plan("bounds", examples(), lambda problem: None)
    problem, bounds = result.problem, explain_bounds(result.problem)
    published = [bound for bound in bounds if bound.published]
    left, right = st.columns([1.9, 1], gap="medium")
    with left:
        _show_bounds(published, problem)
        if len(published) > 1:
            largest = max(published, key=lambda bound: bound.value)
            note(
                f"{largest.name} is the largest of these, which points to {largest.stage} as the "
                "bottleneck.",
                "info",
            )
        with st.expander("Blockshop's own bounds", expanded=not published):
            _show_bounds([bound for bound in bounds if not bound.published], problem)
        if problem in examples().values():
            show_times(problem)
    with right:
        show_chart(bounds_chart(result), "lesson")
        note(_verdict(result), "info")
        open_button("plan", result)
    note(
        "LB1 to LB3 are by Fattahi et al. (2013). A published bound appears only for the kind of "
        "shop that it was proven for.",
        "quiet",
    )


@cache
def examples() -> dict[str, Problem]:
    """Each of LB1 to LB3 is the largest of them on one."""
    worked = sample("worked-example")
    slow = (worked.products[0]._replace(assembly_time=10),)
    return {
        "The worked example": worked,
        "One machine in Stage 2": sample("streaming-example"),
        "Slow assembly": replace(worked, name="Worked example: slow assembly", products=slow),
    }


def _show_bounds(bounds: list[Bound], problem: Problem) -> None:
    for bound in bounds:
        with st.container(gap=None):
            note(
                f"{PLAIN_NAMES.get(bound.name, bound.name)}: {timespan(bound.value, problem)}",
                "heading",
            )
            note(f"{bound.reason}.")
            note(f"{sentence(bound.working)}.", "quiet")


def _verdict(result: Result) -> str:
    plan = "The plan"
    if result.problem in examples().values() and not result.plan.runs:
        plan = f"The plan with {plan_title(result).lower()}"
    takes = f"{plan} takes {timespan(result.makespan, result.problem)}"
    if result.problem.shop.minimises_tardiness:
        return (
            f"{takes}. These bounds are on the makespan, but your data put due dates first: the "
            "plan with the least tardiness may have to take longer than the shortest plan."
        )
    if result.status == "optimal":
        return f"{takes}, which is the largest bound. It is optimal."
    return (
        f"{takes}, {percent(result.gap)} above the largest bound. That is the gap. The best "
        "possible plan lies somewhere in it."
    )
