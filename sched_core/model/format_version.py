"""Which format a problem needs. One that format 1 can hold is written so, for older programs."""

from typing import TYPE_CHECKING

from sched_core.model.tables import SETTINGS, TABLES

if TYPE_CHECKING:
    from sched_core.model.problem import Problem


def format_of(problem: "Problem") -> int:
    return 2 if _fills_new_cells(problem) or _has_new_meanings(problem) else 1


def _fills_new_cells(problem: "Problem") -> bool:
    for table in TABLES.values():
        rows = getattr(problem, table.name)
        added = [index for index, column in enumerate(table.columns) if column.since > 1]
        if (rows and table.since > 1) or any(r[i] is not None for i in added for r in rows):
            return True
    return any(getattr(problem, column.name) for column in SETTINGS if column.since > 1)


def _has_new_meanings(problem: "Problem") -> bool:
    """Whether the tables say something that a reader of format 1 refuses, or leaves out."""
    shop, products = problem.shop, {row.product for row in problem.products}
    kits = {line.product for line in problem.bom}
    own_routes = {line.product for line in problem.bom if line.part == line.product}
    return (
        any(row.demand is None for row in problem.products)
        or any(row.stage == problem.assembly_stage for row in problem.routes)
        or len(problem.routes) > sum(map(len, shop.routes.values()))
        or any(row.machine not in shop.machines or float(row.start) < 0 for row in problem.downtime)
        or not kits <= products
        or any(line.part in kits and line.part != line.product for line in problem.bom)
        or not (kits - own_routes).isdisjoint(shop.routes)
    )
