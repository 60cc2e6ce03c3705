import math

import pytest
from scipy import stats

from sched_core.experiments import generate, summarize
from sched_core.experiments.measures import bottleneck_class, seed_spread
from sched_core.model.faults import InputError
from tests.experiments.made_up import over_seeds, run, table


def test_each_measure_follows_its_papers_formula():
    published = {"LB1": 80, "LB2": 50, "LB3": 64, "batch": 60}
    runs = [
        run("p", "A", 0, 120, bound=90, published=published, first=150),
        run("p", "B", 0, 100, bound=100, published=published),
    ]
    row = table(runs).iloc[0]
    expected = {"gap": 20, "%D": 50, "DEVLB": 1, "RPD": 20, "Df*": 0.2, "IMP": 25}
    assert row[list(expected)].to_dict() == pytest.approx(expected)
    assert list(table(runs)["optimal"]) == [False, True]


def test_measures_that_do_not_apply_are_left_out():
    runs = table(over_seeds(A=[60, 70]))
    assert runs[["%D", "DEVLB", "Df*"]].isna().all(axis=None)
    assert {"%D", "DEVLB", "Df*"}.isdisjoint(summarize(runs).columns)


def test_a_measure_is_not_averaged_over_part_of_a_group():
    runs = table([run("proven", "A", 0, 50), run("open", "A", 0, 60)])
    assert "Df*" not in summarize(runs)
    assert list(summarize(runs, "instance")["Df*"]) == pytest.approx([0, math.nan], nan_ok=True)


def test_a_makespan_of_zero_deviates_by_nothing():
    row = table([run("p", "A", 0, 0, bound=0)]).iloc[0]
    assert list(row[["gap", "RPD", "Df*", "IMP"]]) == [0, 0, 0, 0]


def test_the_interval_on_one_instance_is_over_its_seeds():
    gaps = [20, 24, 40, 30]
    row = summarize(table(over_seeds(A=[60, 62, 70, 65]))).iloc[0]
    low, high = stats.ttest_1samp(gaps, 0).confidence_interval()
    assert (row["gap"] - row["gap ci95"], row["gap"] + row["gap ci95"]) == pytest.approx(
        (low, high)
    )


def test_repeating_seeds_does_not_narrow_the_interval_over_instances():
    def interval(seeds):
        runs = [run(f"p{v}", "A", seed, v) for v in (55, 60, 80) for seed in range(seeds)]
        return summarize(table(runs))["gap ci95"][0]

    assert interval(10) == pytest.approx(interval(1))


def test_a_single_run_has_no_interval():
    assert math.isnan(summarize(table(over_seeds(A=[60])))["gap ci95"][0])


def test_groups_keep_instances_that_lack_the_factor():
    runs = [run(name, "A", 0, value) for name, value in (("p", 55), ("q", 65), ("r", 100))]
    summary = summarize(table(runs, p={"size": "9"}, q={"size": "9"}), by="size")
    assert list(summary["size"]) == ["9", "-"]
    assert list(summary["gap"]) == pytest.approx([20, 100])


def test_an_unknown_factor_is_refused():
    with pytest.raises(InputError, match='Did you mean "bottleneck"'):
        summarize(table(over_seeds(A=[60])), by="botleneck")


def test_seed_spread_puts_the_best_mean_first():
    rows = seed_spread(table(over_seeds(A=[60, 70, 80], B=[65, 65, 65])))
    assert rows[["method", "best", "mean", "worst", "spread"]].to_numpy().tolist() == [
        ["B", 65, 65, 65, 0],
        ["A", 60, 70, 80, 10],
    ]


def test_the_bottleneck_moves_from_assembly_to_fabrication_with_more_parts():
    assert bottleneck_class(generate("blocks", parts=1)) == "assembly"
    assert bottleneck_class(generate("blocks", parts=40)) == "fabrication"
    assert bottleneck_class(generate("blocking")) == "fabrication"
