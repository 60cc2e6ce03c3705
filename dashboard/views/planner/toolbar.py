"""The planner's top row: the problem's name, undo, and the ways in and out."""

import re
from functools import partial

import streamlit as st

from dashboard.state.workspace import Workspace
from dashboard.views import keep_scenario
from dashboard.views.planner.files import opening
from dashboard.widgets.text import note
from sched_core import Problem, Result, io
from sched_core.io.exports.writer import MEDIA_TYPES

_RESULT_FILES = {
    "xlsx": "Workbook with a list per machine",
    "html": "Report to read or print",
    "csv": "Schedule as CSV",
    "png": "Chart as PNG",
    "svg": "Chart as SVG",
    "json": "Result as JSON",
}
_DATA_FILES = {"xlsx": "Data as a workbook", "zip": "Data as CSV files", "json": "Data as JSON"}


def render(space: Workspace) -> None:
    with st.container(
        horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall", key="toolbar"
    ):
        note(space.work.draft.name, "title")
        undo_button(space, key="undo")
        st.button("Redo", icon=":material/redo:", disabled=not space.undone, on_click=space.redo)
        opening.button(space)
        with st.popover("Keep", icon=":material/bookmark_add:"):
            keep_scenario.keep_form(space)
        with st.popover("Download", icon=":material/download:"), st.container(gap="xxsmall"):
            _downloads(space)


def undo_button(space: Workspace, key: str) -> None:
    st.button("Undo", key, icon=":material/undo:", disabled=not space.past, on_click=space.undo)


def _downloads(space: Workspace) -> None:
    work = space.work
    stem = re.sub(r"[^\w-]+", "-", work.draft.name).strip("-")[:80].lower() or "shop"
    if work.current:
        _buttons(work.current, f"{stem}-schedule", _RESULT_FILES)
    else:
        note("Solve first to download a schedule.", "quiet")
    if space.problem:
        _buttons(space.problem, stem, _DATA_FILES)
    else:
        note("Mend the faults in the tables to download the data.", "quiet")


def _buttons(content: Problem | Result, stem: str, labels: dict[str, str]) -> None:
    for extension, label in labels.items():
        st.download_button(
            label,
            partial(io.export, content, extension),
            f"{stem}.{extension}",
            MEDIA_TYPES[extension],
            on_click="ignore",
            type="tertiary",
            icon=":material/download:" if isinstance(content, Result) else ":material/table:",
        )
