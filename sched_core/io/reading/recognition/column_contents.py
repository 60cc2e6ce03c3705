"""What a column's first cells look like, which settles headings such as `Machines` or `Op`."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from typing import Any

from sched_core.io.reading.cells.dates import read_clock, read_date, read_hours
from sched_core.io.reading.cells.numbers import is_number
from sched_core.io.reading.cells.values import CHOICES, STEP, as_name, key, means_blank, read_flag
from sched_core.io.reading.recognition.fields import Content
from sched_core.io.reading.recognition.headings import parse_heading, parse_unit
from sched_core.io.reading.sheets import Unreadable
from sched_core.model.clock import UNITS
from sched_core.model.limits import MAX_MACHINES

_SHARE = re.compile(r"0|0?[.,]\d+|[\d.]+e-\d+|[\d.,]+\s*%")


def is_numeric(cell: Any) -> bool:
    if isinstance(cell, str):
        return is_number(cell)
    return isinstance(cell, int | float | dt.time | dt.timedelta | Unreadable)


def is_date(cell: Any) -> bool:
    if isinstance(cell, str):
        return read_date(cell, dt.date.today()) is not None
    return isinstance(cell, dt.date) and cell.year > 1900


def _is_clock(cell: Any) -> bool:
    typed = isinstance(cell, str) and not cell.strip().isdecimal() and read_clock(cell) is not None
    return typed or isinstance(cell, dt.time | dt.timedelta)


def _is_count(cell: Any) -> bool:
    found = re.fullmatch(r"(\d{1,4})(?:[.,]0+)?", as_name(cell))
    return found is not None and int(found[1]) <= MAX_MACHINES


_TESTS: dict[Content, Callable[[Any], bool]] = {
    "any": lambda cell: True,
    "numbers": is_numeric,
    "texts": lambda cell: not is_numeric(cell),
    "steps": lambda cell: is_numeric(cell) or STEP.fullmatch(as_name(cell)) is not None,
    "counts": _is_count,
    "clocks": _is_clock,
    "hours": lambda cell: isinstance(cell, str) and read_hours(cell) is not None,
    "flags": lambda cell: read_flag(cell) is not None,
    "units": lambda cell: parse_unit(as_name(cell)).name in UNITS,
}


def mostly(test: Callable[[Any], bool], cells: Sequence[Any]) -> bool:
    """A slip in one cell must become a fault there, and not cost the column its meaning."""
    filled = [cell for cell in cells if not means_blank(cell)]
    return 2 * sum(map(test, filled)) > len(filled)


def looks_like(content: Content, cells: Sequence[Any]) -> bool:
    if all(map(means_blank, cells)):
        return content not in ("clocks", "hours", "flags", "units")
    return mostly(_TESTS[content], cells)


def are_shares(cells: Sequence[Any], in_percent: bool) -> bool:
    """Whether the scale is clear. A bare 2 may be pieces, and a spreadsheet keeps 2% as 0.02."""
    filled = [cell for cell in cells if not means_blank(cell)]
    if not filled:
        return True
    if in_percent:
        numbers = [cell for cell in filled if isinstance(cell, int | float) and cell]
        return mostly(is_numeric, filled) and (not numbers or max(numbers) >= 1)
    return mostly(lambda cell: _SHARE.fullmatch(as_name(cell)) is not None, filled)


def are_tools_and_crews(kinds: Sequence[Any]) -> bool:
    """Whether most of these cells say so, and none says that its row is a machine."""
    has_machine = any(parse_heading(cell).says("machine", "stage") for cell in kinds)
    return not has_machine and mostly(lambda cell: key(cell) in CHOICES["kind"], kinds)
