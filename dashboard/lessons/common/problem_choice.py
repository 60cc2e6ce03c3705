"""Lets the reader work a lesson on the planner's data instead of its own examples."""

from collections.abc import Callable, Mapping
from functools import lru_cache

import streamlit as st

from dashboard.lessons.common.examples import papers_plans
from dashboard.state.session import workspace
from dashboard.widgets.text import note
from sched_core import Problem, Result, solve

PLANNERS_DATA = "The Plan page's data"


def choose_problem(
    key: str, examples: Mapping[str, Problem], unsuited: Callable[[Problem], str | None]
) -> Problem:
    """The first example, until the reader picks another. `unsuited` says why data will not do."""
    _, problem = _choice(key, examples, unsuited)
    return problem


def choose_plan(
    key: str, examples: Mapping[str, Problem], unsuited: Callable[[Problem], str | None]
) -> Result:
    """Likewise, with a plan: the papers' best for an example, or the one on the Plan page."""
    label, problem = _choice(key, examples, unsuited)
    if label in examples:
        return papers_plans(problem)[-1]
    shown = workspace().work.result
    if shown is not None and shown.problem == problem:
        return shown
    note("The Plan page has no plan for these data, so this one is by a simple rule.", "quiet")
    return _quick_result(problem)


def _choice(
    key: str, examples: Mapping[str, Problem], unsuited: Callable[[Problem], str | None]
) -> tuple[str, Problem]:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("Numbers from", width="content")
        label = st.radio(
            "Numbers from",
            [*examples, PLANNERS_DATA],
            key=f"{key}-numbers",
            horizontal=True,
            label_visibility="collapsed",
        )
    if label in examples:
        return label, examples[label]
    if (own := workspace().problem) is None:
        reason: str | None = "their tables have faults"
    elif not (reason := unsuited(own) if own.shop.products else "they have no demand"):
        return label, own
    note(f"Those data do not suit this lesson: {reason}. Here is its own example.", "warning")
    return next(iter(examples.items()))


@lru_cache(maxsize=4)
def _quick_result(problem: Problem) -> Result:
    return solve(problem, "Fixed/Equal/Johnson", blocks=2)


def lot_steps(problem: Problem) -> int:
    """The size of a plan with the fewest blocks."""
    return sum(
        len(product.steps) * product.min_blocks for product in problem.shop.products.values()
    )


def aims_at_due_dates(problem: Problem) -> str | None:
    """Why a lesson on shortening the makespan would mislead about this problem."""
    if problem.shop.minimises_tardiness:
        return "they aim at due dates, and this rule at the makespan"
    return None
