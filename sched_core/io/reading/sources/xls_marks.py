"""Looks at an old .xls workbook with a second library, for what its reader does not tell."""

import io
from typing import Any

from sched_core.io.reading.sources import archives
from sched_core.io.reading.sources.workbook_marks import Marks, failed


def inspect(file: str, data: bytes) -> dict[str, Marks]:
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
    return {sheet.name: _marks(sheet, xlrd) for sheet in book.sheets()}


def _marks(sheet: Any, xlrd: Any) -> Marks:
    marks = Marks(
        hidden_rows={row for row, info in sheet.rowinfo_map.items() if info.hidden},
        hidden_columns={column for column, info in sheet.colinfo_map.items() if info.hidden},
    )
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                error = xlrd.error_text_from_code.get(cell.value, "an error")
                marks.unreadable[row, column] = failed(error)
            elif cell.ctype == xlrd.XL_CELL_DATE and 0.99999 <= cell.value < 1:
                marks.almost_one.add((row, column))
    return marks
