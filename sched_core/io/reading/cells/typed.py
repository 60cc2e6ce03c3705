"""One cell as it is typed into an editor, of any kind that is not a name or a choice."""

from contextlib import suppress

from sched_core.io.reading.cells.dates import clock_text, parse_moment, read_clock, read_days
from sched_core.io.reading.cells.numbers import NotANumber, parse_number
from sched_core.model.faults import Fault, InputError, quote
from sched_core.model.tables import DEFAULT_TIME_UNIT, Kind


def parse_cell(text: str, kind: Kind, time_unit: str = DEFAULT_TIME_UNIT) -> float | str:
    """What the tables hold for the text. Raises `InputError`; the model checks the range."""
    if kind == "days":
        return read_days(text)
    if kind == "clock":
        if (seconds := read_clock(text)) is None:
            raise InputError(Fault(f"{quote(text)} is no time of day", "Enter one such as 06:00"))
        return clock_text(seconds)
    if kind == "moment":
        with suppress(NotANumber):
            return parse_number(text, time_unit=time_unit)
    if kind in ("moment", "date"):
        return parse_moment(text)
    return parse_number(text, whole=kind == "count", time_unit=time_unit)
