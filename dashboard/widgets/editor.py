"""An editable table of text that loses no edit.

`st.data_editor` opens each cell's field a moment after the first key, and drops or misplaces what
is typed meanwhile. `assets/editor.js` draws a plain table instead, and gives commands.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import streamlit as st

from dashboard.state.draft import Table
from dashboard.state.session import this_tab
from dashboard.widgets.component import mount


class EditorColumn(NamedTuple):
    name: str
    title: str
    help: str = ""
    numeric: bool = False
    locked: bool = False
    choices: tuple[str, ...] | None = None
    example: str = ""  # shown while the table is empty


def table_editor(
    name: str,
    table: Table,
    order: Mapping[str, Any],
    columns: Sequence[EditorColumn],
    *,
    fixed: bool = False,
    faulty: Iterable[tuple[int, str]] = (),
) -> None:
    """Each edit is the command `order`, with the fields of a `table_edits.Edit` added.

    `fixed` forbids new rows. `faulty` has the row, from 0, and the column of cells to mark.
    """
    data = {
        "name": name,
        "title": name.replace("-", " "),
        "columns": [column._asdict() for column in columns],
        "ids": list(table),
        "rows": list(table.values()),
        "fixed": fixed,
        "faulty": list(faulty),
        "order": order,
        "taken": this_tab().taken,
    }
    with st.container(key=f"table-{name}"):
        mount("editor", f"cells-{name}", data)
