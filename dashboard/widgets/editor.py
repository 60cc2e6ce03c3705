"""An editable table of text that loses no edit.

`st.data_editor` opens each cell's field a moment after the first key, and drops or misplaces what
is typed meanwhile. `assets/editor.js` draws a plain table instead, and sends numbered edits.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import streamlit as st

from dashboard.state.cells import Rows
from dashboard.state.session import workspace
from dashboard.widgets.component import mount

_CHANGED = (
    "That table had changed meanwhile, perhaps in another tab. It is up to date now: "
    "please enter your last edit again."
)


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
    read: Callable[[], Rows],
    write: Callable[[Rows], None],
    columns: Sequence[EditorColumn],
    *,
    fixed: bool = False,
    faulty: Iterable[tuple[int, str]] = (),
) -> None:
    """`fixed` forbids new rows. `faulty` has the row, from 0, and the column of cells to mark."""
    if _commit(name, read, write):  # the run whose callback had these edits was cut short
        st.rerun()
    data = {
        "name": name,
        "title": name.replace("-", " "),
        "columns": [column._asdict() for column in columns],
        "rows": read(),
        "fixed": fixed,
        "faulty": list(faulty),
        "confirmed": _confirmed(name),
    }
    with st.container(key=f"table-{name}"):
        mount("editor", f"cells-{name}", data, edits=lambda _: _commit(name, read, write))


def _confirmed(name: str) -> dict[str, int]:
    """The number of the last edit that was taken, by sender."""
    numbers: dict[str, int] = st.session_state.setdefault(f"confirmed {name}", {})
    return numbers


def _commit(name: str, read: Callable[[], Rows], write: Callable[[Rows], None]) -> bool:
    """Takes each edit once, and one by one, so that a new name is told from a new row.

    A newer run can end this one at any use of the session's state, so the loop makes none.
    """
    sent = st.session_state.get(f"cells-{name}", {}).get("edits") or {"id": "", "edits": []}
    space, confirmed = workspace(), _confirmed(name)
    with space.lock:
        new = [edit for edit in sent["edits"] if edit["number"] > confirmed.get(sent["id"], 0)]
        for edit in new:
            if (rows := edited(read(), edit)) is not None:
                write(rows)
            elif _CHANGED not in space.notices:
                space.notices.append(_CHANGED)
            confirmed[sent["id"]] = edit["number"]
    return bool(new)


def edited(rows: Rows, edit: Mapping[str, Any]) -> Rows | None:
    """The rows with the edit's `cells` written and its rows to `remove` gone.

    None if they are not what its author saw: `count` rows, with the cells `seen` in one `row`.
    """
    first = rows[edit["row"]] if edit["row"] < len(rows) else {}
    is_as_seen = all(first.get(column, "") == text for column, text in edit["seen"].items())
    if len(rows) != edit["count"] or not is_as_seen:
        return None
    changed = list(rows)
    for row, column, text in edit.get("cells", ()):
        changed += [{}] * (row + 1 - len(changed))
        changed[row] = {name: t for name, t in (changed[row] | {column: text}).items() if t}
    removed = set(edit.get("remove", ()))
    return tuple(row for index, row in enumerate(changed) if index not in removed)
