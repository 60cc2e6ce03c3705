"""The planner's Shop data tab."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.state.cells import names_of
from dashboard.state.draft import Draft
from dashboard.state.workspace import Workspace
from dashboard.views import grids
from dashboard.views.tables import edit, faults_of, label, part_table, plain_table, show_faults
from dashboard.widgets.inputs import bound
from dashboard.widgets.text import count, literal, note
from sched_core.model.faults import quote
from sched_core.model.tables import SETTINGS, TABLES

_AGING = ("aging", "maintenance")


def render(space: Workspace) -> None:
    top = st.container()
    left, right = st.columns([11, 9], gap="small")
    with top if _needs_full_width(space.work.draft) else left:
        _parts(space)
    with right:
        with st.container(gap="xsmall"):
            note("Products and demand", "heading")
            plain_table(space, "products")
        with st.container(gap="xsmall"):
            _machines(space)
    with left, st.container(gap="xsmall"):
        _more(space)


def _needs_full_width(draft: Draft) -> bool:
    """Whether a row per part has more headings than half a laptop's screen shows."""
    return draft.route_stages is not None and sum(len(s) + 6 for s in draft.stage_columns) > 26


def _title(text: str) -> DeltaGenerator:
    """A heading with room for a switch right beside it: the table's tools cover the far end."""
    row = st.container(horizontal=True, vertical_alignment="center", width="content", gap="medium")
    with row, st.container(width="content"):
        note(text, "heading")
    return row


def _parts(space: Workspace) -> None:
    draft = space.work.draft
    by_step = draft.route_stages is None

    def lay_out(steps: bool) -> None:
        edit(space, lambda draft: draft.by_step if steps else draft.by_part or draft)

    with st.container(gap="xsmall"):
        with _title(f"Parts, times in {draft.time_unit}"):
            st.toggle(
                "One row per step",
                help="For parts that take the stages in their own order, visit one twice, "
                "or may use only some of its machines",
                disabled=draft.by_part is None,
                **bound("by step", by_step, lay_out),
            )
        plain_table(space, "routes") if by_step else part_table(space)
        _unused_parts(draft)


def _unused_parts(draft: Draft) -> None:
    used = {*names_of(draft.rows("bom"), "part"), *names_of(draft.rows("products"), "product")}
    unused = [part for part in names_of(draft.rows("routes"), "part") if part not in used]
    if unused:
        names = ", ".join(map(quote, unused[:5])) + (" and more" if unused[5:] else "")
        note(
            f"No product needs {names}. To have a part made, add it to the bill of materials.",
            "info",
        )


def _machines(space: Workspace) -> None:
    in_use = any(name in row for row in space.work.draft.rows("machines") for name in _AGING)
    with _title("Machines"):
        wanted = st.toggle(
            "Aging",
            value=in_use,
            disabled=in_use,
            help="For machines that slow down with every piece until they are maintained",
        )
    plain_table(space, "machines", () if wanted else _AGING)


def _more(space: Workspace) -> None:
    """The tables that a simple shop does without, folded away unless they have a fault."""
    editors: dict[str, Callable[[Workspace], None]] = {
        "bom": partial(plain_table, table="bom"),
        "stages": grids.stage_rules,
        "changeovers": grids.changeovers,
        "downtime": partial(plain_table, table="downtime"),
        "settings": _settings,
    }
    draft = space.work.draft
    for table, editor in editors.items():
        key = f"show {table}"
        if faults_of(draft, table):
            st.session_state[key] = True
        title = TABLES[table].title if table in TABLES else "Name and time unit"
        rows = len(draft.rows(table))
        # A label that changed under an open editor would close it.
        if not st.session_state.get(key) or f"{key} label" not in st.session_state:
            st.session_state[f"{key} label"] = f"{title} · {count(rows, 'row')}" if rows else title
        fold = st.expander(st.session_state[f"{key} label"], key=key, on_change="rerun")
        if fold.open:
            with fold:
                if table in ("bom", "downtime"):
                    note(f"{TABLES[table].help}.", "quiet")
                editor(space)


def _settings(space: Workspace) -> None:
    def enter(name: str, text: str) -> None:
        settings = space.work.draft.settings | {name: text.strip()}
        edit(space, lambda draft: replace(draft, settings={n: t for n, t in settings.items() if t}))

    for place, column in zip(st.columns(len(SETTINGS)), SETTINGS, strict=True):
        text = space.work.draft.settings.get(column.name, "")
        place.text_input(
            label(column.name),
            help=literal(column.help),
            **bound(f"setting {column.name}", text, partial(enter, column.name)),
        )
    show_faults(faults_of(space.work.draft, "settings"))
