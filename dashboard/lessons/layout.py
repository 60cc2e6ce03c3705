"""The pieces that lesson pages are made of."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd
import streamlit as st

from dashboard.actions import open_in_planner
from dashboard.widgets.chart import show_chart
from dashboard.widgets.text import note, number
from sched_core import Problem, Result
from sched_core.charts import gantt_stack
from sched_core.charts.gantt_figure import FRAME_PIXELS

_LEGEND_PIXELS = 30
_CARD_PIXELS = 156  # a chart's least height: five lines of text and a button


class Card(NamedTuple):
    """A plan with what to notice in it."""

    title: str
    result: Result
    text: str


def open_button(key: str, subject: Problem | Result, label: str = "Open in the planner") -> None:
    if st.button(label, key=f"open-{key}", icon=":material/open_in_new:", type="tertiary"):
        if isinstance(subject, Result):
            open_in_planner(subject.problem, subject)
        open_in_planner(subject)


def show_cards(cards: Sequence[Card]) -> None:
    """The plans on one time axis, each with its text beside it."""
    machines = max(len(card.result.problem.machines) for card in cards)
    each = max(_CARD_PIXELS, min(600, 24 + 26 * machines))
    results = {card.title: card.result for card in cards}
    left, right = st.columns([2.15, 1])
    with left:
        show_chart(gantt_stack(results, height=FRAME_PIXELS + each * len(cards)), "lesson")
    with right, st.container(gap=None):
        st.space(_LEGEND_PIXELS + 4)
        for index, card in enumerate(cards):
            with st.container(height=each, border=False, gap=None):
                note(card.text)
                open_button(f"{index}", card.result)


def show_table(rows: Sequence[Mapping[str, object]], most_rows: int = 11) -> None:
    height = 5 + 30 * (min(len(rows), most_rows) + 1)
    st.dataframe(pd.DataFrame(rows), hide_index=True, height=height, row_height=30)


def show_times(problem: Problem) -> None:
    """A small example's data, folded away: a row for each part."""
    rows = []
    for part, route in problem.shop.routes.items():
        row: dict[str, object] = {"Part": part}
        if product := problem.shop.products.get(part):
            row["Pieces"] = product.demand
        for step in (step.modes[0] for step in route):
            if any(row.setup for row in problem.routes):
                row[f"{step.stage.name} setup"] = step.setup
            row[f"{step.stage.name} per piece"] = step.time
        rows.append(row)
    with st.expander(f"The example's times, in {problem.time_unit}"):
        show_table(rows)


def timespan(value: float, problem: Problem) -> str:
    return f"{number(round(value, 2))} {problem.time_unit}"
