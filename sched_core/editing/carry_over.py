"""Carries a plan over to changed data, so that no search starts from nothing."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from sched_core.editing.placed_blocks import PlacedBlock, PlacedTask, StepKey, placed_blocks
from sched_core.editing.sequencing import to_plan
from sched_core.model.plan import Block, Plan, block_faults, fewest_blocks, most_blocks, part_order
from sched_core.model.problem import Problem
from sched_core.model.result import Result
from sched_core.model.shop import Product, Step
from sched_core.model.sizes import apportion


def carry_over(result: Result, problem: Problem) -> Plan:
    """A valid plan for `problem` that keeps as much of the result's schedule as fits it.

    Blocks follow the demand, and lots keep their machines and turns. New work goes where the
    default dispatch would put it.
    """
    if problem == result.problem:
        return result.plan
    blocks = _carried_blocks(result, problem, {})
    if any(block_faults(problem.shop, tuple(placed.block for placed in blocks))):
        blocks = _carried_blocks(result, problem, most_blocks(problem.shop))  # too many lots
    if not any(placed.steps for placed in blocks):
        return Plan(tuple(placed.block for placed in blocks))
    return to_plan(problem, blocks)


def _carried_blocks(result: Result, problem: Problem, most: dict[str, int]) -> list[PlacedBlock]:
    products = problem.shop.products
    old = placed_blocks(result.problem.shop, result.schedule, result.plan)
    families = defaultdict(list)
    for placed in old:
        if placed.block.product in products:
            families[placed.block.product].append(placed)
    heirs: dict[PlacedBlock, list[PlacedBlock]] = {}
    for name, family in families.items():
        product, sizes = products[name], [placed.block.size for placed in family]
        if sum(sizes) != product.demand:
            sizes = apportion(product.demand, _shares(result.problem, problem, name, sizes))
        for origin, size in _recut(product, sizes, most.get(name, product.max_blocks)):
            own = heirs.setdefault(family[origin], [])
            own.append(own[0].follower(size) if own else _heir(family[origin], product, size))
    new = [PlacedBlock(b) for b in fewest_blocks(problem.shop) if b.product not in families]
    return [heir for placed in old for heir in heirs.get(placed, ())] + new


def _recut(product: Product, wanted: Sequence[int], most: int) -> list[tuple[int, int]]:
    """Allowed sizes near the wanted ones, each with the index of the one that it comes from."""
    blocks = [(origin, size) for origin, size in enumerate(wanted) if size]
    while len(blocks) > most:
        at = min(range(len(blocks) - 1), key=lambda at: blocks[at][1] + blocks[at + 1][1])
        blocks[at : at + 2] = [(blocks[at][0], blocks[at][1] + blocks[at + 1][1])]
    if missing := max(product.min_blocks - len(blocks), 0):
        extra = apportion(missing, [size - 1 for _, size in blocks])
        blocks = [
            (origin, part)
            for (origin, size), more in zip(blocks, extra, strict=True)
            for part in apportion(size, [1] * (more + 1))
        ]
    sizes = product.sizes.fit([size for _, size in blocks])
    return [(origin, size) for (origin, _), size in zip(blocks, sizes, strict=True)]


def _shares(old: Problem, new: Problem, name: str, sizes: list[int]) -> list[float]:
    """How many of a product's new units fall to each block, which goes on serving its orders."""
    before, now = (_order_units(problem, name) for problem in (old, new))
    known = sum(len(units) for key, units in now.items() if key in before)
    if 2 * known < new.shop.products[name].demand:
        return [float(size) for size in sizes]
    edges = [0]
    for size in sizes:
        edges.append(edges[-1] + size)
    shares, last = [0.0] * len(sizes), 0
    for key, units in now.items():
        if key not in before:
            shares[last] += len(units)  # a new order joins the one that is served before it
            continue
        for index, (first, stop) in enumerate(pairwise(edges)):
            if (common := min(stop, before[key].stop) - max(first, before[key].start)) > 0:
                shares[index] += common * len(units) / len(before[key])
                last = index
    return shares


def _order_units(problem: Problem, name: str) -> dict[object, range]:
    """A product's made units by order. An order is known by its name, or else by its due date."""
    product, seen = problem.shop.products[name], Counter[object]()
    units: dict[object, range] = {}
    for order in product.orders:
        label = order.name or problem.orders[order.index].due
        seen[label] += 1
        units[label, seen[label]] = range(order.first, order.stop)
    if rest := range(product.orders[-1].stop if product.orders else 0, product.demand):
        units["without an order"] = rest
    return units


def _heir(old: PlacedBlock, product: Product, size: int) -> PlacedBlock:
    """A block of the new product in an old one's turns."""
    known = part_order(old.block, product)
    order = tuple(dict.fromkeys((*(p for p in known if p in product.parts), *product.parts)))
    heir = PlacedBlock(Block(product.name, size, order))
    routes: dict[tuple[tuple[str, ...], str | None], list[list[PlacedTask]]] = defaultdict(list)
    for key in sorted(old.steps, key=lambda key: key.number):
        if key.number:
            routes[key.path, key.part].append(old.steps[key])
    anywhere = {part: route for (_, part), route in routes.items()}
    for place in product.places:
        steps = [step for step in place.steps if not step.is_assembly]
        route = routes.get((place.path, place.item)) or anywhere.get(place.item, [])
        matches = list(_matched(steps, route))
        for step in place.steps[:1]:
            if step.is_assembly:
                matches.append((step, old.steps.get(StepKey.of(place, step), [])))
        heir.steps |= {StepKey.of(place, step): tasks for step, tasks in matches}
    return heir


def _matched(
    steps: list[Step], route: list[list[PlacedTask]]
) -> Iterator[tuple[Step, list[PlacedTask]]]:
    """Each step with its old tasks. If steps came or went, the machines tell which is which."""
    if len(steps) == len(route):
        yield from zip(steps, route, strict=True)
        return
    for step in steps:
        fitting = (at for at, tasks in enumerate(route) if tasks[0].machine in step.machines)
        if (at := next(fitting, None)) is not None:
            yield step, route[at]
            route = route[at + 1 :]
