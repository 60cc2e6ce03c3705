"""The problem's settings: its name, time unit, start and objective."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.state.workspace import Workspace
from dashboard.views.tables import edit, faults_of, label, show_faults
from dashboard.widgets.inputs import bound, bound_choice
from dashboard.widgets.text import literal
from sched_core.model.tables import DEFAULT_ASSEMBLY_STAGE, DEFAULT_TIME_UNIT, SETTINGS, Column

_IN_A_ROW = 3
_PLACEHOLDERS = {
    "time_unit": DEFAULT_TIME_UNIT,
    "assembly_stage": DEFAULT_ASSEMBLY_STAGE,
    "start": "YYYY-MM-DD hh:mm",
}
_BLANK_CHOICES = {"objective": "Automatic", "block_order": "Keep"}


def render(space: Workspace) -> None:
    for first in range(0, len(SETTINGS), _IN_A_ROW):
        for place, column in zip(st.columns(_IN_A_ROW), SETTINGS[first:], strict=False):
            with place:
                _setting(space, column)
    show_faults(faults_of(space.work.draft, "settings"))


def _setting(space: Workspace, column: Column) -> None:
    name, text = column.name, space.work.draft.settings.get(column.name, "")
    key, enter, help = f"setting {name}", partial(_enter, space, name), literal(column.help)
    if not column.choices:
        hint = _PLACEHOLDERS.get(name)
        st.text_input(label(name), help=help, placeholder=hint, **bound(key, text, enter))
        return
    titles = {
        choice: choice.capitalize() or _BLANK_CHOICES[name]
        for choice in ("", *column.choices, text)
    }
    # A blank that means one of the choices is listed once.
    by_title = {title: choice for choice, title in reversed(titles.items())} | {titles[text]: text}
    options = [choice for choice in titles if choice in by_title.values()]
    picked = bound_choice(key, options, text, enter)
    st.selectbox(label(name), help=help, format_func=titles.__getitem__, **picked)


def _enter(space: Workspace, name: str, text: str) -> None:
    settings = space.work.draft.settings | {name: text.strip()}
    edit(space, lambda draft: replace(draft, settings={n: t for n, t in settings.items() if t}))
