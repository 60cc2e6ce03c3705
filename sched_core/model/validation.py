"""Checks across rows and tables. A cell that already has a fault is None here and is skipped."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

from sched_core.model import limits
from sched_core.model.bom import Bom
from sched_core.model.bom_validation import bom_faults
from sched_core.model.clock import WEEKS_IN_A_YEAR, Clock, make_clock, time_of, unit_seconds
from sched_core.model.faults import Fault, quote, suggest
from sched_core.model.route_validation import route_faults
from sched_core.model.tables import TABLES

if TYPE_CHECKING:
    from sched_core.model.problem import Problem

# Spelling suggestions cost a pass over all known names, so only the first few faults get one.
_MOST_SUGGESTIONS = 20
_GIVE_A_START = (
    "Give a start such as 2027-01-04 06:00 in the settings, or --start on the command line"
)


def table_faults(problem: "Problem") -> Iterator[Fault]:
    """Every fault that shows before the stock is allocated."""
    for table in TABLES.values():
        is_required = table.required and not (table.name == "products" and problem.orders)
        if is_required and not getattr(problem, table.name):
            columns = ", ".join(column.name for column in table.columns if column.required)
            columns += ", demand" * (table.name == "products")
            yield Fault("the table has no rows", f"Add a row with {columns}", table.name)
    if len(problem.machines) > limits.MAX_MACHINES:
        message = f"there are {len(problem.machines):,} machines"
        yield Fault(message, f"Keep it to {limits.MAX_MACHINES:,}", "machines")
    yield from _duplicates(problem, "machines", "machine")
    yield from _duplicates(problem, "stages", "stage")
    yield from _duplicates(problem, "products", "product")
    yield from _duplicates(problem, "bom", "product", "part")
    yield from _duplicates(problem, "changeovers", "stage", "from", "to")
    bom = Bom(problem)
    yield from _references(problem, bom)
    yield from _demand(problem)
    yield from bom_faults(problem, bom)
    yield from route_faults(problem, bom)
    yield from _moments(problem)


def _column(problem: "Problem", table: str, name: str) -> list[str]:
    index = [column.name for column in TABLES[table].columns].index(name)
    return [row[index] for row in getattr(problem, table)]


def _duplicates(problem: "Problem", table: str, *columns: str) -> Iterator[Fault]:
    seen = set()
    keys = zip(*(_column(problem, table, name) for name in columns), strict=True)
    for number, key in enumerate(keys, 1):
        if key in seen and None not in key:
            cells = ", ".join(f"{c} {quote(cell)}" for c, cell in zip(columns, key, strict=True))
            message = f"duplicate: an earlier row also has {cells}"
            is_name = table == "machines"
            remedy = "Give each its own name" if is_name else "Put the two into one row"
            yield Fault(message, remedy, table, number, columns[-1])
        seen.add(key)


def _references(problem: "Problem", bom: Bom) -> Iterator[Fault]:
    """Names that a table uses and no other table introduces."""

    def names(*columns: tuple[str, str]) -> dict[str, None]:
        cells = (cell for table, column in columns for cell in _column(problem, table, column))
        return dict.fromkeys(filter(None, cells))

    stages, routed = names(("machines", "stage")), names(("routes", "part"))
    places = names(("machines", "machine"), ("machines", "stage"))
    items = routed and routed | names(("bom", "product"), ("stock", "item"))
    products = names(("products", "product"), ("orders", "product"))
    used = dict.fromkeys(part for item in bom.components for part in bom.below(item))
    no_machine = "stage {} has no machine", "Give it a machine in the machines table"
    no_route = "part {} has no route", "Give it steps in the routes table"
    no_source = no_route[0], f"{no_route[1]}, or list it in the stock table if it is bought"
    no_product = "product {} is unknown", "Add it to the products table"
    no_item = (
        "product {} has no parts, no route and no stock",
        "List its parts in the bom table, or add a route under its name",
    )
    no_place = "machine {} is unknown", "Add it to the machines table"
    for table, column, known, (message, remedy) in (
        ("stages", "stage", stages, no_machine),
        ("routes", "stage", stages, no_machine),
        ("changeovers", "stage", stages, no_machine),
        ("bom", "part", items, no_source),
        ("changeovers", "from", routed, no_route),
        ("changeovers", "to", routed, no_route),
        ("bom", "product", products and products | used | routed, no_product),
        ("orders", "product", items, no_item),
        ("downtime", "machine", places, no_place),
    ):
        cells = _column(problem, table, column) if known else []
        for number, name, advice in _unknown(cells, known, remedy):
            yield Fault(message.format(quote(name)), advice, table, number, column)
    for number, row in enumerate(problem.shifts if places else (), 1):
        for _, name, advice in _unknown(list(row.machines or ()), places, no_place[1]):
            yield Fault(
                f"{quote(name)} is no machine or stage", advice, "shifts", number, "machines"
            )


def _unknown(
    names: list[str], known: Collection[str], remedy: str
) -> Iterator[tuple[int, str, str]]:
    advice: dict[str, str] = {}
    for number, name in enumerate(names, 1):
        if name is not None and name not in known:
            if name not in advice and len(advice) < _MOST_SUGGESTIONS:
                advice[name] = suggest(name, known, remedy)
            yield number, name, advice.get(name, remedy)


def _demand(problem: "Problem") -> Iterator[Fault]:
    ordered: dict[str, int] = defaultdict(int)
    for number, order in enumerate(problem.orders, 1):
        before = ordered[order.product]
        ordered[order.product] += order.quantity or 0
        if before <= limits.MAX_DEMAND < ordered[order.product]:
            message = f"the orders for {quote(order.product)} pass {limits.MAX_DEMAND:,} units"
            remedy = "Plan a shorter period, or count in boxes instead of pieces"
            yield Fault(message, remedy, "orders", number, "quantity")
    components = {line.part for line in problem.bom if line.part != line.product}
    for number, row in enumerate(problem.products, 1):
        if row.demand is None and not problem.orders and row.product not in components:
            remedy = f"Enter a whole number from 0 to {limits.MAX_DEMAND:,}, or add orders"
            yield Fault("the cell is empty", remedy, "products", number, "demand")
        elif row.demand is not None and row.demand < ordered[row.product]:
            message = f"it is {row.demand:,}, but the orders add up to {ordered[row.product]:,}"
            remedy = "Leave it blank to make what is ordered, or enter at least that much"
            yield Fault(message, remedy, "products", number, "demand")


def _moments(problem: "Problem") -> Iterator[Fault]:
    clock = make_clock(problem.start, problem.time_unit)
    if problem.start and unit_seconds(problem.time_unit) is None:
        message = f"with a start it must be a real unit, which {quote(problem.time_unit)} is not"
        yield Fault(message, "Enter s, min, h, d or week", "settings", column="time_unit")
    if problem.shifts and not problem.start:
        yield Fault("shifts need a start, which tells the weekday", _GIVE_A_START, "shifts")
    for table in TABLES.values():
        for column in (column.name for column in table.columns if column.kind == "moment"):
            yield from _dates(problem, clock, table.name, column)
    for number, (_, start, end) in enumerate(problem.downtime, 1):
        if None in (start, end) or not (clock or str not in (type(start), type(end))):
            continue
        begins, ends = time_of(start, clock), time_of(end, clock, day_ends=True)
        if ends < begins or (ends == begins and isinstance(end, str) and "T" not in end):
            first, last = (at if isinstance(at, str) else f"{at:g}" for at in (start, end))
            message = f"it ends at {last}, before it starts at {first}"
            yield Fault(message, "Enter an end after the start", "downtime", number, "end")


def _dates(problem: "Problem", clock: Clock | None, table: str, column: str) -> Iterator[Fault]:
    for number, cell in enumerate(_column(problem, table, column), 1):
        if isinstance(cell, str) and not problem.start:
            message = f"{quote(cell)} is a date, but the plan has no start"
            yield Fault(message, _GIVE_A_START, table, number, column)
            return
        if (
            clock
            and cell
            and abs(time_of(cell, clock)) > limits.MAX_YEARS * WEEKS_IN_A_YEAR * clock.week
        ):
            message = f"{quote(cell)} is over {limits.MAX_YEARS:,} years from the start"
            yield Fault(message, "Enter a nearer date, or leave it out", table, number, column)
