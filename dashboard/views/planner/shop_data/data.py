"""The planner's Shop data tab."""

from collections.abc import Callable, Collection
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard import actions
from dashboard.state.optional_data import AT_THE_START, LOADS, OPTIONAL_DATA, ORDERS, SCRAP, SIZES
from dashboard.state.workspace import Workspace
from dashboard.views.planner.shop_data import grids, optional_data, settings
from dashboard.views.planner.shop_data.tables import (
    faults_of,
    part_table,
    plain_table,
    show_notes,
)
from dashboard.widgets.inputs import bound
from dashboard.widgets.link import on_shown
from dashboard.widgets.text import count, note
from sched_core.model.tables import TABLES
from sched_core.model.words import moment

_AGING = ("aging", "maintenance")
_EXPLANATIONS = {
    "bom": f"{TABLES['bom'].help}. A part with rows of its own is a sub-assembly.",
    "downtime": f"{TABLES['downtime'].help}. Name a machine or a stage, or none for a holiday.",
    "shifts": "Days such as Mon-Fri, times such as 06:00. Outside its shifts a machine is down.",
    "stock": "What comes from stock is not made. An item without route or parts is bought.",
    "resources": "One row per tool, with its copies as the count. A crew has a row for each shift.",
    "needs": "A row holds for all work that matches its filled cells. Rows add up.",
    "items": "A changeover from one family to another holds for all their parts.",
}


def render(space: Workspace) -> None:
    shown = optional_data.shown(space)
    top = st.container()
    left, right = st.container(key="side-by-side").columns([11, 9], gap="small")
    if ORDERS in shown:
        with top, st.container(gap="xsmall"):
            orders(space)
    with top if _parts_need_full_width(space) else left:
        parts(space)
    with top if SIZES in shown else right, st.container(gap="xsmall"):
        products(space)
    with top if AT_THE_START in shown else right, st.container(gap="xsmall"):
        machines(space)
    with left, st.container(gap="xsmall", key="folded-tables"):
        folded_tables(space)


def _parts_need_full_width(space: Workspace) -> bool:
    """Whether the table has more headings than half a laptop's screen shows."""
    draft = space.work.draft
    if draft.route_stages is None:
        return not optional_data.shown(space).isdisjoint((LOADS, SCRAP))
    return sum(len(stage) + 6 for stage in draft.stage_columns) > 26


def _title(table: str, text: str) -> DeltaGenerator:
    """A heading with room for a switch right beside it."""
    row = st.container(
        horizontal=True,
        vertical_alignment="center",
        width="content",
        gap="medium",
        key=f"title-{table}",
    )
    with row, st.container(width="content"):
        note(text, "heading")
    return row


def _advise(advice: str) -> None:
    if advice:
        note(advice, "quiet")


def orders(space: Workspace) -> None:
    draft = space.work.draft
    with _title("orders", "Orders"), st.container(width="content"):
        if "start" in draft.settings:
            numbers = f"A number counts in {draft.time_unit} from the start."
            note(f"A due date without a time of day means the end of that day. {numbers}", "quiet")
        else:
            counted = f"Due and release count in {draft.time_unit} from the start."
            note(f"{counted} To type dates, give a start under Settings.", "quiet")
    plain_table(space, "orders")
    show_notes(draft, "orders")


def parts(space: Workspace, title: str = "Parts", advice: str = "") -> None:
    draft = space.work.draft
    by_step = draft.route_stages is None

    with st.container(gap="xsmall"):
        with _title("routes", f"{title}, times in {draft.time_unit}"):
            st.toggle(
                "One row per step",
                help="For parts that take the stages in their own order, visit one twice, "
                "may use only some of its machines, or have alternatives for a step",
                disabled=draft.by_part is None,
                **bound("by step", by_step, on_shown(space, _lay_out, rests_on="work")),
            )
        _advise(advice * (not by_step))
        if by_step:
            plain_table(space, "routes", optional_data.hidden_columns(space, "routes"))
            note("Rows of one part with the same step number are alternatives.", "quiet")
        else:
            part_table(space)
        show_notes(draft, "routes")


def _lay_out(space: Workspace, by_step: bool) -> None:
    what = f"showing one row per {'step' if by_step else 'part'}"
    actions.edit_draft(space, what, lambda own: own.by_step if by_step else own.by_part or own)


def products(space: Workspace, title: str = "Products and demand", advice: str = "") -> None:
    note(title, "heading")
    _advise(advice)
    plain_table(space, "products", optional_data.hidden_columns(space, "products"))
    if ORDERS in optional_data.shown(space):
        note("An ordered product needs a row only for further units or rules.", "quiet")
    show_notes(space.work.draft, "products")


def machines(space: Workspace, title: str = "Machines", advice: str = "") -> None:
    in_use = any(name in row for row in space.work.draft.rows("machines") for name in _AGING)
    with _title("machines", title):
        wanted = st.toggle(
            "Aging",
            value=in_use,
            disabled=in_use,
            help="For machines that slow down with every piece until they are maintained",
        )
    _advise(advice)
    hidden = optional_data.hidden_columns(space, "machines")
    plain_table(space, "machines", hidden if wanted else [*hidden, *_AGING])
    show_notes(space.work.draft, "machines")


def folded_tables(space: Workspace, without: Collection[str] = ()) -> None:
    """The tables that a simple shop does without, folded away unless they have a fault."""
    editors: dict[str, Callable[[Workspace], None]] = {
        "bom": partial(plain_table, table="bom"),
        "stages": grids.stage_rules,
        "changeovers": grids.changeovers,
        "downtime": partial(plain_table, table="downtime"),
        "shifts": partial(plain_table, table="shifts"),
        "stock": partial(plain_table, table="stock"),
        "resources": partial(plain_table, table="resources"),
        "needs": partial(plain_table, table="needs"),
        "items": partial(plain_table, table="items"),
        "settings": settings.render,
        "optional": optional_data.picker,
    }
    draft = space.work.draft
    unused = set(OPTIONAL_DATA) - optional_data.shown(space)
    hidden = [table for option in unused for table in option.tables]
    for table in (table for table in editors if table not in (*hidden, *without)):
        key = f"show {table}"
        if faults_of(draft, table):
            st.session_state[key] = True
        # A label that changed under an open editor would close it.
        if not st.session_state.get(key) or f"{key} label" not in st.session_state:
            st.session_state[f"{key} label"] = _fold_label(space, table)
        # In a container of its own, it stays open when a table appears above it.
        with st.container(key=f"fold-{table}", gap="xsmall"):
            fold = st.expander(st.session_state[f"{key} label"], key=key, on_change="rerun")
            if fold.open:
                with fold:
                    if table in _EXPLANATIONS:
                        note(_EXPLANATIONS[table], "quiet")
                    editors[table](space)
            show_notes(draft, table)


def _fold_label(space: Workspace, table: str) -> str:
    if table == "optional":
        return "More tables and columns: orders, shifts, stock, …"
    if table == "settings":
        problem = space.problem
        dated = problem and problem.start
        return f"Settings · starts {moment(problem, 0)}" if problem and dated else "Settings"
    title, rows = TABLES[table].title, len(space.work.draft.rows(table))
    return f"{title} · {count(rows, 'row')}" if rows else title
