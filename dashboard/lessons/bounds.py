"""Each lower bound, with its argument and its sum."""

import streamlit as st

from dashboard.lessons.examples import choose_problem, result_for
from dashboard.lessons.layout import open_button, timespan
from dashboard.widgets.chart import show_chart
from dashboard.widgets.text import note, percent
from sched_core import Result
from sched_core.bounds import explain_bounds
from sched_core.charts import bounds_chart


def render() -> None:
    note(
        "A lower bound is a time that no plan can beat. Each one adds up work that must happen "
        "one thing after another, and leaves the rest out. The largest counts, and a plan that "
        "reaches it is proven to be the shortest."
    )
    problem = choose_problem("bounds", lambda problem: None)
    result = result_for(problem)
    left, right = st.columns([2.15, 1], gap="medium")
    with left:
        for bound in explain_bounds(problem):
            origin = "as published" if bound.published else "Blockshop's own"
            with st.container(gap=None):
                note(f"{bound.name}, {origin}: {timespan(bound.value, problem)}", "heading")
                note(f"{bound.reason}.")
                note(f"{bound.working[:1].upper()}{bound.working[1:]}.", "quiet")
    with right:
        show_chart(bounds_chart(result), "lesson")
        note(_verdict(result), "info")
        open_button("plan", result)
    note(
        "LB1 to LB3 are by Fattahi et al. (2013), batch by Ghafari and Sahraeian (2014). They "
        "appear only for the kinds of shop that they were proven for.",
        "quiet",
    )


def _verdict(result: Result) -> str:
    takes = f"This plan takes {timespan(result.makespan, result.problem)}"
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
