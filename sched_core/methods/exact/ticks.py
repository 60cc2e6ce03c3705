"""Whole-number time and weights, which are all that CP-SAT knows."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from sched_core.model.shop import Product, Shop

# A tick stays well above the noise that the timing forgives at the start of a downtime.
_MOST_PER_UNIT = 200_000
_MOST_TICKS = 10**10
_TICKS_WHEN_ROUNDED = 10**7
# CP-SAT reports its bound as a float.
_MOST_TARDINESS = 10**15
_WEIGHT_WHEN_ROUNDED = 1_000
_NOISE = 1e-11  # as a share of a figure


class Deadline(NamedTuple):
    """An order's due date in ticks, or its earliest end if that is later."""

    due: int
    weight: int


@dataclass(frozen=True)
class Ticks:
    """A unit of time. If it is `exact`, every time in the shop is a whole number of them.

    Likewise every weight is then a whole number of `weight`s.
    """

    length: Fraction
    exact: bool
    horizon: int  # no schedule of interest ends later
    weight: Fraction = Fraction(1)
    deadlines: Mapping[int, Deadline] = field(default_factory=dict)  # of orders that a plan delays
    unavoidable: float = 0.0  # the tardiness that moving the due dates takes away

    def count(self, time: float) -> int:
        """Work that takes any time takes a tick. Times past the horizon are all alike."""
        ticks = round(time * self.length.denominator / self.length.numerator)
        return min(max(ticks, time > 0), self.horizon + 1)

    def count_up(self, time: float) -> int:
        """The fewest ticks that a lower bound allows."""
        return min(math.ceil(time / self.length * (1 - _NOISE) - 1e-6), self.horizon)

    def time(self, count: int) -> float:
        return float(count * self.length)

    def count_tardiness(self, tardiness: float) -> int:
        """Rounded down, but not for noise. Downtime that is not listed may lie between ticks."""
        avoidable = tardiness + self.noise(tardiness) - self.unavoidable
        return max(math.floor(avoidable / (self.length * self.weight)), 0)

    def noise(self, tardiness: float) -> float:
        """How far a schedule's tardiness may be off, as each order's lateness is rounded."""
        weights = self.weight * sum(deadline.weight for deadline in self.deadlines.values())
        return min(_NOISE * tardiness + 1e-9 * (1 + weights), float(self.length * self.weight / 4))

    def tardiness(self, count: int) -> float:
        return self.unavoidable + float(count * self.length * self.weight)


def choose_ticks(shop: Shop, horizon: float) -> Ticks:
    """The longest tick that is exact for schedules up to this horizon, or else a fine one."""
    earliest = _earliest_ends(shop)
    dues = {
        order.index: max(order.due, earliest[order.index])
        for order in (shop.orders if shop.minimises_tardiness else ())
        if order.due is not None and order.weight and order.stop > order.first
    }
    dues = {index: due for index, due in dues.items() if due < horizon}
    length = _common_measure({*_times(shop), *dues.values()})
    if length and horizon / length <= _MOST_TICKS:
        ticks = Ticks(length, exact=True, horizon=round(horizon / length))
    else:
        # Some room above the horizon, so that rounding does not rule out the schedule at hand.
        count = _TICKS_WHEN_ROUNDED + _TICKS_WHEN_ROUNDED // 100
        ticks = Ticks(Fraction(horizon or 1) / _TICKS_WHEN_ROUNDED, exact=False, horizon=count)
    if shop.objective != "tardiness":
        return ticks
    unavoidable = sum(order.weight * order.late(earliest[order.index]) for order in shop.orders)
    return _with_deadlines(shop, replace(ticks, unavoidable=unavoidable), dues)


def _with_deadlines(shop: Shop, ticks: Ticks, dues: dict[int, float]) -> Ticks:
    weights = {index: shop.orders[index].weight for index in dues}
    unit, exact = _common_measure(set(weights.values())), ticks.exact
    if not unit or sum(weights.values()) / unit * ticks.horizon > _MOST_TARDINESS:
        unit, exact = Fraction(max(weights.values())) / _WEIGHT_WHEN_ROUNDED, False
    deadlines = {
        index: Deadline(ticks.count(due), max(round(weights[index] / unit), 1))
        for index, due in dues.items()
    }
    return replace(ticks, exact=exact, weight=unit, deadlines=deadlines)


def done_without_work(product: Product, first: int, stop: int) -> float:
    """When units without a step of their own are released and have their stock, or else 0."""
    top = product.places[-1]
    if top.steps:
        return 0.0
    times = (s.time for s in top.supplies if s.first < stop and first < s.stop)
    return max([product.release(first, stop), *times])


def _earliest_ends(shop: Shop) -> list[float]:
    ends = [order.earliest for order in shop.orders]
    for product in shop.products.values():
        for order in product.orders:
            done = done_without_work(product, order.first, order.stop)
            ends[order.index] = max(order.earliest, done)
    return ends


def _times(shop: Shop) -> Iterator[float]:
    yield from shop.changeovers.values()
    for product in shop.products.values():
        yield from (order.release for order in product.orders)
        yield from (supply.time for place in product.places for supply in place.supplies)
    modes = [mode for step in shop.workload for mode in step.modes]
    for mode in modes:
        yield from (mode.setup, mode.wait)
        for machine in (shop.machines[name] for name in mode.machines):
            yield from (mode.time / machine.speed, mode.time / machine.speed * machine.aging)
    for name in {name for mode in modes for name in mode.machines}:
        machine = shop.machines[name]
        yield (machine.maintenance or 0.0) if machine.aging else 0.0
        yield from (time for window in machine.calendar.downtime for time in window)


def _common_measure(times: set[float]) -> Fraction | None:
    numerator, denominator = 0, 1
    for time in times:
        ratio = Fraction(time).limit_denominator(_MOST_PER_UNIT)
        numerator = math.gcd(numerator, ratio.numerator)
        denominator = math.lcm(denominator, ratio.denominator)
        if denominator > _MOST_PER_UNIT or not math.isclose(ratio, time, rel_tol=1e-15):
            return None
    return Fraction(numerator or 1, denominator)
