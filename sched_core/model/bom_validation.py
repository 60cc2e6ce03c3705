"""Checks that every product with demand can be made or taken from stock."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING

from sched_core.model import limits
from sched_core.model.bom import Bom
from sched_core.model.faults import Fault, quote
from sched_core.model.shop_builder import product_rows

if TYPE_CHECKING:
    from sched_core.model.problem import Problem


def bom_faults(problem: "Problem", bom: Bom) -> Iterator[Fault]:
    yield from _quantities(problem, bom)
    try:
        upwards = list(TopologicalSorter({i: bom.below(i) for i in bom.components}).static_order())
    except CycleError as error:
        circle = error.args[1][::-1]
        message = f"it goes in a circle: {' needs '.join(map(quote, circle))}"
        number = _row_of(problem, circle[0], circle[1])
        yield Fault(message, "Correct the row that is the wrong way round", "bom", number, "part")
        return
    wanted = [name for name, row in product_rows(problem).items() if row.demand]
    yield from _tree_sizes(problem, bom, upwards, wanted)
    needed = set(wanted)
    for item in reversed(upwards):
        needed.update(bom.below(item) if item in needed else ())
    yield from _products(problem, bom, needed)


def _row_of(problem: "Problem", product: str, part: str) -> int:
    return next(n for n, line in enumerate(problem.bom, 1) if line[:2] == (product, part))


def _quantities(problem: "Problem", bom: Bom) -> Iterator[Fault]:
    products = product_rows(problem)
    whole = f"Enter a whole number from 1 to {limits.MAX_DEMAND:,}"
    for number, (product, part, quantity) in enumerate(problem.bom, 1):
        if quantity and bom.is_made(part) and (quantity % 1 or quantity > limits.MAX_DEMAND):
            message = f"{quote(quantity)} is not allowed here, as {quote(part)} is made, not bought"
            yield Fault(message, whole, "bom", number, "quantity")
        if part and part == product and problem.routes and part not in bom.routed:
            message = f"{quote(part)} is a part of itself, but has no route"
            yield Fault(message, "Give it steps in the routes table", "bom", number, "part")
    for number, (item, quantity, _) in enumerate(problem.stock, 1):
        if quantity and quantity % 1 and (bom.is_made(item) or item in products):
            message = f"{quote(item)} is counted in whole pieces, so there cannot be {quantity:g}"
            yield Fault(message, "Enter a whole number", "stock", number, "quantity")


def _tree_sizes(
    problem: "Problem", bom: Bom, upwards: list[str], wanted: list[str]
) -> Iterator[Fault]:
    """Counts without building: a few rows can make a tree of billions of places."""
    depths, places = dict[str, int](), dict[str, int]()
    for item in upwards:
        below = bom.below(item)
        depths[item] = 1 + max((depths[part] for part in below), default=0)
        places[item] = 1 + sum(places[part] for part in below)
    trees = [name for name in wanted if bom.below(name)]
    if not trees:
        return
    deepest, largest = max(trees, key=depths.__getitem__), max(trees, key=places.__getitem__)
    total = sum(places[name] for name in trees)
    if depths[deepest] > limits.MAX_TREE_DEPTH:
        name, limit = deepest, limits.MAX_TREE_DEPTH
        message = f"the tree of {quote(name)} has {depths[name]:,} levels; the limit is {limit}"
    elif total > limits.MAX_TREE_PLACES:
        name, limit = largest, limits.MAX_TREE_PLACES
        message = f"the products' trees have {total:,} places; the limit is {limit:,}"
    else:
        return
    remedy = "Plan the lower sub-assemblies by themselves, and list them as stock here"
    yield Fault(message, remedy, "bom", _row_of(problem, name, bom.below(name)[0]), "product")


def _products(problem: "Problem", bom: Bom, needed: set[str]) -> Iterator[Fault]:
    stocked = {row.item for row in problem.stock}
    ordered = {row.product for row in problem.orders if row.quantity}
    can_assemble = any(row.stage == problem.assembly_stage for row in problem.machines)
    for number, row in enumerate(problem.products, 1):
        name, is_made = row.product, bom.is_made(row.product)
        is_wanted = bool(row.demand) or name in ordered
        if not name or not (is_wanted or (name in needed and name in bom.components)):
            continue
        if problem.routes and not is_made and (name not in stocked or row.assembly_time):
            message = f"product {quote(name)} has no parts and no route of its own"
            remedy = "List its parts in the bom table, or add a route under its name"
            yield Fault(message, remedy, "products", number, "product")
        if row.assembly_time is not None and problem.machines and not can_assemble:
            message = f"the assembly stage {quote(problem.assembly_stage)} has no machine"
            remedy = "Add one, name another assembly_stage in the settings, or clear this cell"
            yield Fault(message, remedy, "products", number, "assembly_time")
