"""A problem's tables and settings alone: what validation checks, and what a shop is built from."""

from collections import defaultdict
from dataclasses import dataclass, fields
from itertools import groupby
from typing import Any

from sched_core.model.tables import (
    DEFAULT_ASSEMBLY_STAGE,
    DEFAULT_TIME_UNIT,
    BomRow,
    ChangeoverRow,
    DowntimeRow,
    ItemRow,
    MachineRow,
    NeedRow,
    OrderRow,
    ProductRow,
    ResourceRow,
    RouteRow,
    ShiftRow,
    StageRow,
    StockRow,
)


@dataclass(frozen=True, kw_only=True, repr=False)
class ProblemTables:
    """Typed rows, of which nothing more is known. A `Problem` is such tables without a fault."""

    machines: tuple[MachineRow, ...] = ()
    stages: tuple[StageRow, ...] = ()
    routes: tuple[RouteRow, ...] = ()
    products: tuple[ProductRow, ...] = ()
    bom: tuple[BomRow, ...] = ()
    changeovers: tuple[ChangeoverRow, ...] = ()
    downtime: tuple[DowntimeRow, ...] = ()
    name: str = ""
    time_unit: str = DEFAULT_TIME_UNIT
    assembly_stage: str = DEFAULT_ASSEMBLY_STAGE
    orders: tuple[OrderRow, ...] = ()
    shifts: tuple[ShiftRow, ...] = ()
    stock: tuple[StockRow, ...] = ()
    start: str | None = None
    objective: str | None = None
    block_order: str | None = None
    items: tuple[ItemRow, ...] = ()
    resources: tuple[ResourceRow, ...] = ()
    needs: tuple[NeedRow, ...] = ()


def contents(tables: ProblemTables) -> dict[str, Any]:
    """Each table and setting by its name."""
    return {field.name: getattr(tables, field.name) for field in fields(ProblemTables)}


def route_rows(tables: ProblemTables) -> dict[str, list[list[int]]]:
    """Each part's steps in order, each as the indices of its rows in the routes table."""
    rows, routes = defaultdict(list), tables.routes
    for index, row in enumerate(routes):
        rows[row.part].append(index)

    def step(index: int) -> tuple[int, int]:
        number = routes[index].step
        return (0, index) if number is None else (number, 0)

    return {
        part: [list(same) for _, same in groupby(sorted(indices, key=step), step)]
        for part, indices in rows.items()
    }


def step_number(tables: ProblemTables, rows: list[int], position: int) -> int:
    """What other tables call a step: the number that its rows have, or else its position from 1."""
    given = tables.routes[rows[0]].step
    return position if given is None else given


def good_shares(tables: ProblemTables, steps: list[list[int]]) -> list[float]:
    """For each step of a route, the share of the pieces that it begins which come out good."""
    shares, good = [], 1.0
    for rows in reversed(steps):
        good *= 1 - max(tables.routes[index].scrap or 0.0 for index in rows)
        shares.append(good)
    return shares[::-1]


def product_rows(tables: ProblemTables) -> dict[str, ProductRow]:
    """Every product with its whole demand: those of the table, then those with orders alone."""
    ordered: dict[str, int] = defaultdict(int)
    for order in tables.orders:
        ordered[order.product] += order.quantity or 0
    rows = {row.product: row for row in tables.products}
    rows |= {name: ProductRow(name) for name in ordered if name not in rows}
    return {
        name: row._replace(demand=max(row.demand or 0, ordered.get(name, 0)))
        for name, row in rows.items()
    }


def demands(tables: ProblemTables) -> dict[str, int]:
    """The units wanted of each product that has any, whether they are made or come from stock."""
    wanted = {row.product: row.demand for row in tables.products if row.demand}
    ordered: dict[str, int] = defaultdict(int)
    for order in tables.orders:
        ordered[order.product] += order.quantity or 0
    return wanted | {name: units for name, units in ordered.items() if units > wanted.get(name, 0)}


def planned_rows(tables: ProblemTables) -> dict[str, Any]:
    """The tables of master data, each without the items that no demand leads to."""
    items = {*demands(tables), *(order.product for order in tables.orders)}
    level = set(items)
    while level:
        level = {line.part for line in tables.bom if line.product in level} - items
        items |= level
    routed = items | {row.set_up_for for row in tables.machines if row.set_up_for}
    named = routed | {row.family for row in tables.items if row.item in routed and row.family}
    between = (row for row in tables.changeovers if row.from_part in named and row.to_part in named)
    return {
        "routes": tuple(row for row in tables.routes if row.part in routed),
        "products": tuple(row for row in tables.products if row.product in items),
        "bom": tuple(row for row in tables.bom if row.product in items),
        "changeovers": tuple(between),
        "stock": tuple(row for row in tables.stock if row.item in items),
        "items": tuple(row for row in tables.items if row.item in routed),
        "needs": tuple(row for row in tables.needs if row.part is None or row.part in routed),
    }
