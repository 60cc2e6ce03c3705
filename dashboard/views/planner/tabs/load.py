"""The planner's Load tab."""

from dashboard.state.workspace import Workspace
from dashboard.widgets.chart import show_chart
from dashboard.widgets.memo import remembered
from dashboard.widgets.text import note
from sched_core import charts
from sched_core.charts.breakdown import FULL


def render(space: Workspace) -> None:
    result = space.work.current
    if result is None:
        note("Solve the current data first.", "info")
        return
    has_crews = any(not own.is_tool for own in result.problem.shop.resources.values())
    crews = "A crew's work is held against its people on duty. " if has_crews else ""
    note(
        "Work, setups and maintenance in this plan, as a share of the time that each stage's "
        f"machines are open. {crews}Red is {FULL:.0%} or more: "
        "further work there has to wait.",
        "quiet",
    )
    show_chart(remembered("load", (result,), lambda: charts.load_chart(result)), "load")
