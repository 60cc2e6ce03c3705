import pytest

from sched_core import Block, InputError, Plan, charts, evaluate, read, solve
from sched_core.analysis import product_curve
from sched_core.analysis.what_if.curve import including
from sched_core.analysis.what_if.limits import Limits
from sched_core.model.objective import Score
from tests.analysis.results import line, worked_example

QUICK = {"iterations": 300, "workers": 1}


def test_each_point_has_its_count_of_the_product_and_none_hides_the_plan_given():
    result, product = solve(read("pump-factory"), iterations=3000, workers=1), "CP-65"
    problem, curve = result.problem, product_curve(result, product, **QUICK)
    assert len(curve.points) > 3
    for point in curve.points:
        sizes = [
            [b.size for b in p.plan.blocks if b.product == product]
            for p in (point.equal, point.optimised)
        ]
        assert sizes[0] == problem.shop.products[product].sizes.equal(point.count)
        assert len(sizes[1]) == point.count
        assert (
            evaluate(problem, point.optimised.plan).rank
            == Score.of(problem.shop, point.optimised).goals
        )
    assert Score.of(problem.shop, curve.best.shortest).goals <= result.rank


def test_equal_sizes_leave_no_urgent_unit_in_a_late_block():
    routes = [{"part": part, "stage": "A", "time": 1} for part in "PQ"]
    orders = [
        {"product": "P", "quantity": 4, "due": 4},
        {"product": "Q", "quantity": 50, "due": 56},
        {"product": "P", "quantity": 2, "due": 99},
    ]
    problem = line([1], None, routes=routes, orders=orders)
    result = evaluate(problem, Plan([Block("P", 4), Block("Q", 50), Block("P", 2)]))
    curve = product_curve(result, "P", iterations=1, workers=1)
    assert [point.equal.tardiness for point in curve.points] == [0] * 6


def test_no_point_is_worse_than_the_plan_that_its_search_began_with(monkeypatch):
    routes = [{"part": part, "stage": "A", "time": 1} for part in "PQ"]
    lines = ("P", 1, 1), ("Q", 5, 6), ("P", 3, 9)
    orders = [{"product": name, "quantity": units, "due": due} for name, units, due in lines]
    problem = line([1], None, routes=routes, orders=orders)
    result = evaluate(problem, Plan([Block("P", 1), Block("Q", 5), Block("P", 3)]))
    merged = Plan([Block("Q", 5), Block("P", 4)])
    monkeypatch.setattr(Limits, "find_plan", lambda *_, **__: merged)
    curve = product_curve(result, "P", iterations=1)
    assert [point.optimised.tardiness for point in curve.points[1:]] == [0, 0, 0]


def test_a_plan_found_later_joins_the_curve():
    curve = product_curve(worked_example((1, 1, 1, 1)), "Product", iterations=1, workers=1)
    best = solve(curve.problem, iterations=50_000, workers=1)
    joined = including(curve, best)
    assert (joined.best.count, joined.best.shortest.makespan) == (2, 43)
    mark = charts.block_curve_chart(joined).data[-1]
    assert (mark.name, mark.x, mark.y) == ("The plan shown", (2,), (43,))


def test_an_unknown_product_is_refused():
    with pytest.raises(InputError, match='Did you mean "Product"'):
        product_curve(worked_example(), "Produkt")
