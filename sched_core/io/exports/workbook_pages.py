"""Writes worksheets whose text stays text and whose numbers keep every digit."""

import datetime as dt
import io
from collections.abc import Iterable, Sequence
from typing import Any

import xlsxwriter

from sched_core.io.exports.listings import Listing
from sched_core.io.exports.plain_files import flat_cell
from sched_core.io.reading.sheets import Row

_STYLES: dict[str, dict[str, Any]] = {
    "text": {"num_format": "@"},  # so that 007 and =1+1 stay as they are when edited, too
    "left": {"align": "left"},
    "day": {"num_format": "ddd yyyy-mm-dd", "align": "left"},
    "moment": {"num_format": "ddd yyyy-mm-dd hh:mm", "align": "left"},
    "share": {"num_format": "0.0%", "align": "left"},
    "title": {"bold": True, "font_size": 14, "num_format": "@"},
    "heading": {"bold": True, "bg_color": "#E4E8EF", "bottom": 1, "num_format": "@"},
}
_FIRST_YEAR = 1905  # spreadsheets have no earlier dates, or take them for durations
_WIDEST = 60
_ROWS_MEASURED = 200
_LONGEST_CELL = 32_767


class _Exact(float):
    """XlsxWriter formats numbers to 16 digits, and some need 17 to be read back the same."""

    def __format__(self, spec: str) -> str:
        return float.__repr__(self).removesuffix(".0").upper()


class Book:
    def __init__(self) -> None:
        self._file = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self.styles = {name: self._book.add_format(style) for name, style in _STYLES.items()}

    def page(self, name: str) -> "Page":
        return Page(self._book.add_worksheet(name), self.styles)

    def to_bytes(self) -> bytes:
        self._book.close()
        return self._file.getvalue()


class Page:
    """A worksheet that is filled from the top down. `row` is the next one, from 0."""

    def __init__(self, sheet: Any, styles: dict[str, Any]) -> None:
        self.sheet, self.styles, self.row = sheet, styles, 0
        sheet.set_paper(9)  # A4
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&RPage &P of &N")

    def add(self, cells: Row, style: str | None = None) -> None:
        for column, given in enumerate(cells):
            cell = flat_cell(given)
            if isinstance(given, dt.date) and given.year >= _FIRST_YEAR:
                look = self.styles["moment" if isinstance(given, dt.datetime) else "day"]
                self.sheet.write_datetime(self.row, column, given, look)
            elif isinstance(cell, str):
                self._text(column, cell[:_LONGEST_CELL], self.styles[style or "text"])
            elif cell is not None:
                self.sheet.write_number(
                    self.row, column, _Exact(cell), self.styles.get(style or "")
                )
        self.row += 1

    def _text(self, column: int, text: str, style: Any) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would not escape it
            self.sheet.write_rich_string(self.row, column, text[:1], text[1:2], text[2:], style)
        else:
            self.sheet.write_string(self.row, column, text, style)

    def add_section(self, listing: Listing) -> None:
        """A table under its title, among others on the page."""
        self.add([listing.title], "title")
        self._add_table(listing)
        self.row += 1

    def fill(self, listing: Listing, text_columns: Sequence[int] = ()) -> None:
        """A table that has the page to itself. What is typed into `text_columns` stays text."""
        self.fit([listing], text_columns)
        self._add_table(listing)
        self.sheet.freeze_panes(1, 0)
        self.sheet.repeat_rows(0)

    def _add_table(self, listing: Listing) -> None:
        self.add(listing.headings, "heading")
        for row in listing.rows:
            self.add(row)

    def fit(self, listings: Iterable[Listing], text_columns: Sequence[int] = ()) -> None:
        widths: dict[int, int] = {}
        for listing in listings:
            for row in (listing.headings, *listing.rows[:_ROWS_MEASURED]):
                for column, cell in enumerate(row):
                    width = len(str(flat_cell(cell))) + 2 * isinstance(cell, dt.date)
                    widths[column] = max(widths.get(column, 8), width)
        for column, width in widths.items():
            style = self.styles["text"] if column in text_columns else None
            self.sheet.set_column(column, column, min(width + 3, _WIDEST), style)
