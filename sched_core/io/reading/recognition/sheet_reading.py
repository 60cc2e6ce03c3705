"""One way to read a sheet: as which table, below which row, and with which columns."""

from dataclasses import dataclass, field, replace
from itertools import islice, zip_longest
from typing import Any

from sched_core.io.reading.cells.values import means_blank
from sched_core.io.reading.mappings import ColumnChoice, SheetChoice, column_keys
from sched_core.io.reading.recognition.column_contents import is_date, is_numeric, mostly
from sched_core.io.reading.recognition.column_matching import Match, fields_named, match_columns
from sched_core.io.reading.recognition.fields import FIELDS, MATRIX, NUMERIC_KINDS, field_of
from sched_core.io.reading.recognition.headings import parse_heading, parse_unit
from sched_core.io.reading.sheets import Header, Row, Sheet, cell_at, is_filled

_ROWS_SAMPLED = 200
_WIDEST_SEARCHED = 500


@dataclass
class SheetReading:
    sheet: Sheet
    table: str | None  # None if the sheet is ignored
    header_row: int  # 0 if the data begin at once
    headings: Row
    last_header_row: int  # a row of units may follow the headings
    match: Match = field(default_factory=Match)
    chosen: dict[int, ColumnChoice] = field(default_factory=dict)  # by the user, by position
    is_chosen: bool = False  # whether the user said which table it is
    remark: str = ""  # why it is ignored, or what made it this table
    machines_sheet: Sheet | None = None  # for a matrix of steps: their machines, laid out alike
    has_one_machine: bool = False  # a list of jobs and times, as textbooks have it

    @property
    def sample(self) -> list[Row]:
        return sample_rows(self.sheet, self.last_header_row, self.headings)

    @property
    def is_complete(self) -> bool:
        return self.has_one_machine or bool(self.table and not self.match.missing(self.table))

    @property
    def dates_across(self) -> dict[int, Any]:
        """The headings that are dates, in a list of products with an amount under each."""
        columns = self.match.columns
        is_bare = "product" in columns and columns.keys() <= {"product", "alias", "customer"}
        if self.table != "orders" or not is_bare:
            return {}
        return {position: cell for position, cell in enumerate(self.headings) if is_date(cell)}

    def says(self, *ideas: str) -> bool:
        """Whether any heading has one of these ideas."""
        return any(parse_heading(c).says(*ideas) for c in self.headings if isinstance(c, str))


def sample_rows(sheet: Sheet, start: int, headings: Row) -> list[Row]:
    rows = (row for _, row in sheet.filled_rows(start) if row != headings)
    return list(islice(rows, _ROWS_SAMPLED))


def find_header(table: str, sheet: Sheet) -> tuple[int, set[str]]:
    """The number of the first row that names the most fields, and those fields."""

    def named(row: Row) -> set[str]:
        found: set[str] = set()
        for cell in row[:_WIDEST_SEARCHED]:
            found.update([name for name in fields_named(table, cell) if name not in found][:1])
        return found

    # Only a grid has numbers among its headings.
    rows = list(sheet.first_rows())
    texts = [(n, row) for n, row in rows if n == rows[0][0] or not _has_numbers(row)]
    candidates = ((number, named(row)) for number, row in texts)
    return max(candidates, key=lambda candidate: len(candidate[1]), default=(0, set()))


def _has_numbers(row: Row) -> bool:
    filled = [cell for cell in row[:20] if is_filled(cell)]
    return 3 * sum(map(is_numeric, filled)) > len(filled)


def likely_header(sheet: Sheet) -> int:
    """For a sheet whose words are unknown: the first row that is about as full as any."""
    counts = {number: sum(map(is_filled, row)) for number, row in sheet.first_rows()}
    most = max(counts.values(), default=0)
    return next((n for n, count in counts.items() if count >= max(0.6 * most, min(most - 1, 2))), 0)


def ignored(sheet: Sheet, remark: str = "", is_chosen: bool = False) -> SheetReading:
    number = likely_header(sheet)
    headings = sheet.rows[number - 1] if number else ()
    return SheetReading(sheet, None, number, headings, number, is_chosen=is_chosen, remark=remark)


def read_as(table: str, sheet: Sheet, choice: SheetChoice | None = None) -> SheetReading:
    """Finds the header and the columns that the sheet would have as this table."""
    number, named = find_header(table, sheet)
    if choice and (own := choice.header_row(sheet)):
        number = own
    elif table == MATRIX or (len(named) < 2 and number < likely_header(sheet)) or not named:
        number = likely_header(sheet)
    if table == MATRIX and not choice and _is_caption(sheet, number):
        number += 1
    if table == "downtime" and number and any(map(is_date, sheet.rows[number - 1])):
        return _bare_dates(sheet, number)
    headings = sheet.rows[number - 1] if number else ()
    keys, choices = column_keys(headings), choice.columns if choice else {}
    chosen = {position: choices[name] for position, name in enumerate(keys) if name in choices}
    reading = SheetReading(
        sheet, table, number, headings, number, chosen=chosen, is_chosen=bool(choice)
    )
    known = {own.name for own in FIELDS[table]}
    given = {p: c.column if c.column in known else None for p, c in chosen.items()}
    reading.match = match_columns(table, headings, reading.sample, given)
    _take_unit_row(reading)
    for name, (position, header) in reading.match.columns.items():
        header = header if header.text else replace(header, text=keys[position])
        reading.match.columns[name] = position, with_chosen_unit(header, chosen.get(position))
    is_job_list = reading.match.says("part", "job") and reading.match.has("time")
    if table == "routes" and is_job_list and not reading.is_complete:
        used = {position for position, _ in reading.match.columns.values()}
        reading.has_one_machine = all(p in used or not is_filled(c) for p, c in enumerate(headings))
    return reading


def _is_caption(sheet: Sheet, number: int) -> bool:
    """Whether the row only groups the headings in the next one."""
    upper, lower = sheet.rows[number - 1 : number + 1] if 0 < number < len(sheet.rows) else ((), ())
    below = [cell for cell in lower if not means_blank(cell)]
    is_text = not any(is_numeric(cell) or parse_heading(cell).is_only_a_unit for cell in below)
    return is_text and len(below) >= max(sum(map(is_filled, upper)), 2)


def with_chosen_unit(header: Header, choice: ColumnChoice | None) -> Header:
    if choice is None or not choice.unit:
        return header
    return replace(header, unit=parse_unit(choice.unit), remark="")


def _bare_dates(sheet: Sheet, number: int) -> SheetReading:
    """A list of holidays needs no header. A second column of dates holds their ends."""
    sample = sample_rows(sheet, number - 1, ())
    width = len(sheet.rows[number - 1])
    dated = [p for p in range(width) if mostly(is_date, [cell_at(row, p) for row in sample])]
    keys = column_keys([None] * width)
    columns = {n: (p, Header(keys[p])) for n, p in zip(("start", "end"), dated, strict=False)}
    only_days = all(type(sample[0][p]) is not str or ":" not in sample[0][p] for p in dated)
    match = Match(columns if only_days else {})
    return SheetReading(sheet, "downtime", 0, [None] * width, number - 1, match)


def _take_unit_row(reading: SheetReading) -> None:
    """Joins a row that holds nothing but units to the headings above it."""
    rows, columns = reading.sheet.rows, reading.match.columns
    below = rows[reading.header_row] if 0 < reading.header_row < len(rows) else ()
    units = {p: str(cell) for p, cell in enumerate(below) if is_filled(cell) and cell != "-"}
    table = str(reading.table)
    named = {
        p for n, (p, _) in columns.items() if field_of(table, n).column.kind not in NUMERIC_KINDS
    }
    if not units or named & units.keys() or (table != MATRIX and not columns):
        return
    if all(parse_heading(unit).is_only_a_unit for unit in units.values()):
        pairs = enumerate(zip_longest(reading.headings, below))
        reading.headings = [f"{h} ({u.strip('()[] ')})" if p in units else h for p, (h, u) in pairs]
        reading.last_header_row += 1
        for name, (position, _) in columns.items():
            columns[name] = position, parse_heading(reading.headings[position]).header
