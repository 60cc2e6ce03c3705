"""Workbooks (xlsx, xls, ods) to sheets, with rows numbered as the user sees them."""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from sched_core.io import archives, limits
from sched_core.io.sheets import Sheet, Unreadable
from sched_core.model.faults import Fault, InputError

_OLD_SIGNATURE = b"\xd0\xcf\x11\xe0"
_CONTENTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)')
_UNCOMPUTED_CELL = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]* t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)

Marks = dict[tuple[int, int], Unreadable]  # by row and column, from 0


def is_workbook(file: str, data: bytes) -> bool:
    if not data.startswith(archives.SIGNATURE):
        return data.startswith(_OLD_SIGNATURE)
    with archives.open_archive(file, data) as archive:
        return not _CONTENTS.isdisjoint(archive.namelist())


def read_workbook(file: str, data: bytes, wanted: Callable[[str], bool]) -> list[Sheet]:
    """Every sheet, but with rows only if its name is `wanted` or it is the only one."""
    from python_calamine import CalamineWorkbook

    with _reporting(file):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = [name for name in book.sheet_names if wanted(name) or len(book.sheet_names) == 1]
    marks = _inspect(file, data, names)
    with _reporting(file):
        rows = {name: _rows(book.get_sheet_by_name(name), marks.get(name, {})) for name in names}
    return [Sheet(name, name, rows.get(name, ()), "workbook") for name in book.sheet_names]


@contextmanager
def _reporting(file: str) -> Iterator[None]:
    from python_calamine import CalamineError, PasswordError

    try:
        yield
    except PasswordError:
        message = "the workbook is protected by a password"
        raise InputError(Fault(message, "Save a copy without one", file)) from None
    except BaseException as error:
        # The reader panics on some damage, with a class that cannot be imported.
        if isinstance(error, CalamineError | OSError) or type(error).__name__ == "PanicException":
            raise archives.damaged(file) from None
        raise


def _rows(sheet: Any, marks: Marks) -> list[list[Any]]:
    if sheet.end is not None:
        _check_extent(sheet.name, sheet.end[0] + 1, sheet.end[1] + 1)
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for (row, column), mark in marks.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = mark
    # A name merged over several rows stands for each of them.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for cells in rows[top + 1 : bottom + 1]:
            if left < min(len(cells), len(rows[top])):
                cells[left] = rows[top][left]
    return rows


def _check_extent(sheet: str, height: int, width: int) -> None:
    if height * width > limits.MAX_SHEET_CELLS:
        message = f"the sheet spans {height:,} rows and {width:,} columns"
        remedy = f"Delete stray cells far from the table; the limit is {limits.MAX_SHEET_CELLS:,}"
        raise InputError(Fault(message, f"{remedy} cells", sheet))


def _inspect(file: str, data: bytes, names: list[str]) -> dict[str, Marks]:
    """Looks at an xlsx file's own XML for the two things that the reader gets wrong.

    It takes formulas without a value for blanks, which would pass for defaults, and it reserves
    memory up to the farthest cell, however empty the sheet.
    """
    if not data.startswith(archives.SIGNATURE):
        return {}
    with archives.open_archive(file, data) as archive:
        members = _members(archive) if "xl/workbook.xml" in archive.namelist() else {}
        return {name: _marks(name, archive.read(members[name])) for name in members.keys() & names}


def _members(archive: ZipFile) -> dict[str, str]:
    """The archive's member for each sheet."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    members = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next(targets[value] for name, value in sheet.items() if name.endswith("}id"))
        members[sheet.attrib["name"]] = f"xl/{target.lstrip('/').removeprefix('xl/')}"
    return members


def _marks(sheet: str, xml: bytes) -> Marks:
    cells = _FILLED_CELL.findall(xml)
    width = max(map(_position, {letters for letters, _ in cells}), default=0) + 1
    _check_extent(sheet, max((int(row) for _, row in cells), default=0), width)
    marks: Marks = {}
    for letters, row, error in _ERROR_CELL.findall(xml) if b't="e"' in xml else ():
        message = f"the formula gives {error.decode(errors='replace')}"
        marks[int(row) - 1, _position(letters)] = Unreadable(message, "Correct it")
    for letters, row in _UNCOMPUTED_CELL.findall(xml) if b"><f" in xml else ():
        remedy = "Open the workbook in a spreadsheet and save it"
        marks[int(row) - 1, _position(letters)] = Unreadable("the formula has no value yet", remedy)
    return marks


def _position(letters: bytes) -> int:
    return sum((code - 64) * 26**place for place, code in enumerate(reversed(letters))) - 1
