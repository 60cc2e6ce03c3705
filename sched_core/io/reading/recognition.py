"""Tells which sheet holds which table, and in which layout."""

from collections import defaultdict
from collections.abc import Sequence

from sched_core.io.reading import grids
from sched_core.io.reading.headers import find_header, plain_tables
from sched_core.io.reading.settings import read_settings
from sched_core.io.reading.sheets import Findings, RawTable, Sheet, is_filled
from sched_core.io.reading.values import as_name
from sched_core.io.reading.vocabulary import SETTINGS_SHEET, sheet_names, table_of
from sched_core.model.faults import Fault, quote, suggest
from sched_core.model.tables import DEFAULT_ASSEMBLY_STAGE, TABLES

# Our own workbooks have these beside the tables, which needs no mention.
OTHER_SHEETS = ("Read me", "Summary", "Deliveries", "Blocks", "Dispatch lists", "Schedule")
_REQUIRED = [name for name, table in TABLES.items() if table.required]


def recognise_tables(sheets: Sequence[Sheet], log: Findings) -> list[RawTable]:
    claims = _claims(sheets, log)
    raws = [read_settings(sheet, log) for sheet in claims[SETTINGS_SHEET]]
    [assembly] = raws[0].cells.get("assembly_stage", [""]) if raws else [""]
    stages: list[str] = []
    for table in TABLES:
        for sheet in claims[table]:
            raws += read_as(table, sheet, stages, log)
        if table == "machines":
            named = (cell for d in raws if d.table == table for cell in d.cells["stage"])
            others = ("", as_name(assembly) or DEFAULT_ASSEMBLY_STAGE)
            stages = [name for name in dict.fromkeys(map(as_name, named)) if name not in others]
        by_orders = table == "products" and claims["orders"]
        if table in _REQUIRED and not (claims[table] or by_orders) and table not in log.broken:
            log.refuse(table, _absent(table, sheets))
    return raws


def _claims(sheets: Sequence[Sheet], log: Findings) -> dict[str, list[Sheet]]:
    """Each table's sheet: the one whose name fits best. Changeovers may have several."""
    fits: dict[str, list[tuple[int, Sheet]]] = defaultdict(list)
    for sheet in sheets:
        if fit := table_of(sheet.name):
            fits[fit[0]].append((fit[1], sheet))
        elif sheet.name not in OTHER_SHEETS:
            advice = suggest(sheet.name, sheet_names(), "")
            log.note(sheet.label, f"ignored, as no table has this name. {advice}".strip())
    claims: dict[str, list[Sheet]] = defaultdict(list)
    for table, candidates in fits.items():
        best = min(looseness for looseness, _ in candidates)
        for looseness, sheet in candidates:
            if looseness and _is_unrelated(table, sheet):
                log.note(sheet.label, f"ignored, as it has no column of the {table} table.")
            elif looseness == best or table == "changeovers":
                claims[table].append(sheet)
                if looseness > 1 and table not in _REQUIRED:
                    log.note(sheet.label, f"read as {table}. Rename it if it is something else.")
            else:
                log.note(sheet.label, f"ignored, as another has a name closer to {table}.")
        if len(claims[table]) > 1 and table != "changeovers":
            first, second, *_ = (quote(sheet.label) for sheet in claims[table])
            message = f"both {first} and {second} could be this table"
            log.faults.append(Fault(message, "Rename or remove one of them", table))
            del claims[table][1:]
    return claims


def _is_unrelated(table: str, sheet: Sheet) -> bool:
    """Whether a sheet such as `Rules` or `Changeover notes` only sounds like an optional table."""
    if table == "changeovers":  # a grid has no column names
        return not any(sum(map(is_filled, row)) > 1 for _, row in sheet.filled_rows())
    return table not in _REQUIRED and not find_header(table, sheet)[1]


def _absent(table: str, sheets: Sequence[Sheet]) -> Fault:
    in_workbook = any(sheet.kind == "workbook" for sheet in sheets)
    home = f"a sheet named {table}" if in_workbook else f"a file named {table}.csv"
    columns = ", ".join(column.name for column in TABLES[table].columns if column.required)
    remedy = f"Add {home} with the columns {columns}"
    for sheet in sheets:
        if not table_of(sheet.name) and suggest(sheet.name, [table], ""):
            remedy = f"Did you mean it by {quote(sheet.label)}? Correct the name"
    return Fault("the table is missing", remedy, table)


def read_as(table: str, sheet: Sheet, stages: Sequence[str], log: Findings) -> list[RawTable]:
    """The sheet's table, or nothing if the sheet is empty or has a fault that stops the reading."""
    header_row, named = find_header(table, sheet)
    if not header_row:
        if table in _REQUIRED and table != "products":
            log.refuse(table, Fault("it is empty", "Add its header and its rows", sheet.label))
        elif sheet.kind == "csv":
            log.note(sheet.label, "the file is empty, so the table has no rows.")
        return []
    if table == "changeovers" and len(named - {"stage"}) < 2:
        grid = grids.changeover_grids(sheet, stages, log)
        return [grid] if grid else []
    if table == "routes" and named and "stage" not in named:
        if wide := grids.wide_routes(sheet, header_row, stages, log):
            return [wide]
        if "machines" in log.broken:  # without the stages, their columns cannot be told
            log.refuse(table)
            return []
    if not named:
        columns = ", ".join(column.name for column in TABLES[table].columns)
        remedy = f"Put the column names above the data: {columns}"
        log.refuse(table, Fault("there is no header row", remedy, sheet.label))
        return []
    return plain_tables(table, sheet, header_row, log)
