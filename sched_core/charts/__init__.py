"""Plotly figures of results and analyses. They suit a light page and a dark one alike."""

from sched_core.charts.bounds import bounds_chart
from sched_core.charts.breakdown import critical_path_chart, machine_time_chart, stock_chart
from sched_core.charts.curve import block_curve_chart, clicked_plan
from sched_core.charts.gantt.figure import clicked_block, gantt, gantt_stack
from sched_core.charts.load import load_chart
from sched_core.charts.time_axis import axis_time
from sched_core.charts.what_if_and_scenarios import scenario_chart, what_if_chart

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
