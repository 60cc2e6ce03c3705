"""Gets a good plan from `best`, and then solves the model for one figure after another.

First comes tardiness if that is the objective, then the makespan at that tardiness, and last,
briefly, setup time and blocks.
"""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ortools.sat.python import cp_model

from sched_core.methods.best import BEST
from sched_core.methods.exact.constraints import build
from sched_core.methods.exact.formulation import Formulation, InterruptedBuildError
from sched_core.methods.exact.outline import (
    MAX_SIZE,
    largest_outline,
    whole_outline,
    with_downtime_until,
)
from sched_core.methods.exact.solver import (
    WORK_PER_ITERATION,
    Solutions,
    add_hint,
    new_solver,
    run_solver,
)
from sched_core.methods.search import Search
from sched_core.model.objective import meets
from sched_core.model.plan import Plan
from sched_core.model.progress import Progress

BOUND = "exact"

# What `best` may spend on the start.
_SECONDS_PER_ACTIVITY = 0.01
_ITERATIONS_PER_ACTIVITY = 200
_SHARE_BEFORE_A_PROOF = 0.25
_SHARE_WITHOUT_PROOF = 0.5
# A plan with less tardiness has any makespan, so some time is kept for shortening it.
_SHARE_FOR_TARDINESS = 0.9
# Setups and blocks get as much work as went before, and at least this.
_ITERATIONS_TO_SIMPLIFY = 20_000


def start_from_best(search: Search) -> None:
    """Runs `best` for a share of the limits, and takes over its plan and its bounds."""

    def relay(_: Progress | None = None) -> None:
        search.offer(start.score, start.plan_maker())
        search.report()

    start = replace(search, settings=BEST.settings({}), history=[], progress=relay)
    start.time_limit, start.iteration_limit = _limits_for_the_start(search)
    BEST.run(start)
    relay()
    search.history[:] = start.history
    search.tardiness_bound = start.tardiness_bound
    search.makespan_bound_at_best = start.makespan_bound_at_best


def _limits_for_the_start(search: Search) -> tuple[float | None, int | None]:
    """A larger problem gets longer. Where no proof can follow, the start is most of the result."""
    whole = whole_outline(with_downtime_until(search.shop, search.lower_bound))
    activities = max(whole.activities.total(), 1)
    if search.iteration_limit is not None:
        return search.time_limit, min(search.iteration_limit, activities * _ITERATIONS_PER_ACTIVITY)
    seconds = search.time_limit or 0.0
    if whole.size > MAX_SIZE:
        return seconds * _SHARE_WITHOUT_PROOF, None
    return min(seconds * _SHARE_BEFORE_A_PROOF, activities * _SECONDS_PER_ACTIVITY), None


def improve(search: Search, *, hint: bool = True) -> None:
    """Solves the model for schedules no worse than the search's best so far."""
    start, rounds = search.score, _Rounds(search, hint)
    try:
        if search.shop.minimises_tardiness:
            rounds.least_tardiness()
        if not search.proven:
            rounds.shortest_makespan()
        if search.score != start:
            rounds.fewest_setups()
    except InterruptedBuildError:
        return


class _Rounds:
    """Each round builds a model of its own, from the best plan by then."""

    def __init__(self, search: Search, hint: bool) -> None:
        self.search, self.hint, self.shop = search, hint, search.shop

    def least_tardiness(self) -> None:
        """Minimises the tardiness, with the downtime that begins before the time `listed`.

        A plan with less tardiness may be far longer, and shifts go on for ever. So after that time
        the model's machines are always up. This can only make plans look better, and the bound
        holds. If its best plan is worse in the real calendar, the model lists more downtime.
        """
        search = self.search

        def is_done() -> bool:
            return meets(search.score.tardiness, search.tardiness_bound)

        listed = min(search.makespan, self._last_deadline())
        while not is_done():
            cp = self._build(listed, horizon=None)
            most = cp.ticks.count_tardiness(search.score.tardiness)
            objective = cp.number(cp.ticks.count_tardiness(search.tardiness_bound), most)
            cp.require(objective >= cp.tardiness())
            cp.model.minimize(objective)
            raise_bound = partial(self._raise_tardiness_bound, cp)
            status = self._solve(cp, is_done, raise_bound, _SHARE_FOR_TARDINESS)
            is_solved = status == cp_model.OPTIMAL and cp.outline.is_whole_problem
            if not is_solved or listed >= min(self._last_deadline(), self._last_downtime()):
                return
            listed = min(max(2 * listed, search.makespan, 1), self._last_deadline())

    def _last_deadline(self) -> float:
        """In a plan with no more tardiness than the best, all orders that count end by then."""
        late = self.search.score.tardiness
        orders = (order for product in self.shop.products.values() for order in product.orders)
        return max(o.due + late / o.weight for o in orders if o.due is not None and o.weight)

    def _last_downtime(self) -> float:
        calendars = self.shop.calendars
        if any(calendar.closed for calendar in calendars):
            return math.inf
        return max((own.downtime[-1][1] for own in calendars if own), default=0.0)

    def _raise_tardiness_bound(self, cp: Formulation, count: int) -> None:
        best = self.search.score.tardiness
        bound = cp.ticks.tardiness(count)
        is_met = abs(bound - best) <= cp.ticks.noise(best)
        self.search.tardiness_bound = max(self.search.tardiness_bound, best if is_met else bound)

    def shortest_makespan(self) -> None:
        search = self.search

        def raise_bound(count: int) -> None:
            if self.shop.minimises_tardiness:
                search.makespan_bound_at_best = max(known, cp.ticks.time(count))
            elif count:
                search.bounds[BOUND] = cp.ticks.time(count)

        known = max(search.lower_bound, search.makespan_bound_at_best)
        cp = self._build(search.makespan, horizon=search.makespan)
        cp.require(cp.makespan >= cp.ticks.count_up(known))
        cp.model.minimize(cp.makespan)
        self._solve(cp, lambda: meets(search.makespan, known), raise_bound)

    def fewest_setups(self) -> None:
        search = self.search
        fewest = sum(product.min_blocks for product in self.shop.products.values())
        if search.score.setup_time or search.score.blocks > fewest:
            cp = self._build(search.makespan, horizon=search.makespan, any_sizes=True)
            cp.model.minimize(cp.setups_then_blocks())
            self._solve(cp, iterations=max(search.iterations, _ITERATIONS_TO_SIMPLIFY))

    def _is_out_of_time(self) -> bool:
        self.search.over()  # reports the progress
        return self.search.is_cut_short() or self.search.iterations_left <= 0

    def _build(self, listed: float, horizon: float | None, any_sizes: bool = False) -> Formulation:
        """The schedules with no more tardiness than the best, and with downtime up to `listed`."""
        search = self.search
        blocks = Counter(block.product for block in search.best_plan().blocks)
        if self._is_out_of_time():
            raise InterruptedBuildError
        outline = largest_outline(with_downtime_until(self.shop, listed), blocks)
        if outline.size > MAX_SIZE:
            raise InterruptedBuildError
        outline = replace(outline, in_smallest_blocks=frozenset()) if any_sizes else outline
        horizon = outline.longest_makespan if horizon is None else horizon
        cp = build(outline, horizon, self._is_out_of_time)
        if cp.late:
            cp.require(cp.tardiness() <= cp.ticks.count_tardiness(search.score.tardiness))
        return cp

    def _solve(
        self,
        cp: Formulation,
        is_done: Callable[[], bool] = lambda: False,
        raise_bound: Callable[[int], None] = lambda count: None,
        share: float = 1.0,
        iterations: float = math.inf,
    ) -> object:
        """Offers the solver's plans to the search, and returns its status."""
        search, solutions = self.search, Solutions(cp)
        if self.hint:
            add_hint(search, cp)
        solver = new_solver(search, cp, share)
        work = min(solver.parameters.max_deterministic_time, iterations * WORK_PER_ITERATION)
        solver.parameters.max_deterministic_time = work
        solver.best_bound_callback = solutions.on_bound
        proves = cp.outline.is_whole_problem and cp.ticks.exact
        # A run that is to be repeatable takes every plan, and lets the solver end by itself.
        is_repeatable = search.iteration_limit is not None

        def take_news() -> bool:
            while solutions.plans:
                plan = solutions.plans.popleft()
                if is_repeatable or not solutions.plans:
                    self._offer(plan)
            if proves and 0 <= solutions.bound < math.inf:
                raise_bound(math.floor(solutions.bound + 0.5))
            return self._is_out_of_time() or (is_done() and not is_repeatable)

        status = run_solver(solver, cp.model, take_news, solutions)
        if status == cp_model.MODEL_INVALID or (proves and status == cp_model.INFEASIBLE):
            message = f"the model of a shop with a schedule is {solver.status_name(status)}"
            raise RuntimeError(message)
        solutions.bound = max(solutions.bound, solver.best_objective_bound)
        take_news()
        search.iterations += round(solver.deterministic_time / WORK_PER_ITERATION)
        return status

    def _offer(self, plan: Plan) -> None:
        # Past the listed downtime, blocked lots may swap machines that are never up together.
        has_shifts = any(calendar.closed for calendar in self.shop.calendars)
        if self.search.admit(plan, "exact") is None and not has_shifts:
            raise RuntimeError("the model gave a schedule whose lots wait for each other for ever")
