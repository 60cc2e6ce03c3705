"""Raw tables to a problem, with every fault placed where the user finds it."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sched_core.io.reading import limits
from sched_core.io.reading.conventions import number_styles, settle_time_unit
from sched_core.io.reading.names import note_look_alikes, reunite_names
from sched_core.io.reading.numbers import NumberStyle
from sched_core.io.reading.problem_notes import empty_steps, problem_notes
from sched_core.io.reading.sheets import Findings, RawTable, is_filled
from sched_core.io.reading.values import Converter, as_name
from sched_core.io.reading.vocabulary import SETTINGS_SHEET, key
from sched_core.model.cells import parse_table, row_to_dict
from sched_core.model.faults import Fault, InputError
from sched_core.model.limits import MAX_ROWS
from sched_core.model.problem import Problem, check_format
from sched_core.model.tables import SETTINGS, TABLES

_TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt")

Cell = tuple[int, int, str | None]  # a raw table's identity, an index in it, and a column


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


class FileFaults(InputError):
    """A failed import. Its `notes` often explain a fault: an ignored column, say."""

    def __init__(self, *faults: Fault, notes: Iterable[str] = ()) -> None:
        super().__init__(*faults)
        self.notes = tuple(notes)


def build_problem(
    raws: Sequence[RawTable], decimal: str | None, start: str | None, log: Findings
) -> Imported:
    tables = [raw for raw in raws if raw.table != SETTINGS_SHEET]
    settings, faulty = _settings([d for d in raws if d.table == SETTINGS_SHEET], log)
    settings |= {"start": start} if start else {}
    stated = as_name(settings.get("time_unit")) or None
    time_unit = settle_time_unit(tables, stated, log)
    faulty |= _convert(tables, decimal, time_unit, log)
    reunite_names([raw for raw in tables if raw.sheet.kind != "json"], log)
    note_look_alikes(tables, log)
    while True:
        given: dict[str, Any] = {name: _rows(tables, name) for name in TABLES}
        given |= {"time_unit": time_unit, **settings}
        try:
            problem = Problem(**given)
        except InputError as error:
            faults = _placed(error.faults, raws, faulty, log)
            if _drop_totals(tables, faults, log):
                continue
            raise _failure([*log.faults, *faults], raws, log) from None
        if log.faults:
            raise _failure(log.faults, raws, log)
        return with_notes(problem, log.notes)


def with_notes(problem: Problem, notes: Iterable[str]) -> Imported:
    return Imported(problem, (*notes, *map(str, (*problem_notes(problem), *empty_steps(problem)))))


def _drop_totals(raws: Sequence[RawTable], faults: list[Fault], log: Findings) -> bool:
    """Drops last rows that are named Total, but only where that is the name of nothing."""
    places = {(fault.table, fault.row, fault.column) for fault in faults}
    totals = [raw for raw in raws if raw.rows and _ends_in_total(raw, places)]
    for raw in totals:
        log.note(raw.sheet.label, f"row {raw.rows.pop()} is ignored as a total.")
        raw.cells = {column: cells[:-1] for column, cells in raw.cells.items()}
        raw.headers = {column: headers[:-1] for column, headers in raw.headers.items()}
    return bool(totals)


def _ends_in_total(raw: RawTable, faulty_places: Collection[object]) -> bool:
    first, *others = names = [c.name for c in TABLES[raw.table].columns if c.kind == "name"]
    places = ((raw.sheet.label, raw.rows[-1], raw.headers[name][-1].text) for name in names)
    return (
        key(raw.cells[first][-1]) in _TOTALS
        and not any(is_filled(raw.cells[name][-1]) for name in others)
        and any(place in faulty_places for place in places)
    )


def build_table(
    table: str, raws: Sequence[RawTable], time_unit: str, decimal: str | None, log: Findings
) -> ImportedTable:
    faulty = _convert(raws, decimal, settle_time_unit(raws, time_unit, log), log)
    reunite_names(raws, log)
    faults: list[Fault] = []
    rows = parse_table(TABLES[table], _rows(raws, table), faults)
    if faults := [*log.faults, *_placed(faults, raws, faulty, log)]:
        raise _failure(faults, raws, log)
    return ImportedTable([row_to_dict(TABLES[table], row) for row in rows], tuple(log.notes))


def _settings(raws: Sequence[RawTable], log: Findings) -> tuple[dict[str, Any], set[Cell]]:
    settings: dict[str, Any] = {}
    faulty: set[Cell] = set()
    for raw in raws:
        try:
            check_format({"format": as_name(raw.cells.get("format", [None])[0])})
        except InputError as error:  # alone, as nothing else in a newer file can be judged
            [fault] = error.faults
            raise InputError(raw.fault(0, "format", fault.message, fault.remedy)) from None
        for column in (column for column in SETTINGS if column.name in raw.cells):
            if Converter(raw, NumberStyle(), "", log).convert(column):
                faulty.add((id(raw), 0, column.name))
            settings[column.name] = raw.cells[column.name][0]
    return settings, faulty


def _convert(raws: Sequence[RawTable], decimal: str | None, unit: str, log: Findings) -> set[Cell]:
    if decimal not in (None, ".", ","):
        raise InputError(Fault("the decimal mark must be a point or a comma", 'Give "." or ","'))
    faulty: set[Cell] = set()
    for raw, style in zip(raws, number_styles(raws, decimal), strict=True):
        if len(raw.rows) > MAX_ROWS:
            message = f"the table has {len(raw.rows):,} rows"
            raise InputError(Fault(message, f"Keep it to {MAX_ROWS:,} rows", raw.sheet.label))
        converter = Converter(raw, style, unit, log)
        for column in TABLES[raw.table].columns:
            if column.name in raw.cells:
                faulty.update((id(raw), i, column.name) for i in converter.convert(column))
    return faulty


def _rows(raws: Sequence[RawTable], table: str) -> list[dict[str, Any]]:
    return [
        dict(zip(raw.cells, cells, strict=True))
        for raw in raws
        if raw.table == table
        for cells in zip(*raw.cells.values(), strict=True)
    ]


def _placed(
    faults: Iterable[Fault], raws: Sequence[RawTable], faulty: set[Cell], log: Findings
) -> list[Fault]:
    """The model's faults at their sheets and rows, without those that follow from earlier ones."""
    homes = {
        table: [(d, index) for d in raws if d.table == table for index in range(len(d.rows))]
        for table in {fault.table for fault in faults}
    }
    placed = []
    for fault in faults:
        lacks_parts = "bom" in log.broken and (fault.table, fault.column) == ("products", "product")
        if fault.table in log.broken or lacks_parts:
            continue
        if fault.row is None and (fault.table != SETTINGS_SHEET or not homes[fault.table]):
            labels = [raw.sheet.label for raw in raws if raw.table == fault.table]
            placed.append(replace(fault, table=labels[0]) if labels else fault)
            continue
        raw, index = homes[fault.table][(fault.row or 1) - 1]
        if (id(raw), index, fault.column) not in faulty:
            placed.append(raw.fault(index, fault.column, fault.message, fault.remedy))
    return placed


def _failure(faults: list[Fault], raws: Sequence[RawTable], log: Findings) -> FileFaults:
    order = {raw.sheet.label: index for index, raw in enumerate(raws)}
    faults = list(dict.fromkeys(faults))  # a grid's cells share their row's name
    faults.sort(key=lambda fault: (order.get(fault.table or "", -1), fault.row or 0))
    return FileFaults(*faults[: limits.MAX_FAULTS], notes=log.notes)
