"""The measure by which results are told apart: tardiness where that decides, else the makespan."""

from collections.abc import Iterable
from dataclasses import replace

from sched_core.model.objective import Outcome
from sched_core.model.problem import Problem
from sched_core.model.result import Result
from sched_core.model.shop import Objective
from sched_core.model.words import duration


def deciding_measure(problem: Problem, outcomes: Iterable[Outcome]) -> Objective:
    """Where no order is late, the objective leaves only the makespan to improve."""
    is_late = any(outcome.tardiness for outcome in outcomes)
    return "tardiness" if problem.shop.minimises_tardiness and is_late else "makespan"


def value_of(outcome: Outcome, measure: Objective) -> float:
    return outcome.tardiness if measure == "tardiness" else outcome.makespan


def bound_of(result: Result, measure: Objective) -> float:
    return result.tardiness_bound if measure == "tardiness" else result.lower_bound


def best_of(results: Iterable[Result]) -> Result:
    return min(results, key=lambda result: result.rank)


def late_orders(result: Result) -> int:
    """The order lines that end after their due dates."""
    return sum(delivery.late > 0 for delivery in result.orders)


def tardiness_text(problem: Problem, tardiness: float) -> str:
    """Such as `2 d 3 h`. Weights make it more than a time, and then it says so."""
    is_weighted = any(order.weight != 1 for order in problem.shop.orders if order.due is not None)
    text = duration(problem, tardiness)
    return f"{text} (weighted)" if is_weighted and tardiness else text


def with_proofs(result: Result, other: Result | None) -> Result:
    """What a search has proven about the data holds for any other plan of them."""
    if other is None or other.problem != result.problem:
        return result
    return replace(
        result,
        bounds={**other.bounds}
        | {name: max(own, other.bounds.get(name, own)) for name, own in result.bounds.items()},
        tardiness_bound=max(result.tardiness_bound, other.tardiness_bound),
        makespan_bound_at_best=max(result.makespan_bound_at_best, other.makespan_bound_at_best),
    )
