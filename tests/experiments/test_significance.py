import math

import numpy as np
import pytest
from scipy import stats

from sched_core.experiments import differences
from sched_core.experiments.significance import CLEAR, NOISE, SAME, TOO_FEW, holm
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
        ([100, 110, 105], [103, 112, 104], NOISE),
        ([100, 100, 100], [101, 101, 101], CLEAR),
        ([100, 100, 100], [100, 100, 100], SAME),
        ([100, 100, 100], [100, 100, 110], NOISE),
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


def test_holm_raises_p_values_step_by_step():
    adjusted = holm([0.04, 0.01, math.nan, 0.03, 0.9])
    assert adjusted == pytest.approx([0.09, 0.04, math.nan, 0.09, 0.9], nan_ok=True)


def test_one_method_has_no_pairs():
    assert differences(table(over_seeds(A=[60, 61]))).empty
