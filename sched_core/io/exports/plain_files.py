"""CSV that no spreadsheet runs, JSON with a table's row on each line, and zip archives."""

import csv
import datetime as dt
import io
import json
import re
import zipfile
from collections.abc import Iterable, Mapping
from typing import Any

from sched_core.io.reading.sheets import Row
from sched_core.io.reading.sources.csv_files import FORMULA_START
from sched_core.model.cells import plain_number

_UNGUARDED = re.compile(f"(^|;){FORMULA_START}")


def flat_cell(cell: Any) -> str | float | None:
    """A table's cell as a spreadsheet holds it."""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, dt.date):
        return str(cell)
    if isinstance(cell, tuple):
        plain = not any(re.search(r"[,;]|^\[", name) for name in cell)
        return "; ".join(cell) if plain else json.dumps(cell, ensure_ascii=False)
    return plain_number(cell) if isinstance(cell, float) else cell


def write_csv(rows: Iterable[Row]) -> bytes:
    """UTF-8 with a mark, without which Excel would read a code page."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [_UNGUARDED.sub(r"\1'", c) if isinstance(c, str) else c for c in map(flat_cell, row)]
        for row in rows
    )
    return text.getvalue().encode("utf-8-sig")


def write_json(document: Mapping[str, Any]) -> bytes:
    return f"{_indented(document, '')}\n".encode()


def _indented(value: Any, indent: str) -> str:
    inner = f"{indent} "
    if isinstance(value, list) and value and isinstance(value[0], dict):
        rows = ",\n".join(inner + json.dumps(row, ensure_ascii=False) for row in value)
        return f"[\n{rows}\n{indent}]"
    if isinstance(value, dict) and any(isinstance(item, list) for item in value.values()):
        items = (f"{inner}{json.dumps(name)}: {_indented(v, inner)}" for name, v in value.items())
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    return json.dumps(value, ensure_ascii=False)


def pack(files: Mapping[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()
