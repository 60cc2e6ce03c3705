"""On tiny problems: `exact` against brute force, bounds and methods, and `best` against `exact`."""

import argparse
import sys

from sched_core import solve
from tests.exact_alone import solve_alone
from tests.tiny_problems import brute_force_disputes, is_below, sandwich_disputes, tiny_problems


def against_brute_force(options: argparse.Namespace) -> list[str]:
    disputes: list[str] = []
    by_tardiness = 0
    for problem in tiny_problems(options.problems, 3, 8, options.first_seed):
        disputes += brute_force_disputes(problem, iteration_limit=options.iterations)
        by_tardiness += problem.shop.minimises_tardiness
    print(
        f"{options.problems} problems against brute force, {by_tardiness} of them for tardiness: "
        f"{len(disputes)} disputes"
    )
    return disputes


def against_bounds_and_methods(options: argparse.Namespace) -> list[str]:
    disputes: list[str] = []
    proven = 0
    for problem in tiny_problems(options.problems, 9, 24, options.first_seed):
        search = solve_alone(problem, hint=True, iteration_limit=options.iterations)
        proven += search.proven
        disputes += sandwich_disputes(problem, search)
    print(
        f"{options.problems} problems against the bounds and methods: {proven} proven optimal, "
        f"{len(disputes)} disputes"
    )
    return disputes


def best_against_exact(options: argparse.Namespace) -> list[str]:
    """The share is of the problems that `exact` proves: on the others a match says little."""
    disputes: list[str] = []
    proven = matched = 0
    limit = options.best_iterations
    for problem in tiny_problems(options.problems, 4, 24, options.first_seed):
        best = solve(problem, iterations=limit, time_limit=None if limit else 1.0)
        exact = solve(problem, "exact", iterations=options.iterations)
        if is_worse := is_below(exact.rank, best.rank):
            print(f"{problem.name}: best has {best.rank}, exact {exact.rank}", flush=True)
        if exact.status == "optimal":
            proven, matched = proven + 1, matched + (not is_worse)
            if is_below(best.rank, exact.rank):
                disputes.append(f"{problem.name}: best has {best.rank}, below {exact.rank}")
    print(
        f"{options.problems} problems, {proven} proven by exact: best in "
        f"{f'{limit:,} iterations' if limit else '1 s'} matches {matched}, "
        f"which is {matched / max(proven, 1):.1%}"
    )
    return disputes


CHECKS = {
    "brute-force": against_brute_force,
    "bounds": against_bounds_and_methods,
    "best": best_against_exact,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", choices=CHECKS, action="append", help="all by default")
    parser.add_argument("--problems", type=int, default=500, help="for each check")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--iterations", type=int, default=300_000, help="CP-SAT's limit")
    parser.add_argument("--best-iterations", type=int, help="instead of 1 s, on a busy machine")
    options = parser.parse_args()
    disputes = [dispute for name in options.check or CHECKS for dispute in CHECKS[name](options)]
    sys.exit("\n".join(disputes) or None)


if __name__ == "__main__":
    main()
