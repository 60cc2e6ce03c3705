"""A table's rows on their way to the model, each with the cells that it came from."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any

from sched_core.io.reading.findings import Findings, rows_named
from sched_core.io.reading.sheets import Header, RawTable
from sched_core.model.faults import Fault


@dataclass(slots=True, eq=False)
class SourceLine:
    """A row with converted cells. It came from row `index` of `raw`, where its faults point."""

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

    def derive(self, cells: dict[str, Any], **sources: str) -> "SourceLine":
        """A line with other cells. `sources` names the raw column that each new column is from."""
        return SourceLine(cells, self.raw, self.index, sources)

    def changed(self, **cells: Any) -> "SourceLine":
        return SourceLine(self.cells | cells, self.raw, self.index, self.sources)

    def is_faulty(self, column: str | None) -> bool:
        return (self.index, self.sources.get(column or "", column)) in self.raw.faulty

    def fault(self, column: str | None, message: str, remedy: str) -> Fault:
        return self.raw.fault(self.index, self.sources.get(column or "", column), message, remedy)


LinesByTable = defaultdict[str, list[SourceLine]]  # by table


def lines_of(raws: Sequence[RawTable]) -> LinesByTable:
    tables: LinesByTable = defaultdict(list)
    for raw in raws:
        rows = zip(*raw.cells.values(), strict=True)
        tables[raw.table] += [
            SourceLine(dict(zip(raw.cells, cells, strict=True)), raw, i)
            for i, cells in enumerate(rows)
        ]
    return tables


def grouped(lines: Iterable[SourceLine], *columns: str) -> dict[Any, list[SourceLine]]:
    """By the cell of one column, or by the tuple of several."""
    groups, key_of = defaultdict(list), itemgetter(*columns)
    for line in lines:
        groups[key_of(line)].append(line)
    return groups


def names_in(lines: Iterable[SourceLine], column: str) -> dict[str, None]:
    return dict.fromkeys(name for line in lines if (name := line[column]))


def note_rows(log: Findings, lines: Iterable[SourceLine], text: str) -> None:
    """A note for each sheet that has any of these lines, with their rows."""
    rows = defaultdict(list)
    for line in lines:
        rows[line.raw.sheet.label].append(line.raw.rows[line.index])
    for label, numbers in rows.items():
        log.note(label, f"{text}: {rows_named(numbers)}.")
