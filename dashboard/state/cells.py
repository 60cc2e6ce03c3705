"""Cells as the editors hold them: text, so that nothing typed is lost or misread."""

import json
import re
from functools import lru_cache
from typing import Any

from sched_core.io.reading.numbers import parse_number
from sched_core.model.cells import plain_number
from sched_core.model.tables import Column

Row = dict[str, str]  # by column name, without the blank cells
Rows = tuple[Row, ...]

# Each edit reads every table again, and a large one repeats few numbers.
_number = lru_cache(maxsize=20_000)(parse_number)


def as_text(cell: Any) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int | float):
        return str(plain_number(cell))
    if isinstance(cell, list | tuple):
        awkward = any(re.search(r"[,;]|^\[", name) for name in cell)
        return json.dumps(list(cell), ensure_ascii=False) if awkward else "; ".join(cell)
    return str(cell)


def as_value(text: str, column: Column, time_unit: str) -> Any:
    """What a cell stands for. Raises `InputError` for a number that is none, or is ambiguous."""
    if column.kind in ("time", "rate", "count"):
        return plain_number(_number(text, whole=column.kind == "count", time_unit=time_unit))
    return names_in(text) if column.kind == "names" else text


def names_in(text: str) -> list[str]:
    try:
        names = json.loads(text) if text.startswith("[") else None
    except (ValueError, RecursionError):
        names = None
    if isinstance(names, list):
        return [str(name) for name in names]
    return [name.strip() for name in re.split("[,;]", text) if name.strip()]


def as_rows(records: list[dict[str, Any]]) -> Rows:
    """Rows of a JSON document as rows of text."""
    return tuple(
        {name: as_text(cell) for name, cell in record.items() if cell is not None}
        for record in records
    )


def names_of(rows: Rows, column: str) -> list[str]:
    """The different names in a column, in order."""
    return list(dict.fromkeys(row[column] for row in rows if column in row))
