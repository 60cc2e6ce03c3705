"""NEH against Johnson's rule: its sort alone, as the papers use it, and with its insertions."""

from functools import cache
from itertools import groupby

import streamlit as st

from dashboard.lessons.common.controls import stepper
from dashboard.lessons.common.plan_cards import Card, show_cards
from dashboard.lessons.common.plan_facts import first_start, timespan
from dashboard.lessons.common.tables import Row, show_table, show_times
from dashboard.widgets.text import note, number
from sched_core import Problem, Result, solve
from sched_core.methods.nsq.watching import PartialOrder, watching
from sched_core.teaching.answers import order_text
from sched_core.teaching.one_product import SECOND, part_times, two_stage_shop

_PARTS = [(3, 9, 4, 3), (2, 4, 4, 1), (4, 2, 6, 6), (4, 1, 1, 5)]


def render() -> None:
    note(
        "NEH, by Nawaz, Enscore and Ham (1983), places the big parts first and fits the small ones "
        "around them. It sorts the parts by their total time, then takes one after another, tries "
        "it in every position, and keeps the best. The papers on blocks use the sort alone, under "
        "the same name. Here both meet Johnson's rule, on one unit of four parts."
    )
    problem = example(st.toggle("The machines need setups", value=True))
    rounds = insertions(problem)
    step = stepper("neh-step", "Round", 1, len(rounds))
    tried, rows = rounds[step - 1], sorted_parts(problem)
    kept = min(tried, key=lambda order: order.cost)
    left, right = st.columns(2, gap="medium")
    with left:
        note("First, sort: the longest total time leads", "heading")
        show_table(rows, [step])
    with right:
        note(f"Then insert: where does {rows[step]['Part']} fit best?", "heading")
        show_table(
            [
                {
                    "Order": ", ".join(order.parts),
                    "Makespan of these parts": order.cost,
                    "Outcome": "Kept" if order is kept else "",
                }
                for order in tried
            ],
            [tried.index(kept)],
        )
    show_cards(cards(problem))
    show_times(problem)
    note("In a method's name, NEH is the sort alone, and Insertion is all of NEH.", "quiet")


def example(has_setups: bool) -> Problem:
    parts = _PARTS if has_setups else [(0, first, 0, second) for _, first, _, second in _PARTS]
    return two_stage_shop("Four parts", parts, demand=1, assembly_time=3)


@cache
def _runs(problem: Problem) -> tuple[dict[str, Result], list[PartialOrder]]:
    with watching() as steps:
        rules = ("NEH", "Johnson", "Insertion")
        results = {rule: solve(problem, f"Fixed/Equal/{rule}") for rule in rules}
    return results, [step for step in steps if isinstance(step, PartialOrder)]


def insertions(problem: Problem) -> list[list[PartialOrder]]:
    """The orders tried for the second part, for the third, and so on."""
    return [list(own) for _, own in groupby(_runs(problem)[1], lambda order: len(order.parts))]


def sorted_parts(problem: Problem) -> list[Row]:
    times = part_times(problem)
    return [
        {
            "Part": part,
            "Stage 1": times[part].first_time,
            "Stage 2": times[part].second_time,
            "Total": times[part].first_time + times[part].second_time,
        }
        for part in _runs(problem)[0]["NEH"].plan.blocks[0].order or ()
    ]


def cards(problem: Problem) -> list[Card]:
    results, tried = _runs(problem)
    ranked, ruled, inserted = results.values()
    if gain := ruled.makespan - inserted.makespan:
        against = (
            f"It beats Johnson's rule by {timespan(gain, problem)}. Each order that it tries is a "
            "schedule with its setups, which neither rule looks at."
        )
    else:
        against = "Without setups, no order beats Johnson's on two machines. NEH draws level."
    texts = {
        "NEH's sort alone": "The longest part leads, and most of its time is in Stage 1. So Stage "
        f"2 has nothing to make until {number(first_start(ranked, SECOND))}.",
        "Johnson's rule": f"It saves {timespan(ranked.makespan - ruled.makespan, problem)}. It "
        "asks in which stage a part's time lies, and gives Stage 2 its first piece at "
        f"{number(first_start(ruled, SECOND))}.",
        "NEH with insertion": f"{against} It needs {len(tried)} trial schedules, and a rule none.",
    }
    return [
        Card(f"{name}: {order_text(problem, result.plan)}", result, text)
        for (name, text), result in zip(texts.items(), results.values(), strict=True)
    ]
