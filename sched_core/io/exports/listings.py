"""A problem's and a result's content as titled tables, for every export to lay out."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from operator import attrgetter
from typing import Literal, NamedTuple

from sched_core.io.reading.cells.values import SETTINGS_SHEET
from sched_core.io.reading.sheets import Row
from sched_core.model.objective import meets
from sched_core.model.plan import numbered, part_order
from sched_core.model.problem import Problem
from sched_core.model.result import Delivery, Result
from sched_core.model.schedule import Operation
from sched_core.model.tables import SETTINGS, TABLES, Column
from sched_core.model.words import duration, percent

RowLook = Literal["plain", "quiet", "late"]


class TimeOfDay(dt.datetime):
    """A moment in a row that names its day. Only the clock time is shown."""


class EndOfDay(TimeOfDay):
    """The midnight that ends the row's day, shown as 24:00."""


@dataclass(frozen=True)
class Listing:
    """A table with a title, before any format has laid it out."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Row]
    looks: Sequence[RowLook] = ()  # of the rows, unless all are plain
    groups: frozenset[int] = frozenset()  # the rows that begin one, such as a day

    def look(self, row: int) -> RowLook:
        return self.looks[row] if self.looks else "plain"

    def decimals(self, column: int) -> int:
        """As many as its numbers need, so that they line up: two, or three for any below 1."""
        cells = {row[column] for row in self.rows if isinstance(row[column], float)}
        texts = (f"{cell:.{2 + (abs(cell) < 1)}f}".rstrip("0") for cell in cells)
        return max((len(text.partition(".")[2]) for text in texts), default=0)

    def is_numeric(self, column: int) -> bool:
        cells = (row[column] for row in self.rows if row[column] is not None)
        kinds = set(map(type, cells))
        return bool(kinds) and kinds <= {int, float, dt.timedelta}


class Gap(NamedTuple):
    """The most that a better plan could save: a time of tardiness, or a share of the makespan."""

    of: Literal["tardiness", "makespan"]
    value: float | None  # None if the makespan's bound is 0


def gap(result: Result) -> Gap:
    """In the tardiness, as long as a plan with less may exist, and then in the makespan."""
    least = result.lower_bound
    if result.problem.shop.minimises_tardiness:
        if not meets(result.tardiness, result.tardiness_bound):
            return Gap("tardiness", result.tardiness - result.tardiness_bound)
        least = max(least, result.makespan_bound_at_best)
    if result.status == "optimal":
        return Gap("makespan", 0.0)
    return Gap("makespan", result.makespan / least - 1 if least else None)


def gap_text(result: Result) -> str:
    of, value = gap(result)
    if value is None:
        return "unknown"
    if of == "tardiness":
        return f"{duration(result.problem, value)} of tardiness"
    return percent(value) + (" in length" if value and result.objective == "tardiness" else "")


def columns_in(format: int, columns: Sequence[Column]) -> list[Column]:
    return [column for column in columns if column.since <= format]


def input_tables(problem: Problem, format: int | None = None) -> Iterator[Listing]:
    """The settings and all tables of a format, or of the problem's own, even empty ones."""
    format = format or problem.format
    settings = [(c.name, getattr(problem, c.name) or None) for c in columns_in(format, SETTINGS)]
    yield Listing(SETTINGS_SHEET, ("setting", "value"), [("format", format), *settings])
    for name, table in TABLES.items():
        if table.since <= format:
            headings = [column.name for column in columns_in(format, table.columns)]
            yield Listing(name, headings, [row[: len(headings)] for row in getattr(problem, name)])


def schedule(result: Result) -> Listing:
    """The operations, with the columns of the result's JSON, and dates if there is a start."""
    names = [f.name for f in fields(Operation) if f.name != "into" or _has_into(result)]
    rows = list(map(attrgetter(*names), result.operations))
    if clock := result.problem.shop.clock:
        names += ["start_date", "end_date"]
        dates = ((clock.date_of(row.start), clock.date_of(row.end)) for row in result.operations)
        rows = [(*row, *pair) for row, pair in zip(rows, dates, strict=True)]
    return Listing("Schedule", names, rows)


def deliveries(result: Result) -> Listing:
    """When each order is done: the late ones first, then by due date."""
    from sched_core.model.words import order_name

    orders = sorted(
        enumerate(result.orders),
        key=lambda own: (-own[1].late, math.inf if own[1].due is None else own[1].due),
    )
    rows = [
        (
            *(row.order or order_name(result.problem, index), row.customer, row.product),
            *(row.quantity, _due(result, row.due), dated_time(result, row.end)),
            _length(result, row.late) if row.late else None,
            None if row.late or row.due is None else _length(result, max(row.due - row.end, 0)),
            verdict(row),
        )
        for index, row in orders
    ]
    times = [dated_heading(heading, result) for heading in ("Due", "Done", "Late by", "Slack")]
    headings = ("Order", "Customer", "Product", "Units", *times, "Status")
    looks: list[RowLook] = ["late" if row.late else "plain" for _, row in orders]
    return Listing("Deliveries", headings, rows, looks)


def verdict(delivery: Delivery) -> str | None:
    if delivery.late:
        return "late in every plan" if delivery.cannot_be_on_time else "late"
    return None if delivery.due is None else "on time"


def bounds(result: Result) -> Listing:
    from sched_core.bounds import explain_bounds

    reasons = {bound.name: bound.reason for bound in explain_bounds(result.problem)}
    ranked = sorted(result.bounds.items(), key=lambda bound: -bound[1])
    rows = [(name, value, reasons.get(name, "Proven by the search")) for name, value in ranked]
    return Listing("Lower bounds", ("Bound", _timed("Value", result), "Reason"), rows)


def machine_use(result: Result) -> Listing:
    from sched_core.analysis import machine_times

    kinds = ("working", "setup", "maintenance", "waiting", "blocked", "down")
    rows = list(map(attrgetter("machine", "stage", *kinds), machine_times(result)))
    headings = ("Machine", "Stage", *(kind.capitalize() for kind in kinds))
    return Listing(_timed("Time on each machine", result), headings, rows)


def blocks(result: Result) -> Listing:
    from sched_core.model.words import order_name

    spans: dict[tuple[str | None, int | None], tuple[float, float]] = {}
    for row in result.operations:
        start, end = spans.get((row.product, row.block), (row.start, row.end))
        spans[row.product, row.block] = min(start, row.start), max(end, row.end)
    planned = Counter[str]()
    rows = []
    for ordinal, block in numbered(result.schedule.blocks):
        product, first = result.problem.shop.products[block.product], planned[block.product]
        planned[block.product] += block.size
        span = [dated_time(result, time) for time in spans.get((block.product, ordinal), ())]
        order = " → ".join(part_order(block, product))
        cells = (block.product, ordinal, block.size, *(span or (None, None)), order)
        own = product.served(first, first + block.size)
        served = (order_name(result.problem, line.index) for line in own)
        rows.append((*cells, ", ".join(served) or None) if result.problem.orders else cells)
    times = (dated_heading("Start", result), dated_heading("End", result))
    orders = ["Orders"] if result.problem.orders else []
    return Listing("Blocks", ("Product", "Block", "Units", *times, "Part order", *orders), rows)


def _has_into(result: Result) -> bool:
    return any(row.into is not None for row in result.operations)


def dated_time(result: Result, time: float) -> float | dt.datetime:
    """A date if the problem has a start, else the time as it is."""
    clock = result.problem.shop.clock
    return clock.shown_date_of(time) if clock else time


def _length(result: Result, time: float) -> float | dt.timedelta:
    """To the minute, but for what that would hide."""
    if (clock := result.problem.shop.clock) is None:
        return time
    seconds = min(time * clock.unit_seconds, dt.timedelta.max.total_seconds() / 2)
    by_minute = clock.unit_seconds >= 60 and seconds >= 60
    return dt.timedelta(seconds=60 * ((seconds + 30.5) // 60) if by_minute else math.ceil(seconds))


def _due(result: Result, time: float | None) -> float | dt.date | None:
    """Midnight is given as the day that it ends, as the planner wrote it."""
    due = None if time is None else dated_time(result, time)
    if isinstance(due, dt.datetime) and due.time() == dt.time() and due > dt.datetime.min:
        return due.date() - dt.timedelta(days=1)
    return due


def dated_heading(heading: str, result: Result) -> str:
    return heading if result.problem.start else _timed(heading, result)


def _timed(heading: str, result: Result) -> str:
    return f"{heading} ({result.problem.time_unit})"
