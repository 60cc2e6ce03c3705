"""A problem's and a result's content as titled tables, for every export to lay out."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from heapq import merge
from operator import attrgetter

from sched_core.io.reading.sheets import Row
from sched_core.io.reading.vocabulary import SETTINGS_SHEET
from sched_core.model.plan import part_order
from sched_core.model.problem import Problem
from sched_core.model.result import Result
from sched_core.model.schedule import Operation
from sched_core.model.tables import FORMAT, SETTINGS, TABLES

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


def input_tables(problem: Problem) -> Iterator[Listing]:
    """The settings and every table, empty or not, under the names that the reader knows."""
    settings = [(column.name, getattr(problem, column.name) or None) for column in SETTINGS]
    yield Listing(SETTINGS_SHEET, ("setting", "value"), [("format", FORMAT), *settings])
    for name, table in TABLES.items():
        yield Listing(name, [column.name for column in table.columns], getattr(problem, name))


def schedule(result: Result) -> Listing:
    """The operations, with the columns of the result's JSON."""
    names = [field.name for field in fields(Operation)]
    return Listing("Schedule", names, list(map(attrgetter(*names), result.operations)))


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
    counts = Counter[str]()
    rows = []
    for block in result.schedule.blocks:
        counts[block.product] += 1
        name = (block.product, counts[block.product])
        order = " → ".join(part_order(block, result.problem.shop.products[block.product]))
        rows.append((*name, block.size, *spans[name], order))
    times = (_timed("Start", result), _timed("End", result))
    return Listing("Blocks", ("Product", "Block", "Units", *times, "Part order"), rows)


def dispatch_lists(result: Result) -> Iterator[Listing]:
    """What each machine does, in running order, with the downtime that falls in between."""
    shop = result.problem.shop
    work: dict[str, list[Row]] = {name: [] for s in shop.stages.values() for name in s.machines}
    for row in result.operations:
        lot = (row.product, row.block, row.part, row.step, row.quantity, row.first)
        work[row.machine].append((row.start, row.end, _WORK[row.kind], *lot))
    times = (_timed("Start", result), _timed("End", result))
    headings = (*times, "Work", "Product", "Block", "Part", "Step", "Pieces", "From piece")
    for name, rows in work.items():
        machine, last = shop.machines[name], rows[-1][1] if rows else 0
        down = [(*span, "Downtime", *[None] * 6) for span in machine.downtime if span[0] < last]
        title = name if machine.stage in name else f"{name} ({machine.stage})"
        yield Listing(title, headings, list(merge(rows, down, key=lambda row: row[0])))


def _timed(heading: str, result: Result) -> str:
    return f"{heading} ({result.problem.time_unit})"
