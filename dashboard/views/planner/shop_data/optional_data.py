"""Which of the optional tables and columns the Shop data tab shows, and asking for more."""

from functools import partial

import streamlit as st

from dashboard.state.optional_data import LOADS, OPTIONAL_DATA, OptionalData
from dashboard.state.workspace import Workspace
from dashboard.views.planner.shop_data.tables import edit
from dashboard.widgets.inputs import bound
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
    with st.container(gap="xxsmall"):
        for option in OPTIONAL_DATA:
            st.checkbox(
                f"**{option.title}**: {option.purpose}",
                disabled=option.is_used(space.work.draft),
                **bound(option.title, option in shown(space), partial(_show, space, option)),
            )


def _show(space: Workspace, option: OptionalData, wanted: bool) -> None:
    (shown(space).add if wanted else shown(space).discard)(option)
    if wanted and option is LOADS and space.work.draft.route_stages is not None:
        edit(space, lambda draft: draft.by_step)
