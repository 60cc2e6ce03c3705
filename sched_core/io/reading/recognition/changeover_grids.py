"""Changeovers laid out for reading, as from x to grids."""

from collections.abc import Collection, Sequence

from sched_core.io.reading.cells.values import as_name, key, means_blank, words
from sched_core.io.reading.findings import Findings
from sched_core.io.reading.recognition.column_matching import column_of
from sched_core.io.reading.recognition.column_notes import note_hidden_and_merged
from sched_core.io.reading.recognition.headings import parse_heading
from sched_core.io.reading.recognition.matrix_columns import stage_named
from sched_core.io.reading.sheets import Header, RawTable, Row, Sheet, Unit, cell_at, is_filled
from sched_core.model.faults import Fault


def changeover_grids(
    sheet: Sheet, stages: Sequence[str], log: Findings, families: Collection[str] = ()
) -> RawTable | None:
    """Grids with the part before in each row and the part after in each column.

    A grid's stage stands in a `stage` column, in its corner, in a title above it or in the sheet's
    name. With one stage in the shop it needs no naming. The diagonal counts only for `families`.
    """
    raw = RawTable("changeovers", sheet)
    grid: _Grid | None = None
    title, unit = sheet.name, _unit_in(sheet.name, Unit())
    for number, row in sheet.filled_rows():
        filled = [as_name(cell) for cell in row if is_filled(cell)]
        if grid and not grid.ends_at(row, stages):
            grid.add(raw, number, row, families)
        elif len(filled) == 1 and (not grid or is_filled(cell_at(row, grid.labels_at))):
            grid, title = None, filled[0] if _stage_within(filled[0], stages) else title
            unit = _unit_in(filled[0], unit)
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
    note_hidden_and_merged(sheet, raw.rows, {}, log)
    return raw


def _unit_in(text: str, otherwise: Unit) -> Unit:
    name = parse_heading(text).header.unit.name
    return Unit(name) if name else otherwise


def _labels_at(sheet: Sheet, header_row: int) -> int:
    """The column that holds a grid's parts before."""
    named = [column_of("changeovers", cell) for cell in sheet.rows[header_row - 1]]
    if "from" in named:
        return named.index("from")
    if named[0] == "stage" and key(cell_at(sheet.rows[header_row - 1], 1) or "") in ("", "fromto"):
        return 1
    _, first = next(sheet.filled_rows(header_row), (0, [0]))
    return next(position for position, cell in enumerate(first) if is_filled(cell))


def _stage_within(text: str, stages: Sequence[str]) -> str | None:
    """The longest stage name among the text's words."""
    spaced = f" {' '.join(words(text))} "
    named = [stage for stage in stages if f" {' '.join(words(stage))} " in spaced]
    return stage_named(text, stages) or max(named, key=len, default=None)


class _Grid:
    def __init__(
        self, header: Row, labels_at: int, title: str, unit: Unit, stages: Sequence[str]
    ) -> None:
        corner = as_name(cell_at(header, labels_at))
        unit = _unit_in(corner, unit)
        named = [column_of("changeovers", cell) for cell in header[:labels_at]]
        self.labels_at = labels_at
        self.stage_at = named.index("stage") if "stage" in named else None
        self.stage = _stage_within(corner, stages) or _stage_within(title, stages)
        self.stage = self.stage or (stages[0] if len(stages) == 1 else None)
        self.targets = {
            position: Header(as_name(cell), unit)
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

    def add(self, raw: RawTable, number: int, row: Row, families: Collection[str]) -> None:
        before = as_name(cell_at(row, self.labels_at))
        if self.stage_at is not None:  # named once, a stage holds for the rows below
            self.stage = as_name(cell_at(row, self.stage_at)) or self.stage
        shared = {"stage": (Header("stage"), self.stage), "from": (Header("from"), before)}
        for position, target in self.targets.items():
            cell = cell_at(row, position)
            if (target.text != before or before in families) and not means_blank(cell):
                raw.add_row(number, shared | {"to": (target, target.text), "setup": (target, cell)})
