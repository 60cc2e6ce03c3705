"""The planner's Why this long? tab."""

from functools import partial

import streamlit as st

from dashboard.state.workspace import Workspace
from dashboard.widgets.chart import show_chart
from dashboard.widgets.memo import remembered
from dashboard.widgets.text import note
from sched_core import analysis, charts


def render(space: Workspace) -> None:
    result = space.work.current
    if result is None:
        note("Solve the current data first.", "info")
        return
    note("\n".join(remembered("summary", (result,), lambda: analysis.summary(result))), "info")
    left, right = st.container(key="explanations").columns(2, gap="medium")
    panels = [
        (
            left,
            "critical-path",
            charts.critical_path_chart,
            "The critical path",
            # A pick draws only the chart above anew, so this has to hold with a pick and without.
            "The chain of work that decides the makespan. The chart of the machines highlights it, "
            "unless an order or a block is picked.",
        ),
        (
            left,
            "stock",
            charts.stock_chart,
            "Stock and output",
            "Pieces that wait for assembly, and units that are finished.",
        ),
        (
            right,
            "machine-time",
            charts.machine_time_chart,
            "Each machine's time",
            "From the start until the last unit is done.",
        ),
    ]
    if result.problem.orders:  # the orders have its place beside the Gantt chart
        line = "No plan can have all work done sooner. Point at one to see why."
        panels.append((left, "bounds", charts.bounds_chart, "Lower bounds", line))
    for place, key, draw, title, line in panels:
        with place, st.container(gap="xxsmall"):
            note(title, "heading")
            note(line, "quiet")
            show_chart(remembered(key, (result,), partial(draw, result)), key)
