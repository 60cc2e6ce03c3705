"""Raw tables to a problem, with every fault placed where the user finds it."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sched_core.io.reading import limits
from sched_core.io.reading.cells.conventions import columns_of, number_styles, settle_time_unit
from sched_core.io.reading.cells.converter import Converter
from sched_core.io.reading.cells.date_columns import Dates
from sched_core.io.reading.cells.dates import read_date
from sched_core.io.reading.cells.numbers import NumberStyle
from sched_core.io.reading.cells.values import SETTINGS_SHEET, as_name
from sched_core.io.reading.derivation import (
    bills,
    calendars,
    demand,
    machines,
    names,
    routes,
    stock,
)
from sched_core.io.reading.derivation.source_lines import LinesByTable, lines_of
from sched_core.io.reading.findings import FileFaults, Findings, by_kind, named
from sched_core.io.reading.mappings import FileMapping
from sched_core.io.reading.problem_notes import empty_steps, problem_notes
from sched_core.io.reading.recognition.fields import FIELDS
from sched_core.io.reading.sheets import Header, RawTable, Sheet
from sched_core.model.cells import parse_table, row_to_dict
from sched_core.model.clock import unit_seconds
from sched_core.model.faults import Fault, InputError
from sched_core.model.limits import MAX_ROWS
from sched_core.model.problem import Problem, check_format
from sched_core.model.tables import DEFAULT_ASSEMBLY_STAGE, TABLES

Start = str | dt.date | None

# A name that is unknown here may stand in a table that could not be read.
_NAMES_OF_ITEMS = (
    ("products", "product"),
    ("orders", "product"),
    ("bom", "part"),
    ("bom", "product"),
    ("items", "item"),
    ("needs", "part"),
)
_NAMES_OF_RESOURCES = (("needs", "resource"), ("shifts", "machines"), ("downtime", "machine"))
_TABLES_OF_ITEMS = {"routes", "bom", "stock", "products", "orders"}


@dataclass(frozen=True)
class Imported:
    """A problem, and what its reader ignored, converted or took for granted, in plain text."""

    problem: Problem
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class ImportedTable:
    """One table's rows, as `Problem.to_dict` gives them, and the reader's notes."""

    rows: list[dict[str, Any]]
    notes: tuple[str, ...] = ()


def build_problem(
    raws: Sequence[RawTable], mapping: FileMapping, start: Start, log: Findings
) -> Imported:
    """Converts the cells, derives what is missing, and makes the problem. Raises `FileFaults`."""
    own = [raw for raw in raws if raw.table == SETTINGS_SHEET] + _given_start(start)
    raws = [raw for raw in raws if raw.table != SETTINGS_SHEET]
    dates = _dates([*own, *raws], mapping, log)
    settings = _settings(own, dates, log)
    stock.drop_unused_families(raws, log)
    settings["time_unit"] = settle_time_unit(raws, settings.get("time_unit"), log)
    tables = _converted(raws, mapping, settings["time_unit"], dates, log)
    _derive(tables, settings, mapping, log)
    given: dict[str, Any] = {name: _rows(tables, name) for name in TABLES}
    try:
        problem = Problem(**settings, **given)
    except InputError as error:
        log.faults += _placed(error.faults, tables, own, log)
    if "dates" in log.questions and "start" not in settings:
        log.questions.add("start")
    if log.faults or log.broken:
        raise _failure([*own, *raws], log)
    if problem.start and any(raw.sheet.kind != "json" for raw in raws):
        _note_dated(problem, log)
    return with_notes(problem, log.notes)


def with_notes(problem: Problem, notes: Iterable[str]) -> Imported:
    return Imported(problem, (*notes, *map(str, (*problem_notes(problem), *empty_steps(problem)))))


def build_table(
    table: str, raws: Sequence[RawTable], mapping: FileMapping, time_unit: str, log: Findings
) -> ImportedTable:
    """The rows of one table by itself, with only those derivations that need no other."""
    settle_time_unit(raws, time_unit, log)
    tables = _converted(raws, mapping, time_unit, _dates(raws, mapping, log), log)
    seconds = unit_seconds(time_unit) or 1
    machines.list_machines(tables, log)
    routes.times_per_piece(tables, log)
    routes.one_route_per_part(tables, log)
    machines.place_steps(tables, log)
    demand.open_orders(tables, log)
    demand.add_up_products(tables, log)
    bills.settle_bom(tables, log)
    stock.settle_stock(tables, log)
    calendars.settle_shifts(tables, seconds, log)
    calendars.settle_downtime(tables, seconds, log)
    faults: list[Fault] = []
    rows = parse_table(TABLES[table], _rows(tables, table), faults)
    log.faults += _placed(faults, tables, [], log)
    if log.faults:
        raise _failure(raws, log)
    return ImportedTable([row_to_dict(TABLES[table], row) for row in rows], tuple(log.notes))


def _derive(
    tables: LinesByTable, settings: dict[str, Any], mapping: FileMapping, log: Findings
) -> None:
    """The steps in the order in which they build on each other."""
    seconds = unit_seconds(settings["time_unit"]) or 1
    bills.settle_bom(tables, log)
    routes.orders_in_routes(tables, log)
    demand.open_orders(tables, log)
    routes.times_per_piece(tables, log)
    routes.one_route_per_part(tables, log)
    routes.note_alternatives(tables, log)
    stock.settle_stock(tables, log)
    demand.settle_demand(tables, log)
    stock.buy_parts(tables, mapping.bought, log)
    stock.settle_items(tables)
    machines.list_machines(tables, log)
    machines.place_steps(tables, log)
    machines.machines_of_routes(tables, settings.get("assembly_stage", DEFAULT_ASSEMBLY_STAGE), log)
    calendars.settle_shifts(tables, seconds, log)
    calendars.settle_downtime(tables, seconds, log)


def _given_start(start: Start) -> list[RawTable]:
    """The caller's start, as settings that come after the file's own."""
    if not start:
        return []
    sheet = Sheet("start", "--start", (), "json")
    return [RawTable(SETTINGS_SHEET, sheet, [0], {"start": [str(start)]}, {"start": [Header("")]})]


def _dates(raws: Sequence[RawTable], mapping: FileMapping, log: Findings) -> Dates:
    near = dt.date.today()
    for raw in (raw for raw in raws if raw.table == SETTINGS_SHEET and "start" in raw.cells):
        if typed := read_date(as_name(raw.cells["start"][0]), near):
            near = min(typed.readings.values())
    in_files = (raw for raw in raws if raw.sheet.label != "--start")
    columns = (raw.cells[name] for raw in in_files for name in columns_of(raw, "moment", "date"))
    return Dates(columns, near, mapping.dates, log)


def _settings(raws: Sequence[RawTable], dates: Dates, log: Findings) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for raw in raws:
        try:
            check_format({"format": as_name(raw.cells.pop("format", [None])[0])})
        except InputError as error:  # alone, as nothing else in a newer file can be judged
            [fault] = error.faults
            raise InputError(raw.fault(0, "format", fault.message, fault.remedy)) from None
        for own in (own for own in FIELDS[SETTINGS_SHEET] if own.name in raw.cells):
            Converter(raw, NumberStyle(), "", dates, log).convert(own.column)
            settings[own.name] = raw.cells[own.name][0]
    return {name: value for name, value in settings.items() if value is not None}


def _converted(
    raws: Sequence[RawTable], mapping: FileMapping, unit: str, dates: Dates, log: Findings
) -> LinesByTable:
    names.drop_totals(raws, log)
    for raw, style in zip(raws, number_styles(raws, mapping.decimal), strict=True):
        if len(raw.rows) > MAX_ROWS:
            message = f"the table has {len(raw.rows):,} rows"
            raise InputError(Fault(message, f"Keep it to {MAX_ROWS:,} rows", raw.sheet.label))
        converter = Converter(raw, style, unit, dates, log)
        for own in (own for own in FIELDS[raw.table] if own.name in raw.cells):
            converter.convert(own.column)
    names.plain_spaces(raws, log)
    names.reunite_names([raw for raw in raws if raw.sheet.kind != "json"], log)
    names.note_look_alikes(raws, log)
    return lines_of(raws)


def _rows(tables: LinesByTable, table: str) -> list[dict[str, Any]]:
    columns = [column.name for column in TABLES[table].columns]
    lines, known = tables[table], set(columns)
    return [
        line.cells if line.cells.keys() <= known else {name: line[name] for name in columns}
        for line in lines
    ]


def _note_dated(problem: Problem, log: Findings) -> None:
    """What matters only once times become dates."""
    for label in dict.fromkeys(label for label, _ in log.unitless):
        headings = named(dict.fromkeys(text for own, text in log.unitless if own == label))
        log.note(label, f"read in {problem.time_unit}, as no unit is stated: {headings}.")
    if not problem.shifts:
        log.note("shifts", "there are none, so the machines work day and night.")


def _placed(
    faults: Iterable[Fault], tables: LinesByTable, settings: Sequence[RawTable], log: Findings
) -> list[Fault]:
    """The model's faults at their sheets and rows, without those that follow from earlier ones."""
    placed, has_start = [], any("start" in raw.cells for raw in settings)
    for fault in (fault for fault in faults if not _follows_from_another(fault, tables, log)):
        if "--start" in fault.remedy:  # once is enough
            if has_start or "start" in log.questions:
                continue
            log.questions.add("start")
        lines, homes = tables[fault.table or ""], [r for r in settings if fault.column in r.cells]
        if fault.table == SETTINGS_SHEET and homes:
            placed.append(homes[-1].fault(0, fault.column, fault.message, fault.remedy))
        elif fault.row is None or not lines:
            placed.append(replace(fault, table=lines[0].raw.sheet.label) if lines else fault)
        elif not (line := lines[fault.row - 1]).is_faulty(fault.column):
            placed.append(line.fault(fault.column, fault.message, fault.remedy))
    return placed


def _follows_from_another(fault: Fault, tables: LinesByTable, log: Findings) -> bool:
    """Whether it only shows that a table could not be read, or could not be derived."""
    table = fault.table or ""
    lacks_items = log.broken & _TABLES_OF_ITEMS
    if table in log.broken or (lacks_items and (table, fault.column) in _NAMES_OF_ITEMS):
        return True
    if "resources" in log.broken and (table, fault.column) in _NAMES_OF_RESOURCES:
        return True
    if table not in ("machines", "products") or tables[table]:
        return False
    has_routes = any(line["part"] and line["stage"] for line in tables["routes"])
    return not has_routes or (table == "products" and "orders" in log.broken)


def _failure(raws: Sequence[RawTable], log: Findings) -> FileFaults:
    order = {raw.sheet.label: index for index, raw in enumerate(raws)}
    faults = list(dict.fromkeys(log.faults))  # a grid's cells share their row's name
    faults = [fault for kind in by_kind(faults) for fault in kind[: limits.MAX_FAULTS]]
    faults.sort(key=lambda fault: (order.get(fault.table or "", -1), fault.row or 0))
    return FileFaults(*faults, notes=log.notes)
