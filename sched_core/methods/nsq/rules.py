"""The P and Q slots' sorting rules: Johnson's rule, its four extensions, and NEH's sort."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import TypeVar

from sched_core.model.shop import Product, Shop, Stage, Step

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


def total_time(route: tuple[Step, ...]) -> float:
    return sum(step.time for step in route)


def halves(route: tuple[Step, ...]) -> tuple[float, float]:
    """The time of a route's first and second half. A middle step counts half in each."""
    half, odd = divmod(len(route), 2)
    middle = route[half].time / 2 if odd else 0.0
    return total_time(route[:half]) + middle, total_time(route[half + odd :]) + middle


def johnson_parts(shop: Shop, product: Product) -> list[str]:
    return johnson({part: halves(shop.routes[part]) for part in product.parts})


def longest_first(shop: Shop, product: Product) -> list[str]:
    return sorted(product.parts, key=lambda part: -total_time(shop.routes[part]))


Routes = list[tuple[Step, ...]]


def _by_stage(routes: Routes) -> dict[Stage, list[tuple[float, float]]]:
    """For each stage, the time of each step there and of the rest of its route."""
    stages = defaultdict(list)
    for route in routes:
        for step in route:
            stages[step.stage].append((step.time, total_time(route) - step.time))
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
                MAKING_TIME[rule]([shop.routes[part] for part in product.parts]),
                product.assembly.time if product.assembly else 0.0,
            )
            for name, product in shop.products.items()
        }
    )


def bottleneck_index(shop: Shop) -> float:
    """Hosseini's index I: assembly's load per machine over the busiest other stage's.

    Above 1 assembly is the bottleneck, below 1 the making of parts.
    """
    making: dict[Stage, float] = defaultdict(float)
    assembly = 0.0
    for step, pieces in shop.workload.items():
        load = pieces * step.time / len(step.stage.machines)
        if step.part is None:
            assembly += load
        else:
            making[step.stage] += load
    busiest = max(making.values(), default=0.0)
    return assembly / busiest if busiest else float("inf") if assembly else 1.0
