"""What holds across an import's tables: the decimal mark and the time unit."""

from collections.abc import Iterator, Sequence

from sched_core.io.numbers import NumberStyle, decimal_marks
from sched_core.io.sheets import Draft, Findings, Header, is_filled
from sched_core.io.vocabulary import UNITS, key, words
from sched_core.model.faults import Fault, quote
from sched_core.model.tables import DEFAULT_TIME_UNIT, TABLES

_NUMERIC = ("time", "count", "rate")


def _columns(draft: Draft, *kinds: str) -> list[str]:
    columns = TABLES[draft.table].columns
    return [c.name for c in columns if c.kind in kinds and c.name in draft.cells]


def number_styles(drafts: Sequence[Draft], decimal: str | None) -> list[NumberStyle]:
    """Each draft's decimal mark: as chosen, as its own cells prove, or as the other files' do."""
    proven = [
        decimal_marks({c for n in _columns(d, *_NUMERIC) for c in d.cells[n] if isinstance(c, str)})
        for d in drafts
    ]
    styles = []
    for draft, own in zip(drafts, proven, strict=True):
        point = draft.sheet.decimal_point
        alike = [m for d, m in zip(drafts, proven, strict=True) if d.sheet.decimal_point == point]
        marks = own or set[str]().union(*alike)
        mark = decimal or (min(marks) if len(marks) == 1 else None)
        styles.append(NumberStyle(mark, point=point and not marks))
    return styles


def _used_headers(drafts: Sequence[Draft], *kinds: str) -> Iterator[tuple[Draft, Header]]:
    """The headings that have something under them."""
    for draft in drafts:
        for column in _columns(draft, *kinds):
            cells = zip(draft.headers[column], draft.cells[column], strict=True)
            for header in {id(h): h for h, cell in cells if is_filled(cell)}.values():
                yield draft, header


def settle_time_unit(drafts: Sequence[Draft], stated: str | None, log: Findings) -> str:
    """The unit of the settings, else the one that the headings agree on, else minutes."""
    timed = list(_used_headers(drafts, "time"))
    units = {header.unit for _, header in timed if header.unit in UNITS}
    unit = stated or (min(filter(None, units)) if len(units) == 1 else DEFAULT_TIME_UNIT)
    for draft, header in timed:
        label, heading = draft.sheet.label, quote(header.text)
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
    for draft, header in _used_headers(drafts, *_NUMERIC):
        if header.remark and key(header.remark) != key(unit):
            note = f"{quote(header.remark)} in the heading {quote(header.text)} is ignored."
            log.note(draft.sheet.label, note)
    return unit
