"""The top-level fields: names beside their values, or above them."""

from collections.abc import Iterable
from typing import Any

from sched_core.io.headers import column_of, find_header
from sched_core.io.sheets import Draft, Findings, Header, Sheet, cell_at, is_filled
from sched_core.io.vocabulary import COLUMNS, SETTINGS_SHEET, key
from sched_core.model.faults import Fault, quote, suggest

Entry = tuple[int | None, Any, Any]  # the row, the name and the value

_VALUE_HEADINGS = ("value", "values")


def read_settings(sheet: Sheet, log: Findings) -> Draft:
    number, named = find_header(SETTINGS_SHEET, sheet)
    rows = list(sheet.filled_rows())
    below = next(sheet.filled_rows(number), None)
    left = min((_first_filled(row) for _, row in rows[-3:]), default=0)
    listed = sum(column_of(SETTINGS_SHEET, cell_at(row, left)) is not None for _, row in rows)
    if below and len(named) > listed:
        names = enumerate(sheet.rows[number - 1])
        entries = [(below[0], name, cell_at(below[1], at)) for at, name in names if is_filled(name)]
        return settings_draft(sheet, entries, log)
    entries = [(n, cell_at(row, left), cell_at(row, left + 1)) for n, row in rows]
    if entries and key(entries[0][2]) in _VALUE_HEADINGS:
        del entries[0]
    return settings_draft(sheet, [e for e in entries if key(e[1]) not in ("setting", "key")], log)


def _first_filled(row: Iterable[Any]) -> int:
    return next(position for position, cell in enumerate(row) if is_filled(cell))


def settings_draft(sheet: Sheet, entries: Iterable[Entry], log: Findings) -> Draft:
    """A draft of one row. A setting's heading says where it stands, as they share no row."""
    draft = Draft(SETTINGS_SHEET, sheet, [0])
    for number, name, value in entries:
        if not is_filled(value):
            continue
        setting = column_of(SETTINGS_SHEET, name)
        if setting is None:
            advice = suggest(str(name), COLUMNS[SETTINGS_SHEET].values(), "")
            log.note(sheet.label, f"{quote(name)} is ignored. {advice}".strip())
        elif draft.cells.setdefault(setting, [value]) != [value]:
            message = f"{setting} is set twice"
            log.faults.append(Fault(message, "Remove one of the two", sheet.label, number))
        else:
            draft.headers[setting] = [Header(str(name).strip(), row=number)]
    return draft
