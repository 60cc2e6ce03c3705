"""Plotly figures of results and analyses. They suit a light page and a dark one alike."""

from sched_core.charts.alternatives import (
    block_curve_chart,
    clicked_plan,
    scenario_chart,
    what_if_chart,
)
from sched_core.charts.bounds import bounds_chart
from sched_core.charts.breakdown import (
    critical_path_chart,
    load_chart,
    machine_time_chart,
    stock_chart,
)
from sched_core.charts.gantt.figure import clicked_block, gantt, gantt_stack
from sched_core.charts.time_axis import axis_time

__all__ = [
    "axis_time",
    "block_curve_chart",
    "bounds_chart",
    "clicked_block",
    "clicked_plan",
    "critical_path_chart",
    "gantt",
    "gantt_stack",
    "load_chart",
    "machine_time_chart",
    "scenario_chart",
    "stock_chart",
    "what_if_chart",
]
