"""An editable table of text that loses no edit."""

import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.state.cells import Rows
from dashboard.state.session import workspace

_MOST_ROWS_UNSCROLLED = 16
_ROW_HEIGHT = 30


@dataclass
class _Base:
    """Streamlit reports edits as changes to the rows that it was first given, so those must stay.

    `latest` is what the edits have made of them. If the table holds anything else, something
    other than this editor has changed it.
    """

    rows: Rows
    latest: Rows
    columns: Mapping[str, Any]
    key: str = field(default_factory=lambda: f"cells {secrets.token_hex(8)}")


def table_editor(
    name: str,
    read: Callable[[], Rows],
    write: Callable[[Rows], None],
    columns: Mapping[str, Any],
    *,
    fixed: bool = False,
) -> None:
    """`columns` maps each cell's name to its `st.column_config`. `fixed` forbids new rows."""
    rows = read()
    base = st.session_state.get(f"base {name}")
    if (
        not base
        or base.key not in st.session_state
        or (base.latest, base.columns) != (rows, columns)
    ):
        base = st.session_state[f"base {name}"] = _Base(rows, rows, columns)
    # Columns go by position, since Streamlit gives some names a meaning.
    cells = [[row.get(column) for column in columns] for row in base.rows]
    with st.container(key=f"table-{name}"):
        st.data_editor(
            pd.DataFrame(cells, columns=[f"c{i}" for i in range(len(columns))], dtype="string"),
            key=base.key,
            column_config={f"c{i}": config for i, config in enumerate(columns.values())},
            num_rows="fixed" if fixed else "dynamic",
            hide_index=True,
            placeholder="",
            row_height=_ROW_HEIGHT,
            height="content" if len(base.rows) <= _MOST_ROWS_UNSCROLLED else 520,
            on_change=_commit,
            args=(base, read, write),
        )


def _commit(base: _Base, read: Callable[[], Rows], write: Callable[[Rows], None]) -> None:
    space = workspace()
    with space.lock:
        if read() != base.latest:
            space.notices.append(
                "That table had changed meanwhile, perhaps in another tab. It is up to date now: "
                "please enter your last edit again."
            )
            return
        base.latest = apply_edits(base.rows, list(base.columns), st.session_state[base.key])
        write(base.latest)


def apply_edits(rows: Rows, columns: list[str], edits: Mapping[str, Any]) -> Rows:
    def merged(row: Mapping[str, str], cells: Mapping[str, Any]) -> dict[str, str]:
        typed = {columns[int(c[1:])]: str(v or "").strip() for c, v in cells.items() if c[0] == "c"}
        return {name: text for name, text in {**row, **typed}.items() if text}

    changed = {int(index): cells for index, cells in edits["edited_rows"].items()}
    deleted = set(edits["deleted_rows"])
    kept = [
        merged(row, changed[index]) if index in changed else row
        for index, row in enumerate(rows)
        if index not in deleted
    ]
    return (*kept, *(merged({}, cells) for cells in edits["added_rows"]))
