"""Keeps names together that a program has changed in some of the tables."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from sched_core.io.reading.sheets import Findings, RawTable
from sched_core.io.reading.values import means_blank
from sched_core.model.faults import quote

Place = tuple[str, str]  # a table and a column

_NUMBER = re.compile(r"\d{1,15}(\.\d+)?")
_EVERY_MACHINE = ("all", "any", "*")
# The columns that name each kind of thing, the one that introduces it first.
_MACHINES = (("machines", "machine"), ("downtime", "machine"), ("routes", "machines"))
_STAGES = (
    ("machines", "stage"),
    ("stages", "stage"),
    ("routes", "stage"),
    ("changeovers", "stage"),
)
_PARTS = (("routes", "part"), ("bom", "part"), ("changeovers", "from"), ("changeovers", "to"))
_PRODUCTS = (("products", "product"), ("bom", "product"))


def reunite_names(raws: Sequence[RawTable], log: Findings) -> None:
    """A spreadsheet makes 7 of 007, and systems differ in how they store ü or a space.

    Only a name that is otherwise unknown is matched, and only if just one known name fits.
    """
    for home, *uses in (_MACHINES, _STAGES, _PRODUCTS, _PARTS):
        known, used = _distinct(raws, [home]), _distinct(raws, uses)
        if home == _PARTS[0]:  # a product without parts is its own part
            used |= _distinct(raws, _PRODUCTS[:1]) - _distinct(raws, _PRODUCTS[1:])
            uses.append(_PRODUCTS[0])
        alike = _grouped(known)
        for name in sorted(used - known):
            twins, is_number = alike.get(_likeness(name), []), _NUMBER.fullmatch(name)
            if len(twins) == 1 and not (is_number and twins[0] in used):
                lost, twins[0] = sorted((name, twins[0]), key=_faithfulness)
                _rename(raws, [home, *uses], lost, twins[0])
                if is_number:
                    log.note(home[0], f"the {home[1]} {quote(lost)} is read as {quote(twins[0])}.")
    _blank_for_every_machine(raws)


def note_look_alikes(raws: Sequence[RawTable], log: Findings) -> None:
    """A slip in one row makes a new part or stage, which is no fault but changes the plan."""
    for table, column in (_PARTS[0], _STAGES[0]):
        for first, *others in _grouped(_distinct(raws, [(table, column)]), fold=True).values():
            if others:
                both = f"{quote(first)} and {quote(others[0])}"
                log.note(table, f"{both} look alike, but are read as two {column}s.")


def _cells(raws: Sequence[RawTable], places: Iterable[Place]) -> Iterator[list[Any]]:
    for table, column in places:
        yield from (d.cells[column] for d in raws if d.table == table and column in d.cells)


def _distinct(raws: Sequence[RawTable], places: Iterable[Place]) -> set[str]:
    names: set[str] = set()
    for cells in _cells(raws, places):
        names.update(cell for cell in cells if type(cell) is str)
        names.update(n for cell in cells if type(cell) is list for n in cell if type(n) is str)
    return names


def _grouped(names: set[str], fold: bool = False) -> dict[object, list[str]]:
    groups = defaultdict(list)
    for name in sorted(names):
        groups[_likeness(name.casefold() if fold else name)].append(name)
    return groups


def _likeness(name: str) -> object:
    if _NUMBER.fullmatch(name):
        return float(name)
    return " ".join(unicodedata.normalize("NFC", name).replace("\u200b", "").split())


def _faithfulness(name: str) -> int:
    """Of two spellings, the longer number and the shorter text is the one as it was typed."""
    return len(name) if _NUMBER.fullmatch(name) else -len(name.encode(errors="replace"))


def _rename(raws: Sequence[RawTable], places: list[Place], old: str, new: str) -> None:
    for cells in _cells(raws, places):
        for names in (cells, *(cell for cell in cells if type(cell) is list)):
            names[:] = [new if name == old else name for name in names]


def _blank_for_every_machine(raws: Sequence[RawTable]) -> None:
    """Reads `all` and a dash as blank, unless a machine has that name."""
    machines = _distinct(raws, _MACHINES[:1])
    for cells in _cells(raws, _MACHINES[2:]):
        for index, cell in enumerate(cells):
            word = cell[0] if isinstance(cell, list) and len(cell) == 1 else None
            unknown = isinstance(word, str) and word not in machines
            if unknown and (means_blank(word) or str(word).casefold() in _EVERY_MACHINE):
                cells[index] = None
