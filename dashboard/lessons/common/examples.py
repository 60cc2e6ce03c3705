"""The problems and plans that lessons work on: their own examples, or the Plan page's data."""

from collections.abc import Callable, Mapping
from functools import cache, lru_cache

import streamlit as st

from dashboard.state.session import workspace
from dashboard.widgets.text import note
from sched_core import Problem, Result, evaluate, read, solve
from sched_core.teaching.one_product import plan_of, two_stage_shop

sample = cache(read)

# For SA and the GA. In seconds, because the paper's temperatures suit makespans of thousands.
SIZING_SHOP = two_stage_shop(
    "24 units in five blocks",
    [(140, 50, 80, 50), (100, 30, 120, 80), (100, 20, 40, 40)],
    demand=24,
    assembly_time=150,
    second_machines=2,
    time_unit="s",
)
SIZING_BLOCKS = 5

PLANNERS_DATA = "The Plan page's data"


def papers_plans(problem: Problem) -> list[Result]:
    """The four plans that both papers on blocks draw for their examples, the best one last."""
    in_turn = [plan_of(problem, sizes, (1, 2, 3)) for sizes in ((1, 1, 1, 1), (2, 2), (3, 1))]
    return [evaluate(problem, plan) for plan in (*in_turn, plan_of(problem, (3, 1), (2, 3, 1)))]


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
