"""A problem's and a result's content as titled tables, for every export to lay out."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from heapq import merge
from operator import attrgetter, itemgetter

from sched_core.io.reading.sheets import Row
from sched_core.io.reading.vocabulary import SETTINGS_SHEET
from sched_core.model.plan import numbered, part_order
from sched_core.model.problem import Problem
from sched_core.model.result import Delivery, Result
from sched_core.model.schedule import Operation
from sched_core.model.tables import SETTINGS, TABLES, Column

_WORK = {
    "setup": "Set up",
    "process": "Process",
    "assembly": "Assemble",
    "maintenance": "Maintenance",
    "blocked": "Hold (blocked)",
}


@dataclass(frozen=True)
class Listing:
    title: str
    headings: Sequence[str]
    rows: Sequence[Row]


def columns_in(format: int, columns: Sequence[Column]) -> list[Column]:
    return [column for column in columns if column.since <= format]


def input_tables(problem: Problem) -> Iterator[Listing]:
    """The settings and all tables of the problem's format, even empty ones, under their names."""
    format = problem.format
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
    """When each order is done, in the order of their table."""
    rows = [
        (
            *(row.order, row.customer, row.product, row.quantity, _due(result, row.due)),
            *(dated_time(result, row.end), row.late or None, verdict(row)),
        )
        for row in result.orders
    ]
    times = (_dated("Due", result), _dated("Done", result), _timed("Late", result))
    return Listing("Deliveries", ("Order", "Customer", "Product", "Units", *times, "Status"), rows)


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
    spans: dict[tuple[str | None, int | None], tuple[float, float]] = {}
    for row in result.operations:
        start, end = spans.get((row.product, row.block), (row.start, row.end))
        spans[row.product, row.block] = min(start, row.start), max(end, row.end)
    planned = Counter[str]()
    rows = []
    for number, block in numbered(result.schedule.blocks):
        product, first = result.problem.shop.products[block.product], planned[block.product]
        planned[block.product] += block.size
        span = [dated_time(result, time) for time in spans.get((block.product, number), ())]
        order = " → ".join(part_order(block, product))
        cells = (block.product, number, block.size, *(span or (None, None)), order)
        served = tuple(
            o.name or f"row {o.index + 1}" for o in product.served(first, first + block.size)
        )
        rows.append((*cells, ", ".join(served) or None) if result.problem.orders else cells)
    times = (_dated("Start", result), _dated("End", result))
    orders = ["Orders"] * bool(result.problem.orders)
    return Listing("Blocks", ("Product", "Block", "Units", *times, "Part order", *orders), rows)


def dispatch_lists(result: Result) -> Iterator[Listing]:
    """What each machine does, in running order, with the downtime that falls in between."""
    shop = result.problem.shop
    times = (_dated("Start", result), _dated("End", result))
    headings = [*times, "Work", "Product", "Block", "Part", "Step", "Pieces", "From piece"]
    headings += ["Goes into"] * _has_into(result)
    work: dict[str, list[Row]] = {name: [] for s in shop.stages.values() for name in s.machines}
    for row in result.operations:
        into = " / ".join(row.into or ()) or None
        lot = (row.product, row.block, row.part, row.step, row.quantity, row.first, into)
        work[row.machine].append((row.start, row.end, _WORK[row.kind], *lot))
    for name, own in work.items():
        machine, last = shop.machines[name], own[-1][1] if own else 0
        down = [(*s, "Downtime", *[None] * 7) for s in machine.calendar.downtime if s[0] < last]
        rows = [
            (dated_time(result, start), dated_time(result, end), *rest)[: len(headings)]
            for start, end, *rest in merge(own, down, key=itemgetter(0))
        ]
        title = name if machine.stage in name else f"{name} ({machine.stage})"
        yield Listing(title, headings, rows)


def _has_into(result: Result) -> bool:
    return any(row.into is not None for row in result.operations)


def dated_time(result: Result, time: float) -> float | dt.datetime:
    """To the nearest minute, as in the summaries, unless the problem counts in seconds."""
    clock = result.problem.shop.clock
    if clock and clock.unit_seconds >= 60:
        return clock.date_of(time + 30 / clock.unit_seconds).replace(second=0)
    return clock.date_of(time) if clock else time


def _due(result: Result, time: float | None) -> float | dt.date | None:
    """Midnight is given as the day that it ends, as the planner wrote it."""
    due = None if time is None else dated_time(result, time)
    if isinstance(due, dt.datetime) and due.time() == dt.time() and due > dt.datetime.min:
        return due.date() - dt.timedelta(days=1)
    return due


def _dated(heading: str, result: Result) -> str:
    return heading if result.problem.start else _timed(heading, result)


def _timed(heading: str, result: Result) -> str:
    return f"{heading} ({result.problem.time_unit})"
