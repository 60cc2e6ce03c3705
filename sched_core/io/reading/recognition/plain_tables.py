"""The cells of a sheet that has a row for each row of its table."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile
from typing import Any

from sched_core.io.reading.cells.numbers import is_zero
from sched_core.io.reading.cells.values import as_name, key, means_blank
from sched_core.io.reading.findings import Findings, rows_named
from sched_core.io.reading.recognition.column_contents import is_numeric
from sched_core.io.reading.recognition.column_notes import (
    missing_columns,
    note_hidden_and_merged,
    report_columns,
)
from sched_core.io.reading.recognition.fill_down import fill_down
from sched_core.io.reading.recognition.headings import parse_unit
from sched_core.io.reading.recognition.sheet_reading import SheetReading
from sched_core.io.reading.sheets import (
    Header,
    RawTable,
    Row,
    Sheet,
    cell_at,
    column_letters,
    is_filled,
)
from sched_core.model.clock import UNITS
from sched_core.model.faults import Fault, quote

_DUE = Header("dates")


def plain_table(reading: SheetReading, log: Findings) -> RawTable | None:
    """The sheet's cells by field, or None if a column is missing."""
    sheet, table, match = reading.sheet, str(reading.table), reading.match
    chosen = {position for position, choice in reading.chosen.items() if not choice.column}
    dated = reading.dates_across
    headings = [None if position in dated else c for position, c in enumerate(reading.headings)]
    report_columns(table, sheet, reading.header_row, headings, match, log, chosen)
    if faults := [] if dated else list(missing_columns(reading)):
        log.broken.add(table)
        log.ask("mapping", *faults)
        return None
    _report_rows_above(reading, log)
    numbered = list(data_rows(sheet, reading.last_header_row, reading.headings, log, table))
    raw = RawTable(table, sheet, [number for number, _ in numbered])
    for name, (position, header) in match.columns.items():
        raw.cells[name] = [cell_at(row, position) for _, row in numbered]
        raw.headers[name] = [header] * len(numbered)
    note_hidden_and_merged(sheet, raw.rows, {p: h.text for p, h in match.columns.values()}, log)
    fill_down(raw, log)
    if reading.has_one_machine:
        raw.cells["stage"] = ["Machine"] * len(numbered)
        raw.headers["stage"] = [Header("machine")] * len(numbered)
        log.note(sheet.label, "no column names a machine, so all jobs share one.")
    take_unit_cells(raw, log)
    return _with_dates_across(raw, dated, [row for _, row in numbered], log) if dated else raw


def _report_rows_above(reading: SheetReading, log: Findings) -> None:
    """A title above the header needs no mention, but data there would be lost without one."""
    sheet = reading.sheet
    headings = {key(cell) for cell in reading.headings if is_filled(cell)}
    like_data: list[int] = []
    earlier_header = None
    for number, row in takewhile(lambda own: own[0] < reading.header_row, sheet.filled_rows()):
        cells = list(filter(is_filled, row))
        if len(headings.intersection(map(key, cells))) > 1:
            earlier_header = number
        elif len(cells) >= max(len(headings) / 2, 2) and any(map(is_numeric, cells)):
            like_data.append(number)
    if earlier_header and any(number > earlier_header for number in like_data):
        message = f"a second table begins here, with other headings than row {earlier_header} has"
        remedy = "Put all rows under one header, or the other table on a sheet of its own"
        log.faults.append(Fault(message, remedy, sheet.label, reading.header_row))
    elif like_data:
        log.note(sheet.label, f"ignored, as the header is further down: {rows_named(like_data)}.")


def data_rows(
    sheet: Sheet, start: int, headings: Row, log: Findings, table: str = ""
) -> Iterator[tuple[int, Row]]:
    """The filled rows below a header, without comments and the header's repeats on later pages."""
    width, has_comments = len(headings), table not in ("stages", "needs")
    unheaded = [position for position, cell in enumerate(headings) if not is_filled(cell)]
    unheaded = unheaded if table and len(unheaded) < width else []
    for number, row in sheet.filled_rows(start):
        if row == headings or (has_comments and _is_comment(row)):
            continue
        if sheet.kind == "csv" and len(row) > width and any(map(is_filled, row[width:])):
            message = f"the row has {len(row)} cells and the header {width}"
            remedy = "Put quotation marks around a cell that holds the separator, as 2,5 may"
            log.faults.append(Fault(message, remedy, sheet.label, number))
        for position in [p for p in unheaded if is_filled(cell_at(row, p))]:
            letters = column_letters(position)
            log.note(sheet.label, f"column {letters} has no heading and is ignored.")
            unheaded.remove(position)
        yield number, row


def _is_comment(row: Row) -> bool:
    """A remark after #, a rule of dashes, or dashes that stand for no unit under the header."""
    first = str(next(filter(is_filled, row))).strip()
    if first[0] == "#" and not first[1:2].isdecimal():  # "#10 screw" is a name
        return sum(map(is_filled, row)) == 1
    dashes = first[0] == "-" and not any(str(cell).strip("- ") for cell in filter(is_filled, row))
    return dashes and (len(first) > 2 or not is_filled(row[0]))


def take_unit_cells(raw: RawTable, log: Findings) -> None:
    """Gives each time the unit that its row names in a column of units."""
    for name, source in (
        ("time", "unit"),
        ("setup", "setup_unit" if "setup_unit" in raw.cells else "unit"),
    ):
        if name not in raw.cells or source not in raw.cells:
            continue
        headers, made = raw.headers[name], dict[Header, Header]()
        for index, cell in enumerate(raw.cells[source]):
            header, unit = headers[index], parse_unit(as_name(cell))
            is_of_time = source == "unit" and name == "setup" and (unit.is_rate or unit.per)
            if unit.name in UNITS and not header.unit.name and not is_of_time:
                stated = replace(header, unit=replace(unit, per=unit.per or header.unit.per))
                headers[index] = made.setdefault(stated, stated)
            elif is_filled(cell) and unit.name not in UNITS:
                message, remedy = f"{quote(cell)} is not a unit of time", "Enter s, min, h or d"
                log.faults.append(raw.fault(index, source, message, remedy))


def _with_dates_across(
    raw: RawTable, dated: dict[int, Any], rows: list[Row], log: Findings
) -> RawTable:
    """A plan with a column for each date has an order in each filled cell."""
    orders = RawTable("orders", raw.sheet)
    for index, row in enumerate(rows):
        common = {
            name: (raw.headers[name][index], cells[index]) for name, cells in raw.cells.items()
        }
        for position, day in dated.items():
            header, cell = Header(as_name(day)), cell_at(row, position)
            if not means_blank(cell) and not is_zero(cell):
                orders.add_row(
                    raw.rows[index], common | {"quantity": (header, cell), "due": (_DUE, day)}
                )
    log.note(raw.sheet.label, "each amount under a date is read as an order that is due then.")
    return orders
