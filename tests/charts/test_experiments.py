from dataclasses import replace

import pytest

from sched_core.charts.experiments import convergence_chart, difference_chart, measure_chart
from sched_core.experiments import differences, summarize
from tests.experiments.made_up import over_instances, over_seeds, run, table


def test_convergence_is_the_mean_of_the_seeds_within_their_band():
    runs = [
        replace(run("p", "A", 0, 60), history=((0.1, 100), (0.4, 60))),
        replace(run("p", "A", 1, 70), history=((0.2, 90), (0.3, 70))),
    ]
    low, high, mean, bound = convergence_chart(runs, "min").data
    assert mean.x == (0.2, 0.3, 0.4, 1.0)
    assert (low.y, mean.y, high.y) == ((90, 70, 60, 60), (95, 85, 65, 65), (100, 100, 70, 70))
    assert (bound.name, bound.y) == ("Lower bound 50", (50, 50))


def test_a_long_history_is_thinned_but_keeps_its_end():
    history = tuple((step / 5000, 6000 - step) for step in range(1, 5001))
    mean = convergence_chart([replace(run("p", "A", 0, 1000), history=history)], "min").data[2]
    assert len(mean.x) <= 300
    assert (mean.y[0], mean.y[-1]) == (5999, 1000)


@pytest.mark.parametrize(("makespan", "bound", "first"), [(0, 0, 0), (50, 50, 0), (55, 50, 900)])
def test_the_bound_and_the_final_makespan_are_in_view(makespan, bound, first):
    runs = [run("p", "A", 0, makespan, bound=bound, first=first)]
    low, high = convergence_chart(runs, "min").layout.yaxis.range
    assert low < bound <= makespan < high < 100


def test_means_are_drawn_with_their_intervals_by_group():
    runs = over_instances(A=[55, 60, 70, 80], B=[60, 70, 80, 95])
    sizes = {f"p{n}": {"size": "007" if n < 2 else "8"} for n in range(4)}
    summary = summarize(table(runs, **sizes), "size")
    first, _ = measure_chart(summary, "gap").data
    assert (first.name, first.y) == ("A", ("size 007", "size 8"))
    assert first.x == pytest.approx((15, 50))
    assert first.error_x.array == pytest.approx((5 * 12.706, 10 * 12.706), rel=1e-4)


def test_pairs_are_told_apart_by_verdict():
    pairs = differences(table(over_seeds(A=[58, 60, 62], B=[57, 61, 65], C=[90, 91, 92])))
    assert {trace.name: trace.y for trace in difference_chart(pairs).data} == {
        "Clear difference": ("A over C", "B over C"),
        "Too few runs to tell": ("A over B",),
    }
    assert "of the worst value" in difference_chart(pairs, of="worst").layout.xaxis.title.text


def test_names_stay_text():
    name = "<a href='x'>$1</a>"
    runs = [run(name, method, seed, 60 + seed) for method in (name, "B") for seed in (0, 1)]
    figures = [
        convergence_chart(runs, name),
        measure_chart(summarize(table(runs), "instance"), "RPD"),
        difference_chart(differences(table(runs))),
    ]
    for figure in figures:
        text = str(figure.to_dict())
        assert "&lt;a href" in text
        assert "<a href" not in text
