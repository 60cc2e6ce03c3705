"""Workbooks (xlsx, xls, ods) to sheets, with rows numbered as the user sees them."""

import datetime as dt
import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from sched_core.io.reading.cells.values import SETTINGS_SHEET
from sched_core.io.reading.sheets import Sheet, cell_at
from sched_core.io.reading.sources import archives
from sched_core.io.reading.sources.workbook_marks import (
    WHOLE_DAY,
    Marks,
    check_extent,
    ods_marks,
    xls_marks,
    xlsx_marks,
)
from sched_core.model.faults import Fault, InputError

# Our own workbooks have these beside the tables. They may be long, and need no mention.
_OWN_SHEETS = {"Summary", "Deliveries", "Blocks", "Dispatch lists", "Schedule"}
_OWN_GUIDE = "Read me"
_OLD_SIGNATURE = b"\xd0\xcf\x11\xe0"
_CONTENTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def is_workbook(file: str, data: bytes) -> bool:
    if not data.startswith(archives.SIGNATURE):
        return data.startswith(_OLD_SIGNATURE)
    with archives.open_archive(file, data) as archive:
        return not _CONTENTS.isdisjoint(archive.namelist())


def read_workbook(file: str, data: bytes) -> list[Sheet]:
    """Its worksheets. One that cannot be read comes without rows and with its faults."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _reporting(file):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names, marks_of = set(book.sheet_names), _inspector(file, data)
    is_result = {SETTINGS_SHEET, "Dispatch lists"} <= names
    skipped = {_OWN_GUIDE} | (_OWN_SHEETS if is_result else set())
    sheets = []
    for entry in book.sheets_metadata:
        name, is_hidden = entry.name, entry.visible != SheetVisibleEnum.Visible
        if entry.typ != SheetTypeEnum.WorkSheet or (name in skipped and SETTINGS_SHEET in names):
            continue
        try:
            marks = marks_of(name)
            with _reporting(file):
                sheets.append(_sheet(book.get_sheet_by_name(name), marks, is_hidden))
        except InputError as error:
            if error.faults[0].table == file:
                raise
            sheets.append(Sheet(name, name, (), "workbook", faults=error.faults))
    if not sheets:
        raise archives.damaged(file)
    return sheets


def _inspector(file: str, data: bytes) -> Callable[[str], Marks]:
    if data.startswith(_OLD_SIGNATURE):
        marks = xls_marks(file, data)
    else:
        with archives.open_archive(file, data) as archive:
            members = archive.namelist()
        if "xl/workbook.xml" in members:
            return lambda sheet: xlsx_marks(file, data, sheet)
        marks = ods_marks(file, data) if "content.xml" in members else {}
    return lambda sheet: marks.get(sheet, Marks())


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


def _sheet(sheet: Any, marks: Marks, is_hidden: bool) -> Sheet:
    if sheet.end is not None:
        check_extent(sheet.name, sheet.end[0] + 1, sheet.end[1] + 1)
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False) if sheet.end is not None else []
    for (row, column), mark in marks.unreadable.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = mark
    for row, column in marks.almost_one:
        if row < len(rows) and cell_at(rows[row], column) == dt.time():
            rows[row][column] = WHOLE_DAY
    # A cell merged over several rows stands for each of them.
    numbers = set[tuple[int, int]]()
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or marks.merged:
        for number, cells in enumerate(rows[top + 1 : bottom + 1], top + 2):
            if left < min(len(cells), len(rows[top])):
                cells[left] = rows[top][left]
                if isinstance(cells[left], float | int | dt.time | dt.timedelta):
                    numbers |= {(top + 1, left), (number, left)}
    return Sheet(
        sheet.name,
        sheet.name,
        rows,
        "workbook",
        is_hidden=is_hidden,
        hidden_rows=frozenset(row + 1 for row in marks.hidden_rows),
        hidden_columns=frozenset(marks.hidden_columns),
        merged_numbers=frozenset(numbers),
    )
