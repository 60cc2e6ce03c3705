"""The planner's top row: the problem's name, undo, and the ways in and out."""

import re
from collections.abc import Sequence
from functools import partial

import streamlit as st

from dashboard import actions
from dashboard.state.workspace import Step, Workspace
from dashboard.views import keep_scenario
from dashboard.views.planner.files import opening
from dashboard.widgets.link import command_button
from dashboard.widgets.text import literal, note, sentence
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
        with st.container(key="last-change", width="content"):
            note(f"Last: {space.past[-1].what}" if space.past else "", "quiet")
        undo_button(space, key="undo")
        command_button(
            space,
            "Redo",
            actions.redo,
            key="redo",
            icon=":material/redo:",
            disabled=not space.undone,
            help=_outcome(space, "repeats", space.undone),
        )
        opening.button(space)
        with st.popover("Keep", icon=":material/bookmark_add:"):
            keep_scenario.keep_form(space)
        with st.popover("Download", icon=":material/download:"), st.container(gap="xxsmall"):
            _downloads(space)


def undo_button(space: Workspace, key: str) -> None:
    command_button(
        space,
        "Undo",
        actions.undo,
        key=key,
        icon=":material/undo:",
        disabled=not space.past,
        help=_outcome(space, "takes back", space.past),
    )


def _outcome(space: Workspace, verb: str, steps: Sequence[Step]) -> str:
    job = space.jobs.get(actions.SOLVE)
    ending = "ends the search, and " if steps and job and job.running else ""
    return literal(sentence(f"{ending}{verb} {steps[-1].what if steps else 'nothing yet'}"))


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
