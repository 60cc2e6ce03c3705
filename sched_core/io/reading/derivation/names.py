"""Keeps names together that differ from table to table, and tells totals from names."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from sched_core.io.reading.cells.conventions import columns_of
from sched_core.io.reading.cells.values import as_name, is_total, means_blank
from sched_core.io.reading.findings import Findings, named, rows_named
from sched_core.io.reading.recognition.fields import ITEMS
from sched_core.io.reading.sheets import RawTable, is_filled
from sched_core.model.faults import quote

TableColumn = tuple[str, str]  # a table and a column

_NUMBER = re.compile(r"\d{1,15}(\.\d+)?")
_ODD_SPACE = re.compile("[\xa0\u1680\u2000-\u200a\u202f\u205f\u3000]")
_NO_WIDTH = re.compile("[\u200b\u2060\ufeff\xad]")
_ALL = ("all", "any", "*", "all machines", "alle")
# The columns that name each kind of thing, the one that introduces it first.
_LISTS = (("routes", "machines"), ("shifts", "machines"), ("downtime", "machine"))
_PLACES = (("changeovers", "stage"), ("needs", "stage"))  # each a stage or a machine
_MACHINES = (("machines", "machine"), *_LISTS, *_PLACES)
_STAGES = (
    ("machines", "stage"),
    ("stages", "stage"),
    ("routes", "stage"),
    *_PLACES,
)
_MADE = (("routes", "part"), ("bom", "product"))
_WANTED = (("products", "product"), ("orders", "product"), ("bom", "part"))
_CHANGED = (("changeovers", "from"), ("changeovers", "to"))  # each a part or a family
_NEEDED = (*_WANTED, *_CHANGED, ("needs", "part"), ("machines", "set_up_for"))
_FAMILIES = ((ITEMS, "family"),)
_RESOURCES = (("resources", "resource"), ("needs", "resource"))
_SHIFTS = (("shifts", "shift"), ("resources", "shift"))
_HELD = (("stock", "item"), (ITEMS, "item"))
_ITEMS = (*_MADE, *_NEEDED, *_HELD)


def drop_totals(raws: Sequence[RawTable], log: Findings) -> None:
    """Drops rows that are named Total and nothing else, unless another table knows that name."""
    for raw in (raw for raw in raws if raw.sheet.kind != "json" and raw.table != "shifts"):
        columns = [raw.cells[name] for name in columns_of(raw, "name")]
        columns += [raw.cells["kind"]] if "kind" in raw.cells else []
        suspects = {c for cells in columns for c in set(filter(_is_text, cells)) if is_total(c)}
        if not suspects:
            continue
        others = [other for other in raws if other is not raw]
        known = {
            as_name(name)
            for name in _distinct(others, (*_ITEMS, *_MACHINES, *_STAGES, _RESOURCES[0]))
        }
        names = [list(filter(is_filled, row)) for row in zip(*columns, strict=True)]
        totals = {
            i
            for i, own in enumerate(names)
            if len(own) == 1 and own[0] in suspects and as_name(own[0]) not in known
        }
        if totals:
            log.note(
                raw.sheet.label, f"ignored as a total: {rows_named(raw.rows[i] for i in totals)}."
            )
            raw.keep([index for index in range(len(names)) if index not in totals])


def _is_text(cell: object) -> bool:
    return type(cell) is str


def plain_spaces(raws: Sequence[RawTable], log: Findings) -> None:
    """Unusual spaces in names are plain spaces. JSON keeps one that is used consistently."""
    places = list(
        dict.fromkeys((r.table, name) for r in raws for name in columns_of(r, "name", "names"))
    )
    names = _distinct(raws, places)
    plain = {n: _NO_WIDTH.sub("", _ODD_SPACE.sub(" ", n)).strip() for n in names if not n.isascii()}
    is_json = all(raw.sheet.kind == "json" for raw in raws)
    changed = {
        old: new for old, new in plain.items() if old != new != "" and (new in names or not is_json)
    }
    composed = ((name, unicodedata.normalize("NFC", name)) for name in plain)
    if twins := {old: new for old, new in composed if old != new and new in names}:
        _rename(raws, places, twins)  # one ü, stored in two ways
    if changed:
        _rename(raws, places, changed)
        log.note(
            "names",
            f"unusual spaces are read as plain ones in {named(sorted(set(changed.values())))}.",
        )


def reunite_names(raws: Sequence[RawTable], log: Findings) -> None:
    """Gives a thing the same name in all tables.

    A spreadsheet makes 7 of 007, systems differ in how they store ü, and a table may call a thing
    by its name where another has its number. Only a name that is otherwise unknown is matched,
    and only if just one known name fits.
    """
    of_machines = [raw for raw in raws if raw.table == "machines"]
    _follow_aliases(raws, [raw for raw in raws if raw not in of_machines], _ITEMS, log)
    _follow_aliases(raws, of_machines, (*_MACHINES, *_STAGES), log)
    # The columns that introduce names, those that refer to them, all that are to be renamed, and
    # those that introduce other things to which they may refer.
    for homes, uses, places, others in (
        (_MACHINES[:1], _LISTS, _MACHINES, (_STAGES[0], _RESOURCES[0])),
        (_STAGES[:1], _STAGES[1:3], _STAGES, ()),
        (_STAGES[:1], _PLACES, _STAGES, _MACHINES[:1]),
        (_MACHINES[:1], _PLACES, _MACHINES, _STAGES[:1]),
        ((*_MADE, _HELD[0]), _NEEDED, _ITEMS, _FAMILIES),
        ((*_MADE, *_NEEDED), _HELD, _HELD, ()),
        (_FAMILIES, _CHANGED, _CHANGED, _MADE),
        (_RESOURCES[:1], _RESOURCES[1:], _RESOURCES, ()),
        (_SHIFTS[:1], _SHIFTS[1:], _SHIFTS, ()),
    ):
        known, used = _distinct(raws, homes), _distinct(raws, uses)
        alike = _grouped(known)
        for name in sorted(used - known - _distinct(raws, others)):
            twins, is_number = alike.get(_likeness(name), []), _NUMBER.fullmatch(name)
            if len(twins) == 1 and not (is_number and twins[0] in used):
                lost, twins[0] = sorted((name, twins[0]), key=_faithfulness)
                _rename(raws, (*homes, *places), {lost: twins[0]})
                if is_number:
                    table, column = homes[0]
                    log.note(table, f"the {column} {quote(lost)} is read as {quote(twins[0])}.")
    _blank_for_all(raws, (*_LISTS, _PLACES[1]), (_MACHINES[0], _STAGES[0], _RESOURCES[0]))
    _blank_for_all(raws, [("needs", "part"), ("machines", "set_up_for")], _MADE)
    _blank_for_all(raws, _SHIFTS[1:], _SHIFTS[:1])


def _follow_aliases(
    raws: Sequence[RawTable],
    sources: Sequence[RawTable],
    places: Sequence[TableColumn],
    log: Findings,
) -> None:
    """Replaces a description in `places` by the one number that `sources` have beside it."""
    owners, ids = defaultdict(set), set[str]()
    for raw in (raw for raw in sources if "alias" in raw.cells):
        column = next(c for c in ("machine", "part", "product", "item", "stage") if c in raw.cells)
        for name, alias in zip(raw.cells[column], raw.cells["alias"], strict=True):
            owners[alias].add(name)
            ids.add(name)
    used = _distinct(raws, places) - ids - _distinct(raws, (_STAGES[0], *_FAMILIES, _RESOURCES[0]))
    unique = {alias: min(own) for alias, own in owners.items() if len(own) == 1 and None not in own}
    if found := {alias: name for alias, name in unique.items() if alias in used}:
        _rename(raws, places, found)
        example = "{} is {}".format(*map(quote, next(iter(found.items()))))
        log.note("names", f"some tables have names where others have numbers: {example}.")


def note_look_alikes(raws: Sequence[RawTable], log: Findings) -> None:
    """A slip in one row makes a new part or stage, which is no fault but changes the plan."""
    has_machines = any(raw.table == "machines" and raw.rows for raw in raws)
    for table, column in (_MADE[0], *([_STAGES[0]] if has_machines else [_STAGES[2], _LISTS[0]])):
        for first, *others in _grouped(_distinct(raws, [(table, column)]), fold=True).values():
            if others:
                both, kind = f"{quote(first)} and {quote(others[0])}", column.removesuffix("s")
                log.note(table, f"{both} look alike, but are read as two {kind}s.")


def _cells(raws: Sequence[RawTable], places: Iterable[TableColumn]) -> Iterator[list[Any]]:
    for table, column in dict.fromkeys(places):
        yield from (raw.cells[column] for raw in raws if raw.table == table and column in raw.cells)


def _distinct(raws: Sequence[RawTable], places: Iterable[TableColumn]) -> set[str]:
    names: set[str] = set()
    for cells in _cells(raws, places):
        names.update(cell for cell in cells if type(cell) is str)
        names.update(name for cell in cells if type(cell) is tuple for name in cell)
    return names


def _grouped(names: set[str], fold: bool = False) -> dict[object, list[str]]:
    groups = defaultdict(list)
    for name in sorted(names):
        groups[_likeness(_folded(name) if fold else name)].append(name)
    return groups


def _folded(name: str) -> str:
    """Without letter case, full-width forms, or a stray mark at the end."""
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".,;:")


def _likeness(name: str) -> object:
    if _NUMBER.fullmatch(name):
        return float(name)
    return " ".join(unicodedata.normalize("NFC", name).split())


def _faithfulness(name: str) -> int:
    """Of two spellings, the longer number and the shorter text is the one as it was typed."""
    return len(name) if _NUMBER.fullmatch(name) else -len(name.encode(errors="replace"))


def _rename(raws: Sequence[RawTable], places: Iterable[TableColumn], new: dict[str, str]) -> None:
    for cells in _cells(raws, places):
        cells[:] = [
            tuple(new.get(n, n) for n in c) if type(c) is tuple else new.get(c, c) for c in cells
        ]


def _blank_for_all(
    raws: Sequence[RawTable], places: Iterable[TableColumn], homes: Iterable[TableColumn]
) -> None:
    """Reads `all` and a dash as blank, unless `homes` have something of that name."""
    known = _distinct(raws, homes)
    for cells in _cells(raws, places):
        for index, cell in enumerate(cells):
            word = cell[0] if type(cell) is tuple and len(cell) == 1 else cell
            unknown = type(word) is str and word not in known
            if unknown and (means_blank(word) or word.casefold() in _ALL):
                cells[index] = None
