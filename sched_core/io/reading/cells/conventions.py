"""What holds across an import's tables: the decimal mark and the time unit."""

import re
from collections.abc import Iterator, Sequence

from sched_core.io.reading.cells.numbers import NumberStyle, decimal_marks, is_number
from sched_core.io.reading.cells.values import key
from sched_core.io.reading.findings import Findings
from sched_core.io.reading.recognition.fields import FIELDS, NUMERIC_KINDS
from sched_core.io.reading.sheets import Header, RawTable, is_filled
from sched_core.model.clock import UNIT_SECONDS, UNITS
from sched_core.model.faults import Fault, quote
from sched_core.model.tables import DEFAULT_TIME_UNIT

_DATE_NUMBER = re.compile(r"\s*(4\d{4}|20\d{6})(?!\d)")  # as programs store dates


def columns_of(raw: RawTable, *kinds: str) -> list[str]:
    return [f.name for f in FIELDS[raw.table] if f.column.kind in kinds and f.name in raw.cells]


def number_styles(raws: Sequence[RawTable], decimal: str | None) -> list[NumberStyle]:
    """Each table's decimal mark: as chosen, as its own cells prove, or as the other files' do."""
    proven = [
        decimal_marks(
            {c for n in columns_of(r, *NUMERIC_KINDS) for c in r.cells[n] if type(c) is str}
        )
        for r in raws
    ]
    styles = []
    for raw, own in zip(raws, proven, strict=True):
        point = raw.sheet.decimal_point
        alike = [m for r, m in zip(raws, proven, strict=True) if r.sheet.decimal_point == point]
        marks = own or set[str]().union(*alike)
        mark = decimal or (min(marks) if len(marks) == 1 else None)
        styles.append(NumberStyle(mark, point=point and not marks))
    return styles


def _is_plain_number(cell: object) -> bool:
    if isinstance(cell, str):
        return cell.strip()[-1:].isdecimal() and cell.count(":") < 2 and is_number(cell)
    return isinstance(cell, int | float)


def _used_headers(raws: Sequence[RawTable], *kinds: str) -> Iterator[tuple[RawTable, str, Header]]:
    """The headings that have something under them; those of moments only if it is a time."""
    for raw in raws:
        moments = columns_of(raw, "moment")
        for name in columns_of(raw, *kinds):
            cells = zip(raw.headers[name], raw.cells[name], strict=True)
            if name in moments:
                used = {id(h): h for h, cell in cells if _is_time_from_start(h, cell)}
            else:
                used = {id(h): h for h, cell in cells if is_filled(cell)}
            yield from ((raw, name, header) for header in used.values())


def _is_time_from_start(header: Header, cell: object) -> bool:
    is_date = "date" in header.ideas and _DATE_NUMBER.match(str(cell))
    return not is_date and _is_plain_number(cell)


def settle_time_unit(raws: Sequence[RawTable], stated: str | None, log: Findings) -> str:
    """The unit of the settings, else the one that the headings agree on, else minutes."""
    timed = list(_used_headers(raws, "time", "moment"))
    units = {header.unit.name for raw, name, header in timed if _sets_the_unit(raw, name, header)}
    unit = stated or (min(filter(None, units)) if len(units) == 1 else DEFAULT_TIME_UNIT)
    for raw, name, header in timed:
        label, own = raw.sheet.label, header.unit
        if own.name or own.is_rate or own.is_unclear:
            _with_unit(label, name, header, unit, log)
        elif not stated and _has_plain_numbers(raw, name):
            _without_unit(raw, header, unit, len(units), log)
        if name in ("time", "assembly_time") and (own.per or 0) > 1:
            text = f"column {quote(header.text)} is read as the time for {own.per:,} pieces."
            log.note(label, text)
    for raw, _, header in _used_headers(raws, *NUMERIC_KINDS):
        if header.remark and key(header.remark) != key(unit):
            note = f"{quote(header.remark)} in the heading {quote(header.text)} is ignored."
            log.note(raw.sheet.label, note)
    return unit


def _sets_the_unit(raw: RawTable, name: str, header: Header) -> bool:
    """A rate, or a due date in days, says nothing about the other columns."""
    return (
        raw.table in ("routes", "products", "changeovers", "machines", "downtime")
        and name not in ("due", "release", "length")
        and header.unit.name in UNIT_SECONDS
        and not header.unit.is_rate
    )


def _with_unit(label: str, name: str, header: Header, unit: str, log: Findings) -> None:
    """Notes that the column is converted to the problem's `unit`, or asks what its own means."""
    own, heading = header.unit, quote(header.text)
    if own.is_unclear or own.name == "%" or (own.name == "week" and name in ("due", "release")):
        remedy = "Give times in s, min, h or d, or a rate in pcs/h"
        remedy = "Give dates, or days from the start" if own.name == "week" else remedy
        message = "this heading's unit is not a clear unit of time"
        log.ask("mapping", Fault(message, remedy, label, column=header.text))
    elif own.is_rate:
        log.note(label, f"column {heading} is converted from pieces per {own.name} to {unit} each.")
    elif own.name != UNITS.get(key(unit)):
        log.note(label, f"column {heading} is converted from {own.name} to {unit}.")


def _has_plain_numbers(raw: RawTable, name: str) -> bool:
    return any(_is_plain_number(cell) and ":" not in str(cell) for cell in raw.cells[name])


def _without_unit(raw: RawTable, header: Header, unit: str, stated: int, log: Findings) -> None:
    """`stated` is how many different units the other headings have."""
    label, heading = raw.sheet.label, quote(header.text)
    if stated > 1:
        message = "its unit is ambiguous: it states none, and other columns state several"
        remedy = "Add the unit to the heading, as in (min), or set time_unit in the settings"
        log.ask("mapping", Fault(message, remedy, label, column=header.text))
    elif unit != DEFAULT_TIME_UNIT:
        log.note(label, f"column {heading} states no unit and is read in {unit} too.")
    else:
        log.unitless.append((label, header.text))
