"""The Open dialog: samples, and the planner's own files."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any

import streamlit as st

from dashboard import actions
from dashboard.state.blank_shop import blank_work
from dashboard.state.cells import Rows, as_rows
from dashboard.state.draft import Draft
from dashboard.state.workspace import Workspace
from dashboard.views.planner.files import importing
from dashboard.widgets.memo import remembered
from dashboard.widgets.text import count, literal, note
from sample_data import SAMPLES
from sched_core import InputError, io, read
from sched_core.io.reading.findings import Findings
from sched_core.io.reading.mappings import FileMapping
from sched_core.io.reading.reader import read_table, table_named
from sched_core.io.reading.recognition.fields import MATRIX
from sched_core.io.reading.recognition.sheet_matching import recognise
from sched_core.io.reading.sources.text import CODE_PAGES
from sched_core.io.reading.uploads import UPLOAD_TYPES, Upload, open_files
from sched_core.model.faults import quote
from sched_core.model.limits import MAX_NAME_LENGTH
from sched_core.model.tables import TABLES

_OPEN = "open dialog"
_TIMES = "times opened"  # in the uploader's key, so that no earlier file is still in it
_WHOLE = ""
_DECIMALS = {".": "Point (2.5)", ",": "Comma (2,5)"}


def button(space: Workspace) -> None:
    # Held in the session, since a search that ends meanwhile would close the dialog.
    if st.button("Open", icon=":material/folder_open:"):
        st.session_state[_OPEN] = True
        st.session_state[_TIMES] = st.session_state.get(_TIMES, 0) + 1
    if st.session_state.get(_OPEN):
        _dialog(space)


def _dismiss() -> None:
    st.session_state[_OPEN] = False


@st.dialog("Open", width="large", on_dismiss=_dismiss)
def _dialog(space: Workspace) -> None:
    uploads = st.file_uploader(
        "Your own files: a workbook, CSV files, a JSON or benchmark file",
        type=list(UPLOAD_TYPES),
        accept_multiple_files=True,
        key=f"upload {st.session_state.get(_TIMES)}",
    )
    names = Counter(upload.name for upload in uploads)
    if twice := [name for name, times in names.items() if times > 1]:
        note(f"Two files are named {quote(twice[0])}. Take one out, or rename it.", "warning")
        return
    if uploads:
        _files(space, {upload.name: upload.getvalue() for upload in uploads})
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.button("New shop", icon=":material/add:", help="Starts with empty tables"):
            actions.open_work(space, blank_work(space.work.choice))
            _close()
        importing.template_button()
        note("Or start from a sample:", "quiet")
    with st.container(horizontal=True, gap="xsmall"):
        for name, line in SAMPLES.items():
            with st.container(horizontal=True, vertical_alignment="center", wrap=False, width=570):
                if st.button(name.replace("-", " ").capitalize(), width=160):
                    actions.open_example(space, read(name))
                    _close()
                note(line, "quiet")


def _close() -> None:
    _dismiss()
    st.rerun()


def _files(space: Workspace, files: dict[str, bytes]) -> None:
    outcome = st.container()
    with st.expander("Text and number format"):
        options = _format_options()
    with outcome:
        upload = _attempt("files", open_files, files, options.encoding)
        if _refused(upload):
            return
        if table := _table_to_replace(upload):
            _one_table(space, table, upload.name, files[upload.name], options)
        elif problem := importing.whole_problem(space, upload, options):
            if len(files) == 1 and not problem.name:
                problem = replace(problem, name=_as_name(upload.name))
            actions.open_problem(space, problem)
            _close()


def _as_name(file: str) -> str:
    return "".join(filter(str.isprintable, PurePath(file).stem))[:MAX_NAME_LENGTH]


def _format_options() -> FileMapping:
    automatic: dict[str, Any] = {"index": None, "placeholder": "Automatic", "width": 300}
    pages = dict(CODE_PAGES)
    with st.container(horizontal=True):
        encoding = st.selectbox("Encoding", pages, format_func=pages.__getitem__, **automatic)
        decimal = st.selectbox(
            "Decimals", _DECIMALS, format_func=_DECIMALS.__getitem__, **automatic
        )
    return FileMapping(encoding=encoding, decimal=decimal)


def _attempt(name: str, reader: Callable[..., Any], *given: Any, **options: Any) -> Any:
    """What the reader returns, or its `InputError`, read once for the same files and options."""

    def attempt() -> Any:
        try:
            return reader(*given, **options)
        except InputError as error:
            return error

    return remembered(name, (given, options), attempt)


def _table_to_replace(upload: Upload) -> str | None:
    """One CSV file is a whole problem if it has the routes, unless its name says just that."""
    name = PurePath(upload.name)
    if len(upload.sheets) != 1 or name.suffix.lower() not in (".csv", ".tsv"):
        return None
    [reading] = remembered(
        "one file", (upload,), lambda: recognise(upload.sheets, FileMapping(), Findings())
    )
    is_whole = reading.table in ("routes", MATRIX, None) and "rout" not in name.stem.casefold()
    likely = reading.table if reading.table in TABLES else table_named(upload.name)
    uses = {_WHOLE: "A whole problem"} | {n: f"Only the table {t.title}" for n, t in TABLES.items()}
    first = list(uses).index(_WHOLE if is_whole or not likely else likely)
    use = st.selectbox("This file is", uses, first, format_func=uses.__getitem__, width=300)
    return use or None


def _one_table(space: Workspace, table: str, name: str, data: bytes, given: FileMapping) -> None:
    options = {"encoding": given.encoding, "decimal": given.decimal}
    draft = space.work.draft
    shop = {"stages": draft.stage_columns, "time_unit": draft.time_unit}
    imported = _attempt("table", read_table, table, name, data, **shop, **options)
    if isinstance(imported, InputError) and "--dates" in str(imported):
        options["dates"] = importing.order_of_dates()
        imported = _attempt("dated table", read_table, table, name, data, **shop, **options)
    if _refused(imported):
        return
    rows = as_rows(imported.rows, table, draft.time_unit)
    note(f"Read {count(len(rows), 'row')}.", "good")
    importing.show_notes(imported.notes)
    if st.button(literal(f"Replace {TABLES[table].title.lower()}"), type="primary"):
        actions.keep_unkept(space)
        what = f"replacing the table {TABLES[table].title}"
        actions.edit_draft(space, what, partial(_with_table, table, rows))
        _close()


def _with_table(table: str, rows: Rows, draft: Draft) -> Draft:
    """Questions about the rows that it replaces go with them."""
    draft = replace(draft, questions=tuple(q for q in draft.questions if q.table != table))
    return draft.with_steps(rows) if table == "routes" else draft.with_rows(table, rows)


def _refused(imported: object) -> bool:
    if isinstance(imported, InputError):
        note(str(imported), "error")
        importing.show_notes(imported.notes if isinstance(imported, io.FileFaults) else ())
        note("Your current data are unchanged.", "quiet")
    return isinstance(imported, InputError)
