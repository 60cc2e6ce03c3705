"""JSON text to documents and drafts, and documents to JSON with a table's row on each line."""

import json
from collections import Counter
from collections.abc import Mapping
from typing import Any

from sched_core.io import limits
from sched_core.io.headers import match_columns
from sched_core.io.settings import settings_draft
from sched_core.io.sheets import Draft, Findings, Header, Sheet
from sched_core.io.vocabulary import COLUMNS, SETTINGS_SHEET, key, sheet_names, table_of
from sched_core.model.faults import Fault, InputError, quote, suggest


def parse_json(file: str, text: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
            raise InputError(Fault(f"one object has {quote(name)} twice", "Remove one", file))
        return found

    too_deep = Fault(
        f"it is nested more than {limits.MAX_NESTING} levels deep", "Give flat tables", file
    )
    try:
        document = json.loads(text, object_pairs_hook=unique, parse_int=_whole_number)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, character {error.colno}"
        message = f"this is not valid JSON: {error.msg.removesuffix(' at').lower()} at {place}"
        remedy = "Look there for a comment, a cut, or a comma or quote too many or too few"
        raise InputError(Fault(message, remedy, file)) from None
    except RecursionError:
        raise InputError(too_deep) from None
    level = [document] if isinstance(document, dict | list) else []
    for _ in range(limits.MAX_NESTING):
        inner = (item.values() if isinstance(item, dict) else item for item in level)
        level = [item for items in inner for item in items if isinstance(item, dict | list)]
    if level:
        raise InputError(too_deep)
    return document


def _whole_number(digits: str) -> float:
    return int(digits) if len(digits) < 100 else float(digits)  # int() refuses very long ones


def json_drafts(file: str, document: Any, log: Findings) -> list[Draft]:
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
    drafts = [settings_draft(sheet, [(None, name, value) for name, value in settings], log)]
    for table, name in tables.items():
        if document[name] not in (None, []):
            drafts += _table_drafts(table, name, document[name], log)
    return drafts


def _table_drafts(table: str, label: str, rows: Any, log: Findings) -> list[Draft]:
    if not isinstance(rows, list) or not all(isinstance(row, dict | None) for row in rows):
        remedy = 'Give a list with an object for each row: [{"column": value, ...}, ...]'
        log.refuse(table, Fault("this is not a list of rows", remedy, label))
        return []
    sheet = Sheet(label, label, (), "json", decimal_point=True)
    draft = Draft(table, sheet, [number for number, row in enumerate(rows, 1) if row])
    rows = [row for row in rows if row]
    # Each row may spell its keys in its own way, so columns are matched once for each spelling.
    shapes = {
        names: match_columns(table, sheet, None, names, log)
        for names in dict.fromkeys(map(tuple, rows))
    }
    matches = [shapes[tuple(row)] for row in rows]
    for column in dict.fromkeys(COLUMNS[table].values()):
        absent = (0, Header(column))
        draft.headers[column] = [match.get(column, absent)[1] for match in matches]
        draft.cells[column] = [
            [*row.values()][match[column][0]] if column in match else None
            for row, match in zip(rows, matches, strict=True)
        ]
    return [draft]


def write_json(document: Mapping[str, Any]) -> bytes:
    return f"{_layout(document, '')}\n".encode()


def _layout(value: Any, indent: str) -> str:
    inner = f"{indent} "
    if isinstance(value, list) and value and isinstance(value[0], dict):
        rows = ",\n".join(inner + json.dumps(row, ensure_ascii=False) for row in value)
        return f"[\n{rows}\n{indent}]"
    if isinstance(value, dict) and any(isinstance(item, list) for item in value.values()):
        items = (f"{inner}{json.dumps(name)}: {_layout(v, inner)}" for name, v in value.items())
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    return json.dumps(value, ensure_ascii=False)
