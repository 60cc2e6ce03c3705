"""Simulated annealing on block sizes, move by move."""

import math
from collections.abc import Callable
from functools import lru_cache

import plotly.graph_objects as go
import streamlit as st

from dashboard.lessons.common import size_search
from dashboard.lessons.common.controls import go_to_step, stepper
from dashboard.lessons.common.examples import SIZING_BLOCKS, SIZING_SHOP
from dashboard.lessons.common.plan_cards import open_button
from dashboard.lessons.common.plan_facts import timespan
from dashboard.lessons.common.size_search import SizeRow
from dashboard.lessons.common.tables import show_times
from dashboard.widgets.chart import show_chart
from dashboard.widgets.text import note, number
from sched_core import Result, evaluate
from sched_core.charts import gantt_stack, palette, style
from sched_core.methods.nsq.watching import Move
from sched_core.teaching.one_product import plan_of

_STEP = "annealing-move"
# Each temperature falls to a hundredth of its start, so all make the same number of moves.
TEMPERATURES: dict[str, dict[str, float]] = {
    "The paper's": {},
    "Cold: hardly ever uphill": {"start_temperature": 1, "final_temperature": 0.01},
    "Hot: never settles": {"start_temperature": 100_000, "final_temperature": 1_000},
}
KINDS: dict[str, Callable[[Move], bool]] = {
    "Longer but taken": lambda move: move.accepted and move.proposal_cost > move.cost,
    "Refused": lambda move: not move.accepted,
    "Shorter": lambda move: move.proposal_cost < move.cost,
}


def render() -> None:
    note(
        f"How should {size_search.DEMAND} units be cut into {SIZING_BLOCKS} blocks? Simulated "
        "annealing (SA) starts from random sizes. Each move picks three blocks and deals their "
        "units out anew. A shorter plan is always taken. A longer one is taken by chance, so that "
        "the search can leave a dead end, and that chance falls with the temperature."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("Temperatures", width="content")
        heat = st.radio(
            "Temperatures", list(TEMPERATURES), horizontal=True, label_visibility="collapsed"
        )
        seed = size_search.seed_button("annealing-seed")
    with st.spinner("Annealing"):
        result, moves = run(heat, seed)
    step = stepper(_STEP, "Move", 1, len(moves))
    move = moves[step - 1]
    left, right = st.columns([1.65, 1], gap="medium")
    with left:
        show_chart(_course_chart(moves, step), "course")
        plan = plan_of(SIZING_SHOP, move.proposal, size_search.johnsons_order())
        tried = {"The plan tried": evaluate(SIZING_SHOP, plan)}
        show_chart(gantt_stack(tried, colour_by="block", height=250), "lesson")
    with right:
        _show_move(move, step)
        _jump_buttons(moves, step)
        size_search.show_verdict(result, len(moves) + 1)
        open_button("plan", result)
    show_times(SIZING_SHOP)
    note(
        "This is the SA of Fattahi et al. (2013), with the parts in Johnson's order. After every "
        f"25 moves the temperature falls by 5%. {temperatures_compared(seed)}",
        "quiet",
    )


@lru_cache(maxsize=8)
def run(heat: str, seed: int) -> tuple[Result, list[Move]]:
    result, steps = size_search.watched_run("SA", seed, TEMPERATURES[heat])
    return result, [step for step in steps if isinstance(step, Move)]


def temperatures_compared(seed: int) -> str:
    papers, cold, hot = (
        timespan(run(heat, seed)[0].makespan, SIZING_SHOP) for heat in TEMPERATURES
    )
    return (
        f"With this seed, the paper's temperatures give {papers}, the cold ones {cold} and the hot "
        f"ones {hot}. So small an example has few dead ends to tell them apart."
    )


def decision(move: Move) -> str:
    """Why the move was taken or refused."""
    longer = move.proposal_cost - move.cost
    by = timespan(abs(longer), SIZING_SHOP)
    if move.proposal == move.sizes:
        return "The draw gave the same sizes again, so nothing changes."
    if longer <= 0:
        return f"{f'{by} shorter' if longer else 'Just as long'}, so it is taken."
    chance = math.exp(-longer / move.temperature)
    shown = f"= {chance:.1%}" if chance >= 0.001 else "< 0.1%"
    outcome = "This time it is taken" if move.accepted else "This time it is refused"
    formula = f"exp(−{number(longer)} / {_degrees(move)})"
    return f"{by} longer, so its chance is {formula} {shown}. {outcome}."


def _degrees(move: Move) -> str:
    return number(float(f"{move.temperature:.3g}"))


def _show_move(move: Move, step: int) -> None:
    note(f"Move {step:,}, at temperature {_degrees(move)}", "heading")
    changed = [at for at, size in enumerate(move.sizes) if size != move.proposal[at]]
    size_search.show_sizes(
        [
            SizeRow("Current", move.sizes, timespan(move.cost, SIZING_SHOP)),
            SizeRow("Tried", move.proposal, timespan(move.proposal_cost, SIZING_SHOP), changed),
        ]
    )
    with st.container(key="decision"):
        note(decision(move), "good" if move.accepted else "warning")


def _jump_buttons(moves: list[Move], step: int) -> None:
    with st.container(gap="xxsmall"):
        st.caption("Jump to the next move that is")
        with st.container(horizontal=True, gap="xsmall"):
            for label, is_kind in KINDS.items():
                later = (n for n, move in enumerate(moves[step:], step + 1) if is_kind(move))
                found = next(later, None)
                st.button(label, on_click=go_to_step, args=(_STEP, found), disabled=not found)


def _course_chart(moves: list[Move], step: int) -> go.Figure:
    """The makespan after each move of the whole run, with a mark at the one that is shown."""
    line = {"type": "scatter", "mode": "lines", "x0": 1, "hovertemplate": "Move %{x}: %{y:,}"}
    current = [move.proposal_cost if move.accepted else move.cost for move in moves]
    least = [move.least_cost for move in moves]
    ticks = range(1, len(moves) + 1, 450)
    mark = {"type": "line", "yref": "paper", "x0": step, "x1": step, "y0": 0, "y1": 1}
    return style.figure(
        [
            line | {"name": "Current", "y": current, "line": {"color": palette.MIXED, "width": 1}},
            line | {"name": "Best so far", "y": least, "line": {"color": palette.BOUND}},
            {
                "type": "scatter",
                "mode": "markers",
                "name": "Tried in this move",
                "x": [step],
                "y": [moves[step - 1].proposal_cost],
                "marker": {"color": palette.MAKESPAN, "size": 10},
            },
        ],
        250,
        shapes=[mark | {"line": {"color": palette.MUTED, "width": 1.5, "dash": "dot"}}],
        xaxis=style.value_axis(
            "Move, and the temperature T",
            range=[-0.02 * len(moves), 1.02 * len(moves)],
            tickvals=list(ticks),
            ticktext=[f"{n:,}<br>T = {_degrees(moves[n - 1])}" for n in ticks],
        ),
        yaxis=style.value_axis(f"Makespan ({SIZING_SHOP.time_unit})"),
    )
