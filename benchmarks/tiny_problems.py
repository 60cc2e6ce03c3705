"""Checks `exact` against brute force, and bounds <= `exact` <= every method, on tiny problems."""

import argparse
import sys

from tests.exact_alone import solve_alone
from tests.tiny_problems import brute_force_disputes, sandwich_disputes, tiny_problems


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=500, help="for each of the two checks")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--iterations", type=int, default=50_000, help="CP-SAT's limit per problem")
    options = parser.parse_args()
    disputes: list[str] = []
    for problem in tiny_problems(options.problems, 4, 8, options.first_seed):
        disputes += brute_force_disputes(problem, iteration_limit=options.iterations)
    print(f"{options.problems} problems against brute force: {len(disputes)} disputes", flush=True)
    proven, before = 0, len(disputes)
    for problem in tiny_problems(options.problems, 9, 24, options.first_seed):
        search = solve_alone(problem, hint=True, iteration_limit=options.iterations)
        proven += search.proven
        disputes += sandwich_disputes(problem, search)
    print(
        f"{options.problems} problems against the bounds and methods: {proven} proven optimal, "
        f"{len(disputes) - before} disputes"
    )
    sys.exit("\n".join(disputes) or None)


if __name__ == "__main__":
    main()
