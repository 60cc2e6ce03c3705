"""Looks at a workbook's own XML for the two things that its reader gets wrong.

The reader takes a formula without a value for a blank, which would pass for a default, and it
reserves memory up to the farthest cell, however empty the sheet.
"""

import re
from xml.etree import ElementTree
from zipfile import ZipFile

from sched_core.io.reading import limits
from sched_core.io.reading.sheets import Unreadable
from sched_core.io.reading.sources import archives
from sched_core.model.faults import Fault, InputError

_ODS_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)')
_UNCOMPUTED_CELL = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]* t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)

Marks = dict[tuple[int, int], Unreadable]  # by row and column, from 0


def inspect(file: str, data: bytes, names: list[str]) -> dict[str, Marks]:
    """The named sheets' cells that have no value to read."""
    if not data.startswith(archives.SIGNATURE):
        return {}
    with archives.open_archive(file, data) as archive:
        if "content.xml" in archive.namelist():
            return _ods_marks(archive.read("content.xml"))
        members = _members(archive) if "xl/workbook.xml" in archive.namelist() else {}
        return {n: _xlsx_marks(n, archive.read(members[n])) for n in members.keys() & names}


def check_extent(sheet: str, height: int, width: int) -> None:
    if height * width > limits.MAX_SHEET_CELLS:
        message = f"the sheet spans {height:,} rows and {width:,} columns"
        remedy = f"Delete stray cells far from the table; the limit is {limits.MAX_SHEET_CELLS:,}"
        raise InputError(Fault(message, f"{remedy} cells", sheet))


def _failed(error: str) -> Unreadable:
    return Unreadable(f"the formula gives {error}", "Correct it")


def _members(archive: ZipFile) -> dict[str, str]:
    """The archive's member for each sheet."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    members = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next(targets[value] for name, value in sheet.items() if name.endswith("}id"))
        members[sheet.attrib["name"]] = f"xl/{target.lstrip('/').removeprefix('xl/')}"
    return members


def _xlsx_marks(sheet: str, xml: bytes) -> Marks:
    cells = _FILLED_CELL.findall(xml)
    width = max(map(_position, {letters for letters, _ in cells}), default=0) + 1
    check_extent(sheet, max((int(row) for _, row in cells), default=0), width)
    marks: Marks = {}
    for letters, row, error in _ERROR_CELL.findall(xml) if b't="e"' in xml else ():
        marks[int(row) - 1, _position(letters)] = _failed(error.decode(errors="replace"))
    for letters, row in _UNCOMPUTED_CELL.findall(xml) if b"><f" in xml else ():
        remedy = "Open the workbook in a spreadsheet and save it"
        marks[int(row) - 1, _position(letters)] = Unreadable("the formula has no value yet", remedy)
    return marks


def _position(letters: bytes) -> int:
    return sum((code - 64) * 26**place for place, code in enumerate(reversed(letters))) - 1


def _ods_marks(xml: bytes) -> dict[str, Marks]:
    if b'value-type="error"' not in xml:
        return {}
    marks: dict[str, Marks] = {}
    for table in ElementTree.fromstring(xml).iter(f"{_ODS_TABLE}table"):
        sheet, row = table.attrib[f"{_ODS_TABLE}name"], 0
        for cells in table.iter(f"{_ODS_TABLE}table-row"):
            column = 0
            for cell in cells:
                if cell.get(_ODS_TYPE) == "error":
                    check_extent(sheet, row + 1, column + 1)
                    marks.setdefault(sheet, {})[row, column] = _failed("".join(cell.itertext()))
                column += int(cell.get(f"{_ODS_TABLE}number-columns-repeated", 1))
            row += int(cells.get(f"{_ODS_TABLE}number-rows-repeated", 1))
    return marks
