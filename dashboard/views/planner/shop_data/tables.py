"""One table of the problem: its editor and, below it, its faults."""

from collections.abc import Callable, Collection, Iterable

from dashboard.state import part_rows
from dashboard.state.blank_shop import is_being_entered
from dashboard.state.cells import Rows
from dashboard.state.draft import Draft
from dashboard.state.references import with_edit
from dashboard.state.workspace import Workspace
from dashboard.widgets.editor import EditorColumn, table_editor
from dashboard.widgets.text import note, sentence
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
_EXAMPLES = {
    "machines": {"machine": "Lathe 1", "stage": "Turning"},
    "routes": {"part": "Shaft"},
    "shifts": {"days": "Mon-Fri", "start": "06:00", "end": "14:00"},
}


def edit(space: Workspace, change: Callable[[Draft], Draft]) -> None:
    space.change(lambda work: work.with_draft(change(work.draft)))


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
    def write(rows: Rows) -> None:
        edit(space, lambda draft: with_edit(draft, table, rows))

    rows, first = space.work.draft.rows(table), columns[0].name
    faults = faults_of(space.work.draft, table)
    faulty = [(fault.row - 1, fault.column) for fault in faults if fault.row and fault.column]
    table_editor(table, lambda: space.work.draft.rows(table), write, columns, faulty=faulty)

    def place(number: int) -> str:
        name = rows[number - 1].get(first)
        return f"Row {number} ({name})" if name else f"Row {number}"

    if any(rows) or not is_being_entered(space.work):
        show_faults(faults, place)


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
