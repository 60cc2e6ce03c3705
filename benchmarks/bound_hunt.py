"""Hunts for a lower bound above a makespan, on many more random problems than the tests take."""

import argparse

from sched_core import lower_bounds
from sched_core.methods.best import BEST
from sched_core.methods.search import Search
from sched_core.timing.schedule import schedule_plan
from tests.random_problems import random_problem


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--problems", type=int, default=3_000)
    options = parser.parse_args()
    met = wrong = 0
    for seed in range(options.first, options.first + options.problems):
        size, demand = 1 + seed % 4, (1, 2, 3, 6, 12)[seed % 5]
        problem = random_problem(seed, size, without=["no_demand"], demand=demand)
        # Without its bounds the search cannot stop at one that is too high.
        search = Search(problem, BEST.settings({}), {}, iteration_limit=3_000)
        BEST.run(search)
        makespan, bounds = (
            schedule_plan(problem, search.best_plan()).makespan,
            lower_bounds(problem),
        )
        met += max(bounds.values()) >= makespan - 1e-6
        if max(bounds.values()) > makespan + 1e-6:
            wrong += 1
            print(f"seed {seed}: makespan {makespan}, bounds {bounds}", flush=True)
    print(f"{options.problems} problems: the bound was met on {met}, and wrong on {wrong}")
    raise SystemExit(wrong > 0)


if __name__ == "__main__":
    main()
