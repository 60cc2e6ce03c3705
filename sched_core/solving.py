"""Problem to result: runs a method or times a plan, and lets nothing unchecked out."""

import threading
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from joblib import cpu_count

from sched_core.bounds import lower_bounds, order_bounds
from sched_core.checker import check
from sched_core.methods.method import ITERATIONS, SEED, TIME_LIMIT, WORKERS
from sched_core.methods.registry import DEFAULT_METHOD, find_method
from sched_core.methods.search import Search
from sched_core.model.faults import Fault, InputError
from sched_core.model.objective import meets, tardiness_of
from sched_core.model.plan import Plan
from sched_core.model.problem import Problem
from sched_core.model.progress import Progress
from sched_core.model.result import Result
from sched_core.model.schedule import Schedule
from sched_core.timing.runs import RUNS_REMEDY, leaves_out_work
from sched_core.timing.schedule import schedule_plan, score_plan

_TIMED_AGAIN = (
    "The plan's runs leave out the work on sub-assemblies, or on a product after its assembly. "
    "Its blocks were timed again with all the work."
)


def solve(
    problem: Problem,
    method: str = DEFAULT_METHOD,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    blocks: int | None = None,
    parameters: Mapping[str, Any] | None = None,
    start: Plan | None = None,
    workers: int | None = None,
    stop: threading.Event | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Searches for a short schedule and returns the best one found, checked.

    The search ends at `time_limit` seconds, after `iterations`, or when `stop` is set. The same
    seed and iterations give the same result. `parameters` changes the method's settings, and
    `blocks` is short for the one of that name. `best` and `exact` take a plan to `start` from.
    `workers` caps the cores used. `progress` is called several times a second.
    """
    chosen = find_method(method)
    given = dict(parameters or {}) | ({} if blocks is None else {"blocks": blocks})
    settings = chosen.settings(given)
    if reason := chosen.unsuited(problem):
        remedy = f"Use another method, such as {DEFAULT_METHOD}"
        raise InputError(Fault(f"{chosen.name} cannot solve this problem: {reason}", remedy))
    if start is not None:
        if not chosen.improves:
            message = f"{chosen.name} cannot start from a plan"
            raise InputError(Fault(message, f"Use {DEFAULT_METHOD}"))
        start = evaluate(problem, start).plan
    if time_limit is None and iterations is None:
        time_limit = chosen.time_limit(problem)
    search = Search(
        problem.shop,
        settings,
        seed=int(SEED.parse(seed)),
        time_limit=None if time_limit is None else float(TIME_LIMIT.parse(time_limit)),
        iteration_limit=None if iterations is None else int(ITERATIONS.parse(iterations)),
        workers=cpu_count() if workers is None else int(WORKERS.parse(workers)),
        bounds=lower_bounds(problem),
        start=start,
        stop=stop,
        progress=progress,
        tardiness_bound=order_bounds(problem).tardiness,
    )
    if problem.shop.products:
        chosen.run(search)
    else:
        search.offer(score_plan(problem.shop, Plan(())), lambda: Plan(()))
    search.own_share = 1.0
    search.report()
    seconds, plan = search.seconds, search.best_plan()
    schedule = schedule_plan(problem.shop, plan)
    if violations := check(problem, schedule):
        raise RuntimeError(f"{chosen.name} made a schedule that breaks a rule: {violations[0]}")
    result = _bounded(problem, plan, schedule, search.bounds, search.tardiness_bound)
    return replace(
        result,
        method=chosen.name,
        seed=search.seed,
        seconds=seconds,
        history=tuple((gain.seconds, gain.score.makespan) for gain in search.history),
        makespan_bound_at_best=_verified(
            "at the least tardiness", search.makespan_bound_at_best, schedule.makespan
        ),
    )


def evaluate(problem: Problem, plan: Plan | Mapping[str, Any]) -> Result:
    """Times a plan, given as a `Plan` or as its JSON, and returns the checked result."""
    if not isinstance(plan, Plan):
        plan = Plan.from_dict(plan)
    if leaves_out_work(problem.shop, plan):
        warnings.warn(_TIMED_AGAIN, stacklevel=2)
        plan = Plan(plan.blocks)
    schedule = schedule_plan(problem.shop, plan)
    if violations := check(problem, schedule):
        if not plan.runs:
            raise RuntimeError(f"the timing made a schedule that breaks a rule: {violations[0]}")
        raise InputError(*(Fault(str(v).rstrip("."), RUNS_REMEDY, "runs") for v in violations))
    plan = replace(plan, blocks=schedule.blocks)
    return _bounded(problem, plan, schedule, lower_bounds(problem), order_bounds(problem).tardiness)


def _bounded(
    problem: Problem, plan: Plan, schedule: Schedule, bounds: Mapping[str, float], tardiness: float
) -> Result:
    """The result of a checked schedule, with bounds that it does not contradict."""
    ends = zip(order_bounds(problem).earliest_ends, schedule.order_ends, strict=True)
    late = tardiness_of(problem.shop, schedule.order_ends)
    return Result(
        problem,
        plan,
        schedule,
        {name: _verified(name, value, schedule.makespan) for name, value in bounds.items()},
        "given plan",
        tardiness_bound=_verified("on the tardiness", tardiness, late),
        earliest_ends=tuple(_verified("on an order's end", *pair) for pair in ends),
    )


def _verified(name: str, bound: float, reached: float) -> float:
    """A bound, cleared of rounding noise. One that is truly above what was reached is a bug."""
    if not meets(bound, reached * (1 + 1e-9) + 1e-8):
        raise RuntimeError(f"bound {name} is {bound}, above the {reached} of a schedule")
    return min(bound, reached)
