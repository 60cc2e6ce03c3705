"""A machine that slows down with every piece, and when maintenance repays its time."""

from itertools import pairwise

import streamlit as st

from dashboard.lessons.common.examples import sample
from dashboard.lessons.common.plan_cards import Card, open_button, show_cards
from dashboard.widgets.text import count, note, number
from sched_core import Block, Plan, Problem, Result, evaluate, solve
from sched_core.analysis import machine_times
from sched_core.model.objective import meets
from sched_core.model.plan import Run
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
    shop = _shop(aging, maintenance)
    # Wear grows with every piece, so a number of stops does best when they are spread evenly.
    plans = [evaluate(shop, _with_stops(stops)) for stops in range(_PIECES)]
    worn, best = plans[0], min(plans, key=lambda result: round(result.makespan, 6))
    ruled = solve(shop, "Fixed/Equal/Given")
    first, last = (number(_TURNING * (1 + aging * rank)) for rank in (1, _PIECES))
    never = (
        f"The first shaft takes {first} min, and the last {_TURNING} × (1 + {aging:g} × {_PIECES}) "
        f"= {last} min. Wear costs {number(_turning(worn) - _PIECES * _TURNING)} min in all."
    )
    pays = "No stop pays: wherever it comes, it saves no more than it costs."
    if stops := _stops(best):
        pays = (
            f"With {count(stops, 'stop')}, maintenance costs {number(stops * maintenance)} min and "
            f"saves {number(_turning(worn) - _turning(best))} min of turning. No other stops give "
            "a shorter plan."
        )
    outcome = "does as well as the best plan"
    if not meets(ruled.makespan, best.makespan):
        outcome = f"takes {number(ruled.makespan - best.makespan)} min longer than the best plan"
    rule = (
        "Stop when that lowers the average time per piece, and enough work seems left to repay "
        f"it. Here that makes {count(_stops(ruled), 'stop')}, and {outcome}."
    )
    return [
        Card("Never maintained", worn, never),
        Card("With the best stops", best, pays),
        Card("By a rule of thumb", ruled, rule),
    ]


def _with_stops(stops: int) -> Plan:
    """The shafts in stretches as equal as can be, with a maintenance between each two."""
    ends = [_PIECES * stretch // (stops + 1) for stretch in range(stops + 2)]
    turning = (
        Run("Lathe", "Shaft", 1, "Shaft", 1, done + 1, end - done, "before_setup" if done else None)
        for done, end in pairwise(ends)
    )
    grinding = Run("Grinder", "Shaft", 1, "Shaft", 2, quantity=_PIECES)
    return Plan((Block("Shaft", _PIECES),), runs=(*turning, grinding))


def _stops(result: Result) -> int:
    return sum(row.kind == "maintenance" for row in result.operations)


def _shop(aging: float, maintenance: float) -> Problem:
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
