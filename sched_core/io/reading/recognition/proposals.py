"""Mappings for a person to correct: what was recognised, and guesses from the cells alone.

The reader never acts on such a guess by itself.
"""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

from sched_core.io.reading.cells.dates import read_days
from sched_core.io.reading.cells.numbers import parse_number
from sched_core.io.reading.cells.values import SETTINGS_SHEET, as_name, means_blank
from sched_core.io.reading.mappings import ColumnChoice, SheetChoice, column_keys
from sched_core.io.reading.recognition import matrix_columns
from sched_core.io.reading.recognition.column_contents import (
    is_date,
    is_numeric,
    looks_like,
    mostly,
)
from sched_core.io.reading.recognition.fields import ITEMS, MATRIX
from sched_core.io.reading.recognition.sheet_reading import SheetReading, ignored, read_as
from sched_core.io.reading.sheets import Sheet, cell_at
from sched_core.model.clock import weekdays
from sched_core.model.faults import InputError

# Each table's fields, in the order in which they take the columns of each kind from the left.
_WISHES: dict[str, dict[str, tuple[str, ...]]] = {
    "routes": {"item": ("part",), "text": ("part", "stage", "machines"), "step": ("step",)},
    "orders": {
        "item": ("product",),
        "text": ("product", "order", "customer"),
        "number": ("quantity",),
        "date": ("due",),
    },
    "bom": {"item": ("product", "part"), "text": ("product", "part"), "number": ("quantity",)},
    "machines": {"stage": ("stage",), "text": ("stage", "machine")},
    "shifts": {"clock": ("start", "end"), "days": ("days",), "text": ("shift",)},
    "downtime": {"date": ("start", "end"), "stage": ("machine",)},
    "stock": {"item": ("item",), "text": ("item",), "number": ("quantity",), "date": ("from",)},
    "products": {"item": ("product",), "text": ("product",), "number": ("demand",)},
    ITEMS: {"item": ("item",), "text": ("item",)},
}
_MOST_OF_A_KIND = 50  # machines; a larger number beside a work centre is its efficiency


class _Names(NamedTuple):
    """Those of the routes, by which the other sheets' columns are known."""

    item: frozenset[str] = frozenset()
    stage: frozenset[str] = frozenset()


def has_columns_to_map(reading: SheetReading) -> bool:
    """Settings, grids and matrices with two header rows are read by their own layout."""
    if reading.table == MATRIX:
        return reading.header_row > 0 and matrix_columns.is_plain(reading)
    is_grid = reading.table == "changeovers" and not reading.is_complete and not reading.is_chosen
    return reading.table != SETTINGS_SHEET and not is_grid and reading.header_row > 0


def choice_of(reading: SheetReading) -> SheetChoice:
    """The mapping that gives this reading again."""
    if not has_columns_to_map(reading):
        return SheetChoice(reading.sheet.name, reading.table)
    fields = {position: name for name, (position, _) in reading.match.columns.items()}
    if reading.table == MATRIX:
        fields = dict.fromkeys(matrix_columns.step_columns(reading, ()), "time") | fields
        fields |= {} if (at := matrix_columns.part_position(reading)) is None else {at: "part"}
    headings = reading.sheet.rows[reading.header_row - 1]
    columns = {
        name: ColumnChoice(
            fields.get(position), reading.chosen.get(position, ColumnChoice(None)).unit
        )
        for position, name in enumerate(column_keys(headings))
        if position in fields or as_name(headings[position]) or _cells(reading, position)
    }
    return SheetChoice(reading.sheet.name, reading.table, columns)


def propose(readings: Sequence[SheetReading]) -> dict[Sheet, SheetChoice]:
    """A guess for each sheet that looks like a table and was not understood."""
    unknown = [
        reading
        for reading in readings
        if not (reading.is_complete or reading.is_chosen or reading.sheet.is_hidden)
        if reading.table != "changeovers"
        and reading.sample
        and sum(map(bool, reading.headings)) > 1
    ]
    proposals, names = {}, _names(readings)
    if not names.item and (likely := [r for r in unknown if _may_be_routes(r)]):
        first = max(
            likely,
            key=lambda r: (r.table == "routes", len(_kinds(r, names)["number"]), len(r.sample)),
        )
        proposals[first.sheet] = choice = proposal("routes", first.sheet, readings)
        readings = [read_as("routes", first.sheet, choice), *readings]
        names = _names(readings)
    for reading in (reading for reading in unknown if reading.sheet not in proposals):
        if table := reading.table or _table_by_cells(_kinds(reading, names)):
            proposals[reading.sheet] = proposal(table, reading.sheet, readings)
    return proposals


def proposal(table: str | None, sheet: Sheet, readings: Sequence[SheetReading]) -> SheetChoice:
    """The sheet as this table: its known headings, and guesses if those are not enough."""
    reading = read_as(table, sheet) if table else ignored(sheet)
    reading.is_chosen = table != "changeovers"
    choice, known = choice_of(reading), reading.match.columns
    if table not in _WISHES or not choice.columns or (reading.is_complete and len(known) > 1):
        return choice
    kinds, taken = _kinds(reading, _names(readings)), {name: p for name, (p, _) in known.items()}
    wishes = _WISHES[table] | _number_wishes(table, reading, kinds)
    for kind, fields in wishes.items():
        free = [position for position in kinds[kind] if position not in taken.values()]
        taken |= dict(zip((name for name in fields if name not in taken), free, strict=False))
    keys = column_keys(sheet.rows[reading.header_row - 1])
    guessed = {keys[position]: ColumnChoice(name) for name, position in taken.items()}
    return SheetChoice(choice.sheet, table, choice.columns | guessed)


def _number_wishes(
    table: str, reading: SheetReading, kinds: dict[str, list[int]]
) -> dict[str, tuple[str, ...]]:
    numbers = [_numbers(_cells(reading, position)) for position in kinds["number"]]
    if table == "machines":
        counts = [all(n.is_integer() and n <= _MOST_OF_A_KIND for n in own) for own in numbers]
        is_listed = len(kinds["text"]) > 1
        return {
            "number": ("count", "speed") if counts[:1] == [True] and not is_listed else ("speed",)
        }
    if table == "routes":  # a setup usually comes before the time for a piece
        others = [position for position in kinds["number"] if position not in kinds["step"][:1]]
        return {"number": ("setup", "time") if len(others) > 1 else ("time",)}
    return {}


def _names(readings: Sequence[SheetReading]) -> _Names:
    def names(reading: SheetReading, *fields: str) -> frozenset[str]:
        positions = (reading.match.columns[f][0] for f in fields if f in reading.match.columns)
        return frozenset(as_name(cell) for p in positions for cell in _cells(reading, p))

    routes = (r for r in readings if r.table == "routes" and r.is_complete)
    return next((_Names(names(r, "part"), names(r, "stage", "machines")) for r in routes), _Names())


def _cells(reading: SheetReading, position: int) -> list[Any]:
    return [cell for row in reading.sample if not means_blank(cell := cell_at(row, position))]


def _numbers(cells: list[Any]) -> list[float]:
    numbers = []
    for cell in cells:
        with suppress(InputError):
            numbers.append(parse_number(as_name(cell)))
    return numbers


def _kinds(reading: SheetReading, names: _Names) -> dict[str, list[int]]:
    """The positions of the columns of each kind. A column may be of two."""
    kinds = defaultdict(list)
    for position in range(len(reading.headings)):
        cells = _cells(reading, position)
        for kind in _kinds_of(cells, names) if cells else ():
            kinds[kind].append(position)
    return kinds


def _kinds_of(cells: list[Any], names: _Names) -> tuple[str, ...]:
    texts = {as_name(cell) for cell in cells}
    if mostly(lambda cell: is_date(cell) and not is_numeric(cell), cells):
        return ("date",)
    if looks_like("clocks", cells) and all(":" in text for text in texts):
        return ("clock",)
    if mostly(is_numeric, cells):
        return ("number", "step") if _counts_steps(_numbers(cells)) else ("number",)
    for kind, known in names._asdict().items():
        if 3 * len(texts & known) >= len(texts):
            return kind, "text"
    return ("days",) if all(map(_is_days, texts)) else ("text",)


def _counts_steps(numbers: list[float]) -> bool:
    """Whether they go 10, 20, 10, 20, 30 or 1, 2, 1."""
    first, pairs = next(iter(numbers), 0), pairwise(numbers)
    return (
        first in (1, 10)
        and len(set(numbers)) > 1
        and all(b in (first, a, a + first) for a, b in pairs)
    )


def _is_days(text: str) -> bool:
    with suppress(ValueError):
        return bool(weekdays(read_days(text)))
    return False


def _may_be_routes(reading: SheetReading) -> bool:
    kinds = _kinds(reading, _Names())
    return bool(kinds["number"]) and len(reading.headings) > 2 and not kinds["date"]


def _table_by_cells(kinds: dict[str, list[int]]) -> str | None:
    if len(kinds["clock"]) > 1:
        return "shifts"
    if kinds["date"]:
        return "orders" if kinds["number"] and kinds["text"] else "downtime"
    if kinds["stage"]:
        return "machines"
    if len(kinds["item"]) > 1 or (
        kinds["item"] and len(kinds["text"]) == 2 and kinds["item"][0] == kinds["text"][0]
    ):
        return "bom"
    if kinds["item"] and kinds["number"]:
        return "stock" if len(kinds["text"]) == 1 else "orders"
    return None
