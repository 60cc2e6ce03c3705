"""Tells which sheet holds which table: by the user's mapping, its name, and its columns."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sched_core.io.reading.cells.keywords import SETTINGS_SHEET
from sched_core.io.reading.findings import Findings
from sched_core.io.reading.mappings import FileMapping
from sched_core.io.reading.recognition import matrix_columns
from sched_core.io.reading.recognition.column_contents import is_date, looks_like, mostly
from sched_core.io.reading.recognition.fields import DAY_FIELDS, ITEMS, MATRIX
from sched_core.io.reading.recognition.sheet_names import LOOSE, OWN, UNNAMED, sheet_names, title_of
from sched_core.io.reading.recognition.sheet_reading import (
    SheetReading,
    first_rows,
    ignored,
    read_as,
)
from sched_core.io.reading.sheets import Sheet, cell_at, is_filled
from sched_core.model.faults import Fault, quote, suggest

_ADDING_UP = ("changeovers", "downtime", "stock", ITEMS)  # several sheets may share these tables
_BY_COLUMNS = (
    *("routes", "changeovers", "bom", "orders", "stock", "shifts", "downtime", "machines"),
    *("stages", "products"),
)
_INCOMPLETE = UNNAMED + 1  # a fitting name counts for less than fitting columns
_RULES = ("transfer", "buffer", "setup", "split")
_OF_PRODUCTS = ("demand", "assembly_time", "max_blocks", "min_size", "max_size", "pack")


def recognise(sheets: Sequence[Sheet], mapping: FileMapping, log: Findings) -> list[SheetReading]:
    """A reading for each sheet, in their order."""
    choices = mapping.for_sheets(sheets, log)
    readings, closeness = {}, {}
    for sheet in sheets:
        if (choice := choices.get(sheet)) is not None:
            chosen = choice.table and read_as(choice.table, sheet, choice)
            readings[sheet] = chosen or ignored(sheet, "ignored, as the mapping says.", True)
        else:
            readings[sheet], closeness[sheet] = _guess(sheet)
    _find_routes(readings, closeness)
    _pass_over_strays(readings, closeness)
    _share_out(readings, closeness, log)
    return list(readings.values())


def _guess(sheet: Sheet) -> tuple[SheetReading, int]:
    title = title_of(sheet.name)
    if title.table in (SETTINGS_SHEET, "changeovers") or (title.table and sheet.faults):
        reading = read_as(str(title.table), sheet)
        is_grid = any(sum(map(is_filled, row)) > 1 for _, row in first_rows(sheet))
        fits = reading.match.columns or (is_grid and title.table == "changeovers")
        if fits or sheet.faults or title.closeness == OWN:
            return reading, title.closeness
    named = [read_as(table, sheet) for table in title.tables]
    if fitting := [reading for reading in named if _suits_its_name(reading, title.closeness)]:
        return _likeliest(fitting), title.closeness
    if "routes" in title.tables and matrix_columns.has_steps_across(wide := read_as(MATRIX, sheet)):
        return wide, title.closeness
    if by_columns := [] if sheet.is_hidden else list(_by_columns(sheet)):
        best = max(by_columns, key=lambda reading: len(reading.match.columns))
        if title.closeness != OWN or best.table == "routes":
            return best, UNNAMED
    if named and (title.closeness == OWN or named[0].match.columns):
        return named[0], OWN if title.closeness == OWN else _INCOMPLETE
    if named:
        return ignored(sheet, f"ignored, as it has no column of the {title.table} table."), UNNAMED
    return ignored(sheet, _why_unknown(sheet)), UNNAMED


def _why_unknown(sheet: Sheet) -> str:
    if sheet.faults:
        return f"ignored, as it cannot be read: {sheet.faults[0].message}."
    if sheet.is_hidden:
        return "ignored, as it is hidden and no table has this name."
    advice = suggest(sheet.name, sheet_names(), "")
    return f"ignored, as no table has this name or these columns. {advice}".strip()


def _suits_its_name(reading: SheetReading, closeness: int) -> bool:
    match = reading.match
    if not reading.is_complete:
        return False
    if reading.table == "routes":  # a single Saw time would hide the other stages' columns
        return match.has("time") or not matrix_columns.has_steps_across(
            read_as(MATRIX, reading.sheet)
        )
    if reading.table == ITEMS and title_of(reading.sheet.name).table != ITEMS:
        return match.has("on_hand", "procurement") and not reading.says("parent", "level", "time")
    if reading.table == "stages":
        return match.has(*_RULES) or (closeness == OWN and len(reading.headings) == 1)
    if reading.table == "shifts":  # a calendar with a row for each date is no week
        return match.has("days", *DAY_FIELDS) or not _has_dates(reading)
    is_enough = len(match.columns) > 1 or bool(reading.dates_across)
    return closeness < LOOSE or is_enough or reading.table == "downtime"


def _has_dates(reading: SheetReading) -> bool:
    columns = ([cell_at(row, p) for row in reading.sample] for p in range(len(reading.headings)))
    return any(mostly(is_date, cells) for cells in columns)


def _likeliest(readings: list[SheetReading]) -> SheetReading:
    """Of the tables that a sheet's name and columns both allow. The first is the name's own."""
    by_table = {reading.table: reading for reading in readings}
    if {"orders", "products"} <= by_table.keys():
        orders, products = by_table["orders"], by_table["products"]
        is_book = orders.match.has("due", "release") or orders.match.says("order", "order")
        is_book = is_book or (orders.match.has("customer") and orders.match.has("quantity"))
        return orders if is_book or orders.dates_across or readings[0] is orders else products
    if {"machines", "stages"} <= by_table.keys():
        machines = by_table["machines"]
        lists_them = machines.match.says("machine", "machine") or machines.match.has(
            "count", "speed"
        )
        return machines if lists_them or readings[0] is machines else by_table["stages"]
    return readings[0]


def _by_columns(sheet: Sheet) -> Iterator[SheetReading]:
    for table in _BY_COLUMNS:
        reading = read_as(table, sheet)
        if reading.is_complete and _is_telling(reading):
            yield reading


def _is_telling(reading: SheetReading) -> bool:
    """Whether the columns could hardly be those of anything else."""
    match, has = reading.match, reading.match.has
    of_items = reading.says("part", "item", "product", "job", "order")
    match reading.table:
        case "routes":
            is_placed = reading.has_one_machine or "stage" in match.columns or has("operation")
            return has("part") and (has("stage", "machines") or (has("time") and is_placed))
        case "bom":
            kin = match.says("product", "parent") or match.says("part", "component")
            return kin or (has("quantity") and not reading.says("order", "due", "stock", "date"))
        case "orders":
            dated = has("due") and (has("quantity", "order") or match.says("product", "job"))
            named = has("quantity") and (has("customer") or match.says("order", "order"))
            return (dated or named or bool(reading.dates_across)) and not reading.says(
                "supplier", "vendor", "purchase"
            )
        case "stock":
            return match.says("quantity", "stock") and not reading.says("demand")
        case "shifts":
            return has("days", "shift", *DAY_FIELDS) and not _has_dates(reading) and _timed(reading)
        case "downtime":
            gives_reason = has("machine") and match.says("reason", "reason", "cause")
            return (
                reading.says("down", "holiday") or gives_reason or has("working")
            ) and not of_items
        case "machines":
            pairs = (has("machine") and has("stage")) or has("count", "speed")
            return pairs and not of_items and not reading.says("date")
        case "stages":
            return has(*_RULES) and not of_items
        case "products":
            return has(*_OF_PRODUCTS) and not reading.says("stock", "machine", "stage", "date")
    return True


def _timed(reading: SheetReading) -> bool:
    columns = reading.match.columns
    starts = [cell_at(row, columns["start"][0]) for row in reading.sample if "start" in columns]
    return looks_like("clocks", starts) or reading.match.has("hours")


def _find_routes(readings: dict[Sheet, SheetReading], closeness: dict[Sheet, int]) -> None:
    """Without other routes, a list of jobs may be a long table, or a sheet of numbers a matrix."""
    if not any(r.table in ("routes", MATRIX) and r.is_complete for r in readings.values()):
        for sheet, reading in readings.items():
            if reading.is_chosen or reading.table not in (None, "orders", "products", "routes"):
                continue
            long, wide = read_as("routes", sheet), read_as(MATRIX, sheet)
            if long.is_complete and _is_telling(long):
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
        for sheet in (sheet for sheet in closeness if closeness[sheet] == _INCOMPLETE):
            remark = f"ignored, as it lacks columns of the {readings[sheet].table} table."
            readings[sheet] = ignored(sheet, remark)


def _share_out(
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
    is_bare = reading.is_complete and reading.match.columns.keys().isdisjoint(_OF_PRODUCTS)
    return has_demand and is_bare and not reading.is_chosen


def _how_found(table: str, reading: SheetReading) -> str:
    if title_of(reading.sheet.name).table != table:
        return f"read as {table}, by its columns."
    is_optional = table not in ("routes", "machines", "products", "orders")
    return f"read as {table}. Rename it if it is something else." if is_optional else ""
