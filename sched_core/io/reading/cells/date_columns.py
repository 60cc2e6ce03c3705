"""Columns of dates. Whether the day or the month comes first is told by the cells, or asked."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from sched_core.io.reading.cells.dates import (
    DATE_ORDERS,
    ambiguous_date,
    in_words,
    iso_moment,
    read_date,
)
from sched_core.io.reading.cells.numbers import is_number
from sched_core.io.reading.cells.values import as_name
from sched_core.io.reading.findings import Findings
from sched_core.io.reading.sheets import Header, RawTable
from sched_core.model.clock import DAY_SECONDS
from sched_core.model.faults import Fault, InputError, quote

_SERIAL_ZERO = dt.date(1899, 12, 30)  # a spreadsheet's dates count days from here
_NEAR_DAYS = 5 * 365
_LIKELY_YEARS = range(2_000, 2_100)
_FIRST_YEAR = 1905  # earlier dates are durations in disguise
_ALL_ORDERS = frozenset(("dmy", "mdy", "ymd"))
_MIDNIGHT = re.compile(r" (0?0:00(:00(\.0+)?)?|12:00(:00)? ?am)$", re.IGNORECASE)


class Dates:
    """What all the dates of an import tell together. `near` is the start, or today."""

    def __init__(
        self, columns: Iterable[Sequence[Any]], near: dt.date, order: str | None, log: Findings
    ) -> None:
        self.near, self.order, self.log = near, order, log
        self._allowed: dict[str, frozenset[str]] = defaultdict(lambda: _ALL_ORDERS)
        for cells in columns:
            for mark, orders in self._orders(cells).items():
                self._allowed[mark] &= orders

    def _orders(self, cells: Sequence[Any]) -> dict[str, frozenset[str]]:
        """The orders that the cells allow. Dates with points say nothing of those with slashes."""
        allowed: dict[str, frozenset[str]] = {}
        for text in {cell for cell in cells if isinstance(cell, str)}:
            if (typed := read_date(text, self.near)) and "" not in typed.readings:
                allowed[_mark(text)] = allowed.get(_mark(text), _ALL_ORDERS) & set(typed.readings)
        return allowed

    def column(self, raw: RawTable, name: str) -> "DateColumn":
        cells, orders = raw.cells[name], {}
        for mark, own in self._orders(cells).items():
            settled = own if len(own) < 2 else own & self._allowed[mark]
            orders[mark] = self.order or (min(settled) if len(settled) == 1 else None)
        texts = [c.strip() for c in cells if isinstance(c, str) and read_date(c, self.near)]
        stored = [c for c in cells if isinstance(c, dt.date) and c.year >= _FIRST_YEAR]
        if (
            orders
            and stored
            and all(c.day <= 12 for c in stored)
            and any(c.day != c.month for c in stored)
        ):
            heading = quote(raw.headers[name][0].text)
            self.log.note(
                raw.sheet.label,
                f"column {heading} has dates as text and as dates. A spreadsheet that took some "
                f"for dates may have swapped their day and month: one is {in_words(stored[0])}.",
            )
        only_days = bool(texts) and all(map(_MIDNIGHT.search, texts)) and not raw.is_own
        return DateColumn(self, raw, orders, only_days, has_dates=bool(texts or stored))


def _mark(text: str) -> str:
    found = re.search(r"\d(\D)", text)
    return found[1] if found else ""


@dataclass(frozen=True)
class DateColumn:
    """Reads the cells of one column, once the order of day and month is settled."""

    dates: Dates
    raw: RawTable
    orders: dict[str, str | None]  # by the mark between the numbers
    only_days: bool  # whether every time of day is the 00:00 that databases add
    has_dates: bool

    def read(self, cell: Any, header: Header) -> str | None:
        """The moment as the tables hold it, or None if the cell is no date."""
        if isinstance(cell, dt.datetime) and cell.year >= _FIRST_YEAR:
            seconds = (cell - dt.datetime.combine(cell.date(), dt.time())).total_seconds()
            return iso_moment(cell.date(), seconds or None)
        if isinstance(cell, dt.date):
            return cell.isoformat() if cell.year >= _FIRST_YEAR else None
        text = as_name(cell)
        if not isinstance(cell, str) or is_number(text):
            return self._number(text, header)
        return self._typed(text, header)

    def _number(self, text: str, header: Header) -> str | None:
        """20270106 and 46393 are dates, unless the heading has a unit or is the model's own."""
        found = re.fullmatch(r"(\d{5}|\d{8})([.,]\d+)?", text)
        if not found or header.unit.name or self.raw.sheet.kind == "json":
            return None
        is_compact = len(found[1]) == 8
        typed = read_date(text, self.dates.near) if is_compact else None
        day = typed.readings[""] if typed else _SERIAL_ZERO + dt.timedelta(int(found[1][:5]))
        if (is_compact and not typed) or day.year not in _LIKELY_YEARS:
            return None
        column = f"column {quote(header.text)}"
        is_near = abs((day - self.dates.near).days) <= _NEAR_DAYS
        is_meant = is_compact or self.has_dates or "date" in header.ideas
        if self.raw.is_own or not (is_near and is_meant):
            self._note(f"numbers in {column} are read as times from the start, not as dates.")
            return None
        self._note(f"numbers in {column} are read as a program's numbers for dates.")
        share = float((found[2] or "0").replace(",", "."))
        return iso_moment(day, share * DAY_SECONDS or None)

    def _typed(self, text: str, header: Header) -> str | None:
        typed = read_date(_MIDNIGHT.sub("", text) if self.only_days else text, self.dates.near)
        if typed is None:
            return None
        order, column = self.orders.get(_mark(text)), f"column {quote(header.text)}"
        order = None if typed.readings.keys() == {"ymd"} else order
        if (moment := typed.moment(order)) is None:
            self.dates.log.questions.add("dates")
            if order:
                message = (
                    f"{quote(text)} is no date with the {DATE_ORDERS.get(order, 'year first')}"
                )
                raise InputError(Fault(message, "Correct it, or choose the other order (--dates)"))
            remedy = "Say whether the day or the month comes first (--dates dmy or mdy)"
            raise InputError(Fault(ambiguous_date(text, typed), remedy))
        if order and len(set(typed.readings.values())) > 1 and not self.dates.order:
            first = DATE_ORDERS.get(order, "year first")
            self._note(f"dates in {column} are read with the {first}, as other cells show.")
        if typed.has_zone:
            self._note(f"time zones in {column} are ignored: dates are wall-clock time.")
        if not typed.has_year:
            self._note(f"dates without a year in {column} get the year nearest to the start.")
        if self.only_days:
            self._note(f"all times in {column} are 00:00, so its dates are read as whole days.")
        return moment

    def _note(self, text: str) -> None:
        self.dates.log.note(self.raw.sheet.label, text)
