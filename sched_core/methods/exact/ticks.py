"""Whole-number time, which is all that CP-SAT knows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from sched_core.model.shop import Shop

# A tick stays well above the noise that the timing forgives at the start of a downtime.
_MOST_PER_UNIT = 200_000
_MOST_TICKS = 10**10
_TICKS_WHEN_ROUNDED = 10**7


@dataclass(frozen=True)
class Ticks:
    """A unit of time. If it is `exact`, every time in the shop is a whole number of them."""

    length: Fraction
    exact: bool
    horizon: int  # no schedule of interest ends later

    def count(self, time: float) -> int:
        """Work that takes any time takes a tick. Times past the horizon are all alike."""
        ticks = round(time * self.length.denominator / self.length.numerator)
        return min(max(ticks, time > 0), self.horizon + 1)

    def time(self, count: int) -> float:
        return float(count * self.length)


def choose_ticks(shop: Shop, makespan: float) -> Ticks:
    """The longest tick that is exact for schedules up to this makespan, or else a fine one."""
    length = _common_measure(set(_times(shop)))
    if length and makespan / length <= _MOST_TICKS:
        return Ticks(length, exact=True, horizon=round(makespan / length))
    # Some room above the makespan, so that rounding does not rule out the schedule at hand.
    horizon = _TICKS_WHEN_ROUNDED + _TICKS_WHEN_ROUNDED // 100
    return Ticks(Fraction(makespan or 1) / _TICKS_WHEN_ROUNDED, exact=False, horizon=horizon)


def _times(shop: Shop) -> Iterator[float]:
    yield from shop.changeovers.values()
    steps = shop.workload
    for step in steps:
        yield from (step.time, step.setup)
        yield from (step.time * shop.machines[name].aging for name in step.machines)
    for name in {name for step in steps for name in step.machines}:
        machine = shop.machines[name]
        yield (machine.maintenance or 0.0) if machine.aging else 0.0
        yield from (time for window in machine.downtime for time in window)


def _common_measure(times: set[float]) -> Fraction | None:
    numerator, denominator = 0, 1
    for time in times:
        ratio = Fraction(time).limit_denominator(_MOST_PER_UNIT)
        numerator = math.gcd(numerator, ratio.numerator)
        denominator = math.lcm(denominator, ratio.denominator)
        if denominator > _MOST_PER_UNIT or not math.isclose(ratio, time, rel_tol=1e-15):
            return None
    return Fraction(numerator or 1, denominator)
