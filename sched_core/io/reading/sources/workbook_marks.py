"""What a sheet holds beyond its values, and what the workbook's reader gets wrong.

It is read from the XML of .xlsx and .ods files, and from .xls files with a second library.
"""

import datetime as dt
import io
import re
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

from sched_core.io.reading import limits
from sched_core.io.reading.sheets import Unreadable
from sched_core.io.reading.sources import archives
from sched_core.model.faults import Fault, InputError

_UNCOMPUTED = Unreadable(
    "the formula has no computed value",
    "Open the workbook in a spreadsheet, recalculate and save it",
)
WHOLE_DAY = dt.timedelta(days=1)

# In the XML of an .xlsx sheet.
_CELL = rb'<(?:\w+:)?c (?=[^>]*?\br="([A-Z]{1,3})(\d+)")'
_FORMULA = rb"<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>)?"
_VALUE = rb"<(?:\w+:)?v>"
_FILLED_CELL = re.compile(_CELL + rb"[^>]*(?<!/)>")
_ERROR_CELL = re.compile(_CELL + rb'[^>]*\bt="e"[^>]*>(?:%s)?%s([^<]*)' % (_FORMULA, _VALUE))
_WITHOUT_VALUE = re.compile(
    _CELL + rb'(?![^>]*\bt="str")[^>]*>%s(?:<v ?/>|<v></v>)?</(?:\w+:)?c>' % _FORMULA
)
_WITH_ZERO = re.compile(_CELL + rb"[^>]*>%s%s0(?:\.0)?<" % (_FORMULA, _VALUE))
_ALMOST_ONE = re.compile(_CELL + rb"[^>]*>(?:%s)?%s0\.99999" % (_FORMULA, _VALUE))
_HIDDEN = rb'(?=[^>]*\bhidden="(?:1|true)")'
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row %s[^>]*?\br="(\d+)"' % _HIDDEN)
_HIDDEN_COLUMNS = re.compile(rb'<(?:\w+:)?col %s(?=[^>]*\bmin="(\d+)")[^>]*\bmax="(\d+)"' % _HIDDEN)
_NEVER_COMPUTED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')  # as scripts mark their workbooks
_MOST_COLUMNS = 16_384

# In the XML of an .ods workbook.
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_WORTH_A_LOOK = re.compile(rb'value-type="error"|:formula=|:visibility=|:number-rows-spanned=')
_MOST_REPEATS = 20_000  # beyond that, a run of hidden rows or columns is the sheet's empty rest


@dataclass
class Marks:
    """Rows and columns count from 0."""

    unreadable: dict[tuple[int, int], Unreadable] = field(default_factory=dict)
    # A sum such as 24 x 1:00 falls a hair short of a day, and would be read as 0:00.
    almost_one: set[tuple[int, int]] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[tuple[tuple[int, int], tuple[int, int]]] = field(default_factory=list)  # corners


def _failed(error: str) -> Unreadable:
    return Unreadable(f"the formula gives {error}", "Correct it")


def check_extent(sheet: str, height: int, width: int) -> None:
    """The reader reserves memory up to the farthest cell, however empty the sheet."""
    if height * width > limits.MAX_SHEET_CELLS:
        message = f"the sheet spans {height:,} rows and {width:,} columns"
        remedy = f"Delete stray cells far from the table; the limit is {limits.MAX_SHEET_CELLS:,}"
        raise InputError(Fault(message, f"{remedy} cells", sheet))


def xlsx_marks(file: str, data: bytes, sheet: str) -> Marks:
    with archives.open_archive(file, data) as archive:
        book = archive.read("xl/workbook.xml")
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
        entries = {
            e.attrib["name"]: e for e in ElementTree.fromstring(book).iterfind(".//{*}sheet")
        }
        [target] = (targets[link] for name, link in entries[sheet].items() if name.endswith("}id"))
        xml = archive.read(f"xl/{target.lstrip('/').removeprefix('xl/')}")
    return _xlsx_sheet_marks(sheet, xml, bool(_NEVER_COMPUTED.search(book)))


def _xlsx_sheet_marks(sheet: str, xml: bytes, is_scripted: bool) -> Marks:
    cells = _FILLED_CELL.findall(xml)
    width = max(map(_position, {letters for letters, _ in cells}), default=0) + 1
    check_extent(sheet, max((int(row) for _, row in cells), default=0), width)
    marks = Marks()
    for letters, row, error in _ERROR_CELL.findall(xml) if b't="e"' in xml else ():
        marks.unreadable[int(row) - 1, _position(letters)] = _failed(error.decode(errors="replace"))
    if re.search(rb"<(?:\w+:)?f[ >]", xml):
        for letters, row in _WITHOUT_VALUE.findall(xml) + _WITH_ZERO.findall(xml) * is_scripted:
            marks.unreadable[int(row) - 1, _position(letters)] = _UNCOMPUTED
    if b">0.99999" in xml:
        marks.almost_one = {(int(row) - 1, _position(at)) for at, row in _ALMOST_ONE.findall(xml)}
    if b"hidden=" in xml:
        marks.hidden_rows = {int(row) - 1 for row in _HIDDEN_ROW.findall(xml)}
        for first, last in _HIDDEN_COLUMNS.findall(xml):
            marks.hidden_columns.update(range(int(first) - 1, min(int(last), _MOST_COLUMNS)))
    return marks


def _position(letters: bytes) -> int:
    return sum((code - 64) * 26**place for place, code in enumerate(reversed(letters))) - 1


def xls_marks(file: str, data: bytes) -> dict[str, Marks]:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=data,
            formatting_info=True,
            ragged_rows=True,
            logfile=io.StringIO(),
            ignore_workbook_corruption=True,
        )
    except Exception:  # it has no error of its own for damage
        raise archives.damaged(file) from None
    return {sheet.name: _xls_sheet_marks(sheet, xlrd) for sheet in book.sheets()}


def _xls_sheet_marks(sheet: Any, xlrd: Any) -> Marks:
    marks = Marks(
        hidden_rows={row for row, info in sheet.rowinfo_map.items() if info.hidden},
        hidden_columns={column for column, info in sheet.colinfo_map.items() if info.hidden},
    )
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                error = xlrd.error_text_from_code.get(cell.value, "an error")
                marks.unreadable[row, column] = _failed(error)
            elif cell.ctype == xlrd.XL_CELL_DATE and 0.99999 <= cell.value < 1:
                marks.almost_one.add((row, column))
    return marks


def ods_marks(file: str, data: bytes) -> dict[str, Marks]:
    with archives.open_archive(file, data) as archive:
        xml = archive.read("content.xml")
        tables = (
            ElementTree.fromstring(xml).iter(f"{_TABLE}table") if _WORTH_A_LOOK.search(xml) else ()
        )
        return {table.attrib[f"{_TABLE}name"]: _ods_sheet_marks(table) for table in tables}


def _number(element: ElementTree.Element, name: str) -> int:
    return int(element.get(f"{_TABLE}number-{name}", 1))


def _hidden(table: ElementTree.Element, kind: str) -> set[int]:
    hidden, position = set[int](), 0
    for element in table.iter(f"{_TABLE}table-{kind}"):
        count = _number(element, f"{kind}s-repeated")
        if element.get(f"{_TABLE}visibility", "visible") != "visible":
            hidden.update(range(position, position + min(count, _MOST_REPEATS)))
        position += count
    return hidden


def _ods_sheet_marks(table: ElementTree.Element) -> Marks:
    marks = Marks(hidden_rows=_hidden(table, "row"), hidden_columns=_hidden(table, "column"))
    row = 0
    for cells in table.iter(f"{_TABLE}table-row"):
        column = 0
        for cell in cells:
            text = "".join(cell.itertext())
            is_empty = f"{_TABLE}formula" in cell.attrib and not (
                len(cell) or cell.get(_VALUE_TYPE)
            )
            if is_empty or cell.get(_CALC_TYPE) == "error":
                check_extent(table.attrib[f"{_TABLE}name"], row + 1, column + 1)
                marks.unreadable[row, column] = _UNCOMPUTED if is_empty else _failed(text)
            if (height := _number(cell, "rows-spanned")) > 1:
                marks.merged.append(((row, column), (row + height - 1, column)))
            column += _number(cell, "columns-repeated")
        row += _number(cells, "rows-repeated")
    return marks
