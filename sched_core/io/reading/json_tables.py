"""A JSON document's keys and rows as raw tables."""

from typing import Any

from sched_core.io.reading.headers import match_columns
from sched_core.io.reading.settings import raw_settings
from sched_core.io.reading.sheets import Findings, Header, RawTable, Sheet
from sched_core.io.reading.vocabulary import COLUMNS, SETTINGS_SHEET, key, sheet_names, table_of
from sched_core.model.faults import Fault, InputError, quote, suggest


def json_tables(file: str, document: Any, log: Findings) -> list[RawTable]:
    if not isinstance(document, dict):
        remedy = 'Give a JSON object that begins {"format": 1, ...'
        raise InputError(Fault("this is not a Blockshop problem", remedy, file))
    if "makespan" in document and "routes" not in document:
        remedy = "Give the problem that it was made for"
        raise InputError(Fault("this is a result, not a problem", remedy, file))
    settings: list[tuple[str, Any]] = []
    tables: dict[str, str] = {}
    for name, value in document.items():
        table, looseness = table_of(name) or (None, 0)
        if key(name) in COLUMNS[SETTINGS_SHEET]:
            settings.append((name, value))
        elif table == SETTINGS_SHEET and isinstance(value, dict):
            settings += value.items()
        elif table in (None, SETTINGS_SHEET) or looseness > 1 or (looseness and table in document):
            known = [*sheet_names(), *COLUMNS[SETTINGS_SHEET].values()]
            log.note(file, f"{quote(name)} is ignored. {suggest(name, known, '')}".strip())
        elif table and tables.setdefault(table, name) != name:
            message = f"both {quote(tables[table])} and {quote(name)} are the {table} table"
            log.faults.append(Fault(message, "Remove one of them", file))
    sheet = Sheet(SETTINGS_SHEET, SETTINGS_SHEET, (), "json", decimal_point=True)
    raws = [raw_settings(sheet, [(None, name, value) for name, value in settings], log)]
    for table, name in tables.items():
        if document[name] not in (None, []):
            raws += _table(table, name, document[name], log)
    return raws


def _table(table: str, label: str, rows: Any, log: Findings) -> list[RawTable]:
    if not isinstance(rows, list) or not all(isinstance(row, dict | None) for row in rows):
        remedy = 'Give a list with an object for each row: [{"column": value, ...}, ...]'
        log.refuse(table, Fault("this is not a list of rows", remedy, label))
        return []
    sheet = Sheet(label, label, (), "json", decimal_point=True)
    raw = RawTable(table, sheet, [number for number, row in enumerate(rows, 1) if row])
    rows = [row for row in rows if row]
    # Each row may spell its keys in its own way, so columns are matched once for each spelling.
    shapes = {
        names: match_columns(table, sheet, None, names, log)
        for names in dict.fromkeys(map(tuple, rows))
    }
    matches = [shapes[tuple(row)] for row in rows]
    for column in dict.fromkeys(COLUMNS[table].values()):
        absent = (0, Header(column))
        raw.headers[column] = [match.get(column, absent)[1] for match in matches]
        raw.cells[column] = [
            [*row.values()][match[column][0]] if column in match else None
            for row, match in zip(rows, matches, strict=True)
        ]
    return [raw]
