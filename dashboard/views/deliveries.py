"""When each order is done: a short list beside the chart, and the whole table in a tab."""

from datetime import datetime, timedelta
from html import escape
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.state.workspace import Workspace
from dashboard.widgets.memo import remembered
from dashboard.widgets.objective import timespan
from dashboard.widgets.text import note
from sched_core import Problem, Result
from sched_core.analysis.words import due_moment, listed, moment, order_name
from sched_core.model.result import Delivery

TAB = "Deliveries"
_MOST_LISTED = 40
_MOST_ROWS_UNSCROLLED = 16


def late_first(result: Result) -> list[tuple[str, Delivery]]:
    """Each order line with its name: the latest first, then the others as they are done."""
    lines = [(order_name(result.problem, i), line) for i, line in enumerate(result.orders)]
    return sorted(lines, key=lambda named: (-named[1].late, named[1].end))


def short_list(result: Result) -> None:
    lines = remembered("deliveries", (result,), lambda: late_first(result))
    entries = "".join(_entry(result.problem, *named) for named in lines[:_MOST_LISTED])
    with st.container(gap="xxsmall", key="orders"):
        note("Orders", "heading")
        st.html(f'<ul class="orders" tabindex="0" aria-label="Orders">{entries}</ul>')
        if len(lines) > _MOST_LISTED:
            note(f"And {len(lines) - _MOST_LISTED:,} more, under {TAB}.", "quiet")


def _entry(problem: Problem, name: str, line: Delivery) -> str:
    times = f"Done {moment(problem, line.end)}"
    if line.due is not None:
        times += f", due {due_moment(problem, line.due)}"
    details = [times, *["No plan can deliver it on time"] * line.cannot_be_on_time]
    verdict = f"{timespan(problem, line.late)} late" if line.late else "on time"
    kind = "undated" if line.due is None else "late" if line.late else "on-time"
    what = f"{line.quantity:,} × {line.product}"
    title = ", ".join(filter(None, [name, line.customer, what]))
    return (
        f'<li class="{kind}" title="{escape(title)}">'
        f"<div><span><b>{escape(name)}</b> {escape(what)}</span>"
        f"<em>{'' if line.due is None else escape(verdict)}</em></div>"
        f"{''.join(f'<small>{escape(text)}</small>' for text in details)}</li>"
    )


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
            "Customer": line.customer,
            "Product": line.product,
            "Quantity": line.quantity,
            "Due": when(line.due, is_due=True),
            "Done": when(line.end),
            f"Late ({late_unit})": max(round(line.late * scale, 2), 0.01) if line.late else None,
            "Status": _status(line),
            "Not before": when(line.earliest),
        }
        for name, line in late_first(result)
    ]
    return pd.DataFrame(rows).dropna(axis="columns", how="all")


def _status(line: Delivery) -> str:
    if line.due is None:
        return "No due date"
    return "Late in every plan" if line.cannot_be_on_time else "Late" if line.late else "On time"
