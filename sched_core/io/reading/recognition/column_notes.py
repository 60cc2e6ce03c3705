"""What the user is told about a sheet's columns: those ignored, guessed, hidden or missing."""

from collections.abc import Iterable, Iterator
from typing import Any

from sched_core.io.reading.cells.values import as_name
from sched_core.io.reading.findings import Findings, named, rows_named
from sched_core.io.reading.recognition.column_matching import Match, fields_named, numeric_columns
from sched_core.io.reading.recognition.fields import FIELDS, LABELS
from sched_core.io.reading.recognition.headings import bare_words, parse_heading
from sched_core.io.reading.recognition.sheet_reading import SheetReading
from sched_core.io.reading.sheets import (
    Row,
    Sheet,
    is_filled,
)
from sched_core.model.faults import Fault, quote, suggest
from sched_core.model.tables import TABLES

_AMOUNTS = {"orders": "quantity", "products": "demand", "stock": "quantity"}
_MOST_APART = 2  # more ignored columns than this share one note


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
        if taken in LABELS:
            return "."
        return f": {quote(match.columns[taken][1].text)} is the column {taken}."
    if "scrap" in fields_named(table, cell):
        return ", as its scale is unclear. Name it scrap, and enter 2% as 0.02."
    if parse_heading(cell).says("priority"):
        return ". A column named weight says how much an order's being late counts."
    columns = TABLES[table].columns if table in TABLES else ()
    free = [column for column in columns if column.name not in match.columns]
    spellings = [c.name for c in free] + [f"{c.name} time" for c in free if c.name == "setup"]
    advice = suggest(" ".join(bare_words(as_name(cell))), spellings, "").strip()
    return advice and f". {advice}"


def missing_columns(reading: SheetReading) -> Iterator[Fault]:
    """A fault for each column that the table cannot do without."""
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
