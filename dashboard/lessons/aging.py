"""A machine that slows down with every piece, and when maintenance repays its time."""

import streamlit as st

from dashboard.lessons.common.examples import sample
from dashboard.lessons.common.plan_cards import Card, open_button, show_cards
from dashboard.widgets.text import count, note, number
from sched_core import Problem, Result, solve
from sched_core.analysis import machine_times
from sched_core.model.tables import MachineRow, ProductRow, RouteRow

_PIECES, _TURNING, _GRINDING = 12, 10, 6


def render() -> None:
    note(
        f"A lathe makes {_PIECES} shafts for a grinder. A shaft would take {_TURNING} min on a "
        "perfect tool, but each one adds to the wear. Maintenance undoes the wear, and costs time "
        "of its own. Change either to see how often it pays."
    )
    left, right, _ = st.columns(3, gap="large")
    wear = left.slider("Each piece adds", 0, 30, 15, format="%d%%")
    pause = right.slider("A maintenance takes", 1, 60, 12, format="%d min")
    show_cards(cards(wear / 100, pause))
    open_button("sample", sample("aging"), "Open a shop with ten products and aging machines")
    note(
        "The rule for aging is from Hosseini's paper on the hybrid flow shop with assembly, aging "
        "and preventive maintenance.",
        "quiet",
    )


def cards(aging: float, maintenance: float) -> list[Card]:
    worn = solve(_shop(aging, None), "Fixed/Equal/Given")
    kept = solve(_shop(aging, maintenance), "Fixed/Equal/Given")
    first, last = (number(_TURNING * (1 + aging * rank)) for rank in (1, _PIECES))
    never = (
        f"The first shaft takes {first} min, and the last {_TURNING} × (1 + {aging:g} × {_PIECES}) "
        f"= {last} min. Wear costs {number(_turning(worn) - _PIECES * _TURNING)} min in all."
    )
    stops = sum(row.kind == "maintenance" for row in kept.operations)
    maintained = "No stop is made: with so little wear, it would cost more than it saves."
    if stops:
        maintained = (
            f"With {count(stops, 'stop')}, maintenance costs {number(stops * maintenance)} min and "
            f"saves {number(_turning(worn) - _turning(kept))} min of turning. A stop comes when it "
            "lowers the average time per piece, and enough work is left to repay it."
        )
    return [Card("If it cannot be maintained", worn, never), Card("If it can", kept, maintained)]


def _shop(aging: float, maintenance: float | None) -> Problem:
    return Problem(
        name="A lathe that wears",
        machines=(
            MachineRow("Lathe", "Turning", aging, maintenance),
            MachineRow("Grinder", "Grinding"),
        ),
        routes=(RouteRow("Shaft", "Turning", _TURNING), RouteRow("Shaft", "Grinding", _GRINDING)),
        products=(ProductRow("Shaft", _PIECES),),
    )


def _turning(result: Result) -> float:
    return machine_times(result)[0].working
