"""Drafts to a problem, with every fault placed where the user finds it."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sched_core.io import limits
from sched_core.io.conventions import number_styles, settle_time_unit
from sched_core.io.names import note_look_alikes, reunite_names
from sched_core.io.numbers import NumberStyle
from sched_core.io.sheets import Draft, Findings, is_filled
from sched_core.io.values import Converter, as_name
from sched_core.io.vocabulary import SETTINGS_SHEET, key
from sched_core.model.cells import parse_table, row_to_dict
from sched_core.model.faults import Fault, InputError
from sched_core.model.limits import MAX_ROWS
from sched_core.model.problem import Problem, check_format
from sched_core.model.tables import SETTINGS, TABLES

_TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt")

Cell = tuple[int, int, str | None]  # a draft's identity, an index in it, and a column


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


def assemble(drafts: Sequence[Draft], decimal: str | None, log: Findings) -> Imported:
    tables = [draft for draft in drafts if draft.table != SETTINGS_SHEET]
    settings, faulty = _settings([d for d in drafts if d.table == SETTINGS_SHEET], log)
    stated = as_name(settings.get("time_unit")) or None
    time_unit = settle_time_unit(tables, stated, log)
    faulty |= _convert(tables, decimal, time_unit, log)
    reunite_names([draft for draft in tables if draft.sheet.kind != "json"], log)
    note_look_alikes(tables, log)
    while True:
        given: dict[str, Any] = {name: _rows(tables, name) for name in TABLES}
        given |= {"time_unit": time_unit, **settings}
        try:
            problem = Problem(**given)
        except InputError as error:
            faults = _placed(error.faults, drafts, faulty, log)
            if _drop_totals(tables, faults, log):
                continue
            raise _failure([*log.faults, *faults], drafts, log) from None
        if log.faults:
            raise _failure(log.faults, drafts, log)
        return Imported(problem, tuple(log.notes))


def _drop_totals(drafts: Sequence[Draft], faults: list[Fault], log: Findings) -> bool:
    """Drops last rows that are named Total, but only where that is the name of nothing."""
    places = {(fault.table, fault.row, fault.column) for fault in faults}
    totals = [draft for draft in drafts if draft.rows and _ends_in_total(draft, places)]
    for draft in totals:
        log.note(draft.sheet.label, f"row {draft.rows.pop()} is ignored as a total.")
        draft.cells = {column: cells[:-1] for column, cells in draft.cells.items()}
        draft.headers = {column: headers[:-1] for column, headers in draft.headers.items()}
    return bool(totals)


def _ends_in_total(draft: Draft, faulty_places: Collection[object]) -> bool:
    first, *others = names = [c.name for c in TABLES[draft.table].columns if c.kind == "name"]
    places = ((draft.sheet.label, draft.rows[-1], draft.headers[name][-1].text) for name in names)
    return (
        key(draft.cells[first][-1]) in _TOTALS
        and not any(is_filled(draft.cells[name][-1]) for name in others)
        and any(place in faulty_places for place in places)
    )


def assemble_table(
    table: str, drafts: Sequence[Draft], time_unit: str, decimal: str | None, log: Findings
) -> ImportedTable:
    faulty = _convert(drafts, decimal, settle_time_unit(drafts, time_unit, log), log)
    reunite_names(drafts, log)
    faults: list[Fault] = []
    rows = parse_table(TABLES[table], _rows(drafts, table), faults)
    if faults := [*log.faults, *_placed(faults, drafts, faulty, log)]:
        raise _failure(faults, drafts, log)
    return ImportedTable([row_to_dict(TABLES[table], row) for row in rows], tuple(log.notes))


def _settings(drafts: Sequence[Draft], log: Findings) -> tuple[dict[str, Any], set[Cell]]:
    settings: dict[str, Any] = {}
    faulty: set[Cell] = set()
    for draft in drafts:
        try:
            check_format({"format": as_name(draft.cells.get("format", [None])[0])})
        except InputError as error:  # alone, as nothing else in a newer file can be judged
            [fault] = error.faults
            raise InputError(draft.fault(0, "format", fault.message, fault.remedy)) from None
        for column in (column for column in SETTINGS if column.name in draft.cells):
            if Converter(draft, NumberStyle(), "", log).convert(column):
                faulty.add((id(draft), 0, column.name))
            settings[column.name] = draft.cells[column.name][0]
    return settings, faulty


def _convert(drafts: Sequence[Draft], decimal: str | None, unit: str, log: Findings) -> set[Cell]:
    if decimal not in (None, ".", ","):
        raise InputError(Fault("the decimal mark must be a point or a comma", 'Give "." or ","'))
    faulty: set[Cell] = set()
    for draft, style in zip(drafts, number_styles(drafts, decimal), strict=True):
        if len(draft.rows) > MAX_ROWS:
            message = f"the table has {len(draft.rows):,} rows"
            raise InputError(Fault(message, f"Keep it to {MAX_ROWS:,} rows", draft.sheet.label))
        converter = Converter(draft, style, unit, log)
        for column in TABLES[draft.table].columns:
            if column.name in draft.cells:
                faulty.update((id(draft), i, column.name) for i in converter.convert(column))
    return faulty


def _rows(drafts: Sequence[Draft], table: str) -> list[dict[str, Any]]:
    return [
        dict(zip(draft.cells, cells, strict=True))
        for draft in drafts
        if draft.table == table
        for cells in zip(*draft.cells.values(), strict=True)
    ]


def _placed(
    faults: Iterable[Fault], drafts: Sequence[Draft], faulty: set[Cell], log: Findings
) -> list[Fault]:
    """The model's faults at their sheets and rows, without those that follow from earlier ones."""
    homes = {
        table: [(d, index) for d in drafts if d.table == table for index in range(len(d.rows))]
        for table in {fault.table for fault in faults}
    }
    placed = []
    for fault in faults:
        lacks_parts = "bom" in log.broken and (fault.table, fault.column) == ("products", "product")
        if fault.table in log.broken or lacks_parts:
            continue
        if fault.row is None and fault.table != SETTINGS_SHEET:
            labels = [draft.sheet.label for draft in drafts if draft.table == fault.table]
            placed.append(replace(fault, table=labels[0]) if labels else fault)
            continue
        draft, index = homes[fault.table][(fault.row or 1) - 1]
        if (id(draft), index, fault.column) not in faulty:
            placed.append(draft.fault(index, fault.column, fault.message, fault.remedy))
    return placed


def _failure(faults: list[Fault], drafts: Sequence[Draft], log: Findings) -> FileFaults:
    order = {draft.sheet.label: index for index, draft in enumerate(drafts)}
    faults = list(dict.fromkeys(faults))  # a grid's cells share their row's name
    faults.sort(key=lambda fault: (order.get(fault.table or "", -1), fault.row or 0))
    return FileFaults(*faults[: limits.MAX_FAULTS], notes=log.notes)
