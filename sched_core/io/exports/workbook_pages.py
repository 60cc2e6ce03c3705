"""Writes worksheets that print well, whose text stays text and whose numbers keep every digit."""

import datetime as dt
import io
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import xlsxwriter

from sched_core.io.exports.listings import EndOfDay, Listing, TimeOfDay
from sched_core.io.exports.plain_files import flat_cell
from sched_core.io.reading.sheets import Row

Style = dict[str, Any]

TITLE: Style = {"bold": True, "font_size": 14}
LEFT: Style = {"align": "left"}
# Every office suite has this font or one of the same widths, so pages break where they should.
_FONT: Style = {"font_name": "Arial", "font_size": 10}
_NUMBERS: Style = {"align": "right", "valign": "top"}
_WORDS: Style = {"align": "left", "valign": "top", "indent": 1}
_TEXT: Style = {"num_format": "@", "align": "left"}  # so 007 and =1+1 stay text when edited, too
_HEADING: Style = {"bold": True, "bg_color": "#E4E8EF", "bottom": 1}
_RULED: Style = {"bottom": 1, "bottom_color": "#D5D9E0"}
_GROUP: Style = {"top": 2}
_LOOKS: dict[str, Style] = {
    "plain": {},
    "quiet": {"font_color": "#5C626B", "italic": True},
    "late": {"font_color": "#B3261E", "bold": True},
}
_FIRST_YEAR = 1905  # spreadsheets have no earlier dates, or take them for durations
_LONGEST_CELL = 32_767
_MOST_DECIMALS_SHOWN = 6  # in an input table
_ROWS_MEASURED = 2_000
_WIDEST, _PADDING = 32, 3  # in characters
# In points: A4 on its side within the margins, a line of text, a title, and a column's character.
_PAGE_WIDTH, _PAGE_HEIGHT, _LINE, _TITLE_LINE, _CHARACTER = 770, 470, 15, 24, 5.2
_MOST_PAGE_BREAKS, _MOST_LINES = 1_023, 27


class _Exact(float):
    """XlsxWriter formats numbers to 16 digits, and some need 17 to be read back the same."""

    def __format__(self, spec: str) -> str:
        return float.__repr__(self).removesuffix(".0").upper()


class Book:
    """`title` heads each printed page. `shows_seconds` is for dates and durations."""

    def __init__(self, title: str, *, shows_seconds: bool = False) -> None:
        self._file = io.BytesIO()
        self._book = xlsxwriter.Workbook(
            self._file, {"in_memory": True, "default_format_properties": _FONT}
        )
        self._formats: dict[tuple[Any, ...], Any] = {}
        self.title, self.minutes = title, "mm:ss" if shows_seconds else "mm"

    def page(self, name: str) -> "Page":
        return Page(self, self._book.add_worksheet(name))

    def format(self, style: Style) -> Any:
        if (key := tuple(style.items())) not in self._formats:
            self._formats[key] = self._book.add_format(style)
        return self._formats[key]

    def to_bytes(self) -> bytes:
        self._book.close()
        return self._file.getvalue()


class Page:
    """A worksheet that is filled from the top down. `row` is the next one, from 0."""

    def __init__(self, book: Book, sheet: Any) -> None:
        self.book, self.sheet, self.row = book, sheet, 0
        self._widths: dict[int, int] = {}
        sheet.set_paper(9)  # A4
        sheet.set_landscape()
        sheet.set_margins(left=0.5, right=0.5)
        sheet.set_header("&L" + book.title[:80].replace("&", "&&").replace("&[", "& ["))
        sheet.set_footer("&L&A&RPage &P of &N")

    def add(self, cells: Row, style: Style | None = None) -> None:
        for column, cell in enumerate(cells):
            self._write(column, cell, style or {})
        self.row += 1

    def add_section(self, listing: Listing, wide_until: int = 0) -> None:
        """A table under its title, among others. Its last column may span on to another one."""
        self.add([listing.title], TITLE)
        top, last = self.row, len(listing.headings) - 1
        if wide_until > last:
            room = sum(self._widths[column] for column in range(last, wide_until + 1))
            for at, row in enumerate((listing.headings, *listing.rows), top):
                self.sheet.merge_range(at, last, at, wide_until, "", self.book.format({}))
                self.sheet.set_row(at, _LINE * len(textwrap.wrap(row[last], room)))
        self._add_table(listing, range(len(listing.rows)), _column_styles(listing))
        self.row += 1

    def fill(self, listing: Listing) -> None:
        """A table that has the page to itself, and is there to be read."""
        self.fit([listing])
        self._add_table(listing, range(len(listing.rows)), _column_styles(listing))
        self._keep_headings()

    def fill_input(self, listing: Listing, text_columns: Sequence[int]) -> None:
        """A table to type in. What is typed into `text_columns` stays text."""
        self.fit([listing], text_columns)
        for column, heading in enumerate(listing.headings):
            align = "right" if listing.is_numeric(column) else "left"
            self._write(column, heading, _HEADING | {"align": align})
        self.row += 1
        for row in listing.rows:
            self.add(row)
        self._keep_headings()

    def fill_pages(self, listings: Sequence[Listing]) -> None:
        """Each table begins a printed page, and has its title and headings on any further one."""
        self.fit(listings)
        width = _CHARACTER * sum(self._widths.values())
        scale = max(min(_PAGE_WIDTH / (width or 1), 1), 0.1)
        breaks = []
        for listing in listings:
            styles = _column_styles(listing)
            heights = [_LINE * self._lines(row) for row in listing.rows]
            for number, rows in enumerate(_pages(heights, _PAGE_HEIGHT / scale - _TITLE_LINE)):
                breaks.append(self.row)
                self.sheet.set_row(self.row, _TITLE_LINE)
                self.add([listing.title + (", continued" if number > 0 else "")], TITLE)
                for offset, row in enumerate(rows, 1):
                    self.sheet.set_row(self.row + offset, heights[row] + 0.1)
                self._add_table(listing, rows, styles)
                self.row += 1
        self.sheet.set_h_pagebreaks(breaks[1 : _MOST_PAGE_BREAKS + 1])

    def fit(self, listings: Iterable[Listing], text_columns: Sequence[int] = ()) -> None:
        """Makes the columns as wide as these tables need, and the page as wide as the paper."""
        self.sheet.fit_to_pages(1, 0)
        for listing in listings:
            step = len(listing.rows) // _ROWS_MEASURED + 1
            for row in (listing.headings, *listing.rows[::step], *listing.rows[-1:]):
                for column, cell in enumerate(row):
                    width = min(self._length(cell), _WIDEST) + _PADDING
                    self._widths[column] = max(self._widths.get(column, 0), width)
        for column, width in self._widths.items():
            style = self.book.format(_TEXT) if column in text_columns else None
            self.sheet.set_column(column, column, width, style)

    def _length(self, cell: Any) -> int:
        if isinstance(cell, dt.date | dt.timedelta):
            return len(self._date_format(cell))
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return len(f"{cell:,.2f}" if isinstance(cell, float) else f"{cell:,}")
        return len(str(flat_cell(cell) or ""))

    def _lines(self, row: Row) -> int:
        long = (cell for cell in row if isinstance(cell, str) and len(cell) > _WIDEST)
        return min(
            max((len(textwrap.wrap(cell, _WIDEST + _PADDING)) for cell in long), default=1),
            _MOST_LINES,
        )

    def _keep_headings(self) -> None:
        self.sheet.freeze_panes(1, 0)
        self.sheet.repeat_rows(0)

    def _add_table(self, listing: Listing, rows: range, columns: Sequence[Style]) -> None:
        for column, heading in enumerate(listing.headings):
            self._write(column, heading, columns[column] | _HEADING)
        self.row += 1
        for row in rows:
            look = _RULED | _LOOKS[listing.look(row)] | (_GROUP if row in listing.groups else {})
            for column, cell in enumerate(listing.rows[row]):
                style = columns[column] | look
                if listing.groups and not column:
                    style |= {"italic": False} | _day_style(row in listing.groups or row == rows[0])
                if isinstance(cell, str) and len(cell) > _WIDEST:
                    style |= {"text_wrap": column in self._widths}
                self._write(column, cell, style)
            self.row += 1

    def _write(self, column: int, given: Any, style: Style) -> None:
        is_date = isinstance(given, dt.date) and given.year >= _FIRST_YEAR
        if is_date or isinstance(given, dt.timedelta):
            dated = self.book.format(LEFT | style | {"num_format": self._date_format(given)})
            self.sheet.write_datetime(self.row, column, given, dated)
        elif isinstance(cell := flat_cell(given), str):
            text = self.book.format(_TEXT | style | {"num_format": "@"})
            self._text(column, cell[:_LONGEST_CELL], text)
        elif cell is not None:
            if "num_format" not in style and round(cell, _MOST_DECIMALS_SHOWN) != cell:
                style = style | {"num_format": "0.000" if abs(cell) >= 0.1 else "0.00000"}
            self.sheet.write_number(self.row, column, _Exact(cell), self.book.format(style))
        elif style:
            self.sheet.write_blank(self.row, column, None, self.book.format(style))

    def _date_format(self, cell: dt.date | dt.timedelta) -> str:
        clock = f"hh:{self.book.minutes}"
        if isinstance(cell, dt.timedelta):
            return f"[h]:{self.book.minutes}"
        if isinstance(cell, TimeOfDay):
            return '"24:00"' if isinstance(cell, EndOfDay) else clock
        return f"ddd yyyy-mm-dd {clock}" if isinstance(cell, dt.datetime) else "ddd yyyy-mm-dd"

    def _text(self, column: int, text: str, style: Any) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would not escape it
            self.sheet.write_rich_string(self.row, column, text[:1], text[1:2], text[2:], style)
        else:
            self.sheet.write_string(self.row, column, text, style)


def _column_styles(listing: Listing) -> list[Style]:
    styles = []
    for column in range(len(listing.headings)):
        decimals = f"#,##0.{'0' * listing.decimals(column)}".rstrip(".")
        styles.append(
            (_NUMBERS if listing.is_numeric(column) else _WORDS) | {"num_format": decimals}
        )
    return styles


def _day_style(is_first: bool) -> Style:
    """Every row has its day, so that rows can be copied and filtered, but only one stands out."""
    return {"bold": True, "font_color": "#000000"} if is_first else {"font_color": "#9AA0A8"}


def _pages(heights: Sequence[int], room: float) -> Iterable[range]:
    """The rows of each page. The headings and the blank line after the table need room too."""
    first, used = 0, 2 * _LINE
    for row, height in enumerate(heights):
        if used + height > room and row > first:
            yield range(first, row)
            first, used = row, 2 * _LINE
        used += height
    yield range(first, len(heights))
