"""What holds across an import's tables: the decimal mark, the time unit and the names."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence

from sched_core.io.numbers import NumberStyle, decimal_marks
from sched_core.io.sheets import Draft, Findings, Header, is_filled
from sched_core.io.values import means_blank
from sched_core.io.vocabulary import UNITS, key, words
from sched_core.model.faults import Fault, quote
from sched_core.model.tables import DEFAULT_TIME_UNIT, TABLES

_NUMERIC = ("time", "count", "rate")
_NUMBER = re.compile(r"\d{1,15}(\.\d+)?")
_EVERY_MACHINE = ("all", "any", "*")
# The columns that name each kind of thing, the one that introduces it first.
_NAMES = (
    (("machines", "machine"), ("downtime", "machine")),
    (("machines", "stage"), ("stages", "stage"), ("routes", "stage"), ("changeovers", "stage")),
    (("routes", "part"), ("bom", "part"), ("changeovers", "from"), ("changeovers", "to")),
    (("products", "product"), ("bom", "product")),
    (("routes", "part"), ("products", "product")),
)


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


def reunite_names(drafts: Sequence[Draft], log: Findings) -> None:
    """Gives a name one spelling again where a program changed it in some of the tables.

    A spreadsheet makes 7 of 007, and systems differ in how they store ü or a space. Only a name
    that is otherwise unknown is matched, and only if just one known name fits.
    """
    for home, *uses in _NAMES:
        known = _distinct(drafts, [home])
        likeness = defaultdict(list)
        for name in known:
            likeness[_likeness(name)].append(name)
        used = _distinct(drafts, uses)
        assembled = _distinct(drafts, [("bom", "product")]) if home[1] != uses[0][1] else set()
        for name in sorted(used - known - assembled):
            twins = likeness[_likeness(name)]
            if len(twins) == 1 and twins[0] not in used:
                lost, kept = sorted((name, twins[0]), key=_faithfulness)
                _rename(drafts, [home, *uses], lost, kept)
                if _NUMBER.fullmatch(lost):
                    log.note(uses[0][1], f"{quote(lost)} is read as {quote(kept)}.")
    _eligible_machines(drafts)


def _distinct(drafts: Sequence[Draft], places: Sequence[tuple[str, str]]) -> set[str]:
    columns = (d.cells.get(column, ()) for d in drafts for t, column in places if d.table == t)
    return {cell for cells in columns for cell in cells if isinstance(cell, str)}


def _likeness(name: str) -> object:
    if _NUMBER.fullmatch(name):
        return float(name)
    return " ".join(unicodedata.normalize("NFC", name).replace("\u200b", "").split())


def _faithfulness(name: str) -> int:
    """Of two spellings, the longer number and the shorter text is the one as it was typed."""
    return len(name) if _NUMBER.fullmatch(name) else -len(name.encode(errors="replace"))


def _rename(drafts: Sequence[Draft], places: list[tuple[str, str]], old: str, new: str) -> None:
    for draft in drafts:
        for column in {c for table, c in places if table == draft.table} & draft.cells.keys():
            draft.cells[column] = [new if cell == old else cell for cell in draft.cells[column]]


def _eligible_machines(drafts: Sequence[Draft]) -> None:
    """Reads `all` and a dash as blank, unless a machine has that name."""
    machines = _distinct(drafts, [("machines", "machine")])
    for cells in (d.cells["machines"] for d in drafts if "machines" in d.cells):
        for index, cell in enumerate(cells):
            word = cell[0] if isinstance(cell, list) and len(cell) == 1 else None
            unknown = isinstance(word, str) and word not in machines
            if unknown and (means_blank(word) or str(word).casefold() in _EVERY_MACHINE):
                cells[index] = None
