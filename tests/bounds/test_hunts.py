"""Samples of `python -m benchmarks.bound_hunt`."""

from itertools import count, islice

from tests.bounds.disputes import NOISE, by_brute_force, by_search, disputes, shaped, trials
from tests.brute_force import piece_steps


def assert_sound_and_mostly_met(problems, best_value, share):
    found = [(problem, trials(problem, best_value)) for problem in problems]
    assert [dispute for pair in found for dispute in disputes(*pair)] == []
    met = [bound >= value - NOISE for _, own in found for _, bound, value in own]
    assert sum(met) >= share * len(met)


def test_no_bound_is_above_a_true_optimum():
    drawn = (shaped(seed, largest=2) for seed in count())
    problems = islice((problem for problem in drawn if 2 <= piece_steps(problem) <= 5), 100)
    assert_sound_and_mostly_met(problems, by_brute_force, 0.75)


def test_no_bound_is_above_what_a_search_reaches():
    assert_sound_and_mostly_met((shaped(seed, largest=4) for seed in range(20)), by_search, 0.2)
