import math

import numpy as np
import pytest
from scipy import stats

from sched_core.experiments import differences
from sched_core.experiments.significance import (
    CLEAR,
    NO_DIFFERENCE,
    SAME,
    TOO_FEW,
    holm,
    repeated_measures,
)
from tests.experiments.made_up import over_instances, over_seeds, table


def test_one_instance_gets_welchs_test():
    first, second = [100, 104, 101, 103], [103, 112, 108, 119, 105]
    [row] = differences(table(over_seeds(B=second, A=first))).to_dict("records")
    expected = stats.ttest_ind(second, first, equal_var=False)
    assert (row["better"], row["worse"]) == ("A", "B")
    assert row["p"] == pytest.approx(expected.pvalue)
    assert row["difference"] + row["ci95"] == pytest.approx(expected.confidence_interval().high)


def test_several_instances_get_a_paired_test():
    first, second = np.array([100, 200, 410, 800, 90]), np.array([104, 210, 400, 880, 90])
    [row] = differences(table(over_instances(A=first, B=second))).to_dict("records")
    best = np.minimum(first, second)
    assert row["p"] == pytest.approx(stats.ttest_rel(first / best, second / best).pvalue)
    assert (row["wins"], row["ties"], row["losses"]) == (3, 1, 1)


@pytest.mark.parametrize(
    ("first", "second", "verdict"),
    [
        ([100, 101, 102], [120, 121, 123], CLEAR),
        ([100, 110, 105], [103, 112, 104], TOO_FEW),
        ([1000, 1002, 1001], [1001, 1003, 1000], NO_DIFFERENCE),
        ([1000, 1010, 1005], [1010, 1005, 1000], TOO_FEW),  # equal means, but a wide interval
        ([100, 100, 100], [101, 117, 133], TOO_FEW),
        ([100, 100, 100], [101, 101, 101], CLEAR),
        ([100, 100, 100], [100, 100, 100], SAME),
        ([100, 100, 100], [100, 100, 110], TOO_FEW),
        ([100], [150], TOO_FEW),
        ([100, 101], [150], TOO_FEW),
    ],
)
def test_verdicts(first, second, verdict):
    assert list(differences(table(over_seeds(A=first, B=second)))["verdict"]) == [verdict]


def test_equal_methods_rarely_raise_a_false_alarm():
    rng = np.random.default_rng(0)
    noise = ({name: rng.normal(100, 3, 5) for name in "ABCD"} for _ in range(40))
    alarms = sum(CLEAR in set(differences(table(over_seeds(**v)))["verdict"]) for v in noise)
    assert alarms <= 4


def test_two_repeated_measures_are_the_paired_test():
    values = np.random.default_rng(0).normal([0, 1], 1, (6, 2))
    p, margin = repeated_measures(values)
    expected = stats.ttest_rel(*values.T)
    assert p == pytest.approx(expected.pvalue)
    assert margin * math.sqrt(2) == pytest.approx(np.ptp(expected.confidence_interval()) / 2)


def test_levels_that_vary_unequally_rarely_raise_a_false_alarm():
    noise = np.random.default_rng(0).normal(0, [1, 1, 1, 1, 1, 10], (600, 12, 6))
    assert 0.02 < np.mean([repeated_measures(values)[0] < 0.05 for values in noise]) < 0.08


def test_holm_raises_p_values_step_by_step():
    adjusted = holm([0.04, 0.01, math.nan, 0.03, 0.9])
    assert adjusted == pytest.approx([0.09, 0.04, math.nan, 0.09, 0.9], nan_ok=True)


def test_one_method_has_no_pairs():
    assert differences(table(over_seeds(A=[60, 61]))).empty
