"""Hunts for a bound above a feasible value, on many more random problems than the tests take."""

import argparse
import math
import time
from collections import Counter
from itertools import count, islice, takewhile

from tests.bounds.disputes import (
    NOISE,
    by_brute_force,
    by_search,
    disputes,
    largest_bound,
    shaped,
    trials,
)
from tests.brute_force import piece_steps


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--problems", type=int, default=3_000)
    parser.add_argument(
        "--brute-force",
        type=int,
        metavar="PIECES",
        help="take optima of problems with at most so many pieces at all steps, such as 7",
    )
    parser.add_argument("--bounds", nargs="+", help="only problems where one of these is largest")
    parser.add_argument("--seconds", type=float, default=math.inf, help="stop early")
    options = parser.parse_args()
    if options.brute_force:
        drawn = (shaped(seed, largest=2) for seed in count(options.first))
        problems = (p for p in drawn if 2 <= piece_steps(p) <= options.brute_force)
    else:
        problems = (shaped(seed, largest=4) for seed in count(options.first))
    if options.bounds:
        problems = (problem for problem in problems if largest_bound(problem) in options.bounds)
    tried, met, wrong = Counter[str](), Counter[str](), 0
    done, ends = 0, time.monotonic() + options.seconds
    for problem in takewhile(lambda _: time.monotonic() < ends, islice(problems, options.problems)):
        done += 1
        found = trials(problem, by_brute_force if options.brute_force else by_search)
        for what, bound, value in found:
            tried[what.rstrip(" 0123456789")] += 1
            met[what.rstrip(" 0123456789")] += bound >= value - NOISE
        for dispute in disputes(problem, found):
            wrong += 1
            print(dispute, flush=True)
    for what, number in sorted(tried.items()):
        print(f"{what:<24}{number:>7,} tried, {met[what]:>7,} met")
    print(f"{done:,} problems: {wrong} wrong")
    raise SystemExit(wrong > 0)


if __name__ == "__main__":
    main()
