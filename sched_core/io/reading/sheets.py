"""The forms that data takes on its way from a file to a problem."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any, ClassVar, Literal

from sched_core.model.faults import Fault

Row = Sequence[Any]
_ROWS_BEFORE_A_HEADER = 50


@dataclass(frozen=True)
class Unreadable:
    """A cell whose value the file does not hold, such as a formula's error."""

    message: str
    remedy: str


@dataclass(frozen=True, eq=False)
class Sheet:
    """A worksheet, CSV file or JSON table. `label` is what messages call it."""

    name: str
    label: str
    rows: Sequence[Row]
    kind: Literal["workbook", "csv", "json"]
    decimal_point: bool = False  # whether 1.234 is a decimal unless other cells say otherwise
    is_hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()  # by number
    hidden_columns: frozenset[int] = frozenset()  # by position from 0
    merged_numbers: frozenset[tuple[int, int]] = frozenset()  # by row number and position
    faults: tuple[Fault, ...] = ()  # why it has no rows, which matters only if it is needed

    def filled_rows(self, start: int = 0) -> Iterator[tuple[int, Row]]:
        """The rows after row `start` that hold something, with their numbers."""
        for number, row in enumerate(islice(self.rows, start, None), start + 1):
            if any(map(is_filled, row)):
                yield number, row

    def first_rows(self) -> Iterator[tuple[int, Row]]:
        """The filled rows among which the header is looked for."""
        return islice(self.filled_rows(), _ROWS_BEFORE_A_HEADER)


@dataclass(frozen=True)
class Unit:
    """What a heading says about the numbers below it."""

    WHOLE_LOT: ClassVar[int] = -1

    name: str | None = None  # a key of `UNIT_SECONDS`, or "%"
    clock: int | None = None  # the seconds that the 1 of 1:30 stands for
    per: int | None = None  # the pieces that a time is for, or `WHOLE_LOT`
    is_rate: bool = False  # the numbers are pieces in one such unit
    is_unclear: bool = False  # as hours per day, or pieces per shift


@dataclass(frozen=True)
class Header:
    """A column's heading as written, and what it says."""

    text: str
    unit: Unit = Unit()
    remark: str = ""  # what stands in brackets, if it is no unit
    ideas: frozenset[str] = frozenset()  # of its words, as `heading_words` has them
    row: int | None = None  # for a setting, which has a row to itself


@dataclass(eq=False)
class RawTable:
    """A table's cells by column, each with the row and the heading where the user finds it."""

    table: str
    sheet: Sheet
    rows: list[int] = field(default_factory=list)
    cells: dict[str, list[Any]] = field(default_factory=dict)
    headers: dict[str, list[Header]] = field(default_factory=dict)
    faulty: set[tuple[int, str]] = field(default_factory=set)  # cells that have their fault

    @cached_property
    def is_own(self) -> bool:
        """Whether its headings are the columns' own names, so that it means what the model says."""
        return all(h[0].text == name for name, h in self.headers.items() if h)

    def keep(self, indices: Sequence[int]) -> None:
        self.rows = [self.rows[index] for index in indices]
        self.cells = {name: [own[i] for i in indices] for name, own in self.cells.items()}
        self.headers = {name: [own[i] for i in indices] for name, own in self.headers.items()}

    def add_row(self, number: int, cells: dict[str, tuple[Header, Any]]) -> None:
        self.rows.append(number)
        for column, (header, cell) in cells.items():
            self.headers.setdefault(column, []).append(header)
            self.cells.setdefault(column, []).append(cell)

    def fault(self, index: int, column: str | None, message: str, remedy: str) -> Fault:
        if column is None or column not in self.headers:
            return Fault(message, remedy, self.sheet.label, self.rows[index] or None, column)
        header = self.headers[column][index]
        return Fault(
            message, remedy, self.sheet.label, self.rows[index] or header.row, header.text or None
        )


def is_filled(cell: object) -> bool:
    return bool(cell.strip()) if isinstance(cell, str) else cell is not None


def cell_at(row: Row, position: int) -> Any:
    return row[position] if position < len(row) else None


def column_letters(position: int) -> str:
    """A spreadsheet's name for the column at a position from 0: A, B, ... AA."""
    higher, last = divmod(position, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + last)
