"""Cross-examines `exact`, the bounds and the other methods on problems small enough to settle."""

from itertools import count, islice

from sched_core import lower_bounds, solve
from sched_core.bounds import order_bounds
from sched_core.methods.registry import METHODS, PUBLISHED, find_method
from tests.brute_force import optimum, piece_steps
from tests.exact_alone import proven_score, solve_alone
from tests.random_problems import random_problem

NOISE = 1e-6


def tiny_problems(number, fewest, most, first_seed=0):
    """Problems with this many pieces, counted at every step."""
    problems = (random_problem(seed, 1 + (seed % 4 == 0), demand=3) for seed in count(first_seed))
    return islice((p for p in problems if fewest <= piece_steps(p) <= most), number)


def is_below(score, other):
    """For pairs of tardiness and makespan."""
    as_late = abs(score[0] - other[0]) <= NOISE
    return score[1] < other[1] - NOISE if as_late else score[0] < other[0]


def brute_force_disputes(problem, **limits):
    """Where the model, with no start and no bounds to lean on, differs from trying everything."""
    search = solve_alone(problem, **limits)
    truth = optimum(problem, below=(search.score.tardiness, search.makespan + 0.001))
    claims = {"result": search.score[:2], "bound": proven_score(search)}
    return [
        f"{problem.name}: the model's {name} is {value}, but the optimum is {truth}"
        for name, value in claims.items()
        if is_below(value, truth) or is_below(truth, value)
    ]


def sandwich_disputes(problem, search):
    """Where `every bound <= the model's optimum <= every method` fails."""
    disputes = [
        f"{problem.name}: bound {name} is {value}, above the makespan {search.makespan}"
        for name, value in lower_bounds(problem).items()
        if value > search.makespan + NOISE
    ]
    late = order_bounds(problem).tardiness
    if problem.shop.objective == "tardiness" and late > search.score.tardiness + NOISE:
        disputes.append(f"{problem.name}: the bound {late} is above {search.score}")
    for name in dict.fromkeys([*METHODS, *PUBLISHED, "GA/GA/Insertion", "Rand/Sweep/SA/Given"]):
        if name != "exact" and not find_method(name).unsuited(problem):
            rank = solve(problem, name, iterations=300, workers=1).rank
            if is_below(rank, proven_score(search)):
                disputes.append(f"{problem.name}: {name} has {rank}, below {proven_score(search)}")
    return disputes
