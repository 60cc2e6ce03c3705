"""A shop from nothing: machines, then parts, then demand, until it has its first plan."""

import streamlit as st

from dashboard import actions
from dashboard.state.blank_shop import is_being_entered
from dashboard.state.cells import Rows, names_of
from dashboard.state.optional_data import ORDERS
from dashboard.state.time_units import has_times
from dashboard.state.workspace import Workspace
from dashboard.views.planner.shop_data import data, optional_data
from dashboard.views.planner.shop_data.tables import plain_table
from dashboard.widgets.link import command_button, on_shown
from dashboard.widgets.text import literal, note

_WIDTH, _MOST_BUTTONS = 900, 3
_LATER = ("bom", "stages", "changeovers", "downtime")
_MACHINES = (
    "Type or paste a row for each machine. Machines that do the same work share a stage. "
    "Those that assemble products have the stage Assembly."
)
_PARTS = "The time to set up, and the time for one piece. Leave both blank to skip a stage."


def is_under_way(space: Workspace) -> bool:
    job = space.jobs.get(actions.SOLVE)
    return is_being_entered(space.work) and not (job and job.running)


def render(space: Workspace) -> None:
    """Each step appears once the one before has something to go on."""
    draft = space.work.draft
    has_demand = any(draft.rows("products")) or any(draft.rows("orders"))
    has_parts = has_times(draft) or has_demand
    with st.container(width=_WIDTH, key="new-shop"):
        with st.container(gap="xsmall"):
            data.machines(space, "1. Machines", _MACHINES)
        with st.container(gap="xsmall"):
            if draft.stage_columns or any(draft.rows("routes")):
                data.parts(space, "2. Parts", _PARTS)
            else:
                note("2. Parts: once there is a machine with its stage", "quiet")
        with st.container(gap="xsmall"):
            if has_parts:
                _demand(space)
            else:
                note("3. Demand: once there is a part with a time", "quiet")
        command_button(
            space,
            "Make the first plan",
            actions.press_solve,
            key="first-plan",
            type="primary",
            disabled=space.problem is None,
        )
        with st.container(gap="xsmall"):
            data.folded_tables(space, without=["bom"] if has_parts else _LATER)


def _demand(space: Workspace) -> None:
    data.products(space, "3. Demand", "How many of each product. A part can be a product itself.")
    if ORDERS in optional_data.shown(space):
        data.orders(space)
    note("What the products are made of", "heading")
    note("Only for products that are assembled from parts.", "quiet")
    plain_table(space, "bom")
    draft = space.work.draft
    parts = names_of(draft.rows("routes"), "part")
    known = {*parts, *names_of(draft.rows("bom"), "product")}
    unknown = [name for name in names_of(draft.rows("products"), "product") if name not in known]
    for product in unknown[:_MOST_BUTTONS]:
        rows = tuple({"product": product, "part": part} for part in parts)
        st.button(
            literal(f"Make {product} of one of each part"),
            on_click=on_shown(space, _add_to_bill, rows, rests_on="work"),
        )


def _add_to_bill(space: Workspace, rows: Rows) -> None:
    what = "filling in the bill of materials"
    actions.edit_draft(space, what, lambda draft: draft.with_more_rows("bom", rows))
