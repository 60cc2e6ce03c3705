"""The Plan page: the method on the left, the schedule on top, and the workbench below it."""

import streamlit as st

from dashboard.state.session import workspace
from dashboard.views.planner import method, toolbar
from dashboard.views.planner.overview import deliveries, plan_overview
from dashboard.views.planner.shop_data import data, new_shop
from dashboard.views.planner.tabs import curve, edit_blocks, load, new_order, what_if, why_this_long

_WHY = "Why this long?"
_FOR_ORDERS = (deliveries.TAB, new_order.TAB)
_TABS = {
    "Shop data": data.render,
    deliveries.TAB: deliveries.render,
    "Edit blocks": edit_blocks.render,
    "How many blocks?": curve.render,
    _WHY: why_this_long.render,
    "What would help most?": what_if.render,
    "Load": load.render,
    new_order.TAB: new_order.render,
}


def render() -> None:
    space = workspace()
    # The sidebar comes first. A search that ends while the rest is drawn is then still being
    # watched, and the watcher has the page drawn again.
    with st.sidebar:
        method.render(space)
    planned = space.work.result.problem if space.work.result else space.problem
    titles = [title for title in _TABS if title not in _FOR_ORDERS or (planned and planned.orders)]
    with st.container(gap="xsmall"):
        toolbar.render(space)
        if new_shop.is_under_way(space):
            new_shop.render(space)
            return
        with st.container():
            plan_overview.render(space, show_critical=st.session_state.get("tab") == _WHY)
        tabs = st.tabs(titles, key="tab", on_change="rerun")
    for tab, title in zip(tabs, titles, strict=True):
        if tab.open:
            with tab:
                _TABS[title](space)
