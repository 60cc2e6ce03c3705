"""Runs CP-SAT in a thread, so that the search can report, and stop it at any moment."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from ortools.sat.python.cp_model import (
    FEASIBLE,
    OPTIMAL,
    PARTIAL_FIXED_SEARCH,
    CpModel,
    CpSolver,
    CpSolverSolutionCallback,
)

from sched_core.methods.exact.formulation import Formulation
from sched_core.methods.exact.plans import fixed_model, read_plan
from sched_core.methods.search import Search
from sched_core.model.plan import Plan

# In CP-SAT's deterministic seconds. Its limit on conflicts does not reliably end a search.
WORK_PER_ITERATION = 1e-5
# Times follow from a schedule's decisions almost without search.
_WORK_FOR_A_HINT = 1.0
_SECONDS_BETWEEN_LOOKS = 0.02
# On larger models, CP-SAT's thorough preparation takes many seconds and is slow to stop.
_SIZE_WORTH_PROBING = 5_000
# In the order in which they get a core.
_STRATEGIES = ("no_lp", "quick_restart_no_lp", "max_lp", "objective_lb_search_no_lp", "probing")


class Solutions(CpSolverSolutionCallback):
    """The plans that the solver has found and nobody has taken yet, and its bound."""

    def __init__(self, cp: Formulation) -> None:
        super().__init__()
        self.cp = cp
        self.plans: deque[Plan] = deque()
        self.bound = 0.0

    def on_solution_callback(self) -> None:
        self.plans.append(read_plan(self.cp, self.value))

    def on_bound(self, bound: float) -> None:
        self.bound = bound


def new_solver(search: Search, cp: Formulation, share: float = 1.0) -> CpSolver:
    """One that may use this share of what is left of the search's limits.

    With a limit on iterations it uses one core, and runs the same every time.
    """
    solver = CpSolver()
    settings = solver.parameters
    settings.catch_sigint_signal = False
    settings.random_seed = search.seed % 2**31
    settings.num_workers = search.workers
    if not cp.outline.has_many_sizes:
        # The linear relaxation helps to size large blocks. Otherwise it only slows the search.
        settings.linearization_level = 0
        settings.subsolvers.extend(_STRATEGIES)
    if cp.model.proto.search_strategy:
        settings.search_branching = PARTIAL_FIXED_SEARCH
    if cp.outline.size > _SIZE_WORTH_PROBING:
        settings.cp_model_probing_level = settings.symmetry_level = 0
        settings.max_presolve_iterations = 1
    if search.iteration_limit is not None:
        settings.num_workers = 1
        settings.max_deterministic_time = share * search.iterations_left * WORK_PER_ITERATION
    if search.time_limit is not None:
        settings.max_time_in_seconds = share * max(search.time_limit - search.seconds, 0.0)
    return solver


def add_hint(search: Search, cp: Formulation) -> None:
    """CP-SAT starts from a hint only if it gives every variable a value."""
    model, solver = fixed_model(cp, search.shop, search.best_plan()), new_solver(search, cp)
    solver.parameters.num_workers = 1
    solver.parameters.stop_after_first_solution = True
    solver.parameters.max_deterministic_time = _WORK_FOR_A_HINT
    if run_solver(solver, model, search.is_cut_short) in (FEASIBLE, OPTIMAL):
        values = list(solver.response_proto.solution)
        cp.model.proto.solution_hint.vars.extend(range(len(values)))
        cp.model.proto.solution_hint.values.extend(values)


def run_solver(
    solver: CpSolver, model: CpModel, over: Callable[[], bool], solutions: Solutions | None = None
) -> Any:
    """Solves until `over` says to stop, and returns CP-SAT's status."""
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(solver.solve, model, solutions)
        try:
            while not wait([running], _SECONDS_BETWEEN_LOOKS).done and not over():
                pass
        finally:
            while not running.done():  # a stop that comes before the solver's start is lost
                solver.stop_search()
                wait([running], _SECONDS_BETWEEN_LOOKS)
        return running.result()
