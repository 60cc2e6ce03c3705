"""A checked schedule with its plan, its lower bounds and how it was found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from sched_core.model.cells import to_json
from sched_core.model.plan import Plan
from sched_core.model.problem import Problem
from sched_core.model.records import records_to_json
from sched_core.model.schedule import Operation, Schedule
from sched_core.model.tables import FORMAT


def without_noise(time: float) -> float:
    """A time to 13 digits and 9 decimals at most, which drops floating-point noise."""
    return round(float(f"{time:.13g}"), 9) if time < 1e10 else round(time, 3)


def meets(makespan: float, bound: float) -> bool:
    """Whether a makespan is down to a bound, floating-point noise apart."""
    return makespan <= bound + 1e-9 + min(1e-12 * bound, 1e-3)


@dataclass(frozen=True)
class Result:
    """What `solve` and `evaluate` return. `history` is (seconds, makespan) at each improvement."""

    problem: Problem = field(repr=False)
    plan: Plan = field(repr=False)
    schedule: Schedule = field(repr=False)
    bounds: Mapping[str, float]
    method: str
    seed: int = 0
    seconds: float = 0.0
    history: tuple[tuple[float, float], ...] = field(default=(), repr=False)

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
    def status(self) -> Literal["optimal", "feasible"]:
        return "optimal" if meets(self.makespan, self.lower_bound) else "feasible"

    @property
    def gap(self) -> float:
        """How far the makespan is above the lower bound, as a share of it: 0.1 is 10%."""
        if self.status == "optimal":
            return 0.0
        return self.makespan / self.lower_bound - 1 if self.lower_bound else float("inf")

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "method": self.method,
            "seed": self.seed,
            "seconds": round(self.seconds, 4),
            "makespan": to_json(self.makespan),
            "lower_bound": to_json(self.lower_bound),
            "status": self.status,
            "bounds": {name: to_json(value) for name, value in self.bounds.items()},
            "plan": self.plan.to_dict(),
            "operations": records_to_json(self.operations),
        }
