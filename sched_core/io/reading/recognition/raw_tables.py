"""Takes the raw tables out of the sheets, as they have been recognised."""

from collections.abc import Collection, Sequence

from sched_core.io.reading.cells.values import SETTINGS_SHEET, as_name
from sched_core.io.reading.findings import Findings, named
from sched_core.io.reading.recognition.changeover_grids import changeover_grids
from sched_core.io.reading.recognition.fields import ITEMS, MATRIX
from sched_core.io.reading.recognition.matrix_rows import matrix_table
from sched_core.io.reading.recognition.plain_tables import plain_table
from sched_core.io.reading.recognition.settings_sheet import read_settings
from sched_core.io.reading.recognition.sheet_names import OWN, title_of
from sched_core.io.reading.recognition.sheet_reading import SheetReading
from sched_core.io.reading.sheets import RawTable, is_filled
from sched_core.model.faults import Fault, quote, suggest
from sched_core.model.tables import DEFAULT_ASSEMBLY_STAGE

_FIRST = (SETTINGS_SHEET, "machines", "routes", MATRIX, ITEMS)  # they tell stages and families
_TEMPLATE = "Or run blockshop template for a workbook to fill in"


def raw_tables(readings: Sequence[SheetReading], log: Findings) -> list[RawTable]:
    """The table of each sheet that has one. Asks for those that seem to be there unrecognised."""
    for reading in readings:
        if reading.remark:
            log.note(reading.sheet.label, reading.remark)
    raws: list[RawTable] = []
    taken = [reading for reading in readings if reading.table]
    for reading in sorted(taken, key=lambda r: (*_FIRST, r.table).index(r.table)):
        stages = _stages(raws, of_routes=reading.table != MATRIX)
        families = _names(raws, (ITEMS, "family"))
        families -= _names(raws, ("routes", "part")) if families else set()
        if raw := raw_table(reading, stages, log, families):
            raws.append(raw)
    _ask_for_absent(readings, raws, log)
    return raws


def raw_table(
    reading: SheetReading, stages: Sequence[str], log: Findings, families: Collection[str] = ()
) -> RawTable | None:
    """The sheet's table, or nothing if the sheet is empty or has a fault that stops the reading."""
    sheet, table = reading.sheet, "routes" if reading.table == MATRIX else str(reading.table)
    if sheet.faults:
        log.refuse(table, *sheet.faults)
    elif table == SETTINGS_SHEET:
        return read_settings(sheet, log)
    elif not any(sheet.first_rows()):
        if table == "routes":
            log.refuse(table, Fault("it is empty", "Add its header and its rows", sheet.label))
        elif sheet.kind == "csv":
            log.note(sheet.label, "the file is empty, so the table has no rows.")
    elif reading.table == MATRIX:
        return matrix_table(reading, stages, log)
    elif table == "changeovers" and len(reading.match.columns.keys() - {"stage"}) < 2:
        return changeover_grids(sheet, stages, log, families)
    else:
        return plain_table(reading, log)
    return None


def _stages(raws: Sequence[RawTable], of_routes: bool) -> list[str]:
    """The stages that routes can visit, as far as the tables so far tell."""
    settings = [
        raw.cells.get("assembly_stage", [""])[0] for raw in raws if raw.table == SETTINGS_SHEET
    ]
    assembly = as_name(next(iter(settings), "")) or DEFAULT_ASSEMBLY_STAGE
    for table, fallback in (("machines", "machine"), ("routes", "machines"))[: 1 + of_routes]:
        columns = (
            r.cells.get("stage") or r.cells.get(fallback, []) for r in raws if r.table == table
        )
        names = dict.fromkeys(as_name(cell) for cells in columns for cell in cells)
        if found := [name for name in names if name and not (of_routes and name == assembly)]:
            return found
    return []


def _ask_for_absent(
    readings: Sequence[SheetReading], raws: Sequence[RawTable], log: Findings
) -> None:
    """What can be derived is not demanded, unless a sheet that was not understood may hold it."""
    present = {raw.table for raw in raws if raw.rows} | log.broken
    unknown = [r for r in readings if not r.table and not r.is_chosen and not r.sheet.is_hidden]
    routes = [raw for raw in raws if raw.table == "routes"]
    if not routes and "routes" not in log.broken:
        log.broken |= {"routes", "machines", "products"}
        unreadable = [fault for reading in unknown for fault in reading.sheet.faults]
        log.ask("mapping", *(unreadable or [_no_routes(readings, unknown)]))
        return
    has_demand = present & {"orders", "products"} or any("quantity" in raw.cells for raw in routes)
    items = _names(raws, ("routes", "part"), ("bom", "product"))
    stages = _names(raws, ("routes", "stage"), ("routes", "machines"))
    for table, names, is_there in (
        ("orders", items, has_demand),
        ("machines", stages, "machines" in present),
    ):
        if likely := [] if is_there else [r for r in unknown if _lists(r, names)]:
            what = named(reading.sheet.label for reading in likely)
            message = f"the table is missing, and {what} may hold it under unknown headings"
            log.broken.add(table)
            log.ask("mapping", Fault(message, "Say what that sheet is, or to ignore it", table))


def _names(raws: Sequence[RawTable], *places: tuple[str, str]) -> set[str]:
    columns = (raw.cells.get(c, ()) for table, c in places for raw in raws if raw.table == table)
    return {as_name(cell) for cells in columns for cell in cells} - {""}


def _lists(reading: SheetReading, names: set[str]) -> bool:
    """Whether the sheet is a table with a column of mostly these names, and no timetable."""
    if reading.says("start") and reading.says("end"):
        return False
    rows = [row for row in reading.sample if sum(map(is_filled, row)) > 1]
    columns = (
        [as_name(row[p]) for row in rows if p < len(row)] for p in range(len(reading.headings))
    )
    return any(2 * sum(cell in names for cell in cells) > len(cells) for cells in columns)


def _no_routes(readings: Sequence[SheetReading], unknown: Sequence[SheetReading]) -> Fault:
    in_workbook = any(reading.sheet.kind == "workbook" for reading in readings)
    home = "a sheet named routes" if in_workbook else "a file named routes.csv"
    remedy = f"Add {home} with the columns part, stage, time. {_TEMPLATE}"
    for sheet in (reading.sheet for reading in unknown):
        if title_of(sheet.name).closeness != OWN and suggest(sheet.name, ["routes"], ""):
            remedy = f"Did you mean it by {quote(sheet.label)}? Correct the name"
    if any(reading.table for reading in readings):
        return Fault("the table is missing", remedy, "routes")
    label = readings[0].sheet.label if len(readings) == 1 else None
    return Fault("nothing here fits a table that Blockshop knows", remedy, label)
