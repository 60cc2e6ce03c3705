import threading
from collections import Counter
from dataclasses import replace

import pytest

from sched_core import InputError, evaluate, read
from sched_core.analysis import block_curve, key_figures
from tests.analysis.results import line, random_result

QUICK = {"iterations": 200, "workers": 1}


def stopped_after_the_equal_plans(problem):
    stop = threading.Event()
    return block_curve(problem, stop=stop, progress=lambda p: p.iterations and stop.set(), **QUICK)


def test_the_worked_example_is_shortest_in_two_blocks():
    reports = []
    curve = block_curve(
        read("worked-example"), iterations=50_000, workers=1, progress=reports.append
    )
    assert [point.count for point in curve.points] == [1, 2, 3, 4]
    assert curve.points[1].optimised.makespan == curve.lower_bound == 43
    assert curve.points[1].equal.makespan > 43
    shares = [report.share for report in reports]
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_every_point_is_what_its_plan_gives():
    problem = read("plant")
    for point in block_curve(problem, [1, 3, 6], **QUICK).points:
        assert point.optimised.makespan <= point.equal.makespan
        wanted = {name: min(point.count, p.max_blocks) for name, p in problem.shop.products.items()}
        for kept in (point.equal, point.optimised):
            figures = key_figures(evaluate(problem, kept.plan))
            assert (figures.makespan, figures.setup_time) == (kept.makespan, kept.setup_time)
            assert Counter(block.product for block in kept.plan.blocks) == wanted
        sizes = [block.size for block in point.equal.plan.blocks if block.product == "Garden pump"]
        assert max(sizes) - min(sizes) <= 1


def test_a_large_demand_gets_few_counts_on_both_sides_of_the_best():
    problem = read("worked-example")
    problem = replace(problem, products=[problem.products[0]._replace(demand=2000)])
    points = stopped_after_the_equal_plans(problem).points
    best = min(range(len(points)), key=lambda index: points[index].equal.makespan)
    assert 3 < best < len(points) - 3 < 25
    assert sum(point.optimised is not None for point in points) <= 2


def test_the_best_counts_neighbours_are_tried():
    points = block_curve(read("press-shop"), **QUICK).points
    best = min(points, key=lambda point: point.optimised.makespan).count
    assert {best - 1, best + 1} <= {point.count for point in points}


def test_jobs_that_cannot_be_cut_have_one_point():
    assert [point.count for point in block_curve(read("blocking"), **QUICK).points] == [1]


def test_an_impossible_count_is_refused():
    with pytest.raises(InputError, match="from 1 to 4"):
        block_curve(read("worked-example"), [2, 5])


def test_with_due_dates_the_best_count_has_the_least_tardiness():
    orders = [{"product": "P", "quantity": 2, "due": 5}, {"product": "P", "quantity": 2}]
    whole = [{"stage": "A", "transfer": "lot"}]
    curve = block_curve(line([2, 2], None, orders=orders, stages=whole), iterations=2000, workers=1)
    assert curve.measure == "tardiness"
    assert [point.shortest.tardiness for point in curve.points] == [7, 3, 1, 1]
    assert curve.best.count == 4


def test_the_curve_holds_under_every_rule():
    for problem in (random_result(seed).problem for seed in range(1, 9)):
        for point in block_curve(problem, iterations=20, workers=1).points:
            equal, best = (evaluate(problem, own.plan) for own in (point.equal, point.optimised))
            assert (best.makespan, best.tardiness) == (
                point.optimised.makespan,
                point.optimised.tardiness,
            )
            assert best.rank <= equal.rank
