"""Tables that are easier to fill in as a grid: a row per stage, and from x to."""

import streamlit as st

from dashboard.state.cells import names_of
from dashboard.state.table_edits import CHANGEOVER_GRID, STAGE_GRID, STAGE_RULES, parts_at
from dashboard.state.workspace import Workspace
from dashboard.views.planner.shop_data.tables import (
    cell_column,
    editor,
    faults_of,
    plain_table,
    show_faults,
)
from dashboard.widgets.editor import EditorColumn
from dashboard.widgets.text import note

_MOST_PARTS_IN_GRID = 200


def stage_rules(space: Workspace) -> None:
    columns = [EditorColumn("stage", "Stage", locked=True), *map(cell_column, STAGE_RULES)]
    editor(space, STAGE_GRID, columns, fixed=True)
    rows = space.work.draft.rows("stages")
    show_faults(faults_of(space.work.draft, "stages"), lambda n: rows[n - 1].get("stage", ""))
    note("\n".join(f"{rule.name.capitalize()}: {rule.help}." for rule in STAGE_RULES), "quiet")


def changeovers(space: Workspace) -> None:
    draft = space.work.draft
    listed = names_of(draft.rows("changeovers"), "stage")
    visited = names_of(draft.rows("routes"), "stage")  # a route may use the assembly stage
    stages = list(dict.fromkeys([*draft.stage_columns, *visited, *listed]))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        first = stages.index(listed[0]) if listed else 0
        stage = st.selectbox("Stage", stages, first, key="changeover stage")
        as_list = st.toggle("All stages as a list", key="changeover list")
    parts = parts_at(draft, stage) if stage else []
    # A row with a wrong name has no place in the grid, so it could not be mended there.
    misnamed = any(fault.column != "setup" for fault in faults_of(draft, "changeovers"))
    if as_list or misnamed or not stage or len(parts) > _MOST_PARTS_IN_GRID:
        plain_table(space, "changeovers")
        return
    note("The setup from the row's part to the column's. Blank: the part's usual setup.", "quiet")
    columns = [EditorColumn("from", "From \\ to", locked=True)]
    columns += (EditorColumn(f"to:{part}", part, numeric=True) for part in parts)
    editor(space, CHANGEOVER_GRID, columns, stage, fixed=True)
    rows = draft.rows("changeovers")
    place = "{stage}, from {from} to {to}".format_map
    show_faults(faults_of(draft, "changeovers"), lambda number: place(rows[number - 1]))
