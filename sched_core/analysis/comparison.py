"""Results side by side: their key figures, how their orders fare, and how their inputs differ."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from operator import and_
from typing import Any

from sched_core.analysis.explain.machine_time import machine_times, open_times
from sched_core.analysis.measure import late_orders
from sched_core.analysis.timeline import SETUP, timeline_of
from sched_core.model.cells import to_json
from sched_core.model.clock import time_of
from sched_core.model.problem import Problem
from sched_core.model.problem_tables import route_rows
from sched_core.model.result import Delivery, Result
from sched_core.model.tables import SETTINGS, TABLES, Table
from sched_core.model.words import counted, listed, order_name

_MOST_NAMED = 4
# The columns that say which row it is, where that is not the first alone.
_KEY_COLUMNS = {
    "routes": ("part", "stage"),
    "bom": ("product", "part"),
    "changeovers": ("stage", "from", "to"),
    "orders": ("order", "product"),
    "shifts": ("shift", "days", "machines"),
}
_ABSENT = "(no such row)"

_Key = tuple[tuple[str, ...], int]  # a row's names, and which of the rows with those names it is


@dataclass(frozen=True)
class KeyFigures:
    """`gap` and `working_share` are shares: 0.1 is 10%."""

    makespan: float
    lower_bound: float
    gap: float
    blocks: int
    setups: int
    setup_time: float  # on all machines together
    working_share: float  # of all machines' time within their shifts, spent on pieces and units
    tardiness: float = 0.0
    late_orders: int = 0


def key_figures(result: Result) -> KeyFigures:
    machines = machine_times(result)
    capacity = sum(open_times(result).values())
    return KeyFigures(
        makespan=result.makespan,
        lower_bound=result.lower_bound,
        gap=result.gap,
        blocks=len(result.plan.blocks),
        setups=int((timeline_of(result).kind == SETUP).sum()),
        setup_time=sum(machine.setup for machine in machines),
        working_share=sum(machine.working for machine in machines) / capacity if capacity else 0.0,
        tardiness=result.tardiness,
        late_orders=late_orders(result),
    )


@dataclass(frozen=True)
class ComparedOrder:
    """An order line, with its delivery in each of the results that have it."""

    order: str
    product: str
    deliveries: Mapping[str, Delivery]


def compare_orders(results: Mapping[str, Result]) -> tuple[ComparedOrder, ...]:
    """Lines are matched by order and product. Those that are late anywhere come first."""
    found: dict[tuple[str, str, int], dict[str, Delivery]] = {}
    for name, result in results.items():
        seen = Counter[tuple[str, str]]()
        for index, line in enumerate(result.orders):
            key = order_name(result.problem, index), line.product
            seen[key] += 1
            found.setdefault((*key, seen[key]), {})[name] = line
    orders = (ComparedOrder(order, product, own) for (order, product, _), own in found.items())
    return tuple(sorted(orders, key=lambda own: -max(d.late for d in own.deliveries.values())))


def on_time(result: Result) -> str:
    """`5 of 6 orders on time`. Empty without due dates."""
    dated = [line for line in result.orders if line.due is not None]
    kept = sum(not line.late for line in dated)
    return f"{kept:,} of {counted(len(dated), 'order')} on time" if dated else ""


def turned_orders(before: Result, after: Result) -> str:
    """`No longer late: SO-1. Newly late: SO-4 and SO-7.` Empty if there are none."""
    turned: dict[str, list[str]] = {"No longer late": [], "Newly late": []}
    for own in compare_orders({"before": before, "after": after}):
        late = [line.late > 0 for line in own.deliveries.values()]
        if len(set(late)) == 2:
            turned["Newly late" if late[1] else "No longer late"].append(own.order)
    return " ".join(f"{how}: {listed(own, _MOST_NAMED)}." for how, own in turned.items() if own)


@dataclass(frozen=True)
class Difference:
    """One cell, by scenario. `column` is empty where a whole row is missing from some."""

    table: str
    row: str  # by its names, such as "Shaft, Turning"
    column: str
    values: Mapping[str, str]


@dataclass(frozen=True)
class ScenarioComparison:
    figures: Mapping[str, KeyFigures]
    differences: tuple[Difference, ...]
    orders: tuple[ComparedOrder, ...] = ()


def compare_scenarios(results: Mapping[str, Result]) -> ScenarioComparison:
    """Rows are matched by their names, so moving a row within its table is no difference."""
    problems = {name: result.problem for name, result in results.items()}
    differences = list(_setting_differences(problems))
    for table in TABLES.values():
        differences += _table_differences(table, problems)
    figures = {name: key_figures(result) for name, result in results.items()}
    return ScenarioComparison(figures, tuple(differences), compare_orders(results))


def _setting_differences(problems: Mapping[str, Problem]) -> Iterator[Difference]:
    for column in SETTINGS:
        values = {name: _text(getattr(problem, column.name)) for name, problem in problems.items()}
        if len(set(values.values())) > 1:
            yield Difference("settings", "", column.name, values)


def _table_differences(table: Table, problems: Mapping[str, Problem]) -> Iterator[Difference]:
    if len({getattr(problem, table.name) for problem in problems.values()}) < 2:
        return
    names = _KEY_COLUMNS.get(table.name, (table.columns[0].name,))
    listed = {name: _rows(table, problem) for name, problem in problems.items()}
    # The newer tables' rows often lack a name, and one that is added must not shift the rest.
    if table.since > 1:
        common = reduce(and_, map(Counter, listed.values()))
        listed = {name: list((Counter(rows) - common).elements()) for name, rows in listed.items()}
    tables = {name: _keyed(table, rows, names) for name, rows in listed.items()}
    for key in dict.fromkeys(key for rows in tables.values() for key in rows):
        label = (", ".join(filter(None, key[0])) or "all") + (f" ({key[1]})" if key[1] > 1 else "")
        rows = {name: keyed.get(key) for name, keyed in tables.items()}
        if None in rows.values():
            values = {
                name: _ABSENT if row is None else _in_brief(row) for name, row in rows.items()
            }
            yield Difference(table.name, label, "", values)
            continue
        for column in (column for column in table.columns if column.name not in names):
            values = {name: (row or {})[column.name] for name, row in rows.items()}
            if len(set(values.values())) > 1:
                yield Difference(table.name, label, column.name, values)


def _rows(table: Table, problem: Problem) -> list[tuple[Any, ...]]:
    rows = getattr(problem, table.name)
    if table.name == "routes":
        # A step's place along its route is an input, whether or not it is written down.
        rows = [
            rows[index]._replace(step=number)
            for steps in route_rows(problem).values()
            for number, indices in enumerate(steps, 1)
            for index in indices
        ]
    elif table.name == "downtime":
        clock = problem.shop.clock
        rows = sorted(rows, key=lambda r: (r.machine or "", *(time_of(t, clock) for t in r[1:])))
    return list(rows)


def _keyed(
    table: Table, rows: list[tuple[Any, ...]], names: tuple[str, ...]
) -> dict[_Key, dict[str, str]]:
    seen, keyed = Counter[tuple[str, ...]](), {}
    for row in rows:
        cells = {column.name: _text(c) for column, c in zip(table.columns, row, strict=True)}
        key = tuple(cells.pop(name) for name in names)
        seen[key] += 1
        keyed[key, seen[key]] = cells
    return keyed


def _text(cell: Any) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, tuple):
        return "; ".join(cell)
    return "" if cell is None else str(to_json(cell))


def _in_brief(row: dict[str, str]) -> str:
    return ", ".join(f"{column} {cell}" for column, cell in row.items() if cell) or "(present)"
