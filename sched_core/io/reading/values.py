"""Turns cells as spreadsheets hold them into the values that the model validates."""

import datetime as dt
import json
import re
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from sched_core.io.reading import limits
from sched_core.io.reading.numbers import NotANumber, NumberStyle, in_unit, scaled
from sched_core.io.reading.sheets import Findings, Header, RawTable, Unreadable, is_filled
from sched_core.io.reading.vocabulary import CHOICES, FLAGS, SECONDS, key
from sched_core.model.cells import plain_number
from sched_core.model.faults import Fault, InputError, quote
from sched_core.model.tables import Column

_BLANKS = {"", "-", "--", "–", "—", "n/a", "na", "n.a.", "null"}
_TICKS = ("✓", "✔", "☑")
# Excel shows a duration of a day or more as a date in the first days of its calendar.
_DAY_ZERO = dt.datetime(1899, 12, 31)
_LONGEST_DURATION = dt.timedelta(days=59)


def means_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and cell.strip().casefold() in _BLANKS)


def as_name(cell: object) -> str:
    """A cell as the text that the user sees: the number 7.0 is 7."""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float) and abs(cell) < 10**15:
        return str(plain_number(cell))
    return "" if cell is None else str(cell).strip()


@dataclass(frozen=True)
class Converter:
    """Converts a raw table's cells. What is merely wrong is left for the model to refuse."""

    raw: RawTable
    style: NumberStyle
    time_unit: str
    log: Findings

    def convert(self, column: Column) -> set[int]:
        """Converts a column in place, and returns the indices of the cells that got a fault."""
        cells, headers = self.raw.cells[column.name], self.raw.headers[column.name]
        known: dict[tuple[int, str], Any] = {}  # large tables repeat a few texts
        faulty: set[int] = set()
        for index, (cell, header) in enumerate(zip(cells, headers, strict=True)):
            try:
                if type(cell) is not str:
                    cells[index] = self._value(column, header, cell)
                elif (seen := (id(header), cell)) in known:
                    cells[index] = known[seen]
                else:
                    cells[index] = known[seen] = self._value(column, header, cell)
            except InputError as error:
                [fault] = error.faults
                if len(faulty) < limits.MAX_FAULTS:
                    placed = self.raw.fault(index, column.name, fault.message, fault.remedy)
                    self.log.faults.append(placed)
                cells[index] = None
                faulty.add(index)
        return faulty

    def _value(self, column: Column, header: Header, cell: Any) -> Any:
        if isinstance(cell, Unreadable):
            raise InputError(Fault(cell.message, cell.remedy))
        if not is_filled(cell) or isinstance(cell, list | dict):
            return cell
        if column.kind == "name":
            return self._name(cell)
        if column.kind == "names":
            return _names(self._name(cell))
        if means_blank(cell) and not column.required:
            return None
        if column.kind == "flag":
            word = "yes" if cell in _TICKS else FLAGS.get(key(as_name(cell)))
            return cell if word is None or as_name(cell)[0] == "-" else word == "yes"
        if column.kind == "choice":
            return CHOICES[column.name].get(key(as_name(cell)), cell)
        if column.kind in ("date", "clock", "days") or (
            column.kind == "moment" and isinstance(cell, dt.date) and cell.year > 1900
        ):
            return cell
        return self._number(column, header, cell)

    def _name(self, cell: Any) -> Any:
        if isinstance(cell, dt.date | dt.time | dt.timedelta):
            message = f"the spreadsheet has turned this name into a date or time, {cell}"
            raise InputError(Fault(message, "Format the column as text and type the name again"))
        return cell if self.raw.sheet.kind == "json" else as_name(cell)

    def _number(self, column: Column, header: Header, cell: Any) -> Any:
        if isinstance(cell, bool):
            return cell
        if isinstance(cell, str):
            try:
                style = replace(self.style, clock=header.clock)
                value, unit = style.read(cell, whole=column.kind == "count")
            except NotANumber:
                return cell
            except InputError as error:
                raise _with_options(error.faults[0]) from None
        elif isinstance(cell, int | float):
            value, unit = cell, None
            self._check_percent(column, header, cell)
        else:
            value, unit = self._duration(column, header, cell), "s"
        if column.kind in ("time", "moment") and (source := unit or header.unit) in SECONDS:
            return _tidy(in_unit(value, str(source), self.time_unit))
        if column.kind == "rate" and (unit or header.unit) == "%":
            return scaled(value, Fraction(1, 100))
        return cell if unit else _tidy(value)

    def _check_percent(self, column: Column, header: Header, cell: float) -> None:
        in_workbook = self.raw.sheet.kind == "workbook"
        if in_workbook and column.kind == "rate" and header.unit == "%" and 0 < cell < 1:
            message = f"{cell:g} under a heading in % is ambiguous: {cell:g}% or {100 * cell:g}%"
            raise InputError(Fault(message, "Remove the % from the heading and enter 10% as 0.1"))

    def _duration(self, column: Column, header: Header, cell: Any) -> float:
        """The seconds in a cell that the spreadsheet keeps as a time or a date."""
        span = cell
        if isinstance(cell, dt.time):
            span = dt.datetime.combine(_DAY_ZERO, cell) - _DAY_ZERO
        elif isinstance(cell, dt.date):
            moment = cell if isinstance(cell, dt.datetime) else dt.datetime(*cell.timetuple()[:3])
            span = moment - _DAY_ZERO
            span = span if dt.timedelta(0) <= span <= _LONGEST_DURATION else None
        if span is None or column.kind not in ("time", "moment"):
            message = f"{quote(cell)} is a date or a time of day"
            remedy = "Format the cell as a number and type it again; the schedule starts at 0"
            raise InputError(Fault(message, remedy))
        if header.clock == 60 and span >= dt.timedelta(hours=1) and span.seconds % 60 == 0:
            message = f"the heading says minutes and seconds, but the cell holds {span} hours"
            raise InputError(Fault(message, "Type it with the hours, as in 0:01:30"))
        self.log.note(
            self.raw.sheet.label,
            f"times of day in column {quote(header.text)} are read as hours, minutes and seconds "
            f"from 0:00 and converted to {self.time_unit}.",
        )
        return float(round(span.total_seconds(), 3))


def _tidy(value: float) -> float:
    """Whole numbers as such, so that messages quote -5 and not -5.0."""
    return plain_number(value) if abs(value) < 10**18 else value


def _with_options(fault: Fault) -> InputError:
    in_heading = "add (h:mm) or (m:ss) to the heading"
    option = in_heading if "minutes" in fault.message else "choose the decimal mark (--decimal)"
    return InputError(replace(fault, remedy=f"{fault.remedy}, or {option}"))


def _names(cell: Any) -> Any:
    """A list of machines: with commas or semicolons between them, on lines, or as in JSON."""
    if not isinstance(cell, str):
        return cell
    if cell.startswith("["):
        try:
            return json.loads(cell)
        except (ValueError, RecursionError):
            pass
    return [name.strip() for name in re.split("[,;\r\n]", cell) if name.strip()]
