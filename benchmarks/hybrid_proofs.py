"""Proves lower bounds for the hybrid set, to test its best known makespans against them.

Give every stage a price for each unit of time up to a deadline. In a schedule that meets the
deadline, the jobs together pay at most for all machines all the time. So if the cheapest ways
through the shop, found for each job alone, cost more than that, no such schedule exists. Prices
are sought in floating point; each proof is then checked in whole numbers.
"""

import argparse
from pathlib import Path
from statistics import mean

import numpy as np
from numba import njit

from benchmarks.public import instances
from sched_core import Problem, lower_bounds, solve

ROUNDS = 2_500


@njit
def cheapest_ways(times, prices):
    """What all jobs pay, each on its cheapest way, and how many then use each stage when."""
    stages, deadline = prices.shape
    paid = np.zeros((stages, deadline + 1), prices.dtype)
    for stage in range(stages):
        paid[stage, 1:] = np.cumsum(prices[stage])
    costs, changes, total = np.zeros((stages + 1, deadline + 1), prices.dtype), paid * 0, 0
    for job in times:
        for stage, time in enumerate(job):
            costs[stage + 1, :time] = best = 2**60
            for end in range(time, deadline + 1):
                here = paid[stage, end] - paid[stage, end - time]
                costs[stage + 1, end] = best = min(best, costs[stage, end - time] + here)
        total, end = total + costs[stages, deadline], deadline
        for stage in range(stages - 1, -1, -1):
            while end > job[stage] and costs[stage + 1, end - 1] == costs[stage + 1, end]:
                end -= 1
            changes[stage, end] -= 1
            end -= job[stage]
            changes[stage, end] += 1
    return total, changes


def is_impossible(times, machines, deadline: int) -> bool:
    """True only with a proof. The deadline must leave room for the longest job."""
    prices, trend = np.ones((len(machines), deadline)), 0.0
    for number in range(ROUNDS):
        whole = (prices * (1e6 / prices.mean())).astype(np.int64)
        paid, changes = cheapest_ways(times, whole)
        capacity = int(whole.sum(axis=1) @ machines)
        if paid > capacity:
            return True
        use = changes.cumsum(axis=1)[:, :-1] / machines[:, None]
        trend = 0.8 * trend + 0.2 * (use - paid / capacity)
        prices = prices * (1 + 0.03 * (1 - number / ROUNDS) * trend) / prices.mean() + 1e-7
    return False


def proven_bound(problem: Problem, feasible: int) -> int:
    routes = list(problem.shop.routes.values())
    times = np.array([[step.time for step in route] for route in routes], np.int64)
    machines = np.array([len(step.machines) for step in routes[0]])
    low, high = int(max(lower_bounds(problem).values())), feasible
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if is_impossible(times, machines, middle) else (low, middle)
    return low


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--every", action="store_true", help="every instance, not a spread")
    options = parser.parse_args()
    print("instance   known  proven    best  % above the larger of known and proven")
    gaps = []
    for name, problem, known in instances(options.folder, "hybrid", options.every):
        makespan = int(solve(problem, time_limit=options.seconds).makespan)
        bound = proven_bound(problem, makespan)
        assert bound <= makespan
        gaps.append(100 * (makespan / max(known, bound) - 1))
        verdict = "  the known value is impossible" * (bound > known)
        print(f"{name:<8}{known:>8.0f}{bound:>8}{makespan:>8}{gaps[-1]:>7.2f}{verdict}", flush=True)
    print(f"{'mean':<32}{mean(gaps):>7.2f}")


if __name__ == "__main__":
    main()
