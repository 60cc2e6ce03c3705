"""Routes with a row for each part, whose steps run from left to right.

The columns are stages (`Saw`, or `Saw setup` and `Saw time`), or numbered steps that each have a
machine and a time. A matrix may also stand on its side, with a column for each job.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any, NamedTuple

from sched_core.io.reading.numbers import is_zero
from sched_core.io.reading.recognition.columns import column_of
from sched_core.io.reading.recognition.contents import is_numeric, mostly
from sched_core.io.reading.recognition.fields import MATRIX
from sched_core.io.reading.recognition.headings import bare_words, parse_heading
from sched_core.io.reading.recognition.readings import Reading, read_as, with_chosen_unit
from sched_core.io.reading.recognition.rows import data_rows, note_ignored, note_layout
from sched_core.io.reading.sheets import Findings, Header, RawTable, Row, Sheet, cell_at, is_filled
from sched_core.io.reading.values import as_name, is_total, means_blank
from sched_core.io.reading.vocabulary import key, words
from sched_core.io.reading.wording import counted, named
from sched_core.model.faults import Fault, quote, suggest

_OF_A_STEP = ("time", "setup", "machines", "step", "stage", "wait", "load")
_JOB = re.compile(r"(j|job|part|order|product|auftrag)[ _-]?(\d+|[a-z])", re.IGNORECASE)
_MACHINE = re.compile(r"(m|mc|machine|maschine|stage|station|wc)[ _-]?(\d+|[a-z])", re.IGNORECASE)
_STEP = re.compile(r"(?<![a-z])(o|op|operation|step|task)?[ _-]?(\d+)", re.IGNORECASE)
_NO_STAGE = ("foreign", "total", "date", "priority", "weight", "size", "stock", "maximum")


class StepColumn(NamedTuple):
    step: str  # a stage's name, or the number of a step that names its machine in another column
    field: str
    header: Header


def stage_named(text: str, stages: Sequence[str]) -> str | None:
    alike = [stage for stage in stages if key(stage) == key(text) != ""]
    return text if text in stages else alike[0] if len(alike) == 1 else None


def has_steps_across(reading: Reading) -> bool:
    """For a sheet whose name says that it holds routes."""
    reading = _upright(reading)
    plain = read_as("routes", reading.sheet).match
    is_long = "stage" in plain.columns or plain.says("machines", "machine")
    if is_long or (plain.has("time") and not _joined_headings(reading, ())):
        return False
    return part_position(reading) is not None and bool(step_columns(reading, ()))


def is_matrix(reading: Reading) -> bool:
    """For any sheet. A table of numbers under unknown headings may be anything."""
    upright = _upright(reading)
    if not has_steps_across(reading) or (at := part_position(upright)) is None:
        return False
    names = [as_name(cell_at(row, at)) for row in upright.sample]
    steps = {column.step for column in step_columns(upright, ()).values()}
    is_headed = upright.match.has("part") or not is_filled(upright.headings[at])
    is_known = all(map(_MACHINE.fullmatch, steps)) or all(map(_JOB.fullmatch, names))
    once_each = len(set(names)) == len(names) or upright.match.has("step")
    return once_each and (len(steps) > 1 or is_known) and (is_headed or is_known)


def is_plain(reading: Reading) -> bool:
    """Whether the matrix has a row for each job, one row of headings, and no second sheet."""
    is_upright = _upright(reading) is reading
    return is_upright and not reading.machines_sheet and not _joined_headings(reading, ())


def holds_machines_of(sheet: Sheet, reading: Reading) -> bool:
    """Whether a second matrix tells the machine of each step in this one."""
    if sheet is reading.sheet or not parse_heading(sheet.name).says("machine"):
        return False
    number = reading.header_row
    return number <= len(sheet.rows) and sheet.rows[number - 1][1:] == reading.headings[1:]


def _upright(reading: Reading) -> Reading:
    """The reading with a row for each job, if the sheet has a column for each."""
    others = [as_name(cell) for cell in reading.headings[1:]]
    others = [text for text in others if text and not is_total(text)]
    labels = [as_name(cell_at(row, 0)) for row in reading.sample]
    is_across = bool(others) and all(map(_JOB.fullmatch, others))
    is_down = bool(labels) and all(map(_MACHINE.fullmatch, labels))
    if not (is_across or (is_down and not mostly(_is_field, others))):
        return reading
    rows = [row for _, row in reading.sheet.filled_rows(reading.header_row - 1)]
    turned = [list(cells) for cells in zip_longest(*rows)]
    turned[0][0] = None
    sheet = replace(reading.sheet, rows=turned, label=f"{reading.sheet.label} (turned)")
    hidden = frozenset[int]()
    return read_as(MATRIX, replace(sheet, hidden_rows=hidden, hidden_columns=hidden))


def _is_field(text: str) -> bool:
    return any(column_of(table, text) for table in ("routes", "machines"))


def part_position(reading: Reading) -> int | None:
    if "part" in reading.match.columns:
        return reading.match.columns["part"][0]
    used = {position for position, _ in reading.match.columns.values()} | reading.chosen.keys()
    filled = (
        p
        for p in range(len(reading.headings))
        if any(is_filled(cell_at(r, p)) for r in reading.sample)
    )
    return next((position for position in filled if position not in used), None)


def _joined_headings(reading: Reading, stages: Sequence[str]) -> Reading | None:
    """The reading with one row of headings, where stages stand above Setup and Time."""
    rows = reading.sheet.rows
    for top in (reading.header_row, reading.header_row - 1):
        upper, lower = rows[top - 1 : top + 1] if 0 < top < len(rows) else ((), ())
        below = [column_of("routes", cell) for cell in lower]
        above = [as_name(cell) for cell in upper[1:] if is_filled(cell)]
        if "time" in below and above and (below.count("time") > 1 or stage_named(above[0], stages)):
            headings, stage = [], ""
            for over, cell, field in zip_longest(upper, lower, below):
                stage = as_name(over) or stage
                label = cell if is_filled(cell) else over
                headings.append(f"{stage} {cell}" if field in _OF_A_STEP else label)
            sheet = replace(reading.sheet, rows=[*[()] * top, headings, *rows[top + 1 :]])
            return replace(read_as(MATRIX, sheet), chosen=reading.chosen)
    return None


def step_columns(reading: Reading, stages: Sequence[str]) -> dict[int, StepColumn]:
    """What each column says about which step. `stages` are those of the machines table."""
    reading = _joined_headings(reading, stages) or reading
    used = {position for position, _ in reading.match.columns.values()} | {part_position(reading)}
    free = {p: as_name(c) for p, c in enumerate(reading.headings) if is_filled(c) and p not in used}
    free = {
        p: text for p, text in free.items() if p not in reading.chosen or reading.chosen[p].column
    }
    numbered = {p: found for p, text in free.items() if (found := _numbered_step(text))}
    placed = {column.step for column in numbered.values() if column.field in ("stage", "machines")}
    if any(column.field == "time" and column.step in placed for column in numbered.values()):
        return numbered
    columns, sample = {}, reading.sample
    for position, text in free.items():
        column, heading = _stage_column(text, stages), parse_heading(text)
        cells = [cell_at(row, position) for row in sample]
        holds_times = mostly(is_numeric, cells) or all(map(means_blank, cells))
        is_other = (
            heading.says(*_NO_STAGE)
            or is_total(text)
            or column_of("routes", text) in ("time", "setup")
        )
        is_other = is_other or (bool(stages) and column_of("products", text) is not None)
        if (
            column.step in stages
            or position in reading.chosen
            or (not is_other and (holds_times or column.field == "machines"))
        ):
            header = with_chosen_unit(column.header, reading.chosen.get(position))
            columns[position] = column._replace(header=header)
    return columns


def _numbered_step(text: str) -> StepColumn | None:
    """`Op 2 machine`, or `Time 2 (min)`."""
    if found := _STEP.search(text):
        rest = f"{text[: found.start()]} {text[found.end() :]}"
        if (field := column_of("routes", rest)) in _OF_A_STEP:
            return StepColumn(found[2], str(field), replace(parse_heading(rest).header, text=text))
    return None


def _stage_column(text: str, stages: Sequence[str]) -> StepColumn:
    """The stage and field of a heading such as `Milling setup (min)` or `Time Milling`."""
    if stage := stage_named(text, stages):
        return StepColumn(stage, "time", Header(text))
    name, header = bare_words(text), parse_heading(text).header
    if stage := stage_named(" ".join(name), stages):
        return StepColumn(stage, "time", header)
    unknown = None
    for parts, heading in ((name, header), (words(text), Header(text))):
        for cut in range(1, len(parts)):
            for first, second in ((parts[:cut], parts[cut:]), (parts[cut:], parts[:cut])):
                field = column_of("routes", " ".join(second))
                if field in _OF_A_STEP and (stage := stage_named(" ".join(first), stages)):
                    return StepColumn(stage, str(field), heading)
                if field in ("time", "setup") and not (header.unit.name and parts is not name):
                    unknown = unknown or StepColumn(_as_written(text, first), field, heading)
    has_unit = header.unit.name or header.unit.clock
    return unknown or StepColumn(_as_written(text, name) if has_unit else text, "time", header)


def _as_written(text: str, parts: list[str]) -> str:
    found = re.search(r"[\W_]*".join(map(re.escape, parts)), text, re.IGNORECASE)
    return found[0] if found else " ".join(parts)


def matrix_table(given: Reading, stages: Sequence[str], log: Findings) -> RawTable | None:
    reading = _upright(given)
    columns = step_columns(reading, stages)
    reading = _joined_headings(reading, stages) or reading
    sheet, part_at = reading.sheet, part_position(reading)
    steps = _steps(reading, columns, stages, log)
    if part_at is None or not steps:
        remedy = "Give it a column of parts, and a column of times for each stage"
        log.broken.add("routes")
        log.ask("mapping", Fault("it has no column for a stage", remedy, sheet.label))
        return None
    shared = {"part": (part_at, Header("part"))} | reading.match.columns
    used = {position for position, _ in shared.values()} | columns.keys()
    headings = {p: as_name(cell) for p, cell in enumerate(reading.headings) if is_filled(cell)}
    note_ignored(sheet, [text for position, text in headings.items() if position not in used], log)
    raw, zeros, jobs = RawTable("routes", sheet), 0, set[str]()
    fields = {"time", "stage"} | {field for own in steps.values() for field in own}
    for number, row in _job_rows(reading, part_at, log):
        before = len(raw.rows)
        for step, own in steps.items():
            cells = {field: (h, cell_at(row, position)) for field, (position, h) in own.items()}
            lengths = [cell for field, (_, cell) in cells.items() if field in ("time", "setup")]
            if all(means_blank(cell) or is_zero(cell) for cell in lengths):
                zeros += any(map(is_zero, lengths))
                continue
            first, twin = next(iter(own.values())), given.machines_sheet
            stage = _twin_cell(twin, row[part_at], part_at, first[0]) if twin else step
            blank = {field: (Header(f"{step} {field}"), None) for field in fields}
            place = (
                {}
                if own.keys() & {"stage"} or _is_numbered(step, own)
                else {"stage": (first[1], stage)}
            )
            common = {field: (h, cell_at(row, position)) for field, (position, h) in shared.items()}
            raw.add_row(number, blank | common | place | cells)
        jobs.add(as_name(cell_at(row, part_at)))
        if len(raw.rows) == before:
            log.note(sheet.label, f"row {number} has no times, and is ignored.")
    note_layout(sheet, raw.rows, {p: text for p, text in headings.items() if p in used}, log)
    if not stages:
        order = "are alternatives" if "step" in shared else "run from left to right"
        sizes = f"{counted(len(jobs), 'job')} and {counted(len(steps), 'column')} of times"
        log.note(sheet.label, f"read as a matrix of {sizes}, which {order}: {named(steps)}.")
    if zeros:
        log.note(sheet.label, f"a time of 0 skips its stage, in {counted(zeros, 'cell')}.")
    return raw


def _is_numbered(step: str, fields: dict[str, Any]) -> bool:
    return step.isdecimal() and "machines" in fields


def _twin_cell(twin: Sheet, part: Any, part_at: int, position: int) -> Any:
    rows = (row for row in twin.rows if cell_at(row, part_at) == part)
    return cell_at(next(rows, ()), position)


def _steps(
    reading: Reading, columns: dict[int, StepColumn], stages: Sequence[str], log: Findings
) -> dict[str, dict[str, tuple[int, Header]]]:
    steps: dict[str, dict[str, tuple[int, Header]]] = {}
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


def _job_rows(reading: Reading, part_at: int, log: Findings) -> Iterator[tuple[int, Row]]:
    rows = list(data_rows(reading.sheet, reading.last_header_row, reading.headings, log))
    if len(rows) > 1 and is_total(cell_at(rows[-1][1], part_at)):
        log.note(reading.sheet.label, f"row {rows.pop()[0]} is ignored as a total.")
    seen: set[str] = set()
    for number, row in rows:
        name = as_name(cell_at(row, part_at))
        if name and name in seen and not reading.match.has("step", "order"):
            remedy = "Give each row its own name, or add a column with the order"
            message = f"{quote(name)} has a second row"
            log.faults.append(Fault(message, remedy, reading.sheet.label, number))
        seen.add(name)
        yield number, row
