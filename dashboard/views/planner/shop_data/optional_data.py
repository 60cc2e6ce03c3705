"""Which of the optional tables and columns the Shop data tab shows, and asking for more."""

import streamlit as st

from dashboard import actions
from dashboard.state.optional_data import OPTIONAL_DATA, OptionalData
from dashboard.state.workspace import Workspace
from dashboard.widgets.inputs import bound
from dashboard.widgets.link import on_shown
from dashboard.widgets.memo import remembered


def shown(space: Workspace) -> set[OptionalData]:
    """What has been used stays, so that no table vanishes under the hands of who empties it."""
    options: set[OptionalData] = remembered("optional data", (space.work.origin,), set)
    options.update(option for option in OPTIONAL_DATA if option.is_used(space.work.draft))
    return options


def hidden_columns(space: Workspace, table: str) -> list[str]:
    hidden = set(OPTIONAL_DATA) - shown(space)
    return [column for option in hidden if option.table == table for column in option.columns]


def picker(space: Workspace) -> None:
    options = shown(space)
    with st.container(gap="xxsmall"):
        for option in OPTIONAL_DATA:
            tick = on_shown(space, _show, options, option, rests_on="nothing")
            st.checkbox(
                f"**{option.title}**: {option.purpose}",
                disabled=option.is_used(space.work.draft),
                **bound(option.title, option in options, tick),
            )


def _show(space: Workspace, options: set[OptionalData], option: OptionalData, wanted: bool) -> None:
    (options.add if wanted else options.discard)(option)
    if wanted and option.table == "routes" and space.work.draft.route_stages is not None:
        actions.edit_draft(space, "showing one row per step", lambda draft: draft.by_step)
