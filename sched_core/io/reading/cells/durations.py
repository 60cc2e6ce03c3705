"""Cells that a spreadsheet keeps as a time: as a duration, or as a time of day."""

import datetime as dt
import re
from typing import Any

from sched_core.io.reading.cells.dates import clock_text, read_clock
from sched_core.io.reading.cells.values import as_name
from sched_core.io.reading.sheets import Header
from sched_core.model.clock import DAY_SECONDS, UNIT_SECONDS

# Excel shows a duration of a day or more as a date in the first days of its calendar.
_DAYS_ZERO = (dt.datetime(1899, 12, 31), dt.datetime(1904, 1, 1))
_LONGEST_DURATION = dt.timedelta(days=59)
ISO_DURATION = re.compile(
    r"P(?:(\d{1,9})D)?T(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d{1,9}(?:\.\d+)?)S)?"
)


def duration_of(cell: Any) -> dt.timedelta | None:
    if isinstance(cell, str) and (found := ISO_DURATION.fullmatch(cell)):
        days, hours, minutes, seconds = (float(number or 0) for number in found.groups())
        return dt.timedelta(days=min(days, 10**8), hours=hours, minutes=minutes, seconds=seconds)
    if isinstance(cell, dt.time):
        return dt.datetime.combine(_DAYS_ZERO[0], cell) - _DAYS_ZERO[0]
    if isinstance(cell, dt.date):
        moment = cell if isinstance(cell, dt.datetime) else dt.datetime.combine(cell, dt.time())
        spans = (moment - zero for zero in _DAYS_ZERO)
        return next((span for span in spans if dt.timedelta() <= span <= _LONGEST_DURATION), None)
    return cell if isinstance(cell, dt.timedelta) else None


def time_of_day(header: Header, cell: Any) -> Any:
    """A time of day: typed, stored as a time or a share of the day, or counted from midnight."""
    span, text, unit = duration_of(cell), as_name(cell), header.unit.name
    seconds: float | None
    if span is not None:
        seconds = span.total_seconds()
    elif unit in UNIT_SECONDS and re.fullmatch(r"\d{1,9}([.,]\d{1,9})?", text):
        seconds = float(text.replace(",", ".")) * UNIT_SECONDS[str(unit)]
    elif isinstance(cell, float) and 0 < cell < 1:
        seconds = cell * DAY_SECONDS
    elif isinstance(cell, float) and cell % 1:  # 6.30 or six and a half?
        seconds = None
    else:
        seconds = read_clock(text)
    is_next_day = seconds is not None and DAY_SECONDS < round(seconds) < 2 * DAY_SECONDS
    return text if seconds is None else clock_text(seconds - DAY_SECONDS * is_next_day)
