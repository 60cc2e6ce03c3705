"""A checked schedule with its plan, its lower bounds and how it was found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from sched_core.model.cells import to_json
from sched_core.model.json_records import records_to_json
from sched_core.model.objective import Score, meets, tardiness_of, without_noise
from sched_core.model.plan import Plan
from sched_core.model.problem import Problem
from sched_core.model.schedule import Operation, Schedule
from sched_core.model.shop import Objective


@dataclass(frozen=True)
class Delivery:
    """When an order line is done. No plan can finish it before `earliest`."""

    order: str | None
    product: str
    quantity: int
    due: float | None
    end: float
    late: float
    customer: str | None
    weight: float
    earliest: float

    @property
    def cannot_be_on_time(self) -> bool:
        """True only if it is proven that every plan delivers it late."""
        return self.due is not None and not meets(self.earliest, self.due + 1e-6)

    def to_dict(self) -> dict[str, Any]:
        names = ("order", "customer", "product", "quantity", "due", "end", "late", "earliest")
        data = {n: to_json(value) for n in names if (value := getattr(self, n)) is not None}
        return data | {"cannot_be_on_time": True} if self.cannot_be_on_time else data


@dataclass(frozen=True)
class Result:
    """What `solve` and `evaluate` return. `history` is (seconds, makespan) at each improvement.

    No plan has less tardiness than `tardiness_bound`, or ends an order before its entry in
    `earliest_ends`. No plan with the least tardiness is shorter than `makespan_bound_at_best`.
    """

    problem: Problem = field(repr=False)
    plan: Plan = field(repr=False)
    schedule: Schedule = field(repr=False)
    bounds: Mapping[str, float]
    method: str
    seed: int = 0
    seconds: float = 0.0
    history: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    tardiness_bound: float = field(default=0.0, repr=False)
    earliest_ends: tuple[float, ...] = field(default=(), repr=False)
    makespan_bound_at_best: float = field(default=0.0, repr=False)

    @property
    def makespan(self) -> float:
        return self.schedule.makespan

    @property
    def operations(self) -> tuple[Operation, ...]:
        return self.schedule.operations

    @property
    def lower_bound(self) -> float:
        return max(self.bounds.values(), default=0.0)

    @property
    def objective(self) -> Objective:
        return self.problem.shop.objective

    @property
    def orders(self) -> tuple[Delivery, ...]:
        """One for each row of the orders table."""
        orders, ends = self.problem.shop.orders, self.schedule.order_ends
        earliest = self.earliest_ends or [order.earliest for order in orders]
        return tuple(
            Delivery(
                *(order.name, order.product, order.quantity, order.due, end),
                *(without_noise(order.late(end)), order.customer, order.weight, soonest),
            )
            for order, end, soonest in zip(orders, ends, earliest, strict=False)
        )

    @property
    def tardiness(self) -> float:
        """The sum of weight x time late. 0 without due dates."""
        return tardiness_of(self.problem.shop, self.schedule.order_ends)

    @property
    def rank(self) -> tuple[float, float]:
        """Of two results for one problem, that with the lower rank is better by the objective."""
        return Score.of(self.problem.shop, self).goals

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        shop, bounds = self.problem.shop, (self.lower_bound, self.makespan_bound_at_best)
        least = Score.of_bounds(shop, self.tardiness_bound, *bounds)
        return "optimal" if Score.of(shop, self).meets(least) else "feasible"

    @property
    def gap(self) -> float:
        """How far the makespan is above the lower bound, as a share of it: 0.1 is 10%."""
        if meets(self.makespan, self.lower_bound):
            return 0.0
        return self.makespan / self.lower_bound - 1 if self.lower_bound else float("inf")

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": self.problem.format,
            "method": self.method,
            "seed": self.seed,
            "seconds": round(self.seconds, 4),
            "makespan": to_json(self.makespan),
            "lower_bound": to_json(self.lower_bound),
            "status": self.status,
            "bounds": {name: to_json(value) for name, value in self.bounds.items()},
            **self._orders_dict(),
            "plan": self.plan.to_dict(),
            "operations": records_to_json(self.operations),
        }

    def _orders_dict(self) -> dict[str, Any]:
        if not self.problem.orders:
            return {}
        return {
            "objective": self.objective,
            "tardiness": to_json(self.tardiness),
            "tardiness_bound": to_json(self.tardiness_bound),
            "orders": [delivery.to_dict() for delivery in self.orders],
        }
