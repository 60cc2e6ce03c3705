"""What the lessons on SA and the GA share: their runs, sizes in boxes, and the verdict."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache
from html import escape
from math import comb
from typing import NamedTuple

import streamlit as st

from dashboard.lessons.common.examples import SIZING_BLOCKS, SIZING_SHOP
from dashboard.lessons.common.plan_facts import timespan
from dashboard.widgets.text import note
from sched_core import Result, solve
from sched_core.methods.nsq.watching import Step, watching
from sched_core.teaching.all_plans import shortest_split
from sched_core.teaching.answers import sizes_text
from sched_core.teaching.one_product import orders_of, the_product

DEMAND = the_product(SIZING_SHOP).demand
SPLITS = comb(DEMAND - 1, SIZING_BLOCKS - 1)


class SizeRow(NamedTuple):
    label: str
    sizes: Sequence[int]
    remark: str
    marked: Collection[int] = ()  # positions


def watched_run(
    sizing: str, seed: int, parameters: Mapping[str, float | str]
) -> tuple[Result, list[Step]]:
    method = f"Fixed/{sizing}/Johnson"
    with watching() as steps:
        result = solve(SIZING_SHOP, method, blocks=SIZING_BLOCKS, seed=seed, parameters=parameters)
    return result, steps


def seed_button(key: str) -> int:
    """The seed of the run to show, which each press raises by one."""

    def next_seed() -> None:
        st.session_state[key] += 1

    st.button(
        "Run it with another seed", icon=":material/casino:", type="tertiary", on_click=next_seed
    )
    seed: int = st.session_state.setdefault(key, 0)
    return seed


def show_sizes(rows: Sequence[SizeRow]) -> None:
    lines = []
    for row in rows:
        boxes = "".join(
            f"<mark>{size}</mark>" if at in row.marked else f"<span>{size}</span>"
            for at, size in enumerate(row.sizes)
        )
        lines.append(f"<dt>{escape(row.label)}</dt><dd>{boxes}</dd><dd>{escape(row.remark)}</dd>")
    st.html(f'<dl class="block-sizes">{"".join(lines)}</dl>')


def show_verdict(result: Result, timed: int) -> None:
    """How a run that timed so many plans did, against equal sizes and against all splits."""
    equal, shortest = _yardsticks()
    against = f"The best of all {SPLITS:,} splits takes {timespan(shortest, SIZING_SHOP)}"
    if result.makespan <= shortest:
        against = f"None of the {SPLITS:,} splits is shorter"
    sizes = sizes_text(result.plan).replace(" ", "\N{NO-BREAK SPACE}")
    note(
        f"The whole run (seed {result.seed}) tries {timed:,} plans and returns "
        f"{sizes}, which takes {timespan(result.makespan, SIZING_SHOP)}. "
        f"{against}. Equal sizes take {timespan(equal.makespan, SIZING_SHOP)}."
    )


def johnsons_order() -> tuple[int, ...]:
    return orders_of(SIZING_SHOP, _yardsticks()[0].plan)[0]


@cache
def _yardsticks() -> tuple[Result, float]:
    equal = solve(SIZING_SHOP, "Fixed/Equal/Johnson", blocks=SIZING_BLOCKS)
    return equal, shortest_split(SIZING_SHOP, orders_of(SIZING_SHOP, equal.plan))
