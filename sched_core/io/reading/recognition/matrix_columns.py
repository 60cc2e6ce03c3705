"""Tells the columns of routes with a row for each part, whose steps run from left to right.

The columns are stages (`Saw`, or `Saw setup` and `Saw time`), or numbered steps that each have a
machine and a time. A matrix may also stand on its side, with a column for each job.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any, NamedTuple

from sched_core.io.reading.cells.values import as_name, is_total, key, means_blank, words
from sched_core.io.reading.recognition.column_contents import is_numeric, mostly
from sched_core.io.reading.recognition.column_matching import column_of, match_columns
from sched_core.io.reading.recognition.fields import MATRIX
from sched_core.io.reading.recognition.headings import bare_words, parse_heading
from sched_core.io.reading.recognition.sheet_reading import SheetReading, read_as, with_chosen_unit
from sched_core.io.reading.sheets import Header, Sheet, cell_at, is_filled

_OF_A_STEP = ("time", "setup", "machines", "step", "stage", "wait", "load")
_JOB = re.compile(r"(j|job|part|order|product|auftrag)[ _-]?(\d+|[a-z])", re.IGNORECASE)
_MACHINE = re.compile(r"(m|mc|machine|maschine|stage|station|wc)[ _-]?(\d+|[a-z])", re.IGNORECASE)
_STEP = re.compile(r"(?<![a-z])(o|op|operation|step|task)?[ _-]?(\d+)", re.IGNORECASE)
_NO_STAGE = (
    *("cost", "price", "value", "revenue", "margin", "lead", "status", "total", "date", "id"),
    *("priority", "weight", "size", "stock", "maximum", "length", "width", "height", "diameter"),
)
_ALSO_STAGES = ("machining", "preparation", "prep", "usinage", "production")


class StepColumn(NamedTuple):
    step: str  # a stage's name, or the number of a step that names its machine in another column
    field: str
    header: Header


def stage_named(text: str, stages: Sequence[str]) -> str | None:
    alike = [stage for stage in stages if key(stage) == key(text) != ""]
    return text if text in stages else alike[0] if len(alike) == 1 else None


def has_steps_across(reading: SheetReading) -> bool:
    """Whether a sheet that is named for routes has them as a matrix."""
    reading = upright(reading)
    plain = match_columns("routes", reading.headings, reading.sample)
    if "stage" in plain.columns or plain.says("machines", "machine"):
        return False
    lacks_a_stage = plain.has("time") and _is_bare_time(plain.columns["time"][1].text)
    if lacks_a_stage and not joined_headings(reading, ()):
        return False
    return part_position(reading) is not None and bool(step_columns(reading, ()))


def is_matrix(reading: SheetReading) -> bool:
    """Whether a sheet of any name is surely a matrix of routes, and not just any numbers."""
    jobs = upright(reading)
    if not has_steps_across(reading) or (at := part_position(jobs)) is None:
        return False
    names = [as_name(cell_at(row, at)) for row in jobs.sample]
    steps = {column.step for column in step_columns(jobs, ()).values()}
    is_headed = jobs.match.has("part") or not is_filled(cell_at(jobs.headings, at))
    is_known = all(map(_MACHINE.fullmatch, steps)) or all(map(_JOB.fullmatch, names))
    once_each = len(set(names)) == len(names) or jobs.match.has("step", "order")
    return once_each and (len(steps) > 1 or is_known) and (is_headed or is_known)


def _is_bare_time(text: str) -> bool:
    """`Run time` and `Setup` are no stages, though `Machining` and `Preparation` may be."""
    is_a_time = column_of("routes", text) in ("time", "setup")
    return is_a_time and not parse_heading(text).says(*_ALSO_STAGES)


def is_plain(reading: SheetReading) -> bool:
    """Whether the matrix has a row for each job, one row of headings, and no second sheet."""
    is_upright = upright(reading) is reading
    return is_upright and not reading.machines_sheet and not joined_headings(reading, ())


def holds_machines_of(sheet: Sheet, reading: SheetReading) -> bool:
    """Whether a second matrix tells the machine of each step in this one."""
    if sheet is reading.sheet or not parse_heading(sheet.name).says("machine"):
        return False
    number = reading.header_row
    return number <= len(sheet.rows) and sheet.rows[number - 1][1:] == reading.headings[1:]


def upright(reading: SheetReading) -> SheetReading:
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


def _is_name(cell: Any) -> bool:
    return not is_numeric(cell)


def _is_field(text: str) -> bool:
    return any(column_of(table, text) for table in ("routes", "machines"))


def part_position(reading: SheetReading) -> int | None:
    """The column of the parts: by its heading, else unheaded names, else the first that is free."""
    if "part" in reading.match.columns:
        return reading.match.columns["part"][0]
    used = {position for position, _ in reading.match.columns.values()} | reading.chosen.keys()
    for position, heading in enumerate(reading.headings):
        cells = [cell_at(row, position) for row in reading.sample]
        if not is_filled(heading) and position not in used and mostly(_is_name, cells):
            return position
    filled = (
        p
        for p in range(len(reading.headings))
        if any(is_filled(cell_at(r, p)) for r in reading.sample)
    )
    return next((position for position in filled if position not in used), None)


def joined_headings(reading: SheetReading, stages: Sequence[str]) -> SheetReading | None:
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


def step_columns(reading: SheetReading, stages: Sequence[str]) -> dict[int, StepColumn]:
    """What each column says about which step. `stages` are those of the machines table."""
    reading = joined_headings(reading, stages) or reading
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
        holds_times = any(map(is_numeric, cells)) or all(map(means_blank, cells))
        is_other = heading.says(*_NO_STAGE) or is_total(text) or _is_bare_time(text)
        is_other = is_other or (bool(stages) and column_of("products", text) is not None)
        is_likely = not is_other and (holds_times or column.field == "machines")
        if is_likely or column.step in stages or position in reading.chosen:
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
