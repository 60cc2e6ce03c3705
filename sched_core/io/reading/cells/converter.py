"""Turns cells of files and editors into the model's values, with a fault where one does not fit."""

import datetime as dt
import json
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from sched_core.io.reading import limits
from sched_core.io.reading.cells.date_columns import DateColumn, Dates
from sched_core.io.reading.cells.dates import (
    ISO_DURATION,
    clock_text,
    duration_of,
    parse_moment,
    read_clock,
    read_days,
    time_of_day,
)
from sched_core.io.reading.cells.numbers import (
    NotANumber,
    NumberStyle,
    in_unit,
    parse_number,
    scaled,
)
from sched_core.io.reading.cells.values import CHOICES, STEP, as_name, key, means_blank, read_flag
from sched_core.io.reading.findings import Findings
from sched_core.io.reading.recognition.fields import DAY_FIELDS, LABELS
from sched_core.io.reading.sheets import Header, RawTable, Unit, Unreadable, is_filled
from sched_core.model.cells import parse_column, plain_number
from sched_core.model.clock import UNIT_SECONDS
from sched_core.model.faults import Fault, InputError, quote
from sched_core.model.tables import DEFAULT_TIME_UNIT, Column, Kind

_FASTEST_FACTOR = 5  # an efficiency above this is a percentage


@dataclass(frozen=True)
class Converter:
    """Converts one raw table's columns, with what is known of the whole import."""

    raw: RawTable
    style: NumberStyle
    time_unit: str
    dates: Dates
    log: Findings
    # Columns in which a number of 1 or more shows that 0.5 is no cell formatted as 50%.
    _whole_percents: set[str] = field(default_factory=set)

    def convert(self, column: Column) -> None:
        """Converts a column in place. A cell with a fault becomes blank, and joins `raw.faulty`."""
        raw, faults = self.raw, list[Fault]()
        cells, headers = raw.cells[column.name], raw.headers[column.name]
        if column.kind == "share" and any(isinstance(c, int | float) and c >= 1 for c in cells):
            self._whole_percents.add(column.name)
        dated = self.dates.column(raw, column.name) if column.kind in ("moment", "date") else None
        known: dict[tuple[int, str], Any] = {}  # large tables repeat a few texts
        for index, (cell, header) in enumerate(zip(cells, headers, strict=True)):
            try:
                if type(cell) is not str:
                    cells[index] = self._value(column, header, cell, dated)
                elif (seen := (id(header), cell)) in known:
                    cells[index] = known[seen]
                else:
                    cells[index] = known[seen] = self._value(column, header, cell, dated)
            except InputError as error:
                faults.append(replace(error.faults[0], row=index + 1))
                cells[index] = None
        cells[:] = _validated(raw.table, column, cells, faults)
        for count, fault in enumerate(faults):
            index = (fault.row or 1) - 1
            raw.faulty.add((index, column.name))
            if count < limits.MAX_FAULTS:
                self.log.faults.append(raw.fault(index, column.name, fault.message, fault.remedy))

    def _value(self, column: Column, header: Header, cell: Any, dated: DateColumn | None) -> Any:
        if isinstance(cell, Unreadable):
            if column.name in LABELS:
                return None
            raise InputError(Fault(cell.message, cell.remedy))
        if not is_filled(cell) or isinstance(cell, list | dict):
            return cell
        if column.kind == "name":
            return self._name(column, cell)
        if column.kind == "names":
            return _names(self._name(column, cell))
        if means_blank(cell):
            return None
        match column.kind:
            case "flag":
                return cell if (flag := read_flag(cell)) is None else flag
            case "choice":
                return CHOICES[column.name].get(key(as_name(cell)), cell)
            case "days":
                return read_days(as_name(cell))
            case "clock":
                return time_of_day(header, cell)
        if dated and (moment := dated.read(cell, header)):
            return moment
        if column.name in ("step", "set_up_step") and (labelled := STEP.fullmatch(as_name(cell))):
            return int(labelled[1])
        return cell if column.kind == "date" else self._number(column, header, cell)

    def _name(self, column: Column, cell: Any) -> Any:
        if column.name in (*LABELS, *DAY_FIELDS):
            return " ".join(as_name(cell).split())[:100]
        if isinstance(cell, dt.date | dt.time | dt.timedelta):
            message = f"the spreadsheet has turned this name into a date or time, {cell}"
            raise InputError(Fault(message, "Format the column as text and type the name again"))
        if self.raw.sheet.kind == "json":
            return cell
        breaks = r"\t" if column.kind == "names" else r"\s*[\t\r\n]\s*"
        return re.sub(breaks, " ", as_name(cell))

    def _number(self, column: Column, header: Header, cell: Any) -> Any:
        is_time, own_unit = column.kind in ("time", "moment"), None
        if isinstance(cell, bool):
            return cell
        if isinstance(cell, int | float):
            value = cell
        elif not isinstance(cell, str) or ISO_DURATION.fullmatch(cell):
            value, own_unit = self._duration(column, header, cell), "s"
        else:
            try:
                style = replace(self.style, clock=header.unit.clock)
                value, own_unit = style.read(cell, whole=self._is_counted(column, cell))
            except NotANumber:
                return cell
            except InputError as error:
                raise _with_options(error.faults[0]) from None
        if is_time and own_unit != "%":
            return _tidy(self._time(column, header.unit, value, own_unit))
        if column.kind == "factor" and own_unit in (None, "%"):
            return self._factor(header, value, own_unit)
        if column.kind in ("rate", "share") and (own_unit or header.unit.name) == "%":
            if column.name not in self._whole_percents:
                self._check_percent(cell)
            return scaled(value, Fraction(1, 100))
        is_exported_amount = column.kind == "amount" and not self.raw.is_own
        if value < 0 and is_exported_amount and self.raw.table != "bom":
            self._note(f"a negative amount in column {quote(header.text)} is read as 0.")
            return 0
        return cell if own_unit else _tidy(value)

    def _is_counted(self, column: Column, cell: str) -> bool:
        """Whether 1,200 is twelve hundred. A bill or a stock may also hold 1.250 kg."""
        is_grouped = self.style.point and "," in cell
        return column.kind == "count" or (column.kind == "amount" and is_grouped)

    def _time(self, column: Column, unit: Unit, value: float, own_unit: str | None) -> float:
        if unit.is_rate and unit.name and not own_unit:
            if value <= 0:
                raise InputError(
                    Fault(f"at a rate of {value:g} nothing gets done", "Enter one above 0")
                )
            return in_unit(1, str(unit.name), self.time_unit) / value
        if (name := own_unit or unit.name) in UNIT_SECONDS:
            value = in_unit(value, str(name), self.time_unit)
        is_per_piece = column.name in ("time", "assembly_time")
        pieces = max(unit.per or 1, 1) if is_per_piece else 1
        return value if pieces == 1 else scaled(value, Fraction(1, pieces))

    def _factor(self, header: Header, value: float, own_unit: str | None) -> float:
        """85 and 85% are 0.85, as is the 0.85 that a cell formatted as a percentage holds."""
        is_efficiency = header.unit.name == "%" or key(header.text) != "speed"
        if not own_unit and is_efficiency and value > _FASTEST_FACTOR:
            self._note(f"column {quote(header.text)} is read as percentages.")
            own_unit = "%"
        return scaled(value, Fraction(1, 100)) if own_unit else value

    def _check_percent(self, cell: Any) -> None:
        if self.raw.sheet.kind == "workbook" and isinstance(cell, float) and 0 < cell < 1:
            message = f"{cell:g} under a heading in % is ambiguous: {cell:g}% or {100 * cell:g}%"
            raise InputError(Fault(message, "Remove the % from the heading and enter 10% as 0.1"))

    def _duration(self, column: Column, header: Header, cell: Any) -> float:
        """The seconds in a cell that the spreadsheet keeps as a time or a date."""
        span = duration_of(cell)
        if span is None or column.kind not in ("time", "moment") or header.unit.is_rate:
            message = f"{quote(cell)} is a date or a time of day"
            raise InputError(Fault(message, "Format the cell as a number and type it again"))
        if header.unit.clock == 60 and span >= dt.timedelta(hours=1) and span.seconds % 60 == 0:
            message = f"the heading says minutes and seconds, but the cell holds {span} hours"
            raise InputError(Fault(message, "Type it with the hours, as in 0:01:30"))
        self._note(
            f"times of day in column {quote(header.text)} are read as hours, minutes and seconds "
            f"from 0:00 and converted to {self.time_unit}."
        )
        return float(round(span.total_seconds(), 3))

    def _note(self, text: str) -> None:
        self.log.note(self.raw.sheet.label, text)


def _validated(table: str, column: Column, cells: list[Any], faults: list[Fault]) -> list[Any]:
    """Large tables repeat a few names, which need checking only once if all is well."""
    if set(map(type, cells)) == {str}:
        texts, found = list(dict.fromkeys(cells)), list[Fault]()
        values = dict(zip(texts, parse_column(table, column, texts, found), strict=True))
        if not found:
            return [values[cell] for cell in cells]
    return parse_column(table, column, cells, faults)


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
