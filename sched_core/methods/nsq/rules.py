"""The P and Q slots, which put products and parts in order: Johnson's rule, NEH and others."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import TypeVar

import numpy as np

from sched_core.methods.nsq.candidate import Candidate
from sched_core.methods.nsq.watching import PartialOrder, watched_steps
from sched_core.model.shop import Mode, Product, Shop, Stage, Step

Item = TypeVar("Item")


def johnson(times: Mapping[Item, tuple[float, float]]) -> list[Item]:
    """Johnson's rule (1954) on each item's first and second time.

    Items that are quicker in the first stage lead, shortest first; the rest follow, longest second
    time first. Ties keep the given order.
    """
    leading = [item for item, (first, second) in times.items() if first < second]
    trailing = [item for item, (first, second) in times.items() if first >= second]
    leading.sort(key=lambda item: times[item][0])
    trailing.sort(key=lambda item: -times[item][1])
    return leading + trailing


def _quickest(step: Step) -> Mode:
    return min(step.modes, key=lambda mode: mode.time / mode.load)


def piece_time(step: Step) -> float:
    """The papers know one time for a step. We take a piece's share of its quickest alternative."""
    mode = _quickest(step)
    return mode.time / mode.load


def total_time(route: tuple[Step, ...]) -> float:
    return sum(map(piece_time, route))


def halves(route: tuple[Step, ...]) -> tuple[float, float]:
    """The time of a route's first and second half. A middle step counts half in each."""
    half, odd = divmod(len(route), 2)
    middle = piece_time(route[half]) / 2 if odd else 0.0
    return total_time(route[:half]) + middle, total_time(route[half + odd :]) + middle


def _routes(product: Product) -> dict[str, tuple[Step, ...]]:
    """Each part's steps, with those of the sub-assemblies that it goes into."""
    routes: dict[str, tuple[Step, ...]] = {}
    for place in product.places:
        if place.steps and not place.feeds and place.item not in routes:
            steps, above = place.steps, place.parent
            while above is not None and product.places[above].parent is not None:
                steps, above = steps + product.places[above].steps, product.places[above].parent
            routes[place.item] = steps
    return routes


def johnson_parts(shop: Shop, product: Product) -> list[str]:
    return johnson({part: halves(route) for part, route in _routes(product).items()})


def longest_first(shop: Shop, product: Product) -> list[str]:
    routes = _routes(product)
    return sorted(routes, key=lambda part: -total_time(routes[part]))


def insert_parts(candidate: Candidate, number: int) -> None:
    """The full NEH (Nawaz, Enscore and Ham, 1983), on the product's blocks alone.

    The order begins with the part of the longest total time. Each next longest part is tried in
    every position, timed without the parts that still wait, and stays where the plan is cheapest.
    """
    product = candidate.shop.products[number]
    offsets = {part: offset for offset, part in enumerate(product.parts)}
    waiting = [offsets[part] for part in longest_first(candidate.shop.shop, product)]
    table, steps, names = candidate.timetable([number]), watched_steps(), list(offsets)

    def cost(order: list[int]) -> float:
        if candidate.search.over():
            return 0.0
        table.state.head["skipped_parts"] = len(waiting) - len(order)
        table.state.part_orders[:] = np.tile(order + waiting[len(order) :], len(table.state.blocks))
        found = table.dispatch()
        if steps is not None:
            steps.append(PartialOrder(tuple(names[offset] for offset in order), found))
        return found

    order = waiting[:1]
    for part in waiting[1:]:
        if candidate.search.over():
            order.append(part)
            continue
        order = min(([*order[:at], part, *order[at:]] for at in range(len(order) + 1)), key=cost)
    candidate.orders[number] = order


Routes = list[tuple[Step, ...]]


def _by_stage(routes: Routes) -> dict[Stage, list[tuple[float, float]]]:
    """For each stage, the time of each step there and of the rest of its route."""
    stages = defaultdict(list)
    for route in routes:
        for step in route:
            time = piece_time(step)
            stages[_quickest(step).stage].append((time, total_time(route) - time))
    return stages


def _sum(routes: Routes) -> float:
    return sum(map(total_time, routes))


def _mean(routes: Routes) -> float:
    return _sum(routes) / len(routes)


def _shared(routes: Routes) -> float:
    return sum(
        sum(time for time, _ in steps) / min(len(steps), len(stage.machines))
        for stage, steps in _by_stage(routes).items()
    )


def _longest(routes: Routes) -> float:
    stages = (
        sum(time for time, _ in steps) / len(stage.machines) + min(rest for _, rest in steps)
        for stage, steps in _by_stage(routes).items()
    )
    return max(*map(total_time, routes), *stages)


# The time that a product's parts take, by Hosseini's equations 19 to 22.
MAKING_TIME: dict[str, Callable[[Routes], float]] = {
    "J1": _sum,
    "J2": _mean,
    "J3": _shared,
    "J4": _longest,
}


def johnson_products(shop: Shop, rule: str) -> list[str]:
    """Johnson's rule with the making of parts as the first stage and assembly as the second."""
    return johnson(
        {
            name: (
                MAKING_TIME[rule](list(_routes(product).values())) if product.parts else 0.0,
                total_time(product.places[-1].steps) if product.places[-1].feeds else 0.0,
            )
            for name, product in shop.products.items()
        }
    )


def earliest_due_first(shop: Shop) -> list[str]:
    """Products by the first due date that their made units serve; those without one come last."""

    def due(name: str) -> float:
        orders = shop.products[name].orders
        return math.inf if not orders or orders[0].due is None else orders[0].due

    return sorted(shop.products, key=due)


def bottleneck_index(shop: Shop) -> float:
    """Hosseini's index I: assembly's load per machine over the busiest other stage's.

    Above 1 assembly is the bottleneck, below 1 the making of parts.
    """
    making: dict[Stage, float] = defaultdict(float)
    assembly = 0.0
    for step, pieces in shop.workload.items():
        stage = _quickest(step).stage
        load = pieces * piece_time(step) / len(stage.machines)
        if step.is_assembly:
            assembly += load
        else:
            making[stage] += load
    busiest = max(making.values(), default=0.0)
    if busiest:
        return assembly / busiest
    return math.inf if assembly else 1.0
