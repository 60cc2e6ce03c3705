"""The problem as it is being typed: tables of text that may have faults."""

import secrets
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from dashboard.state import part_rows
from dashboard.state.cells import Row, Rows, as_rows, as_text, as_value, names_of
from sched_core.io.reading.problem_notes import Note, problem_notes
from sched_core.model.faults import Fault, InputError, quote
from sched_core.model.problem import Problem
from sched_core.model.tables import (
    DEFAULT_ASSEMBLY_STAGE,
    DEFAULT_TIME_UNIT,
    SETTINGS,
    TABLES,
    Column,
)

Table = dict[str, Row]  # by the rows' ids, in order

ANSWER_IT = "Answer the question under the table"
_ANY_START = "2030-01-01"


class Question(NamedTuple):
    """Is the name `new`, typed over `old` in this column, a rename or another item?"""

    table: str
    column: str
    old: str
    new: str


@dataclass(frozen=True)
class Draft:
    """With `route_stages`, the routes table has one row per part and columns for these stages.

    There is no problem while there are `questions`. The last three fields are what edits need to
    know of earlier ones, and make no difference to the data.
    """

    settings: Row
    tables: dict[str, Rows]
    route_stages: tuple[str, ...] | None = None
    questions: tuple[Question, ...] = ()
    row_ids: dict[str, tuple[str, ...]] = field(default_factory=dict, compare=False)
    # By table and column, the last name of each row whose cell is now blank.
    cleared: dict[str, dict[str, str]] = field(default_factory=dict, compare=False)
    # By part, the line that left the bill of materials when the part was deleted.
    unlisted: dict[str, Row] = field(default_factory=dict, compare=False)

    @classmethod
    def of(cls, problem: Problem) -> "Draft":
        data = problem.to_dict()
        settings = {c.name: as_text(data[c.name], c) for c in SETTINGS if c.name in data}
        held = [name for name, table in TABLES.items() if table.since == 1 or name in data]
        tables = {name: as_rows(data.get(name, []), name, problem.time_unit) for name in held}
        draft = cls(settings, tables)
        return draft.with_steps(draft.rows("routes"))

    @property
    def name(self) -> str:
        return self.settings.get("name", "Untitled shop")

    @property
    def time_unit(self) -> str:
        return self.settings.get("time_unit", DEFAULT_TIME_UNIT)

    @property
    def assembly_stage(self) -> str:
        return self.settings.get("assembly_stage", DEFAULT_ASSEMBLY_STAGE)

    @property
    def problem(self) -> Problem | None:
        """None while there are `faults`."""
        return self._checked[0]

    @property
    def faults(self) -> tuple[Fault, ...]:
        """With rows and columns as the editors show them."""
        return self._checked[1]

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """What the reader would say of these data: what is unused, and what is short."""
        return problem_notes(self.problem) if self.problem else ()

    @property
    def format(self) -> int:
        """The first format that holds all that is typed."""
        if self.problem:
            return self.problem.format
        formats = [column.since for column in SETTINGS if column.name in self.settings]
        for name, table in TABLES.items():
            filled = {column for row in self.rows(name) for column in row}
            formats += [max(table.since, c.since) for c in table.columns if c.name in filled]
        return max(formats, default=1)

    def rows(self, table: str) -> Rows:
        return self.tables.get(table, ())

    def table(self, table: str) -> Table:
        """Until a table is edited, its ids follow from its content: the same after any restart."""
        rows, ids = self.rows(table), self.row_ids.get(table, ())
        if not len(set(ids)) == len(ids) == len(rows):
            content = zlib.crc32(repr(rows).encode())
            ids = tuple(f"{content:x}.{index}" for index in range(len(rows)))
        return dict(zip(ids, rows, strict=True))

    def with_rows(self, table: str, rows: Rows) -> "Draft":
        """With other rows in place of a table's. They have new ids."""
        tables = self.tables | {table: rows}
        if not rows and TABLES[table].since > 1:  # format 1 has no such table
            del tables[table]
        ids = {name: own for name, own in self.row_ids.items() if name != table}
        return replace(self, tables=tables, row_ids=ids)

    def with_table(self, table: str, rows: Table) -> "Draft":
        draft = self.with_rows(table, tuple(rows.values()))
        return replace(draft, row_ids=draft.row_ids | {table: tuple(rows)})

    def with_each_row(self, table: str, change: Callable[[Row], Row]) -> "Draft":
        return self.with_table(table, {own: change(row) for own, row in self.table(table).items()})

    def with_more_rows(self, table: str, rows: Iterable[Row]) -> "Draft":
        added = {secrets.token_hex(6): row for row in rows}
        return self.with_table(table, self.table(table) | added)

    def with_steps(self, steps: Rows) -> "Draft":
        """With these routes, as one row per part if all parts share a route."""
        by_step = replace(self.with_rows("routes", steps), route_stages=None)
        return (part_rows.shared_route(steps) and by_step.by_part) or by_step

    @cached_property
    def stage_columns(self) -> tuple[str, ...]:
        """The stages in a row per part: those in use, then any others that have machines."""
        staffed = [n for n in names_of(self.rows("machines"), "stage") if n != self.assembly_stage]
        used = part_rows.stages_with_cells(self.rows("routes")) if self.route_stages else ()
        kept = [stage for stage in self.route_stages or () if stage in used or stage in staffed]
        return tuple(dict.fromkeys([*kept, *staffed]))

    @cached_property
    def by_part(self) -> "Draft | None":
        """The same with one row per part, unless the routes need a row per step."""
        if self.route_stages is not None:
            return self
        steps = self.rows("routes")
        stages = part_rows.shared_route(steps) or self.stage_columns
        stages = tuple(dict.fromkeys(filter(None, stages)))
        rows = part_rows.from_steps(steps, stages)
        return (
            None if rows is None else replace(self.with_rows("routes", rows), route_stages=stages)
        )

    @property
    def by_step(self) -> "Draft":
        steps = tuple(row for _, row in self._numbered("routes"))
        return replace(self.with_rows("routes", steps), route_stages=None)

    def _numbered(self, table: str) -> list[tuple[int, Row]]:
        """The model's rows, each with the number of the editor's row that it comes from."""
        if table == "routes" and self.route_stages is not None:
            return list(part_rows.to_steps(self.rows(table), self.stage_columns))
        return [(number, row) for number, row in enumerate(self.rows(table), 1) if row]

    @cached_property
    def _checked(self) -> tuple[Problem | None, tuple[Fault, ...]]:
        numbered = {table: self._numbered(table) for table in TABLES}
        faults: list[Fault] = []
        data = {
            table: [
                self._record(row, TABLES[table].columns, faults, table=table, row=number)
                for number, (_, row) in enumerate(rows, 1)
            ]
            for table, rows in numbered.items()
        }
        settings = self._record(self.settings, SETTINGS, faults, table="settings")
        if "start" in self.settings:  # a mistyped one must not make a fault of every date
            settings.setdefault("start", _ANY_START)
        problem = None
        try:
            problem = Problem.from_dict(settings | data)
        except InputError as error:
            # A cell that could not be read is blank for the model, which must not say so as well.
            unread = {(fault.table, fault.row, fault.column) for fault in faults}
            faults += [f for f in error.faults if (f.table, f.row, f.column) not in unread]
        own = [*self._repeats(), *self._unanswered()]
        placed = dict.fromkeys([*(self._placed(f, numbered) for f in faults), *own])
        return None if placed else problem, tuple(sorted(placed, key=lambda f: f.row or 0))

    def _record(
        self, cells: Row, columns: tuple[Column, ...], faults: list[Fault], **place: Any
    ) -> dict[str, Any]:
        record = {}
        for column in (column for column in columns if column.name in cells):
            try:
                record[column.name] = as_value(cells[column.name], column, self.time_unit)
            except InputError as error:
                faults.append(replace(error.faults[0], column=column.name, **place))
        return record

    def _placed(self, fault: Fault, numbered: dict[str, list[tuple[int, Row]]]) -> Fault:
        if fault.table is None or fault.row is None:
            return fault
        number, row = numbered[fault.table][fault.row - 1]
        column = fault.column
        if fault.table == "routes" and self.route_stages is not None and column != "part":
            column = part_rows.column("setup" if column == "setup" else "time", row["stage"])
        return replace(fault, row=number, column=column)

    def _unanswered(self) -> Iterator[Fault]:
        for table, column, old, new in self.questions:
            rows = enumerate(self.rows(table), 1)
            number = next((number for number, row in rows if row.get(column) == new), None)
            message = f"it is open whether {quote(new)} is a new name for {quote(old)}"
            yield Fault(message, ANSWER_IT, table, number, column)

    def _repeats(self) -> Iterator[Fault]:
        """Two rows for one part would otherwise pass as one route that visits each stage twice."""
        seen = set()
        for number, row in enumerate(self.rows("routes") if self.route_stages else (), 1):
            if "part" in row and row["part"] in seen:
                message = f"duplicate: an earlier row also has part {quote(row['part'])}"
                yield Fault(message, "Change or remove one of the two", "routes", number, "part")
            seen.add(row.get("part"))
