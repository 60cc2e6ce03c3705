"""What a sheet holds beyond its values, and what the workbook's reader gets wrong."""

import datetime as dt
from dataclasses import dataclass, field

from sched_core.io.reading import limits
from sched_core.io.reading.sheets import Unreadable
from sched_core.model.faults import Fault, InputError

UNCOMPUTED = Unreadable(
    "the formula has no computed value",
    "Open the workbook in a spreadsheet, recalculate and save it",
)
WHOLE_DAY = dt.timedelta(days=1)


@dataclass
class Marks:
    """Rows and columns count from 0."""

    unreadable: dict[tuple[int, int], Unreadable] = field(default_factory=dict)
    # A sum such as 24 x 1:00 falls a hair short of a day, and would be read as 0:00.
    almost_one: set[tuple[int, int]] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[tuple[tuple[int, int], tuple[int, int]]] = field(default_factory=list)  # corners


def failed(error: str) -> Unreadable:
    return Unreadable(f"the formula gives {error}", "Correct it")


def check_extent(sheet: str, height: int, width: int) -> None:
    """The reader reserves memory up to the farthest cell, however empty the sheet."""
    if height * width > limits.MAX_SHEET_CELLS:
        message = f"the sheet spans {height:,} rows and {width:,} columns"
        remedy = f"Delete stray cells far from the table; the limit is {limits.MAX_SHEET_CELLS:,}"
        raise InputError(Fault(message, f"{remedy} cells", sheet))
