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
    MachineRow,
    OrderRow,
    ProductRow,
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
    between = (row for row in tables.changeovers if row.from_part in items and row.to_part in items)
    return {
        "routes": tuple(row for row in tables.routes if row.part in items),
        "products": tuple(row for row in tables.products if row.product in items),
        "bom": tuple(row for row in tables.bom if row.product in items),
        "changeovers": tuple(between),
        "stock": tuple(row for row in tables.stock if row.item in items),
    }
