"""A JSON document's keys and rows as raw tables."""

from typing import Any

from sched_core.io.reading.cells.values import SETTINGS_SHEET, as_name, key
from sched_core.io.reading.findings import Findings
from sched_core.io.reading.recognition.column_contents import are_tools_and_crews
from sched_core.io.reading.recognition.column_matching import column_of, match_columns
from sched_core.io.reading.recognition.column_notes import report_columns
from sched_core.io.reading.recognition.fields import FIELDS, ITEMS
from sched_core.io.reading.recognition.plain_tables import take_unit_cells
from sched_core.io.reading.recognition.settings_sheet import SETTING_NAMES, raw_settings
from sched_core.io.reading.recognition.sheet_names import LOOSE, OWN, Title, sheet_names, title_of
from sched_core.io.reading.sheets import Header, RawTable, Sheet
from sched_core.model.faults import Fault, InputError, quote, suggest

_ROWS_SAMPLED = 200
_TELLING_COLUMNS = {ITEMS: "family", "resources": "kind", "needs": "resource"}


def json_tables(file: str, document: Any, log: Findings) -> list[RawTable]:
    """The settings, and a raw table for each key that names one."""
    _refuse_other_documents(file, document)
    settings: list[tuple[str, Any]] = []
    tables: dict[str, str] = {}
    for name, value in document.items():
        title = _title(name, document)
        table = title.table
        is_too_far = title.closeness >= LOOSE or (title.closeness != OWN and table in document)
        if column_of(SETTINGS_SHEET, name):
            settings.append((name, value))
        elif table == SETTINGS_SHEET and isinstance(value, dict):
            settings += value.items()
        elif table is None or table == SETTINGS_SHEET or is_too_far:
            known = [own for own in (*sheet_names(), *SETTING_NAMES) if own != key(name)]
            log.note(file, f"{quote(name)} is ignored. {suggest(name, known, '')}".strip())
        elif tables.setdefault(table, name) != name:
            message = f"both {quote(tables[table])} and {quote(name)} are the {table} table"
            log.faults.append(Fault(message, "Put their rows in one list", file))
    sheet = Sheet(SETTINGS_SHEET, SETTINGS_SHEET, (), "json", decimal_point=True)
    raws = [raw_settings(sheet, [(None, name, value) for name, value in settings], log)]
    for table, name in tables.items():
        if document[name] not in (None, []):
            raws += _table(table, name, document[name], log)
    return raws


def _title(name: str, document: dict[str, Any]) -> Title:
    """In other programs' files, `resources` are machines, and `items` and `needs` anything."""
    title, rows = title_of(name), document[name]
    table = "resources" if key(name) == "resources" else title.table or ""
    if table not in _TELLING_COLUMNS:
        return title
    listed = [row for row in rows if isinstance(row, dict)] if isinstance(rows, list) else []
    columns = {heading for row in listed for heading in row}
    is_told = any(column_of(table, heading) == _TELLING_COLUMNS[table] for heading in columns)
    if table == "resources" and "needs" not in map(key, document):
        kinds = (cell for row in listed for heading, cell in row.items() if key(heading) == "kind")
        is_told = are_tools_and_crews(list(kinds))
    is_format_3 = as_name(document.get("format")) == "3" and name == table
    if (is_told or is_format_3) and (table != ITEMS or title.closeness == OWN):
        return Title((table,), OWN if key(name) == table else title.closeness)
    return title if table == "resources" else Title()


def _refuse_other_documents(file: str, document: Any) -> None:
    if not isinstance(document, dict):
        remedy = 'Give a JSON object such as {"format": 1, ...}'
        raise InputError(Fault("this is not a Blockshop problem", remedy, file))
    if "sheets" in document and "routes" not in document:
        remedy = "Give it along with the files that it describes (--mapping)"
        raise InputError(Fault("this is a mapping, not a problem", remedy, file))
    if "makespan" in document and "routes" not in document:
        remedy = "Give the problem that it was made for"
        raise InputError(Fault("this is a result, not a problem", remedy, file))


def _table(table: str, label: str, rows: Any, log: Findings) -> list[RawTable]:
    if not isinstance(rows, list) or not all(isinstance(row, dict | None) for row in rows):
        remedy = 'Give a list with an object for each row: [{"column": value, ...}, ...]'
        log.refuse(table, Fault("this is not a list of rows", remedy, label))
        return []
    sheet = Sheet(label, label, (), "json", decimal_point=True)
    raw = RawTable(table, sheet, [number for number, row in enumerate(rows, 1) if row])
    rows = [row for row in rows if row]
    # Each row may spell its keys in its own way, so columns are matched once for each spelling.
    samples: dict[tuple[str, ...], list[list[Any]]] = {}
    for row in rows:
        if len(sample := samples.setdefault(tuple(row), [])) < _ROWS_SAMPLED:
            sample.append([*row.values()])
    shapes = {names: match_columns(table, names, sample) for names, sample in samples.items()}
    for names, match in shapes.items():
        report_columns(table, sheet, None, names, match, log)
    matches = [shapes[tuple(row)].columns for row in rows]
    for column in (own.name for own in FIELDS[table]):
        if any(column in match.columns for match in shapes.values()):
            absent = (0, Header(column))
            raw.headers[column] = [match.get(column, absent)[1] for match in matches]
            raw.cells[column] = [
                [*row.values()][match[column][0]] if column in match else None
                for row, match in zip(rows, matches, strict=True)
            ]
    take_unit_cells(raw, log)
    return [raw]
