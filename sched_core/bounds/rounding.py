"""The largest time that all of a problem's times are multiples of.

If everything starts as early as it can, every end is such a multiple too, so bounds round up.
"""

import math
from collections.abc import Iterable

from sched_core.model.shop import Order, Shop

_PARTS_OF_A_UNIT = 1_000


def common_factor(numbers: Iterable[float]) -> float:
    """The greatest common divisor, or 0 if a number has more than three decimals."""
    factor = 0
    for number in numbers:
        whole = round(number * _PARTS_OF_A_UNIT)
        if abs(number * _PARTS_OF_A_UNIT - whole) > 1e-15 * abs(whole) + 1e-12:
            return 0.0
        factor = math.gcd(factor, whole)
    return factor / _PARTS_OF_A_UNIT


def granularity_of(shop: Shop) -> float:
    """The largest time that all the shop's times are multiples of, or 0 if there is none."""
    times = {*shop.changeovers.values(), *(order.release for order in shop.orders)}
    kinds = set[tuple[float, tuple[str, ...]]]()
    for mode in (mode for step in shop.workload for mode in step.modes):
        times.update((mode.setup, mode.wait))
        kinds.add((mode.time, mode.machines))
    times.update(time / shop.machines[name].speed for time, names in kinds for name in names)
    machines = [shop.machines[name] for name in {name for _, names in kinds for name in names}]
    for calendar in {id(machine.calendar): machine.calendar for machine in machines}.values():
        times.update((calendar.week,), *calendar.downtime, *calendar.closed)
    for product in shop.products.values():
        times.update(supply.time for place in product.places for supply in place.supplies)
    return 0.0 if any(machine.aging for machine in machines) else common_factor(times)


def rounded_up(value: float, granularity: float) -> float:
    noise = 1e-6 + 1e-12 * value
    return math.ceil((value - noise) / granularity) * granularity if granularity else value


def rounded_tardiness(
    bound: float, dated: list[Order], granularity: float, makespan: float
) -> float:
    """Up to the next value that the tardiness of these orders can take."""
    times = [granularity, *(time for order in dated for time in (order.due or 0.0, order.earliest))]
    weights = [order.weight for order in dated]
    noise = 1e-13 * sum(weights) * max(makespan, *map(abs, times))
    step = common_factor(times) * common_factor(weights) if granularity else 0.0
    return rounded_up(bound - noise, step) if step else bound
