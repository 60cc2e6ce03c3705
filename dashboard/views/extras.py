"""Which of the optional tables and columns the Shop data tab shows, and asking for more."""

from functools import partial

import streamlit as st

from dashboard.state.extras import EXTRAS, LOADS, Extra
from dashboard.state.workspace import Workspace
from dashboard.views.tables import edit
from dashboard.widgets.inputs import bound
from dashboard.widgets.memo import remembered


def shown(space: Workspace) -> set[Extra]:
    """What has been used stays, so that no table vanishes under the hands of who empties it."""
    extras: set[Extra] = remembered("extras", (space.work.origin,), set)
    extras.update(extra for extra in EXTRAS if extra.is_used(space.work.draft))
    return extras


def hidden_columns(space: Workspace, table: str) -> list[str]:
    hidden = set(EXTRAS) - shown(space)
    return [column for extra in hidden if extra.table == table for column in extra.columns]


def picker(space: Workspace) -> None:
    with st.container(gap="xxsmall"):
        for extra in EXTRAS:
            st.checkbox(
                f"**{extra.title}**: {extra.purpose}",
                disabled=extra.is_used(space.work.draft),
                **bound(extra.title, extra in shown(space), partial(_show, space, extra)),
            )


def _show(space: Workspace, extra: Extra, wanted: bool) -> None:
    (shown(space).add if wanted else shown(space).discard)(extra)
    if wanted and extra is LOADS and space.work.draft.route_stages is not None:
        edit(space, lambda draft: draft.by_step)
