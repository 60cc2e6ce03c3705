"""Hunts for a bound above a feasible value, on many more random problems than the tests take."""

import argparse
from collections import Counter
from itertools import count, islice

from tests.bounds.disputes import NOISE, by_brute_force, by_search, disputes, shaped, trials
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
    options = parser.parse_args()
    if options.brute_force:
        drawn = (shaped(seed, largest=2) for seed in count(options.first))
        problems = (p for p in drawn if 2 <= piece_steps(p) <= options.brute_force)
    else:
        problems = (shaped(seed, largest=4) for seed in count(options.first))
    tried, met, wrong = Counter[str](), Counter[str](), 0
    for problem in islice(problems, options.problems):
        found = trials(problem, by_brute_force if options.brute_force else by_search)
        for what, bound, value in found:
            tried[what.rstrip(" 0123456789")] += 1
            met[what.rstrip(" 0123456789")] += bound >= value - NOISE
        for dispute in disputes(problem, found):
            wrong += 1
            print(dispute, flush=True)
    for what, number in sorted(tried.items()):
        print(f"{what:<24}{number:>7,} tried, {met[what]:>7,} met")
    print(f"{options.problems:,} problems: {wrong} wrong")
    raise SystemExit(wrong > 0)


if __name__ == "__main__":
    main()
