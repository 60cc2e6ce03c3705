"""One table of the problem: its editor and, below it, its faults."""

from collections.abc import Callable, Collection, Iterable
from typing import Any

import streamlit as st

from dashboard.state import part_rows
from dashboard.state.cells import Rows
from dashboard.state.draft import Draft
from dashboard.state.references import with_edit
from dashboard.state.workspace import Workspace
from dashboard.widgets.editor import table_editor
from dashboard.widgets.text import literal, note, sentence
from sched_core import Fault
from sched_core.model.tables import TABLES, Column

_MOST_FAULTS_SHOWN = 8
_LABELS = {
    "time": "Time per piece",
    "machines": "Only on",
    "max_blocks": "Most blocks",
    "min_size": "Smallest block",
    "max_size": "Largest block",
}
_NUMBERS = ("time", "rate", "count", "amount", "factor", "moment", "clock")
# As people write them, these tables begin with the row's name.
_FIRST = {"orders": ("order", "customer")}


def edit(space: Workspace, change: Callable[[Draft], Draft]) -> None:
    space.change(lambda work: work.with_draft(change(work.draft)))


def plain_table(space: Workspace, table: str, hidden: Collection[str] = ()) -> None:
    shown = [column for column in TABLES[table].columns if column.name not in hidden]
    shown.sort(key=lambda column: column.name not in _FIRST.get(table, ()))
    _editor(space, table, {column.name: cell_column(column) for column in shown})


def part_table(space: Workspace) -> None:
    """The routes as one row per part."""
    model = {column.name: column for column in TABLES["routes"].columns}
    columns = {"part": st.column_config.TextColumn("Part")}
    for stage in space.work.draft.stage_columns:
        for field in part_rows.FIELDS:
            name = part_rows.column(field, stage)
            columns[name] = cell_column(model[field], label(name))
    _editor(space, "routes", columns)


def _editor(space: Workspace, table: str, columns: dict[str, Any]) -> None:
    def write(rows: Rows) -> None:
        edit(space, lambda draft: with_edit(draft, table, rows))

    table_editor(table, lambda: space.work.draft.rows(table), write, columns)
    rows, first = space.work.draft.rows(table), next(iter(columns))

    def place(number: int) -> str:
        name = rows[number - 1].get(first)
        return f"Row {number} ({name})" if name else f"Row {number}"

    show_faults(faults_of(space.work.draft, table), place)


def cell_column(column: Column, title: str | None = None) -> Any:
    """Numbers are text columns too: Streamlit's own would read a pasted 23,4 as 234."""
    title, help = title or label(column.name), literal(column.help)
    if column.kind in ("choice", "flag"):
        return st.column_config.SelectboxColumn(
            title, help=help, options=column.choices or ("no", "yes")
        )
    alignment: Any = "right" if column.kind in _NUMBERS else "left"
    return st.column_config.TextColumn(title, help=help, alignment=alignment)


def label(column: str) -> str:
    field, _, stage = column.partition(":")
    if stage:
        return f"{stage} {field}"
    return _LABELS.get(column, column.replace("_", " ").capitalize())


def faults_of(draft: Draft, table: str) -> list[Fault]:
    return [fault for fault in draft.faults if fault.table == table]


def show_notes(draft: Draft, table: str) -> None:
    if lines := [sentence(found.text) for found in draft.notes if found.table == table]:
        note("\n".join(lines), "info")


def show_faults(faults: Iterable[Fault], place: Callable[[int], str] = "Row {}".format) -> None:
    """`place` names a row in the way that suits the editor above."""
    lines = []
    for fault in faults:
        where = [place(fault.row) if fault.row else "", label(fault.column or "")]
        lines.append(str(Fault(fault.message, fault.remedy, ", ".join(filter(None, where)))))
    if len(lines) > _MOST_FAULTS_SHOWN:
        lines[_MOST_FAULTS_SHOWN:] = [f"… and {len(lines) - _MOST_FAULTS_SHOWN:,} more."]
    if lines:
        note("\n".join(lines), "error")
