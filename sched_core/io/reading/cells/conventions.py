"""What holds across an import's tables: the decimal mark and the time unit."""

import re
from collections.abc import Iterable, Iterator, Sequence

from sched_core.io.reading.cells.keywords import key
from sched_core.io.reading.cells.numbers import NumberStyle, decimal_marks, is_number
from sched_core.io.reading.findings import Findings
from sched_core.io.reading.recognition.fields import FIELDS
from sched_core.io.reading.sheets import Header, RawTable, is_filled
from sched_core.model.clock import UNIT_SECONDS, UNITS
from sched_core.model.faults import Fault, quote
from sched_core.model.tables import DEFAULT_TIME_UNIT

_DATE_NUMBER = re.compile(r"\s*(4\d{4}|20\d{6})(?!\d)")  # as programs store dates
_NUMERIC = ("time", "count", "rate", "amount", "factor", "moment")


def columns_of(raw: RawTable, *kinds: str) -> list[str]:
    return [f.name for f in FIELDS[raw.table] if f.column.kind in kinds and f.name in raw.cells]


def number_styles(raws: Sequence[RawTable], decimal: str | None) -> list[NumberStyle]:
    """Each table's decimal mark: as chosen, as its own cells prove, or as the other files' do."""
    proven = [
        decimal_marks({c for n in columns_of(r, *_NUMERIC) for c in r.cells[n] if type(c) is str})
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
    """The headings that have something under them; those of moments only if it is a number."""
    for raw in raws:
        moments = columns_of(raw, "moment")
        for name in columns_of(raw, *kinds):
            is_used = _is_plain_number if name in moments else is_filled
            cells: Iterable[tuple[Header, object]] = zip(
                raw.headers[name], raw.cells[name], strict=True
            )
            if name in moments:
                cells = (
                    p
                    for p in cells
                    if "date" not in p[0].ideas or not _DATE_NUMBER.match(str(p[1]))
                )
            for header in {id(h): h for h, cell in cells if is_used(cell)}.values():
                yield raw, name, header


def settle_time_unit(raws: Sequence[RawTable], stated: str | None, log: Findings) -> str:
    """The unit of the settings, else the one that the headings agree on, else minutes."""
    timed = list(_used_headers(raws, "time", "moment"))
    # A rate or a due date in days says nothing about the other columns.
    telling = (
        h.unit
        for r, n, h in timed
        if r.table in ("routes", "products", "changeovers", "machines", "downtime")
        and n not in ("due", "release", "length")
    )
    units = {unit.name for unit in telling if unit.name in UNIT_SECONDS and not unit.is_rate}
    unit = stated or (min(filter(None, units)) if len(units) == 1 else DEFAULT_TIME_UNIT)
    for raw, name, header in timed:
        label, heading, own = raw.sheet.label, quote(header.text), header.unit
        if own.is_unclear or own.name == "%" or (own.name == "week" and name in ("due", "release")):
            remedy = "Give times in s, min, h or d, or a rate in pcs/h"
            remedy = "Give dates, or days from the start" if own.name == "week" else remedy
            fault = Fault(
                "this heading's unit is not a clear unit of time", remedy, label, column=header.text
            )
            log.ask("mapping", fault)
        elif own.is_rate:
            log.note(
                label,
                f"column {heading} is converted from pieces per {own.name} to {unit} each.",
            )
        elif own.name and own.name != UNITS.get(key(unit)):
            log.note(label, f"column {heading} is converted from {own.name} to {unit}.")
        elif not own.name and not stated and _has_plain_numbers(raw, name):
            _without_unit(raw, header, unit, len(units), log)
        if name in ("time", "assembly_time") and (own.per or 0) > 1:
            log.note(label, f"column {heading} is read as the time for {own.per:,} pieces.")
    for raw, _, header in _used_headers(raws, *_NUMERIC):
        if header.remark and key(header.remark) != key(unit):
            note = f"{quote(header.remark)} in the heading {quote(header.text)} is ignored."
            log.note(raw.sheet.label, note)
    return unit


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
