"""The cells of a sheet that has a row for each row of its table."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

from sched_core.io.reading.cells.numbers import is_zero
from sched_core.io.reading.cells.values import as_name, means_blank
from sched_core.io.reading.findings import Findings
from sched_core.io.reading.phrases import named, rows_named
from sched_core.io.reading.recognition.column_matching import Match, fields_named, numeric_columns
from sched_core.io.reading.recognition.fields import FIELDS
from sched_core.io.reading.recognition.headings import bare_words, parse_heading, parse_unit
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
from sched_core.model.faults import Fault, quote, suggest
from sched_core.model.tables import TABLES

_NAMED_ONCE = {"routes": "part", "bom": "product", "machines": "stage", "orders": "order"}
_AMOUNTS = {"orders": "quantity", "products": "demand", "stock": "quantity"}
_DUE = Header("dates")
_MOST_APART = 2  # more ignored columns than this share one note


def plain_table(reading: SheetReading, log: Findings) -> RawTable | None:
    """None if a column is missing."""
    sheet, table, match = reading.sheet, str(reading.table), reading.match
    chosen = {position for position, choice in reading.chosen.items() if not choice.column}
    dated = reading.dates_across
    headings = [None if position in dated else c for position, c in enumerate(reading.headings)]
    report_columns(table, sheet, reading.header_row, headings, match, log, chosen)
    if faults := [] if dated else list(_missing(reading)):
        log.broken.add(table)
        log.ask("mapping", *faults)
        return None
    numbered = list(data_rows(sheet, reading.last_header_row, reading.headings, log, table))
    raw = RawTable(table, sheet, [number for number, _ in numbered])
    for name, (position, header) in match.columns.items():
        raw.cells[name] = [cell_at(row, position) for _, row in numbered]
        raw.headers[name] = [header] * len(numbered)
    note_hidden_and_merged(sheet, raw.rows, {p: h.text for p, h in match.columns.values()}, log)
    if _NAMED_ONCE.get(table, "") in raw.cells and "level" not in raw.cells:
        _fill_down_if_named_once(raw, _NAMED_ONCE[table], log)
    if table == "routes" and _names_orders_once(raw):
        _fill_down(raw, "order", log)
    if reading.has_one_machine:
        raw.cells["stage"] = ["Machine"] * len(numbered)
        raw.headers["stage"] = [Header("machine")] * len(numbered)
        log.note(sheet.label, "no column names a machine, so all jobs share one.")
    take_unit_cells(raw, log)
    return _with_dates_across(raw, dated, [row for _, row in numbered], log) if dated else raw


def report_columns(
    table: str,
    sheet: Sheet,
    number: int | None,
    headings: Row,
    match: Match,
    log: Findings,
    passed_over: Iterable[int] = (),
) -> None:
    """Notes the columns that are guessed or ignored, and asks where two fit one field."""
    for name, position in match.rivals.items():
        both = f"{quote(match.columns[name][1].text)} and {quote(headings[position])}"
        message = f"the headings {both} could both be the column {name}"
        log.ask(
            "mapping", Fault(message, f"Name the right one {name}", sheet.label, number or None)
        )
    for name in sorted(match.guessed & match.columns.keys()):
        log.note(sheet.label, f"column {quote(match.columns[name][1].text)} is read as {name}.")
    used = {position for position, _ in match.columns.values()} | set(match.rivals.values())
    plain = []
    for position, cell in enumerate(headings):
        if position not in used and is_filled(cell):
            advice = "" if position in passed_over else _advice(table, cell, match)
            if advice:
                log.note(sheet.label, f"column {quote(as_name(cell))} is ignored{advice}")
            else:
                plain.append(as_name(cell))
    note_ignored(sheet, plain, log)


def note_ignored(sheet: Sheet, headings: list[str], log: Findings) -> None:
    if len(headings) > _MOST_APART:
        log.note(sheet.label, f"columns {named(headings, 40)} are ignored.")
    for heading in headings if len(headings) <= _MOST_APART else ():
        log.note(sheet.label, f"column {quote(heading)} is ignored.")


def _advice(table: str, cell: Any, match: Match) -> str:
    """How the note on an ignored column goes on, if there is more to say."""
    if taken := next((name for name in fields_named(table, cell) if name in match.columns), None):
        if taken in ("alias", "reason"):
            return "."
        return f": {quote(match.columns[taken][1].text)} is the column {taken}."
    if parse_heading(cell).says("priority"):
        return ". A column named weight says how much an order's being late counts."
    columns = TABLES[table].columns if table in TABLES else ()
    free = [column for column in columns if column.name not in match.columns]
    spellings = [c.name for c in free] + [f"{c.name} time" for c in free if c.name == "setup"]
    advice = suggest(" ".join(bare_words(as_name(cell))), spellings, "").strip()
    return advice and f". {advice}"


def _missing(reading: SheetReading) -> Iterator[Fault]:
    sheet, table, match = reading.sheet, str(reading.table), reading.match
    if not match.columns and not reading.is_chosen:
        columns = TABLES[table].columns if table in TABLES else [f.column for f in FIELDS[table]]
        remedy = f"Put the column names above the data: {', '.join(c.name for c in columns)}"
        yield Fault("there is no header row, or none with known headings", remedy, sheet.label)
        return
    missing = [] if reading.has_one_machine else match.missing(table)
    if table == "shifts" and not (missing or reading.is_chosen) and reading.says("date"):
        missing = [] if match.has("days") else ["days"]
    if table == "downtime" and not missing and match.has("start_clock") and len(match.columns) < 3:
        missing = ["end"]
    # Without its quantities such a table would still be valid, and wrong.
    unknown = [] if reading.is_chosen else numeric_columns(reading.headings, reading.sample, match)
    if unknown and table in _AMOUNTS and not {_AMOUNTS[table], "incoming"} & match.columns.keys():
        missing += [_AMOUNTS[table]] if len(match.columns) < 3 or table != "products" else []
    used = {position for position, _ in match.columns.values()}
    unused = [c for p, c in enumerate(reading.headings) if is_filled(c) and p not in used]
    for name in missing:
        close = [cell for cell in unused if suggest("".join(bare_words(str(cell))), [name], "")]
        remedy = f"Name it {name} if it is among {named(unused)}, or add it" if unused else "Add it"
        remedy = f"Did you mean it by {quote(close[0])}? Correct the heading" if close else remedy
        yield Fault(f"there is no column {quote(name)}", remedy, sheet.label, reading.header_row)


def data_rows(
    sheet: Sheet, start: int, headings: Row, log: Findings, table: str = ""
) -> Iterator[tuple[int, Row]]:
    """The filled rows below a header, without comments and the header's repeats on later pages."""
    width, has_comments = len(headings), table != "stages"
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


def note_hidden_and_merged(
    sheet: Sheet, rows: Iterable[int], columns: dict[int, str], log: Findings
) -> None:
    """What was read although the user does not see it, or sees it only once."""
    read = set(rows)
    if sheet.is_hidden:
        log.note(sheet.label, "the sheet is hidden, and is read all the same.")
    if hidden := sheet.hidden_rows & read:
        log.note(sheet.label, f"hidden, and read all the same: {rows_named(hidden)}.")
    if veiled := [text for position, text in columns.items() if position in sheet.hidden_columns]:
        log.note(sheet.label, f"hidden, and read all the same: column {named(veiled)}.")
    for position, text in columns.items():
        if merged := {row for row, column in sheet.merged_numbers if column == position} & read:
            what = f"a number in column {quote(text)} is merged over several rows"
            log.note(sheet.label, f"{what}, and counts in full for each: {rows_named(merged)}.")


def _fill_down_if_named_once(raw: RawTable, name: str, log: Findings) -> None:
    """A name that is written once holds for the rows below, if that is the sheet's style."""
    cells = raw.cells[name]
    repeats = any(is_filled(one) and one == other for one, other in pairwise(cells))
    may_be_blank = raw.is_own and name in ("order", "stage")
    if not all(map(is_filled, cells)) and is_filled(cells[0]) and not repeats and not may_be_blank:
        _fill_down(raw, name, log)


def _names_orders_once(routes: RawTable) -> bool:
    """Whether an order stands only beside the first of its part's steps, and never the next."""
    rows = zip(routes.cells.get("order", ()), routes.cells["part"], strict=False)
    next_steps = [
        (order, next_order)
        for (order, part), (next_order, next_part) in pairwise(rows)
        if is_filled(order) and part == next_part
    ]
    repeats = any(order == next_order for order, next_order in next_steps)
    return not repeats and not all(is_filled(next_order) for _, next_order in next_steps)


def _fill_down(raw: RawTable, name: str, log: Findings) -> None:
    """Gives each blank the name above it. An order takes its customer and dates along."""
    cells = raw.cells[name]
    first = next(index for index, cell in enumerate(cells) if is_filled(cell))
    blanks = [index for index in range(first, len(cells)) if not is_filled(cells[index])]
    along = [n for n in ("customer", "due", "release") if n in raw.cells and name == "order"]
    for index in blanks:
        for column in (name, *along):
            if not is_filled(raw.cells[column][index]):
                raw.cells[column][index] = raw.cells[column][index - 1]
    heading, rows = quote(raw.headers[name][0].text), rows_named(raw.rows[i] for i in blanks)
    log.note(raw.sheet.label, f"a blank in column {heading} is read as the name above it: {rows}.")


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
