"""The course of `exact`: a good plan from `best`, then the model to beat it or to prove it."""

import math
from collections import Counter
from dataclasses import replace
from functools import partial

from ortools.sat.python import cp_model

from sched_core.methods.exact.building import build
from sched_core.methods.exact.canvas import Canvas, InterruptedBuildError
from sched_core.methods.exact.outline import MAX_SIZE, fitting_outline, until, whole_outline
from sched_core.methods.exact.plans import decisions
from sched_core.methods.exact.solver import WORK_PER_ITERATION, Solutions, new_solver, run_solver
from sched_core.methods.search import Search
from sched_core.model.problem import Problem
from sched_core.model.progress import Progress
from sched_core.model.result import meets
from sched_core.model.schedule import Schedule
from sched_core.timing.schedule import schedule_plan, score_plan

BOUND = "exact"

# What `best` may spend on the start.
_SECONDS_PER_TASK = 0.01
_ITERATIONS_PER_TASK = 200
_SHARE_BEFORE_A_PROOF = 0.25
_SHARE_WITHOUT_PROOF = 0.5
# Times follow from a schedule's decisions almost without search.
_WORK_FOR_A_HINT = 1.0


def prove(search: Search) -> None:
    _start_from_best(search)
    if not search.proven and not search.over():
        improve(search)


def _start_from_best(search: Search) -> None:
    from sched_core.methods.registry import find_method

    def relay(_: Progress | None = None) -> None:
        search.offer(start.score, start.best_plan)
        search.report()

    best = find_method("best")
    start = replace(search, settings=best.settings({}), history=[], progress=relay)
    start.time_limit, start.iteration_limit = _limits_for_the_start(search)
    best.run(start)
    relay()
    search.history[:] = start.history


def _limits_for_the_start(search: Search) -> tuple[float | None, int | None]:
    """More for more tasks. Where no proof can follow, a good start is most of the result."""
    whole = whole_outline(until(search.problem.shop, search.lower_bound))
    tasks = whole.tasks.total()
    if search.iteration_limit is not None:
        return search.time_limit, min(search.iteration_limit, tasks * _ITERATIONS_PER_TASK)
    seconds = search.time_limit or 0.0
    if whole.size > MAX_SIZE:
        return seconds * _SHARE_WITHOUT_PROOF, None
    return min(seconds * _SHARE_BEFORE_A_PROOF, tasks * _SECONDS_PER_TASK), None


def improve(search: Search, *, hint: bool = True) -> None:
    """Solves the model for schedules no longer than the search's best so far."""
    schedule = schedule_plan(search.problem, search.best_plan())
    shop = until(search.problem.shop, schedule.makespan)
    outline = fitting_outline(shop, Counter(b.product for b in schedule.blocks))
    try:
        canvas = build(outline, schedule.makespan, search.over)
    except InterruptedBuildError:
        return
    if hint:
        _add_hint(search, canvas, schedule)
    if not search.over():
        _solve(search, canvas)


def fixed_model(canvas: Canvas, problem: Problem, schedule: Schedule) -> cp_model.CpModel:
    """A copy of the model in which only the schedule's times are left to find."""
    model = canvas.model.clone()
    for condition in decisions(canvas, problem, schedule):
        model.add(condition)
    return model


def _add_hint(search: Search, canvas: Canvas, schedule: Schedule) -> None:
    """CP-SAT starts from a hint only if it gives every variable a value."""
    model, solver = fixed_model(canvas, search.problem, schedule), new_solver(search, canvas)
    solver.parameters.num_workers = 1
    solver.parameters.stop_after_first_solution = True
    solver.parameters.max_deterministic_time = _WORK_FOR_A_HINT
    if run_solver(solver, model, search.over) in (cp_model.FEASIBLE, cp_model.OPTIMAL):
        values = list(solver.response_proto.solution)
        canvas.model.proto.solution_hint.vars.extend(range(len(values)))
        canvas.model.proto.solution_hint.values.extend(values)


def _solve(search: Search, canvas: Canvas) -> None:
    solver, solutions = new_solver(search, canvas), Solutions(canvas)
    solver.best_bound_callback = solutions.on_bound
    proves = canvas.outline.is_whole_problem and canvas.ticks.exact
    known_bound = search.lower_bound

    def take_news() -> bool:
        while solutions.plans:
            plan = solutions.plans.popleft()
            if solutions.plans and search.iteration_limit is None:
                continue  # a better one is waiting, and the run need not be repeatable
            search.offer(score_plan(search.problem, plan), partial(replace, plan))
        if proves and 0 < solutions.bound <= canvas.ticks.horizon:
            search.bounds[BOUND] = canvas.ticks.time(math.floor(solutions.bound + 0.5))
        return search.over()

    status = run_solver(solver, canvas.model, take_news, solutions)
    if status == cp_model.MODEL_INVALID or (proves and status == cp_model.INFEASIBLE):
        raise RuntimeError(f"the model of a shop with a schedule is {solver.status_name(status)}")
    solutions.bound = solver.best_objective_bound
    take_news()
    if meets(search.makespan, known_bound):
        search.bounds.pop(BOUND, None)  # the solver was cut off at a moment that chance picked
    else:
        search.iterations = round(solver.deterministic_time / WORK_PER_ITERATION)
