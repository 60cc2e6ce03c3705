"""One table of the problem: its editor and, below it, its faults."""

from collections.abc import Callable, Collection, Iterable
from typing import Any

import streamlit as st

from dashboard import actions
from dashboard.state import part_rows
from dashboard.state.blank_shop import is_being_entered
from dashboard.state.draft import ANSWER_IT, Draft
from dashboard.state.table_edits import shown_table
from dashboard.state.workspace import Workspace
from dashboard.widgets.editor import EditorColumn, table_editor
from dashboard.widgets.link import command_button, order_for
from dashboard.widgets.text import note, sentence
from sched_core import Fault
from sched_core.model.faults import quote
from sched_core.model.tables import TABLES, Column
from sched_core.model.words import listed

_MOST_FAULTS_SHOWN = 8
_MOST_ASKED_SINGLY = 4
_LABELS = {
    "time": "Time per piece",
    "machines": "Only on",
    "max_blocks": "Most blocks",
    "min_size": "Smallest block",
    "max_size": "Largest block",
}
_NUMBERS = ("time", "rate", "count", "amount", "factor", "share", "moment", "clock")
# As people write them, these tables begin with the row's name.
_FIRST = {"orders": ("order", "customer")}
_EXAMPLES = {
    "machines": {"machine": "Lathe 1", "stage": "Turning"},
    "routes": {"part": "Shaft"},
    "shifts": {"days": "Mon-Fri", "start": "06:00", "end": "14:00"},
    "resources": {"resource": "Mould 1"},
    "items": {"family": "Black"},
}


def editor(
    space: Workspace, table: str, columns: list[EditorColumn], stage: str = "", **options: Any
) -> None:
    """For a table of the draft, or a grid of `table_edits`."""
    work = space.work
    frame = actions.frame_of(work, table)
    order = order_for(actions.edit_table, table=table, frame=frame, stage=stage)
    table_editor(table, shown_table(work.draft, table, stage), order, columns, **options)


def plain_table(space: Workspace, table: str, hidden: Collection[str] = ()) -> None:
    shown = [column for column in TABLES[table].columns if column.name not in hidden]
    shown.sort(key=lambda column: column.name not in _FIRST.get(table, ()))
    _editor(
        space,
        table,
        [cell_column(column)._replace(example=_example(table, column.name)) for column in shown],
    )


def part_table(space: Workspace) -> None:
    """The routes as one row per part."""
    model = {column.name: column for column in TABLES["routes"].columns}
    columns = [EditorColumn("part", "Part", example=_example("routes", "part"))]
    for stage in space.work.draft.stage_columns:
        for field in part_rows.FIELDS:
            name = part_rows.column(field, stage)
            columns.append(cell_column(model[field])._replace(name=name, title=label(name)))
    _editor(space, "routes", columns)


def _editor(space: Workspace, table: str, columns: list[EditorColumn]) -> None:
    rows, first = space.work.draft.rows(table), columns[0].name
    faults = faults_of(space.work.draft, table)
    faulty = [(fault.row - 1, fault.column) for fault in faults if fault.row and fault.column]
    editor(space, table, columns, faulty=faulty)
    _ask(space, table)

    def place(number: int) -> str:
        name = rows[number - 1].get(first)
        return f"Row {number} ({name})" if name else f"Row {number}"

    if any(rows) or not is_being_entered(space.work):
        show_faults((fault for fault in faults if fault.remedy != ANSWER_IT), place)


def _ask(space: Workspace, table: str) -> None:
    """The questions about names. Those of a large paste are answered together."""
    asked = [question for question in space.work.draft.questions if question.table == table]
    groups = [asked] if len(asked) > _MOST_ASKED_SINGLY else [[question] for question in asked]
    for number, group in enumerate(groups):
        noun = group[0].column
        old = listed([quote(question.old) for question in group], most=3)
        new = listed([quote(question.new) for question in group], most=3)
        if len(group) == 1:
            text, other = f"Is {new} a new name for {old}, or another {noun}?", f"Another {noun}"
        else:
            text, other = f"Are {new} new names for {old}, or other {noun}s?", f"Other {noun}s"
        note(text, "warning")
        with st.container(horizontal=True, gap="xsmall"):
            for title, is_rename in ("Rename everywhere", True), (other, False):
                arguments = {"questions": group, "is_rename": is_rename}
                key = f"answer-{table}-{number}-{is_rename}"
                command_button(space, title, actions.answer, arguments, key=key)


def cell_column(column: Column) -> EditorColumn:
    choices = ("no", "yes") if column.kind == "flag" else column.choices or None
    is_numeric = column.kind in _NUMBERS
    return EditorColumn(column.name, label(column.name), column.help, is_numeric, choices=choices)


def _example(table: str, column: str) -> str:
    example = _EXAMPLES.get(table, {}).get(column)
    return f"such as {example}" if example else ""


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
