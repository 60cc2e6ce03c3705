"""When each order is done: a list to pick from beside the chart, and the whole table in a tab."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.state.chart_view import ChartView
from dashboard.state.workspace import Workspace
from dashboard.widgets.entries import Entry, entry_list
from dashboard.widgets.memo import remembered
from dashboard.widgets.objective import timespan
from dashboard.widgets.text import note
from sched_core import Problem, Result
from sched_core.charts.gantt import interactive
from sched_core.model.objective import meets
from sched_core.model.result import Delivery
from sched_core.model.words import due_moment, listed, moment, order_name

TAB = "Deliveries"
_MOST_ROWS_UNSCROLLED = 16


def late_first(result: Result) -> list[tuple[str, Delivery]]:
    """Each order line with its name."""
    lines = result.orders
    return [(order_name(result.problem, i), lines[i]) for i in interactive.late_first(result)]


def order_list(result: Result, previous: Result | None, view: ChartView) -> None:
    def pick(entry: Mapping[str, int]) -> None:
        order = None if entry["id"] == view.order else entry["id"]
        view.clear_picks()
        view.order = order

    entries = remembered("orders", (result, previous), lambda: [*order_entries(result, previous)])
    entry_list("orders", "Orders", entries, view.order, pick)


def order_entries(result: Result, previous: Result | None) -> Iterator[Entry]:
    """The late ones first. After a change to the plan, each says how far it has moved."""
    problem, lines = result.problem, result.orders
    before = (previous if previous and previous.problem == problem else result).schedule.order_ends
    for index in interactive.late_first(result):
        line, name = lines[index], order_name(problem, index)
        done = f"Done {moment(problem, line.end)}"
        if not meets(max(line.end, before[index]), min(line.end, before[index])):
            way = "later" if line.end > before[index] else "sooner"
            done += f" · {timespan(problem, abs(line.end - before[index]))} {way}"
        due = [] if line.due is None else [f"Due {due_moment(problem, line.due)}"]
        if line.cannot_be_on_time:
            due[0] += " · late in every plan"
        what = f"{line.quantity:,} × {line.product}"
        yield Entry(
            index,
            name,
            what,
            badge=_slack(problem, line),
            lines=(*due, done),
            kind="undated" if line.due is None else "late" if line.late else "on-time",
            help=", ".join(filter(None, [name, line.customer, what])),
        )


def _slack(problem: Problem, line: Delivery) -> str:
    if line.due is None:
        return ""
    if line.late:
        return f"{timespan(problem, line.late)} late"
    if meets(line.due, line.end):
        return "just on time"
    return f"{timespan(problem, line.due - line.end)} slack"


def render(space: Workspace) -> None:
    result = space.work.current
    if result is None:
        note("Solve the current data first.", "info")
        return
    table = remembered("delivery table", (result,), lambda: delivery_table(result))
    if hopeless := [name for name, line in late_first(result) if line.cannot_be_on_time]:
        advice = "Only other data can help, such as another due date or more shifts."
        note(f"No plan can deliver {listed(hopeless, most=6)} on time. {advice}", "info")
    columns: dict[str, Any] = {}
    if result.problem.shop.clock:
        dates = st.column_config.DatetimeColumn(format="ddd D MMM YYYY, HH:mm")
        columns = dict.fromkeys(("Due", "Done", "Not before"), dates)
        hours = st.column_config.NumberColumn(format="%.2f")
        columns |= dict.fromkeys(("Late (h)", "Slack (h)"), hours)
    st.container(key="table-deliveries").dataframe(
        table,
        hide_index=True,
        column_config=columns,
        placeholder="",
        row_height=30,
        height="content" if len(table) <= _MOST_ROWS_UNSCROLLED else 520,
    )
    note("Not before: no plan has the order done sooner. Click a heading to sort.", "quiet")


def delivery_table(result: Result) -> pd.DataFrame:
    """Dates and numbers stay what they are, so that the columns sort."""
    clock, unit = result.problem.shop.clock, result.problem.time_unit
    late_unit, scale = ("h", clock.unit_seconds / 3_600) if clock else (unit, 1.0)

    def when(time: float | None, *, is_due: bool = False) -> object:
        if clock is None or time is None:
            return time
        date = clock.date_of(time + 30 / clock.unit_seconds).replace(second=0)
        # Midnight would name the day after the one that the order is due on.
        ends_a_day = is_due and date > datetime.min and date.hour == date.minute == 0
        return date - timedelta(minutes=1) if ends_a_day else date

    rows = [
        {
            "Order": name,
            "Status": _status(line),
            f"Late ({late_unit})": max(round(line.late * scale, 2), 0.01) if line.late else None,
            f"Slack ({late_unit})": _slack_figure(line, scale),
            "Due": when(line.due, is_due=True),
            "Done": when(line.end),
            "Customer": line.customer,
            "Product": line.product,
            "Quantity": line.quantity,
            "Not before": when(line.earliest),
        }
        for name, line in late_first(result)
    ]
    return pd.DataFrame(rows).dropna(axis="columns", how="all")


def _slack_figure(line: Delivery, scale: float) -> float | None:
    return None if line.due is None or line.late else round((line.due - line.end) * scale, 2)


def _status(line: Delivery) -> str:
    if line.due is None:
        return "No due date"
    return "Late in every plan" if line.cannot_be_on_time else "Late" if line.late else "On time"
