"""Cross-examines `exact`, the bounds and the other methods on problems small enough to settle."""

from itertools import count, islice

from sched_core import lower_bounds, solve
from sched_core.methods.registry import METHODS, PUBLISHED, find_method
from tests.brute_force import optimum, piece_steps
from tests.exact_alone import solve_alone
from tests.random_problems import random_problem

NOISE = 1e-6


def tiny_problems(number, fewest, most, first_seed=0):
    """Problems with this many pieces, counted at every step."""
    problems = (random_problem(seed, 1 + (seed % 4 == 0), demand=3) for seed in count(first_seed))
    return islice((p for p in problems if fewest <= piece_steps(p) <= most), number)


def brute_force_disputes(problem, **limits):
    """Where the model, with no start and no bounds to lean on, differs from trying everything."""
    search = solve_alone(problem, **limits)
    truth = optimum(problem, below=search.makespan + 0.001)
    claims = {"makespan": search.makespan, "bound": search.lower_bound}
    return [
        f"{problem.name}: the model's {name} is {value}, but the optimum is {truth}"
        for name, value in claims.items()
        if abs(value - truth) > NOISE
    ]


def sandwich_disputes(problem, search):
    """Where `every bound <= the model's optimum <= every method` fails."""
    disputes = [
        f"{problem.name}: bound {name} is {value}, above the makespan {search.makespan}"
        for name, value in lower_bounds(problem).items()
        if value > search.makespan + NOISE
    ]
    for name in dict.fromkeys([*METHODS, *PUBLISHED, "GA/GA/Insertion", "Rand/Sweep/SA/Given"]):
        if name != "exact" and not find_method(name).unsuited(problem):
            makespan = solve(problem, name, iterations=300, workers=1).makespan
            if makespan < search.lower_bound - NOISE:
                disputes.append(f"{problem.name}: {name} has {makespan}, below {search.bounds}")
    return disputes
