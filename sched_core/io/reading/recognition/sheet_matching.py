"""Gives each sheet its table: by the user's mapping, or else by the best guess for it.

Where several sheets could be one table, the closest name wins or the user is asked.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from sched_core.io.reading.cells.values import key
from sched_core.io.reading.findings import Findings
from sched_core.io.reading.mappings import FileMapping
from sched_core.io.reading.recognition import matrix_columns
from sched_core.io.reading.recognition.fields import ITEMS, MATRIX, PRODUCT_RULES
from sched_core.io.reading.recognition.sheet_guess import INCOMPLETE, guess_table, is_unmistakable
from sched_core.io.reading.recognition.sheet_names import LOOSE, OWN, UNNAMED, title_of
from sched_core.io.reading.recognition.sheet_reading import (
    SheetReading,
    ignored,
    read_as,
)
from sched_core.io.reading.sheets import Sheet
from sched_core.model.faults import Fault, quote

_ADDING_UP = ("changeovers", "downtime", "stock", ITEMS)  # several sheets may share these tables


def recognise(sheets: Sequence[Sheet], mapping: FileMapping, log: Findings) -> list[SheetReading]:
    """A reading for each sheet, in their order."""
    choices = mapping.for_sheets(sheets, log)
    readings, closeness = {}, {}
    for sheet in sheets:
        if (choice := choices.get(sheet)) is not None:
            chosen = choice.table and read_as(choice.table, sheet, choice)
            readings[sheet] = chosen or ignored(sheet, "ignored, as the mapping says.", True)
        else:
            readings[sheet], closeness[sheet] = guess_table(sheet)
    _pair_resources_and_needs(readings, closeness)
    _find_routes(readings, closeness)
    _pass_over_strays(readings, closeness)
    _settle_rivals(readings, closeness, log)
    return list(readings.values())


def _pair_resources_and_needs(
    readings: dict[Sheet, SheetReading], closeness: dict[Sheet, int]
) -> None:
    """Beside one of these two tables, a sheet with the other's name is that, even with faults."""
    found = {reading.table for reading in readings.values()}
    for table, other in (("resources", "needs"), ("needs", "resources")):
        if table in found or other not in found:
            continue
        for sheet in (sheet for sheet in closeness if key(sheet.name) == table):
            reading = read_as(table, sheet)
            machines = [r.sheet for r in readings.values() if r.table == "machines"]
            is_spare = table == "resources" and machines != [sheet]
            if is_spare or readings[sheet].table is None or reading.is_complete:
                readings[sheet], closeness[sheet] = reading, OWN


def _find_routes(readings: dict[Sheet, SheetReading], closeness: dict[Sheet, int]) -> None:
    """Without other routes, a list of jobs may be a long table, or a sheet of numbers a matrix."""
    if not any(r.table in ("routes", MATRIX) and r.is_complete for r in readings.values()):
        for sheet, reading in readings.items():
            if reading.is_chosen or reading.table not in (None, "orders", "products", "routes"):
                continue
            long, wide = read_as("routes", sheet), read_as(MATRIX, sheet)
            if long.is_complete and is_unmistakable(long):
                readings[sheet], closeness[sheet] = long, UNNAMED
            elif not sheet.is_hidden and matrix_columns.is_matrix(wide):
                readings[sheet], closeness[sheet] = wide, UNNAMED
    if not any(r.table in ("routes", MATRIX) for r in readings.values()):
        _find_half_known_routes(readings, closeness)
    for reading in [reading for reading in readings.values() if reading.table == MATRIX]:
        for sheet in readings:
            if sheet in closeness and matrix_columns.holds_machines_of(sheet, reading):
                reading.machines_sheet = sheet
                remark = f"read as the machines of the steps in {reading.sheet.label}."
                readings[sheet] = ignored(sheet, remark, is_chosen=True)


def _find_half_known_routes(
    readings: dict[Sheet, SheetReading], closeness: dict[Sheet, int]
) -> None:
    """Parts and machines without a known time get a fault that names the missing column."""
    for sheet in (sheet for sheet in closeness if closeness[sheet] == UNNAMED):
        long = read_as("routes", sheet)
        if long.match.has("part") and long.match.has("stage", "machines"):
            readings[sheet] = long
            return


def _pass_over_strays(readings: dict[Sheet, SheetReading], closeness: dict[Sheet, int]) -> None:
    """Beside tables in the model's own form, a `Maintenance` sheet need not be a table at all."""
    own = {readings[sheet].table for sheet in closeness if closeness[sheet] == OWN}
    if own >= {"machines", "routes", "products"}:
        for sheet in (sheet for sheet in closeness if closeness[sheet] == INCOMPLETE):
            remark = f"ignored, as it lacks columns of the {readings[sheet].table} table."
            readings[sheet] = ignored(sheet, remark)


def _settle_rivals(
    readings: dict[Sheet, SheetReading], closeness: dict[Sheet, int], log: Findings
) -> None:
    """Leaves each table to the sheets that the user chose, or else to the closest name."""
    rivals = defaultdict(list)
    for reading in readings.values():
        if reading.table == "products" and _is_item_list(reading, readings):
            reading = readings[reading.sheet] = read_as(ITEMS, reading.sheet)
        if reading.table:
            rivals["routes" if reading.table == MATRIX else reading.table].append(reading)

    def distance(reading: SheetReading) -> tuple[bool, bool, int]:
        is_hidden = reading.sheet.is_hidden and not reading.is_chosen
        return not reading.is_chosen, is_hidden, closeness.get(reading.sheet, OWN)

    for table, own in rivals.items():
        best = min(map(distance, own))
        kept = [r for r in own if distance(r) == best or _adds_up(table, r, distance(r))]
        for reading in own:
            if not any(reading is other for other in kept):
                reason = f"{quote(kept[0].sheet.label)} is closer to the {table} table"
                readings[reading.sheet] = ignored(reading.sheet, f"ignored, as {reason}.")
            elif not reading.is_chosen and distance(reading)[2] >= LOOSE and reading.is_complete:
                readings[reading.sheet] = replace(reading, remark=_how_found(table, reading))
        if len(kept) > 1 and table not in _ADDING_UP and not kept[0].is_chosen:
            first, second, *_ = (quote(reading.sheet.label) for reading in kept)
            remedy = "Put their rows in one sheet, or say which to read"
            log.ask(
                "mapping", Fault(f"both {first} and {second} could be this table", remedy, table)
            )
        elif len(kept) > 1 and table == "stock":
            log.note(table, f"the rows of {len(kept)} sheets are read together, and add up.")


def _adds_up(table: str, reading: SheetReading, distance: tuple[bool, bool, int]) -> bool:
    _, is_hidden, closeness = distance
    is_copy = closeness >= LOOSE and not {"old", "copy", "backup"}.isdisjoint(
        reading.sheet.name.casefold().replace("_", " ").split()
    )
    farthest = UNNAMED if table in ("downtime", ITEMS) else LOOSE
    return table in _ADDING_UP and not is_hidden and not is_copy and closeness <= farthest


def _is_item_list(reading: SheetReading, readings: dict[Sheet, SheetReading]) -> bool:
    """Beside the orders, a list of products without figures of its own only tells their names."""
    has_demand = any(
        other.table == "orders" or (other.table == "products" and other.match.has("demand"))
        for other in readings.values()
    )
    is_bare = reading.is_complete and {"demand", *PRODUCT_RULES}.isdisjoint(reading.match.columns)
    return has_demand and is_bare and not reading.is_chosen


def _how_found(table: str, reading: SheetReading) -> str:
    if title_of(reading.sheet.name).table != table:
        return f"read as {table}, by its columns."
    is_optional = table not in ("routes", "machines", "products", "orders")
    return f"read as {table}. Rename it if it is something else." if is_optional else ""
