"""Moving the picked lot to another turn or machine, and the controls for it under the chart."""

from functools import partial

import streamlit as st

from dashboard import actions
from dashboard.state.chart_view import LotName
from dashboard.state.workspace import Workspace
from dashboard.widgets.inputs import bound_choice
from dashboard.widgets.text import fault_lines, note
from sched_core import InputError, Operation, Result, analysis
from sched_core.analysis.timeline import timeline_of
from sched_core.charts.gantt.colouring import block_name
from sched_core.model.words import listed, order_name, span

_REFUSED = "refused move"
_SAME_TURN = (
    "Nothing has changed: a lot starts as soon as it can. "
    "Drop it beyond the middle of another lot, or on another machine."
)


def to(
    space: Workspace,
    row: Operation,
    machine: str,
    beside: Operation | None = None,
    *,
    is_after: bool = False,
) -> None:
    if (result := space.work.current) is None:
        _refuse("The data have changed. Press Solve before you move a lot.")
        return
    before, after = (None, beside) if is_after else (beside, None)
    move = partial(analysis.move_lot, result.problem, result.plan, schedule=result.schedule)
    try:
        plan = move(row, machine, before=before, after=after)
        if plan is result.plan:
            _refuse(_SAME_TURN)
        else:
            actions.take_plan(space, result.problem, plan)
    except InputError as error:
        _refuse(fault_lines(error))


def by_turns(space: Workspace, row: Operation, by: int) -> None:
    """Past the lot before it (-1) or after it (1) on its machine."""
    if result := space.work.result:
        if other := _neighbour(result, row, by):
            to(space, row, row.machine, other, is_after=by > 0)
        else:
            _refuse(f"It is the {'last' if by > 0 else 'first'} lot on {row.machine} already.")


def by_machines(space: Workspace, row: Operation, by: int) -> None:
    """To the next machine above (-1) or below (1) in the chart that can do it."""
    if result := space.work.result:
        machines = _machines(result, row)
        if 0 <= (place := machines.index(row.machine) + by) < len(machines):
            to(space, row, machines[place])
        else:
            _refuse(f"No machine {'below' if by > 0 else 'above'} {row.machine} can do this step.")


def render(space: Workspace, result: Result, lot: LotName | None) -> None:
    refused = st.session_state.pop(_REFUSED, None)
    with st.container(key="refused-move" if refused else "hidden-move"):
        note(refused or "", "error" if refused else "plain")
    if lot is None or (index := lot.row_in(result)) is None:
        return
    row, is_outdated = result.operations[index], space.work.current is None
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="lot"):
        note(_described(result, index), "live")
        for label, icon, by in ("Sooner", "west", -1), ("Later", "east", 1):
            st.button(
                label,
                key=f"move lot {label}",
                icon=f":material/{icon}:",
                disabled=is_outdated,
                on_click=partial(by_turns, space, row, by),
            )
        machines = _machines(result, row)
        st.selectbox(
            "Machine of this lot",
            label_visibility="collapsed",
            width=150,
            disabled=is_outdated or len(machines) < 2,
            **bound_choice("lot machine", machines, row.machine, partial(to, space, row)),
        )


def _described(result: Result, index: int) -> str:
    line, row, problem = timeline_of(result), result.operations[index], result.problem
    what = f"{row.quantity:,} × {row.part or row.product}"
    block = block_name(line, *line.blocks[line.block[index]])
    orders = list(dict.fromkeys(order_name(problem, order) for order in line.served[index]))
    served = f", for {listed(orders, most=3)}" * bool(orders)
    return f"{what} ({block}){served}\n{span(problem, row.start, row.end)}"


def _neighbour(result: Result, row: Operation, by: int) -> Operation | None:
    """Maintenance may cut a lot into several rows, which move as one."""
    lots = [other for other in result.operations if other.machine == row.machine and other.first]
    beyond = lots[lots.index(row) :: by]
    whole = LotName.of(row)._replace(first=None)
    return next((o for o in beyond if LotName.of(o)._replace(first=None) != whole), None)


def _machines(result: Result, row: Operation) -> list[str]:
    line = timeline_of(result)
    eligible = line.lots.find(row)[1].machines
    return [machine.name for machine in line.machines if machine.name in eligible]


def _refuse(message: str) -> None:
    st.session_state[_REFUSED] = message
