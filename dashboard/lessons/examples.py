"""The problems and plans that several lessons use."""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import Any

import streamlit as st

from dashboard.state.session import workspace
from dashboard.widgets.text import note
from sched_core import Block, Plan, Problem, Result, evaluate, read, solve

_OWN = "The planner's data"
WORKED_EXAMPLE, PRESS_SHOP = "Worked example", "Press shop"
_SAMPLES = {WORKED_EXAMPLE: "worked-example", PRESS_SHOP: "press-shop"}

sample = cache(read)


def timed(problem: Problem, sizes: Sequence[int], *orders: Sequence[int]) -> Result:
    """A one-product plan. Orders name parts by their number; the last serves the other blocks."""
    [product] = problem.shop.products.values()
    parts = list(product.parts)
    blocks = [
        Block(product.name, size, tuple(parts[n - 1] for n in orders[min(index, len(orders) - 1)]))
        for index, size in enumerate(sizes)
    ]
    return evaluate(problem, Plan(tuple(blocks)))


def papers_plans(problem: Problem) -> list[Result]:
    """The four plans that both papers on blocks draw for their examples."""
    in_turn = [timed(problem, sizes, (1, 2, 3)) for sizes in ((1, 1, 1, 1), (2, 2), (3, 1))]
    return [*in_turn, timed(problem, (3, 1), (2, 3, 1))]


def plan_title(result: Result) -> str:
    """Sizes and part orders, the parts by their number."""
    [product] = result.problem.shop.products.values()
    numbers = {part: f"{number}" for number, part in enumerate(product.parts, 1)}
    blocks = result.plan.blocks
    orders = dict.fromkeys("-".join(numbers[part] for part in b.order or ()) for b in blocks)
    return f"Sizes {' + '.join(f'{b.size}' for b in blocks)}, order {' then '.join(orders)}"


def first_start(result: Result, stage: str) -> float:
    """When a stage begins its first piece or unit."""
    machines = result.problem.shop.stages[stage].machines
    return min(row.start for row in result.operations if row.machine in machines and row.quantity)


def last_end(result: Result, stage: str) -> float:
    machines = result.problem.shop.stages[stage].machines
    return max(row.end for row in result.operations if row.machine in machines)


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


def choose_problem(
    key: str, unsuited: Callable[[Problem], str | None], usual: str = WORKED_EXAMPLE
) -> Problem:
    """Lets the reader work a lesson on the planner's data, if they suit it, or on a sample.

    The `usual` sample comes first unless the reader has put other data into the planner.
    """
    problems = {label: sample(name) for label, name in _SAMPLES.items()}
    own, reason = workspace().problem, None
    if own is None:
        reason = "their tables have faults"
    elif own not in problems.values():
        reason = unsuited(own) if own.shop.products else "they have no demand"
        problems = problems if reason else {_OWN: own} | problems
    labels = list(problems)
    chosen = (label for label in labels if problems[label] == own and label != WORKED_EXAMPLE)
    current = labels.index(next(chosen, usual))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("Numbers from", width="content")
        hidden: dict[str, Any] = {"label_visibility": "collapsed", "key": f"{key}-numbers"}
        label = st.radio("Numbers from", labels, current, horizontal=True, **hidden)
    if reason:
        note(f"The planner's data do not suit this lesson: {reason}.", "quiet")
    return problems[label]


def result_for(problem: Problem) -> Result:
    """The planner's own plan if it is for this problem, else a quick one."""
    shown = workspace().work.result
    if shown is not None and shown.problem == problem:
        return shown
    return _quick_result(problem)


@lru_cache(maxsize=4)
def _quick_result(problem: Problem) -> Result:
    if problem == sample("worked-example"):
        return papers_plans(problem)[-1]
    return solve(problem, "Fixed/Equal/Johnson", blocks=2)
