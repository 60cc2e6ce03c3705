"""What the user has said about files of one shape: each sheet's table, each column and its unit.

Sheets are found again by their headings, so next week's export may have another name.
"""

from collections import Counter, abc
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sched_core.io.reading.cells.dates import DATE_ORDERS
from sched_core.io.reading.cells.values import as_name
from sched_core.io.reading.findings import Findings, named
from sched_core.io.reading.recognition.fields import FIELDS, MATRIX
from sched_core.io.reading.recognition.headings import parse_unit
from sched_core.io.reading.sheets import Row, Sheet, Unit, column_letters
from sched_core.model.faults import Fault, InputError, quote, suggest

FORMAT = 1
_KEYS = ("mapping", "sheets", "dates", "decimal", "encoding", "bought")


class ColumnChoice(NamedTuple):
    column: str | None  # None: ignore it
    unit: str | None = None  # in place of the heading's


@dataclass(frozen=True)
class SheetChoice:
    """What the user has said about one sheet."""

    sheet: str
    table: str | None  # None: ignore it
    columns: dict[str, ColumnChoice] = field(default_factory=dict)  # by `column_keys`

    def header_row(self, sheet: Sheet) -> int:
        """The first row with the most of its headings, or 0 if none has half of them."""
        shared = {number: len(self.columns.keys() & keys) for number, keys in _headers(sheet)}
        number = max(shared, key=shared.__getitem__, default=0)
        return number if number and 2 * shared[number] >= len(self.columns) > 0 else 0

    def lacks(self, sheet: Sheet) -> list[str]:
        """The headings that it needs and the sheet does not have."""
        number = self.header_row(sheet)
        keys = column_keys(sheet.rows[number - 1]) if number else []
        needed = [k for k, choice in self.columns.items() if choice.column or not self.table]
        return [heading for heading in needed if heading not in keys]


def column_keys(headings: Row) -> list[str]:
    """A name for each column: its heading, `Unit (2)` for a repeat, `column C` for a blank."""
    seen, keys = Counter[str](), []
    for position, cell in enumerate(headings):
        text = " ".join(as_name(cell).split()) or f"column {column_letters(position)}"
        seen[text] += 1
        keys.append(text if seen[text] == 1 else f"{text} ({seen[text]})")
    return keys


def _headers(sheet: Sheet) -> abc.Iterator[tuple[int, list[str]]]:
    return ((n, column_keys(row)) for n, row in sheet.first_rows())


@dataclass(frozen=True)
class FileMapping:
    """All the user's answers about an import, as `--mapping` takes them."""

    sheets: tuple[SheetChoice, ...] = ()
    dates: str | None = None  # a key of `DATE_ORDERS`
    decimal: str | None = None
    encoding: str | None = None
    bought: tuple[str, ...] = ()  # parts without a route that are there when they are needed

    def for_sheets(self, sheets: abc.Sequence[Sheet], log: Findings) -> dict[Sheet, SheetChoice]:
        """By name and headings, else by headings alone, else by name alone."""
        found: dict[Sheet, SheetChoice] = {}
        waiting = list(self.sheets)
        for by_name, by_headings in ((True, True), (False, True), (True, False)):
            for choice in list(waiting):
                fits = [
                    sheet
                    for sheet in sheets
                    if sheet not in found
                    and (not by_name or choice.sheet in (sheet.name, sheet.label))
                    if not by_headings or ((by_name or choice.columns) and not choice.lacks(sheet))
                ]
                if fits and (by_headings or choice.table):
                    found[fits[0]] = choice
                    waiting.remove(choice)
        for sheet, choice in found.items():
            if lacking := choice.lacks(sheet):
                message = f"the mapping's column {named(lacking)} is not there"
                log.ask("mapping", Fault(message, "Map the sheet again", sheet.label))
        for choice in waiting:
            if choice.table:
                log.note("mapping", f"no sheet is like {quote(choice.sheet)}, its {choice.table}.")
        return found

    def fits(self, sheets: abc.Sequence[Sheet]) -> bool:
        """Whether these are files of its shape: most headings of each of its tables are there."""
        found = {id(c): sheet for sheet, c in self.for_sheets(sheets, Findings()).items()}
        tables = [choice for choice in self.sheets if choice.table]
        return bool(tables) and all(
            id(choice) in found and (not choice.columns or choice.header_row(found[id(choice)]))
            for choice in tables
        )

    def to_dict(self) -> dict[str, Any]:
        def column(choice: ColumnChoice) -> Any:
            return choice._asdict() if choice.column and choice.unit else choice.column

        sheets = [
            {
                "sheet": s.sheet,
                "table": s.table,
                "columns": {k: column(c) for k, c in s.columns.items()},
            }
            for s in self.sheets
        ]
        others = {name: getattr(self, name) for name in ("dates", "decimal", "encoding")}
        others["bought"] = list(self.bought)
        return {"mapping": FORMAT, "sheets": sheets} | {k: v for k, v in others.items() if v}

    @classmethod
    def from_dict(cls, data: Any) -> "FileMapping":
        """Raises `InputError` for anything that `to_dict` could not have given."""
        if not isinstance(data, abc.Mapping) or not data.keys() & set(_KEYS):
            raise _bad("this is not a mapping", "Save one in the dashboard's Open dialog")
        if as_name(data.get("mapping") or FORMAT) != str(FORMAT):
            message = f"format {quote(data['mapping'])} is not one that this release reads"
            raise _bad(message, "Upgrade Blockshop")
        _check_keys(data, _KEYS)
        sheets, bought = _list(data, "sheets", abc.Mapping), _list(data, "bought", str)
        return cls(
            tuple(map(_sheet_choice, sheets)),
            _one_of(data.get("dates"), list(DATE_ORDERS), "order of dates"),
            _one_of(data.get("decimal"), [".", ","], "decimal mark"),
            str(data["encoding"]) if data.get("encoding") else None,
            tuple(bought),
        )


def _bad(message: str, remedy: str) -> InputError:
    return InputError(Fault(message, remedy, "mapping"))


def _one_of(value: Any, known: abc.Sequence[str], what: str) -> str | None:
    if value is not None and value not in known:
        remedy = suggest(str(value), known, f"Use one of {', '.join(map(quote, known))}")
        raise _bad(f"there is no {what} {quote(value)}", remedy)
    return None if value is None else str(value)


def _check_keys(data: abc.Mapping[str, Any], known: abc.Sequence[str]) -> None:
    for name in data:
        _one_of(name, known, "key")


def _list(data: abc.Mapping[str, Any], name: str, kind: type) -> list[Any]:
    items = data.get(name) or []
    if not isinstance(items, list | tuple) or not all(isinstance(item, kind) for item in items):
        raise _bad(f"{name} is not a list of {'names' if kind is str else 'objects'}", "Give one")
    return list(items)


def _sheet_choice(data: abc.Mapping[str, Any]) -> SheetChoice:
    _check_keys(data, ("sheet", "table", "columns"))
    table, given = _one_of(data.get("table"), list(FIELDS), "table"), data.get("columns") or {}
    if not isinstance(given, abc.Mapping) or "table" not in data:
        remedy = 'Give {"sheet": NAME, "table": TABLE, "columns": {HEADING: COLUMN, ...}}'
        raise _bad("a sheet lacks its table, or its columns are no object", remedy)
    names = [own.name for own in FIELDS.get(table or "", ())] + ["time"] * (table == MATRIX)
    columns = {}
    for heading, entry in given.items():
        entry = entry if isinstance(entry, abc.Mapping) else {"column": entry}
        _check_keys(entry, ColumnChoice._fields)
        unit = str(entry["unit"]) if entry.get("unit") else None
        if unit and (parse_unit(unit) == Unit() or parse_unit(unit).is_unclear):
            raise _bad(f"there is no unit {quote(unit)}", "Use one such as min, pcs/h or h/100")
        name = _one_of(entry.get("column"), names, f"{table} column") if table else None
        columns[" ".join(str(heading).split())] = ColumnChoice(name, unit)
    return SheetChoice(str(data.get("sheet") or ""), table, columns)
