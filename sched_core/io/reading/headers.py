"""Finds a sheet's header row and tells which heading is which column."""

import re
from collections.abc import Iterator
from itertools import islice, zip_longest

from sched_core.io.reading.sheets import (
    Findings,
    Header,
    RawTable,
    Row,
    Sheet,
    cell_at,
    column_letters,
    is_filled,
)
from sched_core.io.reading.vocabulary import COLUMNS, UNITS, key, words
from sched_core.model.faults import Fault, quote, suggest
from sched_core.model.tables import TABLES

_BRACKETS = re.compile(r"[(\[{（]([^()\[\]{}（）]*)[)\]}）]")
_CLOCKS = {"hmm": 3600, "hhmm": 3600, "mss": 60, "mmss": 60, "hmmss": 3600, "hhmmss": 3600}
_FILLERS = {"in", "per", "pc", "pcs", "piece", "pieces", "unit", "units", "each", "ea", "optional"}
_ROWS_SEARCHED = 50
_LONGEST_HEADING = 300

Columns = dict[str, tuple[int, Header]]  # each column's position from 0, and its heading


def parse_heading(cell: object) -> tuple[list[str], Header]:
    """A heading's words without its unit: `Setup time (min)` is setup, time, in minutes."""
    text = " ".join(str(cell)[:_LONGEST_HEADING].split())
    name, inside = words(_BRACKETS.sub(" ", text)), " ".join(_BRACKETS.findall(text))
    if not inside and len(name) > 1 and name[-1] in UNITS:
        inside = name.pop()
        name = name[:-1] if name[-1] == "in" else name
    said = [word for word in words(inside) if word not in _FILLERS]
    if "%" in text or said == ["percent"]:
        return name, Header(text, "%")
    if "".join(said) in _CLOCKS:
        return name, Header(text, clock=_CLOCKS["".join(said)])
    is_rate = len(said) == 1 and re.search(rf"(/|per)\s*{said[0]}\b", inside.casefold())
    if len(said) == 1 and said[0] in UNITS and not is_rate:
        return name, Header(text, UNITS[said[0]])
    return name, Header(text, remark=inside if said else "")


def column_of(table: str, cell: object) -> str | None:
    return COLUMNS[table].get("".join(parse_heading(cell)[0])) if is_filled(cell) else None


def find_header(table: str, sheet: Sheet) -> tuple[int, set[str]]:
    """The number of the first row that names the most columns, and those columns."""
    candidates = (
        (number, {column for cell in row[:500] if (column := column_of(table, cell))})
        for number, row in islice(sheet.filled_rows(), _ROWS_SEARCHED)
    )
    return max(candidates, key=lambda candidate: len(candidate[1]), default=(0, set()))


def match_columns(
    table: str, sheet: Sheet, number: int | None, headings: Row, log: Findings
) -> Columns:
    """The columns that the headings name. A column's own name goes before its synonyms."""
    claims: dict[str | None, list[int]] = {}
    for position, cell in enumerate(headings):
        if is_filled(cell):
            claims.setdefault(column_of(table, cell), []).append(position)
    for position in claims.pop(None, ()):
        note_ignored(table, sheet, headings[position], log)
    columns = {}
    for column, positions in claims.items():
        assert column is not None
        exact = [p for p in positions if "".join(parse_heading(headings[p])[0]) == key(column)]
        chosen, *rivals = exact or positions
        columns[column] = chosen, parse_heading(headings[chosen])[1]
        if rivals:
            both = f"{quote(headings[chosen])} and {quote(headings[rivals[0]])}"
            message = f"the headings {both} could both be the column {column}"
            log.faults.append(Fault(message, "Rename or remove one of them", sheet.label, number))
        for position in sorted(set(positions) - {chosen, *rivals}):
            reason = f"{quote(headings[chosen])} is the column {column}"
            log.note(sheet.label, f"column {quote(headings[position])} is ignored: {reason}.")
    return columns


def note_ignored(table: str, sheet: Sheet, heading: object, log: Findings) -> None:
    advice = suggest(" ".join(parse_heading(heading)[0]), _spellings(table), "")
    log.note(sheet.label, f"column {quote(heading)} is ignored. {advice}".strip())


def _spellings(table: str) -> list[str]:
    names = [column.name for column in TABLES[table].columns]
    timed = [f"{column.name} time" for column in TABLES[table].columns if column.kind == "time"]
    return names + [name for name in timed if key(name) in COLUMNS[table]]


def plain_tables(table: str, sheet: Sheet, header_row: int, log: Findings) -> list[RawTable]:
    """The table of a sheet that has a row for each of its rows."""
    headings, last_row = _with_units(table, sheet, header_row)
    columns = match_columns(table, sheet, header_row, headings, log)
    required = [column.name for column in TABLES[table].columns if column.required]
    if missing := [name for name in required if name not in columns]:
        log.refuse(table, *(_missing(table, sheet, header_row, name) for name in missing))
        return []
    numbered = list(data_rows(sheet, last_row, headings, log, comments=table != "stages"))
    raw = RawTable(table, sheet, [number for number, _ in numbered])
    for column, (position, header) in columns.items():
        raw.cells[column] = [cell_at(row, position) for _, row in numbered]
        raw.headers[column] = [header] * len(numbered)
    return [raw]


def _with_units(table: str, sheet: Sheet, number: int) -> tuple[Row, int]:
    """The headings and their last row, which is the next one if that holds only units."""
    headings = sheet.rows[number - 1]
    below = sheet.rows[number] if number < len(sheet.rows) else ()
    units = ["%" if "%" in str(cell) else key(cell) for cell in below]
    numeric = {c.name for c in TABLES[table].columns if c.kind in ("time", "count", "rate")}
    said = [(column_of(table, h), unit) for h, unit in zip(headings, units, strict=False) if unit]
    if not said or not all(c in numeric and unit in (*UNITS, *_FILLERS, "%") for c, unit in said):
        return headings, number
    pairs = zip_longest(headings, units[: len(headings)])
    return [f"{heading} ({unit})" if unit else heading for heading, unit in pairs], number + 1


def _missing(table: str, sheet: Sheet, number: int, column: str) -> Fault:
    unknown = (c for c in sheet.rows[number - 1] if is_filled(c) and not column_of(table, c))
    close = [cell for cell in unknown if suggest("".join(parse_heading(cell)[0]), [column], "")]
    remedy = f"Did you mean it by {quote(close[0])}? Correct the heading" if close else "Add it"
    return Fault(f"there is no column {quote(column)}", remedy, sheet.label, number)


def data_rows(
    sheet: Sheet, start: int, headings: Row, log: Findings, comments: bool = True
) -> Iterator[tuple[int, Row]]:
    """The filled rows below a header, without comments and the header's repeats on later pages."""
    width = len(headings)
    unheaded = [position for position, cell in enumerate(headings) if not is_filled(cell)]
    for number, row in sheet.filled_rows(start):
        if row == headings or (comments and _is_comment(row)):
            continue
        if sheet.kind == "csv" and len(row) > width and any(map(is_filled, row[width:])):
            message = f"the row has {len(row)} cells and the header {width}"
            remedy = "Put quotation marks around a cell that holds the separator, as 2,5 may"
            log.faults.append(Fault(message, remedy, sheet.label, number))
        for position in unheaded:
            if is_filled(cell_at(row, position)):
                letters = column_letters(position)
                log.note(sheet.label, f"column {letters} has no heading and is ignored.")
        yield number, row


def _is_comment(row: Row) -> bool:
    """A remark after #, a rule of dashes, or dashes that stand for no unit under the header."""
    first = str(next(filter(is_filled, row))).strip()
    if first[0] == "#":
        return sum(map(is_filled, row)) == 1
    dashes = first[0] == "-" and not any(str(cell).strip("- ") for cell in filter(is_filled, row))
    return dashes and (len(first) > 2 or not is_filled(row[0]))
