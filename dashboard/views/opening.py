"""The Open dialog: samples, and the planner's own files."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from dashboard import actions
from dashboard.state.cells import as_rows
from dashboard.state.draft import Draft
from dashboard.state.workspace import Workspace
from dashboard.views.tables import edit
from dashboard.widgets.memo import remembered
from dashboard.widgets.text import count, literal, note
from sample_data import SAMPLES
from sched_core import InputError, io, read
from sched_core.io.exports.writing import MEDIA_TYPES
from sched_core.io.reading.reader import read_table, table_named
from sched_core.io.reading.sources.text import CODE_PAGES
from sched_core.io.reading.uploads import UPLOAD_TYPES
from sched_core.model.tables import TABLES

_OPEN = "open dialog"
_DECIMALS = {".": "Point (2.5)", ",": "Comma (2,5)"}


def button(space: Workspace) -> None:
    # Held in the session, since a search that ends meanwhile would close the dialog.
    if st.button("Open", icon=":material/folder_open:"):
        st.session_state[_OPEN] = True
    if st.session_state.get(_OPEN):
        _dialog(space)


def _dismiss() -> None:
    st.session_state[_OPEN] = False


@st.dialog("Open", width="large", on_dismiss=_dismiss)
def _dialog(space: Workspace) -> None:
    samples, files = st.columns(2, gap="large")
    with samples, st.container(gap="xsmall"):
        note("A sample", "heading")
        for name, line in SAMPLES.items():
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                if st.button(name.replace("-", " ").capitalize(), width=160):
                    actions.open_problem(space, read(name))
                    _close()
                note(line, "quiet")
    with files:
        _files(space)


def _close() -> None:
    _dismiss()
    st.rerun()


def _files(space: Workspace) -> None:
    note("Your own files", "heading")
    uploads = st.file_uploader(
        "A workbook, a JSON or benchmark file, or CSV files named after the tables. "
        "A single CSV file replaces one table.",
        type=list(UPLOAD_TYPES),
        accept_multiple_files=True,
        key="upload",
    )
    if not uploads:
        st.download_button(
            "Template workbook",
            io.template,
            "blockshop-template.xlsx",
            MEDIA_TYPES["xlsx"],
            on_click="ignore",
            icon=":material/download:",
        )
        return
    files = {upload.name: upload.getvalue() for upload in uploads}
    outcome = st.container()
    with st.expander("Text and number format"):
        options = _format_options()
    with outcome:
        if len(files) == 1 and uploads[0].name.lower().endswith((".csv", ".tsv")):
            _one_table(space, *files.popitem(), options)
        else:
            _whole_problem(space, files, options)


def _format_options() -> dict[str, Any]:
    automatic: dict[str, Any] = {"index": None, "placeholder": "Automatic"}
    pages = dict(CODE_PAGES)
    return {
        "encoding": st.selectbox("Encoding", pages, format_func=pages.__getitem__, **automatic),
        "decimal": st.selectbox(
            "Decimals", _DECIMALS, format_func=_DECIMALS.__getitem__, **automatic
        ),
    }


def _attempt(name: str, reader: Callable[..., Any], *given: Any, **options: Any) -> Any:
    """What the reader returns, or its `InputError`, read once for the same files and options."""

    def attempt() -> Any:
        try:
            return reader(*given, **options)
        except InputError as error:
            return error

    return remembered(name, (given, options), attempt)


def _whole_problem(space: Workspace, files: dict[str, bytes], options: dict[str, Any]) -> None:
    imported = _attempt("files", io.read_files, files, **options)
    if isinstance(imported, io.SeveralInstances):
        instance = st.selectbox("The file holds several problems", imported.instances)
        imported = _attempt("instance", io.read_files, files, instance=instance, **options)
    if _refused(imported):
        return
    shop = imported.problem.shop
    sizes = [(shop.machines, "machine"), (shop.routes, "part"), (shop.products, "product")]
    note(f"Read {', '.join(count(len(names), noun) for names, noun in sizes)}.", "good")
    _notes(imported.notes)
    if st.button("Open and solve", type="primary"):
        actions.open_problem(space, imported.problem)
        _close()


def _one_table(space: Workspace, name: str, data: bytes, options: dict[str, Any]) -> None:
    likely = table_named(name)
    table = st.selectbox(
        "Table to replace",
        list(TABLES),
        list(TABLES).index(likely) if likely in TABLES else None,
        format_func=lambda table: TABLES[table].title,
    )
    if table is None:
        return
    draft = space.work.draft
    shop = {"stages": draft.stage_columns, "time_unit": draft.time_unit}
    imported = _attempt("table", read_table, table, name, data, **shop, **options)
    if _refused(imported):
        return
    rows = as_rows(imported.rows)
    note(f"Read {count(len(rows), 'row')}.", "good")
    _notes(imported.notes)
    if st.button(literal(f"Replace {TABLES[table].title.lower()}"), type="primary"):
        actions.keep_unkept(space)
        if table == "routes":
            edit(space, partial(Draft.with_steps, steps=rows))
        else:
            edit(space, partial(Draft.with_rows, table=table, rows=rows))
        _close()


def _refused(imported: object) -> bool:
    if isinstance(imported, InputError):
        note(str(imported), "error")
        _notes(imported.notes if isinstance(imported, io.FileFaults) else ())
        note("Your current data are unchanged.", "quiet")
    return isinstance(imported, InputError)


def _notes(notes: tuple[str, ...]) -> None:
    if notes:
        note("\n".join(notes), "warning")
