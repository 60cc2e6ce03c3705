"""Tables laid out for reading: routes as one row per part, and changeovers as from x to grids."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sched_core.io.reading.headers import column_of, data_rows, note_ignored, parse_heading
from sched_core.io.reading.sheets import Findings, Header, RawTable, Row, Sheet, cell_at, is_filled
from sched_core.io.reading.values import as_name, means_blank
from sched_core.io.reading.vocabulary import COLUMNS, key, words
from sched_core.model.faults import Fault, quote, suggest

_STEP_COLUMNS = ("time", "setup", "machines", "step")
_SUMS = ("total", "sum", "average", "lead", "assembly")

StageColumns = dict[str, dict[str, tuple[int, Header]]]


def wide_routes(
    sheet: Sheet, header_row: int, stages: Sequence[str], log: Findings
) -> RawTable | None:
    """Routes whose steps run from left to right, or None if no heading names a stage."""
    headings, last_row = _joined_headings(sheet, header_row, stages)
    named = [column_of("routes", cell) for cell in headings]
    meanings = {p: _step_column(cell, stages) for p, cell in enumerate(headings) if is_filled(cell)}
    if "part" not in named or not any(m and m[0] in stages for m in meanings.values()):
        return None
    part_at = named.index("part")
    steps: StageColumns = {}
    for position, meaning in meanings.items():
        if meaning is None and position != part_at:
            advice = suggest(str(headings[position]), stages, "")
            if advice:
                log.note(sheet.label, f"column {quote(headings[position])} is ignored. {advice}")
            else:
                note_ignored("routes", sheet, headings[position], log)
        elif meaning is not None and position != part_at:
            stage, column, header = meaning
            if steps.setdefault(stage, {}).setdefault(column, (position, header))[0] != position:
                message = f"stage {quote(stage)} has a second column for its {column}"
                remedy = "Remove one, or give one row per step if parts come back to the stage"
                log.faults.append(Fault(message, remedy, sheet.label, last_row, header.text))
    raw = RawTable("routes", sheet)
    part = Header(str(headings[part_at]))
    for number, row in data_rows(sheet, last_row, headings, log):
        for stage, columns in steps.items():
            cells = {name: (h, cell_at(row, position)) for name, (position, h) in columns.items()}
            if not all(means_blank(cell) for _, cell in cells.values()):
                blank = {name: (Header(f"{stage} {name}"), None) for name in _STEP_COLUMNS}
                names = {"part": (part, cell_at(row, part_at))}
                names["stage"] = (next(iter(columns.values()))[1], stage)
                raw.add_row(number, names | blank | cells)
    return raw


def _joined_headings(sheet: Sheet, number: int, stages: Sequence[str]) -> tuple[Row, int]:
    """One row of headings, and its number, also where stages stand above Setup and Time."""
    for top in (number, number - 1):
        if not 0 < top < len(sheet.rows):
            continue
        upper, lower = sheet.rows[top - 1], sheet.rows[top]
        below = {column_of("routes", cell) for cell in lower}
        if "time" in below and any(_stage_named(as_name(cell), stages) for cell in upper):
            headings, stage = [], ""
            for position in range(max(len(upper), len(lower))):
                above, cell = cell_at(upper, position), cell_at(lower, position)
                stage = as_name(above) or stage
                if column_of("routes", cell) in _STEP_COLUMNS:
                    headings.append(f"{stage} {cell}")
                else:
                    headings.append(cell if is_filled(cell) else above)
            if any(column_of("routes", cell) == "part" for cell in headings):
                return headings, top + 1
    return sheet.rows[number - 1], number


def _stage_named(text: str, stages: Sequence[str]) -> str | None:
    alike = [stage for stage in stages if key(stage) == key(text) != ""]
    return text if text in stages else alike[0] if len(alike) == 1 else None


def _step_column(cell: Any, stages: Sequence[str]) -> tuple[str, str, Header] | None:
    """The stage and column of a heading such as `Milling setup (min)` or `Time Milling`."""
    text = as_name(cell)
    if stage := _stage_named(text, stages):
        return stage, "time", Header(text)
    name, header = parse_heading(text)
    if stage := _stage_named(" ".join(name), stages):
        return stage, "time", header
    unknown = None
    for parts, heading in ((words(text), Header(text)), (name, header)):
        for cut in range(1, len(parts)):
            for first, second in ((parts[:cut], parts[cut:]), (parts[cut:], parts[:cut])):
                column = COLUMNS["routes"].get("".join(second))
                if column and column in _STEP_COLUMNS:
                    if stage := _stage_named(" ".join(first), stages):
                        return stage, column, heading
                    if column in ("time", "setup") and first[0] not in _SUMS:
                        unknown = unknown or (" ".join(first), column, heading)
    # An unknown stage is kept, to be refused by name: dropping it would shorten the routes.
    return None if column_of("routes", cell) else unknown


def changeover_grids(sheet: Sheet, stages: Sequence[str], log: Findings) -> RawTable | None:
    """Grids with the part before in each row and the part after in each column.

    A grid's stage stands in a `stage` column, in its corner, in a title above it or in the sheet's
    name. With one stage in the shop it needs no naming.
    """
    raw = RawTable("changeovers", sheet)
    grid: _Grid | None = None
    title, unit = sheet.name, parse_heading(sheet.name)[1]
    for number, row in sheet.filled_rows():
        filled = [as_name(cell) for cell in row if is_filled(cell)]
        if grid and not grid.ends_at(row, stages):
            grid.add(raw, number, row)
        elif len(filled) == 1 and (not grid or is_filled(cell_at(row, grid.labels_at))):
            grid, title = None, filled[0] if _stage_within(filled[0], stages) else title
            unit = heading if (heading := parse_heading(filled[0])[1]).unit else unit
        elif {column_of("changeovers", cell) for cell in filled} <= {"from", "to"}:
            grid = None  # captions of the two axes
        else:
            grid = _Grid(row, _labels_at(sheet, number), title, unit, stages)
            title = sheet.name
            if grid.stage is None and grid.stage_at is None:
                remedy = "Write the stage's name in the grid's top left cell"
                fault = Fault("the grid names no stage", remedy, sheet.label, number)
                log.refuse("changeovers", fault)
                return None
    return raw


def _labels_at(sheet: Sheet, header_row: int) -> int:
    """The column that holds a grid's parts before."""
    named = [column_of("changeovers", cell) for cell in sheet.rows[header_row - 1]]
    if "from" in named:
        return named.index("from")
    if named[0] == "stage" and key(sheet.rows[header_row - 1][1]) in ("", "fromto"):
        return 1
    _, first = next(sheet.filled_rows(header_row), (0, [0]))
    return next(position for position, cell in enumerate(first) if is_filled(cell))


def _stage_within(text: str, stages: Sequence[str]) -> str | None:
    """The longest stage name among the text's words."""
    spaced = f" {' '.join(words(text))} "
    named = [stage for stage in stages if f" {' '.join(words(stage))} " in spaced]
    return _stage_named(text, stages) or max(named, key=len, default=None)


class _Grid:
    def __init__(
        self, header: Row, labels_at: int, title: str, unit: Header, stages: Sequence[str]
    ) -> None:
        corner = as_name(cell_at(header, labels_at))
        unit = heading if (heading := parse_heading(corner)[1]).unit else unit
        named = [column_of("changeovers", cell) for cell in header[:labels_at]]
        self.labels_at = labels_at
        self.stage_at = named.index("stage") if "stage" in named else None
        self.stage = _stage_within(corner, stages) or _stage_within(title, stages)
        self.stage = self.stage or (stages[0] if len(stages) == 1 else None)
        self.targets = {
            position: replace(unit, text=as_name(cell), remark="")
            for position, cell in enumerate(header)
            if position > labels_at and is_filled(cell)
        }
        self.parts = {target.text for target in self.targets.values()}
        self.corner = corner

    def ends_at(self, row: Row, stages: Sequence[str]) -> bool:
        """Whether the row is the title or the header of another grid."""
        label = as_name(cell_at(row, self.labels_at))
        if label in self.parts or (self.stage_at is not None and label != self.corner):
            return False
        cells = [as_name(cell) for cell in row[self.labels_at + 1 :] if is_filled(cell)]
        if not label:
            return self.parts.issuperset(cells) or not any(cell[0].isdigit() for cell in cells)
        return label == self.corner or _stage_within(label, stages) is not None

    def add(self, raw: RawTable, number: int, row: Row) -> None:
        before = as_name(cell_at(row, self.labels_at))
        if self.stage_at is not None:  # named once, a stage holds for the rows below
            self.stage = as_name(cell_at(row, self.stage_at)) or self.stage
        shared = {"stage": (Header("stage"), self.stage), "from": (Header("from"), before)}
        for position, target in self.targets.items():
            cell = cell_at(row, position)
            if target.text != before and not means_blank(cell):
                raw.add_row(number, shared | {"to": (target, target.text), "setup": (target, cell)})
