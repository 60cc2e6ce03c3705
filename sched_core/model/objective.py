"""How good a plan is. Searches, results and analyses all rank plans by `Score`."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from sched_core.model.shop import Shop


class Figures(Protocol):
    """A tuple, or an array inside a kernel."""

    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> float: ...


def without_noise(time: float) -> float:
    """A time to 13 digits and 9 decimals at most, which drops floating-point noise."""
    return round(float(f"{time:.13g}"), 9) if time < 1e10 else round(time, 3)


def meets(value: float, bound: float) -> bool:
    """Whether a value is no more than a bound, floating-point noise apart."""
    return value <= bound + 1e-9 + min(1e-12 * bound, 1e-3)


def compare(figures: Figures, others: Figures) -> int:
    """-1 if the first figure that differs is lower, 1 if it is higher, and 0 if none differs.

    The annealing compiles this, so it has to stay within what Numba can do.
    """
    for index in range(len(figures)):
        if not meets(figures[index], others[index]):
            return 1
        if not meets(others[index], figures[index]):
            return -1
    return 0


def tardiness_of(shop: Shop, order_ends: Sequence[float]) -> float:
    """The sum of weight x time late, if the orders end at these times."""
    ends = zip(shop.orders, order_ends, strict=False)
    return without_noise(sum(order.weight * without_noise(order.late(end)) for order, end in ends))


class Outcome(Protocol):
    """A result, or anything else that knows a plan's figures."""

    @property
    def makespan(self) -> float: ...
    @property
    def tardiness(self) -> float: ...


class Score(NamedTuple):
    """Less is better, and the first figure that differs decides.

    The first two are the goals, of which bounds and "optimal" speak. The others only break ties.
    `tardiness` is 0 unless it is the objective.
    """

    tardiness: float
    makespan: float
    setup_time: float = 0.0
    blocks: int = 0

    @classmethod
    def of(cls, shop: Shop, outcome: Outcome) -> "Score":
        """An outcome's goals under the shop's objective."""
        return cls(outcome.tardiness if shop.objective == "tardiness" else 0.0, outcome.makespan)

    @classmethod
    def of_bounds(cls, shop: Shop, tardiness: float, makespan: float, at_best: float) -> "Score":
        """The goals that prove a plan optimal. `at_best` is the makespan at the least tardiness."""
        if shop.minimises_tardiness:
            return cls(tardiness, max(makespan, at_best))
        return cls(math.inf, makespan)

    @property
    def goals(self) -> tuple[float, float]:
        return self.tardiness, self.makespan

    def beats(self, other: "Score") -> bool:
        return compare(self, other) < 0

    def ties(self, other: "Score") -> bool:
        return compare(self, other) == 0

    def gains_on(self, other: "Score") -> bool:
        """Whether it is better by more than a tie-break."""
        return compare(self.goals, other.goals) < 0

    def meets(self, bounds: "Score") -> bool:
        return all(map(meets, self.goals, bounds.goals))


WORST = Score(math.inf, math.inf)
