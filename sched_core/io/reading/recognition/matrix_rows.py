"""A row of the routes table for each filled cell of a matrix."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from sched_core.io.reading.cells.numbers import is_zero
from sched_core.io.reading.cells.values import as_name, is_bare_total, is_total, means_blank
from sched_core.io.reading.findings import Findings, joined, named, rows_named
from sched_core.io.reading.recognition.column_notes import note_hidden_and_merged, note_ignored
from sched_core.io.reading.recognition.matrix_columns import (
    StepColumn,
    joined_headings,
    part_position,
    stage_named,
    step_columns,
    upright,
)
from sched_core.io.reading.recognition.plain_tables import data_rows
from sched_core.io.reading.recognition.sheet_reading import SheetReading
from sched_core.io.reading.sheets import Header, RawTable, Row, Sheet, cell_at, is_filled
from sched_core.model.faults import Fault, quote, suggest
from sched_core.model.words import counted

Steps = dict[str, dict[str, tuple[int, Header]]]  # each step's fields, with position and heading
Cells = dict[str, tuple[Header, Any]]


def matrix_table(given: SheetReading, stages: Sequence[str], log: Findings) -> RawTable | None:
    """The routes in a matrix, or None if it has no column for a stage."""
    reading = upright(given)
    columns = step_columns(reading, stages)
    reading = joined_headings(reading, stages) or reading
    sheet, part_at = reading.sheet, part_position(reading)
    steps = _steps(reading, columns, stages, log)
    if part_at is None or not steps:
        remedy = "Give it a column of parts, and a column of times for each stage"
        log.broken.add("routes")
        log.ask("mapping", Fault("it has no column for a stage", remedy, sheet.label))
        return None
    shared = {"part": (part_at, Header("part"))} | reading.match.columns
    fields = {"time", "stage"} | {field for own in steps.values() for field in own}
    raw, zeros, jobs = RawTable("routes", sheet), 0, set[str]()
    untimed: list[int] = []
    for number, row in _job_rows(reading, part_at, log):
        common = {field: (header, cell_at(row, at)) for field, (at, header) in shared.items()}
        visits, route = {}, common.pop("route", None)
        for step, own in steps.items():
            cells = {field: (header, cell_at(row, at)) for field, (at, header) in own.items()}
            lengths = [cell for field, (_, cell) in cells.items() if field in ("time", "setup")]
            if all(means_blank(cell) or is_zero(cell) for cell in lengths):
                zeros += any(map(is_zero, lengths))
                if _names_a_machine(cells) and not any(map(is_zero, lengths)):
                    untimed.append(number)
            else:
                blank = {field: (Header(f"{step} {field}"), None) for field in fields}
                stage = _stage_of(step, own, given.machines_sheet, row, part_at)
                visits[step] = blank | common | stage | cells
        for step in _in_order(list(visits), route, sheet, number, log):
            raw.add_row(number, visits[step])
        jobs.add(as_name(cell_at(row, part_at)))
        if not visits:
            log.note(sheet.label, f"row {number} has no times, and is ignored.")
    if untimed:
        log.note(
            sheet.label, f"a step with a machine but no time is skipped: {rows_named(untimed)}."
        )
    used = {position for position, _ in shared.values()} | columns.keys()
    headings = {p: as_name(cell) for p, cell in enumerate(reading.headings) if is_filled(cell)}
    note_ignored(sheet, [text for position, text in headings.items() if position not in used], log)
    note_hidden_and_merged(
        sheet, raw.rows, {p: text for p, text in headings.items() if p in used}, log
    )
    _note_reading(reading, steps if not stages else {}, len(jobs), zeros, log)
    return raw


def _names_a_machine(step: Cells) -> bool:
    return any(not means_blank(step[field][1]) for field in ("stage", "machines") if field in step)


def _note_reading(
    reading: SheetReading, new_stages: Steps, jobs: int, zeros: int, log: Findings
) -> None:
    label, columns = reading.sheet.label, reading.match.columns
    if new_stages:
        order = "run in each row's own order" if "route" in columns else "run from left to right"
        order = "are alternatives" if "step" in columns else order
        sizes = f"{counted(jobs, 'job')} and {counted(len(new_stages), 'column')} of times"
        log.note(label, f"read as a matrix of {sizes}, which {order}: {named(new_stages)}.")
    if others := [f"{quote(h.text)} as {n}" for n, (_, h) in columns.items() if n != "part"]:
        log.note(label, f"no stage, but read so: {joined(others)}.")
    if zeros:
        log.note(label, f"a time of 0 skips its stage, in {counted(zeros, 'cell')}.")


def _stage_of(
    step: str, own: dict[str, tuple[int, Header]], twin: Sheet | None, row: Row, part_at: int
) -> Cells:
    """From the heading or the second matrix, unless the step has a column for it."""
    if "stage" in own or (step.isdecimal() and "machines" in own):
        return {}
    position, header = next(iter(own.values()))
    if twin is None:
        return {"stage": (header, step)}
    alike = (other for other in twin.rows if cell_at(other, part_at) == cell_at(row, part_at))
    return {"stage": (header, cell_at(next(alike, ()), position))}


def _in_order(
    visited: list[str], route: tuple[Header, Any] | None, sheet: Sheet, number: int, log: Findings
) -> list[str]:
    """The stages in the order of a cell such as `Mill > Saw` or `M2-M1`, if the row has one."""
    if route is None or means_blank(route[1]):
        return visited
    text = as_name(route[1])
    for marks in ("[,;>→]|->", "[-,;>→–/]", r"[-,;>→–/\s]"):
        pieces = (piece.strip() for piece in re.split(marks, text) if piece.strip())
        order = [stage_named(piece, visited) or "" for piece in pieces]
        if sorted(order) == sorted(visited):
            return order
    message = f"{quote(text)} does not list the stages that this row has times for"
    remedy = f"Name {named(visited)} once each, with commas between them"
    log.faults.append(Fault(message, remedy, sheet.label, number, route[0].text))
    return visited


def _steps(
    reading: SheetReading, columns: dict[int, StepColumn], stages: Sequence[str], log: Findings
) -> Steps:
    steps: Steps = {}
    label = reading.sheet.label
    for position, (step, field, header) in columns.items():
        # `Saw time` of an unknown stage is kept, to be refused by name. `Length` is no stage.
        is_bare = field == "time" and not header.ideas & {"time", "run"}
        is_stray = stages and step not in stages and is_bare and position not in reading.chosen
        if is_stray and not step.isdecimal() and any(c.step in stages for c in columns.values()):
            advice = suggest(step, stages, "")
            log.note(
                label, f"column {quote(header.text)} is ignored: it is no stage. {advice}".strip()
            )
        elif steps.setdefault(step, {}).setdefault(field, (position, header))[0] != position:
            message = f"stage {quote(step)} has a second column for its {field}"
            remedy = "Give one row per step if parts come back to the stage"
            log.faults.append(Fault(message, remedy, label, reading.header_row, header.text))
    return steps


def _job_rows(reading: SheetReading, part_at: int, log: Findings) -> Iterator[tuple[int, Row]]:
    rows = list(data_rows(reading.sheet, reading.last_header_row, reading.headings, log))
    if len(rows) > 1 and is_total(cell_at(rows[-1][1], part_at)):
        log.note(reading.sheet.label, f"row {rows.pop()[0]} is ignored as a total.")
    seen: set[str] = set()
    for number, row in rows:
        name = as_name(cell_at(row, part_at))
        if seen and is_bare_total(name):
            log.note(reading.sheet.label, f"row {number} is ignored as a total.")
            continue
        if name and name in seen and not reading.match.has("step", "order"):
            remedy = "Give each row its own name, or add a column with the order"
            message = f"{quote(name)} has a second row"
            log.faults.append(Fault(message, remedy, reading.sheet.label, number))
        seen.add(name)
        yield number, row
