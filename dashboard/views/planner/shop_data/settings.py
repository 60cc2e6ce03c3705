"""The problem's settings: its name, time unit, start and objective."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.state.draft import Draft
from dashboard.state.time_units import converted, has_times, with_unit
from dashboard.state.workspace import Workspace
from dashboard.views.planner.shop_data.tables import edit, faults_of, label, show_faults
from dashboard.widgets.inputs import bound, bound_choice
from dashboard.widgets.text import literal, note
from sched_core.model.tables import DEFAULT_ASSEMBLY_STAGE, DEFAULT_TIME_UNIT, SETTINGS, Column

_IN_A_ROW = 3
_UNIT_CHANGE = "time unit change"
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
    _unit_change(space)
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
    if name == "time_unit":
        before = space.work.draft
        edit(space, lambda draft: converted(draft, text.strip()) or with_unit(draft, text.strip()))
        st.session_state[_UNIT_CHANGE] = before, space.work.draft
        return
    settings = space.work.draft.settings | {name: text.strip()}
    edit(space, lambda draft: replace(draft, settings={n: t for n, t in settings.items() if t}))


def _unit_change(space: Workspace) -> None:
    """Says what a new time unit did to the times, until the next edit."""
    change: tuple[Draft, Draft] | None = st.session_state.get(_UNIT_CHANGE)
    if change is None or change[1] != space.work.draft or not has_times(change[0]):
        return
    before, after = change
    old, new = before.time_unit, after.time_unit
    kept = replace(before, settings=after.settings)
    if converted(before, new) is None:
        note(
            f"The numbers are not converted: what took 5 {old} now takes 5 {new}. "
            "Blockshop converts between ms, s, min, h, d and week.",
            "warning",
        )
    elif kept != after:
        note(f"All times were converted from {old} to {new}, and take as long as before.", "info")
        st.button(
            "Keep the numbers instead",
            help=literal(f"For numbers that were in {new} all along"),
            on_click=partial(edit, space, lambda _: kept),
        )
