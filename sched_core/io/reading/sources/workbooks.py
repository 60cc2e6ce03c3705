"""Workbooks (xlsx, xls, ods) to sheets, with rows numbered as the user sees them."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from sched_core.io.reading.sheets import Sheet
from sched_core.io.reading.sources import archives
from sched_core.io.reading.sources.workbook_xml import Marks, check_extent, inspect
from sched_core.model.faults import Fault, InputError

_OLD_SIGNATURE = b"\xd0\xcf\x11\xe0"
_CONTENTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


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
    marks = inspect(file, data, names)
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
        check_extent(sheet.name, sheet.end[0] + 1, sheet.end[1] + 1)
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
