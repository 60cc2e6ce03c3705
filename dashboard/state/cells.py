"""Cells as the editors hold them: text, so that nothing typed is lost or misread."""

import json
import re
from contextlib import suppress
from functools import lru_cache
from typing import Any

from sched_core.io.reading.cells.converter import parse_cell
from sched_core.model.cells import plain_number
from sched_core.model.clock import unit_seconds
from sched_core.model.faults import InputError
from sched_core.model.tables import TABLES, Column

Row = dict[str, str]  # by column name, without the blank cells
Rows = tuple[Row, ...]

# Each edit reads every table again, and a large one repeats few values.
_parsed = lru_cache(maxsize=20_000)(parse_cell)
_READABLE_DECIMALS = 6
_SMALLER_UNITS = (("h", 3_600, 0), ("min", 60, 0), ("s", 1, 3))  # with seconds and decimals


def as_text(cell: Any, column: Column | None = None, time_unit: str = "") -> str:
    if isinstance(cell, str):
        return cell.replace("T", " ") if column and column.kind in ("date", "moment") else cell
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int | float):
        is_time = column and column.kind in ("time", "moment")
        return (is_time and _in_smaller_unit(cell, time_unit)) or str(plain_number(cell))
    if isinstance(cell, list | tuple):
        awkward = any(re.search(r"[,;]|^\[", name) for name in cell)
        return json.dumps(list(cell), ensure_ascii=False) if awkward else "; ".join(cell)
    return str(cell)


def _in_smaller_unit(time: float, time_unit: str) -> str | None:
    """`320 s` for 5.333333333333333 min, if that reads back as the very same number."""
    unit = unit_seconds(time_unit)
    if not unit or round(time, _READABLE_DECIMALS) == time:
        return None
    for name, seconds, decimals in _SMALLER_UNITS:
        text = f"{plain_number(round(time * unit / seconds, decimals))} {name}"
        with suppress(InputError):
            if _parsed(text, "time", time_unit) == time:
                return text
    return None


def as_value(text: str, column: Column, time_unit: str) -> Any:
    """What a cell stands for. Raises `InputError` if it is no number or date, or is ambiguous."""
    if column.kind in ("name", "choice", "flag"):
        return text
    if column.kind == "names":
        return names_in(text)
    value = _parsed(text, column.kind, time_unit)
    return value if isinstance(value, str) else plain_number(value)


def names_in(text: str) -> list[str]:
    try:
        names = json.loads(text) if text.startswith("[") else None
    except (ValueError, RecursionError):
        names = None
    if isinstance(names, list):
        return [str(name) for name in names]
    return [name.strip() for name in re.split("[,;]", text) if name.strip()]


def as_rows(records: list[dict[str, Any]], table: str = "", time_unit: str = "") -> Rows:
    """Rows of a JSON document as rows of text. The `table` tells what each cell is."""
    columns = {column.name: column for column in TABLES[table].columns} if table else {}
    return tuple(
        {
            name: as_text(cell, columns.get(name), time_unit)
            for name, cell in record.items()
            if cell is not None
        }
        for record in records
    )


def names_of(rows: Rows, column: str) -> list[str]:
    """The different names in a column, in order."""
    return list(dict.fromkeys(row[column] for row in rows if column in row))
