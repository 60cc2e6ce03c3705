"""The picked lot under the chart, with the controls that move it."""

import streamlit as st

from dashboard import actions
from dashboard.state.chart_view import LotName
from dashboard.state.lot_moves import machines_for
from dashboard.state.session import this_tab
from dashboard.state.workspace import Workspace
from dashboard.widgets.inputs import bound_choice
from dashboard.widgets.link import command_button, on_shown
from dashboard.widgets.text import note
from sched_core import Result
from sched_core.analysis.timeline import timeline_of
from sched_core.charts.gantt.view import block_name
from sched_core.model.words import listed, order_name, span


def render(space: Workspace, result: Result, lot: LotName | None) -> None:
    tab = this_tab()
    refused = tab.refusals.get(actions.AT_CHART)
    message = refused.message if refused and refused.version == space.version else ""
    with st.container(key="refused-move" if message else "hidden-move"):
        note(message, "error" if message else "plain")
    if lot is None or (index := lot.row_in(result)) is None:
        return
    row, is_outdated = result.operations[index], space.work.current is None
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="lot"):
        note(_described(result, index), "live")
        for label, icon, by in ("Sooner", "west", -1), ("Later", "east", 1):
            command_button(
                space,
                label,
                actions.move_lot,
                {"version": tab.version, "row": index, "turns": by},
                key=f"move-lot-{icon}",
                icon=f":material/{icon}:",
                disabled=is_outdated,
            )
        machines = machines_for(result, row)
        move = on_shown(space, _to_machine, tab.version, index, place=actions.AT_CHART)
        st.selectbox(
            "Machine of this lot",
            label_visibility="collapsed",
            width=150,
            disabled=is_outdated or len(machines) < 2,
            **bound_choice("lot machine", machines, row.machine, move),
        )


def _to_machine(space: Workspace, version: int, row: int, machine: str) -> None:
    actions.move_lot(space, version, row, machine=machine)


def _described(result: Result, index: int) -> str:
    line, row, problem = timeline_of(result), result.operations[index], result.problem
    what = f"{row.quantity:,} × {row.part or row.product}"
    block = block_name(line, *line.blocks[line.block[index]])
    orders = list(dict.fromkeys(order_name(problem, order) for order in line.served[index]))
    served = f", for {listed(orders, most=3)}" * bool(orders)
    return f"{what} ({block}){served}\n{span(problem, row.start, row.end)}"
