"""The example of Ghafari and Sahraeian (2014): serial batches, and a bound that is far too low."""

from functools import cache

import streamlit as st

from dashboard.lessons.common.controls import exact_button
from dashboard.lessons.common.examples import sample
from dashboard.lessons.common.plan_cards import Card, open_button, show_cards
from dashboard.lessons.common.plan_facts import product_order
from dashboard.lessons.common.tables import show_times
from dashboard.widgets.text import note, number, percent
from sched_core import Block, Plan, Result, evaluate, solve
from sched_core.bounds import explain_bounds


def render() -> None:
    problem = sample("batch-example")
    note(
        f"Each of {len(problem.products)} batches stays on one machine in Stage 1 and moves on "
        "only when its last piece is done. In Stage 2 its pieces spread over the machines. The "
        "one choice is the order of the batches."
    )
    with st.spinner("Searching"):
        shown = cards()
    show_cards(shown)
    _bounds(shown[-1].result)
    show_times(problem)
    open_button("sample", sample("batches"), "Open a shop with twenty batches")
    note(
        "The data and the bound are Example 1.2 of Ghafari and Sahraeian (2014), on the two-stage "
        "hybrid flow shop with serial batching.",
        "quiet",
    )


@cache
def cards() -> list[Card]:
    problem = sample("batch-example")
    in_turn = evaluate(
        problem, Plan(tuple(Block(r.product, r.demand or 0) for r in problem.products))
    )
    searched = solve(problem, "BatchGA", iterations=500)
    longest = max(
        (row for row in in_turn.operations if row.step == 1), key=lambda row: row.end - row.start
    )
    start = min(row.start for row in searched.operations if row.product == longest.product)
    return [
        Card(
            "In the table's order",
            in_turn,
            f"{longest.product} is the longest, yet it starts only at {number(longest.start)}. "
            f"Stage 2 sees none of its pieces until {number(longest.end)}, while the other "
            "machines have long been idle.",
        ),
        Card(
            f"Order {product_order(searched)}",
            searched,
            f"The paper's genetic algorithm starts {longest.product} at {number(start)} and fits "
            f"the short batches around it. That saves "
            f"{number(in_turn.makespan - searched.makespan)} min.",
        ),
    ]


def _bounds(result: Result) -> None:
    bounds = explain_bounds(result.problem)
    published = next(bound for bound in bounds if bound.published)
    strongest = max(bounds, key=lambda bound: bound.value)
    note(
        f"The paper's bound shares Stage 1's work out evenly: {published.working}. Against it this "
        f"plan looks {percent(result.makespan / published.value - 1)} too long. But a batch cannot "
        f"be shared out: {strongest.working}. A wide gap may be the bound's fault, not the plan's."
    )
    exact_button("batches", result)
