"""A shop with the best plan so far, among variants of it that borrow each other's plans.

Plans are only timed until the end: bounds and the checker cost more than a short search does.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from sched_core.analysis.objective import deciding_measure, value_of
from sched_core.analysis.what_if.changes import total_demand
from sched_core.analysis.what_if.searches import Searches
from sched_core.bounds import lower_bounds, order_bounds
from sched_core.editing.carry_over import carry_over
from sched_core.methods.registry import DEFAULT_METHOD
from sched_core.model.faults import InputError
from sched_core.model.plan import Plan
from sched_core.model.problem import Problem
from sched_core.model.result import Result, meets
from sched_core.model.score import WORST, Score
from sched_core.model.shop import Objective
from sched_core.solving import evaluate
from sched_core.timing.schedule import score_plan, with_runs

_FEW_RUNS = 60  # with more, the bounds take longer than the short search that they might end


@dataclass(eq=False)
class Contender:
    """`plan` has all its runs, so that it keeps its sequences in another shop."""

    problem: Problem
    plan: Plan = field(init=False)
    score: Score = WORST
    _result: Result | None = None  # of `plan`, once it is checked

    @classmethod
    def of(cls, result: Result) -> "Contender":
        own = cls(result.problem)
        own._offer(result.plan)
        own._result = result
        return own

    def in_shop(self, problem: Problem) -> "Contender":
        """Its sequences are kept, so more hours, a further machine or shorter setups do no harm."""
        other = Contender(problem)
        other.take_from([self])
        return other

    @property
    def measure(self) -> Objective:
        return deciding_measure(self.problem, [self.score])

    def figure(self, score: Score | None = None) -> float:
        """Its own score or another, in its own measure."""
        return value_of(score or self.score, self.measure)

    def is_settled(self, measure: Objective) -> bool:
        bounds, tardiness = self._bounds
        least = tardiness if measure == "tardiness" else max(bounds.values(), default=0.0)
        return meets(value_of(self.score, measure), least)

    def search(self, searches: Searches, effort: float = 1.0, *, afresh: bool = False) -> Score:
        """Keeps the better plan, and returns the score of the one that it found."""
        has_bounds = effort >= 1 or self._result is not None or len(self.plan.runs) <= _FEW_RUNS
        is_optimal = has_bounds and self.is_settled("tardiness") and self.is_settled("makespan")
        if searches.stopped or is_optimal:
            searches.planned -= effort
            return self.score
        start, bounds = None if afresh else self.plan, self._bounds if has_bounds else ({}, 0.0)
        return self._offer(searches.find_plan(self.problem, start, *bounds, effort))

    def take_from(self, others: Iterable["Contender"]) -> None:
        """Tries their plans, with their machines' sequences and dispatched anew."""
        for other in others:
            if other is not self:
                self._offer(Plan(self._offer_sequences(other).blocks))

    def checked(self) -> Result:
        self._result = self._result or replace(
            evaluate(self.problem, self.plan), method=DEFAULT_METHOD
        )
        return self._result

    @cached_property
    def _bounds(self) -> tuple[dict[str, float], float]:
        is_late = self.problem.shop.objective == "tardiness"
        return lower_bounds(self.problem), order_bounds(self.problem).tardiness * is_late

    def _offer_sequences(self, other: "Contender") -> Plan:
        machines = self.problem.shop.machines
        is_alike = total_demand(other.problem) == total_demand(self.problem)
        if is_alike and all(run.machine in machines for run in other.plan.runs):
            with suppress(InputError):  # with other times, blocked lots may be unable to swap
                self._offer(other.plan)
                return other.plan
        self._offer(plan := carry_over(other.checked(), self.problem))
        return plan

    def _offer(self, plan: Plan) -> Score:
        score = score_plan(self.problem, plan)
        if score.beats(self.score):
            self.plan = plan if plan.runs else with_runs(self.problem, plan)
            self.score, self._result = score, None
        return score
