"""Tables that are easier to fill in as a grid: a row per stage, and from x to."""

from functools import partial

import streamlit as st

from dashboard.state.cells import Rows, names_of
from dashboard.state.draft import Draft
from dashboard.state.workspace import Workspace
from dashboard.views.planner.shop_data.tables import (
    cell_column,
    edit,
    faults_of,
    plain_table,
    show_faults,
)
from dashboard.widgets.editor import EditorColumn, table_editor
from dashboard.widgets.text import note
from sched_core.model.tables import TABLES

_RULES = TABLES["stages"].columns[1:]
_USUAL = {column.name: column.choices[0] if column.choices else "no" for column in _RULES}
_MOST_PARTS_IN_GRID = 200


def stage_rules(space: Workspace) -> None:
    def write(grid: Rows) -> None:
        rows = ({n: text for n, text in row.items() if text != _USUAL.get(n)} for row in grid)
        edit(space, lambda draft: draft.with_rows("stages", tuple(r for r in rows if len(r) > 1)))

    columns = [EditorColumn("stage", "Stage", locked=True), *map(cell_column, _RULES)]
    table_editor("stages", lambda: _rule_grid(space.work.draft), write, columns, fixed=True)
    rows = space.work.draft.rows("stages")
    show_faults(faults_of(space.work.draft, "stages"), lambda n: rows[n - 1].get("stage", ""))
    note("\n".join(f"{column.name.capitalize()}: {column.help}." for column in _RULES), "quiet")


def _rule_grid(draft: Draft) -> Rows:
    given = {row.get("stage"): row for row in draft.rows("stages")}
    stages = names_of((*draft.rows("machines"), *draft.rows("stages")), "stage")
    return tuple({"stage": stage} | _USUAL | given.get(stage, {}) for stage in stages)


def changeovers(space: Workspace) -> None:
    draft = space.work.draft
    listed = names_of(draft.rows("changeovers"), "stage")
    visited = names_of(draft.rows("routes"), "stage")  # a route may use the assembly stage
    stages = list(dict.fromkeys([*draft.stage_columns, *visited, *listed]))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        first = stages.index(listed[0]) if listed else 0
        stage = st.selectbox("Stage", stages, first, key="changeover stage")
        as_list = st.toggle("All stages as a list", key="changeover list")
    parts = _parts_at(draft, stage) if stage else []
    # A row with a wrong name has no place in the grid, so it could not be mended there.
    misnamed = any(fault.column != "setup" for fault in faults_of(draft, "changeovers"))
    if as_list or misnamed or not stage or len(parts) > _MOST_PARTS_IN_GRID:
        plain_table(space, "changeovers")
        return
    note("The setup from the row's part to the column's. Blank: the part's usual setup.", "quiet")
    columns = [EditorColumn("from", "From \\ to", locked=True)]
    columns += (EditorColumn(f"to:{part}", part, numeric=True) for part in parts)
    table_editor(
        "changeover-grid",
        lambda: _changeover_grid(space.work.draft, stage),
        lambda grid: edit(space, partial(_with_grid, stage, grid)),
        columns,
        fixed=True,
    )
    rows = draft.rows("changeovers")
    place = "{stage}, from {from} to {to}".format_map
    show_faults(faults_of(draft, "changeovers"), lambda number: place(rows[number - 1]))


def _parts_at(draft: Draft, stage: str) -> list[str]:
    steps = tuple(row for row in draft.by_step.rows("routes") if row.get("stage") == stage)
    rows = tuple(row for row in draft.rows("changeovers") if row.get("stage") == stage)
    names = [*names_of(steps, "part"), *names_of(rows, "from"), *names_of(rows, "to")]
    return list(dict.fromkeys(names))


def _changeover_grid(draft: Draft, stage: str) -> Rows:
    grid = {part: {"from": part} for part in _parts_at(draft, stage)}
    for row in draft.rows("changeovers"):
        if row.get("stage") == stage and {"from", "to", "setup"} <= row.keys():
            grid[row["from"]][f"to:{row['to']}"] = row["setup"]
    return tuple(grid.values())


def _with_grid(stage: str, grid: Rows, draft: Draft) -> Draft:
    others = [row for row in draft.rows("changeovers") if row.get("stage") != stage]
    cells = [
        {"stage": stage, "from": row["from"], "to": column.removeprefix("to:"), "setup": text}
        for row in grid
        for column, text in row.items()
        if column != "from"
    ]
    return draft.with_rows("changeovers", (*others, *cells))
