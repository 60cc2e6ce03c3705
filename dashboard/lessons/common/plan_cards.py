"""Plans one above the other, each with what to notice in it."""

from collections.abc import Sequence
from typing import NamedTuple

import streamlit as st

from dashboard.actions import open_in_planner
from dashboard.widgets.chart import show_chart
from dashboard.widgets.text import note
from sched_core import Problem, Result
from sched_core.charts import gantt_stack
from sched_core.charts.gantt.figure import FRAME_PIXELS

_LEGEND_PIXELS = 30
_CARD_PIXELS = 156  # a chart's least height: five lines of text and a button


class Card(NamedTuple):
    title: str
    result: Result
    text: str


def open_button(key: str, subject: Problem | Result, label: str = "Open on the Plan page") -> None:
    if st.button(label, key=f"open-{key}", icon=":material/open_in_new:", type="tertiary"):
        if isinstance(subject, Result):
            open_in_planner(subject.problem, subject)
        open_in_planner(subject)


def show_cards(
    cards: Sequence[Card],
    key: str = "lesson",
    *,
    can_open: bool = True,
    window: tuple[float, float] | None = None,
) -> None:
    """The plans on one time axis, each with its text beside it, or below in a narrow window."""
    machines = max(len(card.result.problem.machines) for card in cards)
    each = max(_CARD_PIXELS, min(600, 24 + 26 * machines))
    results = {card.title: card.result for card in cards}
    left, right = st.container(key=f"cards-{key}").columns([2.15, 1])
    with left:
        height = FRAME_PIXELS + each * len(cards)
        show_chart(gantt_stack(results, height=height, window=window), key)
    with right, st.container(gap=None):
        st.space(_LEGEND_PIXELS + 4)
        for index, card in enumerate(cards):
            with st.container(height=each, border=False, gap=None, key=f"card-{key}-{index}"):
                note(card.title, "heading")  # shown only where the chart's title is not beside it
                note(card.text)
                if can_open:
                    open_button(f"{key}-{index}", card.result)
