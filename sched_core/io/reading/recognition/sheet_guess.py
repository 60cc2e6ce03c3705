"""Guesses which table one sheet holds, from its name and its columns, regardless of the others."""

from collections.abc import Iterator

from sched_core.io.reading.cells.values import SETTINGS_SHEET, key
from sched_core.io.reading.recognition import matrix_columns
from sched_core.io.reading.recognition.column_contents import (
    are_tools_and_crews,
    is_date,
    looks_like,
    mostly,
)
from sched_core.io.reading.recognition.fields import (
    DAY_FIELDS,
    ITEMS,
    MATRIX,
    PRODUCT_RULES,
    STAGE_RULES,
)
from sched_core.io.reading.recognition.sheet_names import (
    LOOSE,
    OWN,
    UNNAMED,
    Title,
    sheet_names,
    title_of,
)
from sched_core.io.reading.recognition.sheet_reading import (
    SheetReading,
    ignored,
    read_as,
)
from sched_core.io.reading.sheets import Sheet, cell_at, is_filled
from sched_core.model.faults import suggest

_BY_COLUMNS = (
    *("routes", "changeovers", "bom", "orders", "stock", "shifts", "downtime", "machines"),
    *("stages", "products"),
)
INCOMPLETE = UNNAMED + 1  # a fitting name counts for less than fitting columns


def guess_table(sheet: Sheet) -> tuple[SheetReading, int]:
    """The likeliest reading, and how closely the sheet's name fits it."""
    title = title_of(sheet.name)
    if title.table in (None, "machines") and not sheet.is_hidden:
        # Most sheets named Resources list machines, so only the columns can tell.
        if _lists_tools_and_crews(reading := read_as("resources", sheet)):
            return reading, OWN if key(sheet.name) == "resources" else UNNAMED
    elif title.table == "needs" and not sheet.faults and not read_as("needs", sheet).is_complete:
        title = Title()  # it may hold what the customers need
    if title.table in (SETTINGS_SHEET, "changeovers") or (title.table and sheet.faults):
        reading = read_as(str(title.table), sheet)
        is_grid = any(sum(map(is_filled, row)) > 1 for _, row in sheet.first_rows())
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
        return named[0], OWN if title.closeness == OWN else INCOMPLETE
    if named:
        return ignored(sheet, f"ignored, as it has no column of the {title.table} table."), UNNAMED
    return ignored(sheet, _why_unknown(sheet)), UNNAMED


def _lists_tools_and_crews(reading: SheetReading) -> bool:
    if not reading.is_complete or not reading.match.says("kind", "kind"):
        return False
    cells = [cell_at(row, reading.match.columns["kind"][0]) for row in reading.sample]
    return are_tools_and_crews(cells) if cells else reading.match.says("resource", "resource")


def _why_unknown(sheet: Sheet) -> str:
    if sheet.faults:
        return f"ignored, as it cannot be read: {sheet.faults[0].message}."
    if sheet.is_hidden:
        return "ignored, as it is hidden and no table has this name."
    if title_of(sheet.name).table == "needs":
        return 'ignored, as it has no column "resource".'
    advice = suggest(sheet.name, sheet_names(), "")
    return f"ignored, as no table has this name or these columns. {advice}".strip()


def _suits_its_name(reading: SheetReading, closeness: int) -> bool:
    """Whether the columns bear out what the sheet's name says."""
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
        return match.has(*STAGE_RULES) or (closeness == OWN and len(reading.headings) == 1)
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
        if reading.is_complete and is_unmistakable(reading):
            yield reading


def is_unmistakable(reading: SheetReading) -> bool:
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
            return (
                has("days", "shift", *DAY_FIELDS)
                and not _has_dates(reading)
                and _has_hours(reading)
            )
        case "downtime":
            gives_reason = has("machine") and match.says("reason", "reason", "cause")
            return (
                reading.says("down", "holiday") or gives_reason or has("working")
            ) and not of_items
        case "machines":
            pairs = (has("machine") and has("stage")) or has("count", "speed")
            return pairs and not of_items and not reading.says("date")
        case "stages":
            return has(*STAGE_RULES) and not of_items
        case "products":
            return has("demand", *PRODUCT_RULES) and not reading.says(
                "stock", "machine", "stage", "date"
            )
    return True


def _has_hours(reading: SheetReading) -> bool:
    columns = reading.match.columns
    starts = [cell_at(row, columns["start"][0]) for row in reading.sample if "start" in columns]
    return looks_like("clocks", starts) or reading.match.has("hours")
