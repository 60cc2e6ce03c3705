"""The problem's settings: its name, time unit, start and objective."""

from dataclasses import replace

import streamlit as st

from dashboard import actions
from dashboard.state.commands import RefusedError
from dashboard.state.draft import Draft
from dashboard.state.time_units import converted, has_times, with_unit
from dashboard.state.workspace import Workspace
from dashboard.views.planner.shop_data.tables import faults_of, label, show_faults
from dashboard.widgets.inputs import bound, bound_choice
from dashboard.widgets.link import on_shown
from dashboard.widgets.text import literal, note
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
    _unit_change(space)
    show_faults(faults_of(space.work.draft, "settings"))


def _setting(space: Workspace, column: Column) -> None:
    name, text = column.name, space.work.draft.settings.get(column.name, "")
    key, help = f"setting {name}", literal(column.help)
    enter = on_shown(space, _enter, name, rests_on="work")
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


def _enter(space: Workspace, name: str, typed: str) -> None:
    text = typed.strip()

    def changed(draft: Draft) -> Draft:
        if name == "time_unit":
            return converted(draft, text) or with_unit(draft, text)
        settings = draft.settings | {name: text}
        return replace(draft, settings={own: value for own, value in settings.items() if value})

    actions.edit_draft(space, _setting_of(name), changed)


def _setting_of(name: str) -> str:
    return f"setting the {label(name).lower()}"


def _unit_change(space: Workspace) -> None:
    """Says what a new time unit did to the times, until the next change."""
    with space.lock:
        last, after = space.past[-1] if space.past else None, space.work.draft
    if last is None or last.what != _setting_of("time_unit") or not has_times(last.work.draft):
        return
    before = last.work.draft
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
            on_click=on_shown(space, _keep_numbers, after, kept, rests_on="work"),
        )


def _keep_numbers(space: Workspace, converted: Draft, kept: Draft) -> None:
    if space.work.draft != converted:
        raise RefusedError("The data have changed since the conversion, so the numbers stay.")
    actions.edit_draft(space, "keeping the numbers", lambda _: kept)
