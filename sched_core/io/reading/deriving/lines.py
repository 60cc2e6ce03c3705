"""A table's rows on their way to the model, each with the cells that it came from."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from sched_core.io.reading.sheets import Findings, Header, RawTable
from sched_core.io.reading.wording import rows_named
from sched_core.model.faults import Fault


@dataclass(slots=True, eq=False)
class Line:
    cells: dict[str, Any]
    raw: RawTable
    index: int
    sources: dict[str, str] = field(default_factory=dict)  # columns that had another name in `raw`

    def __getitem__(self, column: str) -> Any:
        return self.cells.get(column)

    def has(self, column: str) -> bool:
        """Whether its sheet has such a column, filled or not."""
        return column in self.raw.cells

    def header(self, column: str) -> Header:
        return self.raw.headers[column][self.index] if self.has(column) else Header(column)

    def derive(self, cells: dict[str, Any], **sources: str) -> "Line":
        return Line(cells, self.raw, self.index, sources)

    def changed(self, **cells: Any) -> "Line":
        return Line(self.cells | cells, self.raw, self.index, self.sources)

    def is_faulty(self, column: str | None) -> bool:
        return (self.index, self.sources.get(column or "", column)) in self.raw.faulty

    def fault(self, column: str | None, message: str, remedy: str) -> Fault:
        return self.raw.fault(self.index, self.sources.get(column or "", column), message, remedy)


Lines = defaultdict[str, list[Line]]  # by table


def lines_of(raws: Sequence[RawTable]) -> Lines:
    tables: Lines = defaultdict(list)
    for raw in raws:
        rows = zip(*raw.cells.values(), strict=True)
        tables[raw.table] += [
            Line(dict(zip(raw.cells, cells, strict=True)), raw, i) for i, cells in enumerate(rows)
        ]
    return tables


def grouped(lines: Iterable[Line], *columns: str) -> dict[Any, list[Line]]:
    """By the cell of one column, or by the tuple of several."""
    groups = defaultdict(list)
    for line in lines:
        groups[line[columns[0]] if len(columns) == 1 else tuple(line[c] for c in columns)].append(
            line
        )
    return groups


def names_in(lines: Iterable[Line], column: str) -> dict[str, None]:
    return dict.fromkeys(name for line in lines if (name := line[column]))


def note_rows(log: Findings, lines: Iterable[Line], text: str) -> None:
    """A note for each sheet that has any of these lines, with their rows."""
    rows = defaultdict(list)
    for line in lines:
        rows[line.raw.sheet.label].append(line.raw.rows[line.index])
    for label, numbers in rows.items():
        log.note(label, f"{text}: {rows_named(numbers)}.")
