"""What holds across an import's tables: the decimal mark and the time unit."""

from collections.abc import Iterator, Sequence

from sched_core.io.reading.numbers import NumberStyle, decimal_marks
from sched_core.io.reading.sheets import Findings, Header, RawTable, is_filled
from sched_core.io.reading.vocabulary import UNITS, key, words
from sched_core.model.faults import Fault, quote
from sched_core.model.tables import DEFAULT_TIME_UNIT, TABLES

_NUMERIC = ("time", "count", "rate", "amount", "factor", "moment")


def _columns(raw: RawTable, *kinds: str) -> list[str]:
    columns = TABLES[raw.table].columns
    return [c.name for c in columns if c.kind in kinds and c.name in raw.cells]


def number_styles(raws: Sequence[RawTable], decimal: str | None) -> list[NumberStyle]:
    """Each table's decimal mark: as chosen, as its own cells prove, or as the other files' do."""
    proven = [
        decimal_marks({c for n in _columns(d, *_NUMERIC) for c in d.cells[n] if isinstance(c, str)})
        for d in raws
    ]
    styles = []
    for raw, own in zip(raws, proven, strict=True):
        point = raw.sheet.decimal_point
        alike = [m for d, m in zip(raws, proven, strict=True) if d.sheet.decimal_point == point]
        marks = own or set[str]().union(*alike)
        mark = decimal or (min(marks) if len(marks) == 1 else None)
        styles.append(NumberStyle(mark, point=point and not marks))
    return styles


def _used_headers(raws: Sequence[RawTable], *kinds: str) -> Iterator[tuple[RawTable, Header]]:
    """The headings that have something under them."""
    for raw in raws:
        for column in _columns(raw, *kinds):
            cells = zip(raw.headers[column], raw.cells[column], strict=True)
            for header in {id(h): h for h, cell in cells if is_filled(cell)}.values():
                yield raw, header


def settle_time_unit(raws: Sequence[RawTable], stated: str | None, log: Findings) -> str:
    """The unit of the settings, else the one that the headings agree on, else minutes."""
    timed = list(_used_headers(raws, "time"))
    units = {header.unit for _, header in timed if header.unit in UNITS}
    unit = stated or (min(filter(None, units)) if len(units) == 1 else DEFAULT_TIME_UNIT)
    for raw, header in timed:
        label, heading = raw.sheet.label, quote(header.text)
        if header.unit == "%" or not UNITS.keys().isdisjoint(words(header.remark)):
            remedy = "Give plain times, for one piece where it applies, in s, min, h or d"
            message = "this heading's unit is not a unit of time"
            log.faults.append(Fault(message, remedy, label, column=header.text))
        elif header.unit and header.unit != UNITS.get(key(unit)):
            log.note(label, f"column {heading} is converted from {header.unit} to {unit}.")
        elif not header.unit and not stated and len(units) > 1:
            message = "its unit is ambiguous: it states none, and other columns state several"
            remedy = "Add the unit to the heading, as in (min), or set time_unit in the settings"
            log.faults.append(Fault(message, remedy, label, column=header.text))
        elif not header.unit and not stated and unit != DEFAULT_TIME_UNIT:
            log.note(label, f"column {heading} states no unit and is read in {unit} too.")
    for raw, header in _used_headers(raws, *_NUMERIC):
        if header.remark and key(header.remark) != key(unit):
            note = f"{quote(header.remark)} in the heading {quote(header.text)} is ignored."
            log.note(raw.sheet.label, note)
    return unit
