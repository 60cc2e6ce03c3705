"""The top-level fields: names beside their values, or above them."""

from collections import Counter
from collections.abc import Iterable
from itertools import islice
from typing import Any

from sched_core.io.reading.cells.values import SETTINGS_SHEET, key
from sched_core.io.reading.findings import Findings
from sched_core.io.reading.recognition.column_matching import column_of
from sched_core.io.reading.recognition.fields import FIELDS
from sched_core.io.reading.recognition.sheet_reading import find_header
from sched_core.io.reading.sheets import Header, RawTable, Sheet, cell_at, is_filled
from sched_core.model.faults import Fault, quote, suggest

Entry = tuple[int | None, Any, Any]  # the row, the name and the value

SETTING_NAMES = [own.name for own in FIELDS[SETTINGS_SHEET]]
_MOST_ROWS = 1_000


def read_settings(sheet: Sheet, log: Findings) -> RawTable:
    rows = list(islice(sheet.filled_rows(), _MOST_ROWS))
    number, side_by_side = find_header(SETTINGS_SHEET, sheet)
    listed = Counter(
        position
        for _, row in rows
        for position, cell in enumerate(row)
        if column_of(SETTINGS_SHEET, cell)
    )
    names_at = max(sorted(listed), key=listed.__getitem__, default=0)
    below = next(sheet.filled_rows(number), None)
    alone = number and sum(map(is_filled, sheet.rows[number - 1])) == 1 == listed.total()
    if below and (alone or len(side_by_side) > listed[names_at] > 0):
        names = enumerate(sheet.rows[number - 1])
        entries = [(below[0], name, cell_at(below[1], at)) for at, name in names if is_filled(name)]
        return raw_settings(sheet, entries, log)
    values_at, first = names_at + 1, 0
    for index, (_, row) in enumerate(rows):
        if column_of(SETTINGS_SHEET, cell_at(row, names_at)):
            break
        if headed := [at for at, cell in enumerate(row) if key(cell) in ("value", "values")]:
            values_at, first = headed[0], index + 1
    entries = [(n, cell_at(row, names_at), cell_at(row, values_at)) for n, row in rows[first:]]
    return raw_settings(sheet, entries, log)


def raw_settings(sheet: Sheet, entries: Iterable[Entry], log: Findings) -> RawTable:
    """A raw table of one row. A setting's heading says where it stands, as they share no row."""
    raw = RawTable(SETTINGS_SHEET, sheet, [0])
    for number, name, value in entries:
        if not is_filled(value):
            continue
        setting = column_of(SETTINGS_SHEET, name)
        if setting is None:
            advice = suggest(str(name), SETTING_NAMES, "")
            log.note(sheet.label, f"{quote(name)} is ignored. {advice}".strip())
        elif raw.cells.setdefault(setting, [value]) != [value]:
            message = f"{setting} is set twice"
            log.faults.append(Fault(message, "Give both the same value", sheet.label, number))
        else:
            raw.headers[setting] = [Header(str(name).strip(), row=number)]
    return raw
