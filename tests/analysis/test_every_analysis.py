"""Every analysis on every sample, and on mixed shops: faults sit where two rules meet."""

from collections import Counter
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise

import pytest

from sample_data import SAMPLES
from sched_core import analysis, charts, check, evaluate, read, solve
from sched_core.analysis.lists.work_lists import work_lists
from sched_core.analysis.what_if import curve as curves
from sched_core.analysis.what_if import what_would_help
from sched_core.analysis.what_if.changes import possible_changes
from tests.analysis.results import assert_agrees_with_its_tables, assert_is_a_critical_path
from tests.random_problems import random_problem

QUICK = {"iterations": 30, "workers": 1}
SEEDS = range(4)


def with_lathes(stage=(), **machines):
    problem = read("pump-factory")
    rows = [row._replace(**machines) if row.stage == "Lathe" else row for row in problem.machines]
    return replace(problem, machines=rows, stages=[*problem.stages, *stage])


MIXED = {f"mixed {seed}": partial(random_problem, seed, size=3, demand=30) for seed in SEEDS}
# `best` searches these in a simpler form first, which once lost what an analysis had asked for.
SIMPLIFIED = {
    "plant without downtime": lambda: replace(read("plant"), downtime=()),
    "lathes that age": partial(with_lathes, aging=0.002, maintenance=20),
    "lathes that split": partial(with_lathes, [{"stage": "Lathe", "split": True}]),
}
PROBLEMS = {name: partial(read, name) for name in SAMPLES} | MIXED | SIMPLIFIED


@cache
def solved(name):
    return solve(PROBLEMS[name](), **QUICK)


@pytest.fixture(params=[*SAMPLES, *MIXED])
def result(request):
    return solved(request.param)


@pytest.fixture(autouse=True)
def few_tries(monkeypatch):
    """Each change and each count costs a search, so only one change of a kind is tried."""

    def first_of_each_kind(result):
        return {own.kind: own for own in reversed(list(possible_changes(result)))}.values()

    monkeypatch.setattr(what_would_help, "possible_changes", first_of_each_kind)
    monkeypatch.setattr(curves, "_MOST_PRODUCT_COUNTS", 3)


def counts_of(plan):
    return Counter(block.product for block in plan.blocks)


def assert_is_true(answer):
    """A result is what its plan gives in the problem that its tables describe."""
    assert_agrees_with_its_tables(answer.problem)
    assert check(answer.problem, answer) == []
    assert answer.method != "unchecked"


def assert_points_are_true(curve, result):
    shop = result.problem.shop
    assert (curve.caveat, curve.untried) == ("", ())
    for point in curve.points:
        timed = []
        for own in (point.equal, point.optimised):
            timed.append(evaluate(result.problem, own.plan))
            figures = analysis.key_figures(timed[-1])
            assert (figures.makespan, figures.tardiness) == (own.makespan, own.tardiness)
            assert figures.setup_time == own.setup_time
        for name in [curve.product] if curve.product else shop.products:
            product = shop.products[name]
            count = min(max(point.count, product.min_blocks), product.max_blocks)
            assert counts_of(point.optimised.plan)[name] == count
            sizes = [block.size for block in point.equal.plan.blocks if block.product == name]
            assert sizes == product.sizes.equal(count)
        assert timed[1].rank <= timed[0].rank
    assert charts.block_curve_chart(curve).data


def test_block_curve(result):
    most = max((own.max_blocks for own in result.problem.shop.products.values()), default=1)
    counts = sorted({1, min(2, most), min(4, most)})
    curve = analysis.block_curve(result.problem, counts, **QUICK)
    assert [point.count for point in curve.points] == counts
    assert_points_are_true(curve, result)


@pytest.mark.parametrize("result", PROBLEMS, indirect=True)
def test_product_curve(result):
    products = result.problem.shop.products.values()
    for product in sorted(products, key=lambda own: own.min_blocks - own.max_blocks)[:1]:
        curve = analysis.product_curve(result, product.name, **QUICK)
        assert_points_are_true(curve, result)
        assert evaluate(result.problem, curve.best.shortest.plan).rank <= result.rank


def test_simpler_plans(result):
    plans = analysis.simpler_plans(result, **QUICK)
    fewest = sum(product.min_blocks for product in result.problem.shop.products.values())
    assert bool(plans) == (len(result.plan.blocks) > fewest)
    counts = [len(result.plan.blocks), *(len(own.result.plan.blocks) for own in plans)]
    assert all(more > fewer for more, fewer in pairwise(counts))
    for own in plans:
        assert_is_true(own.result)
        assert (own.blocks, own.makespan) == (len(own.result.plan.blocks), own.result.makespan)


def test_what_would_help(result):
    what_if = analysis.what_would_help(result, **QUICK)
    assert (what_if.caveat, what_if.untried) == ("", ())
    assert what_if.base.rank <= result.rank
    assert what_if.variants
    for variant in what_if.variants:
        assert_is_true(variant.result)
        after, before = (getattr(own, what_if.measure) for own in (variant.result, what_if.base))
        assert variant.change == pytest.approx(after - before, abs=1e-5)
        assert variant.change <= 0 or variant.name.startswith("Demand")
    assert charts.what_if_chart(what_if).data


def test_when_could_we_deliver(result):
    for name, product in list(result.problem.shop.products.items())[:1]:
        offers = analysis.when_could_we_deliver(result, name, product.demand, **QUICK)
        assert offers
        assert offers.caveat == ""
        assert all(sooner.due < later.due for sooner, later in pairwise(offers))
        for offer in offers:
            assert_is_true(offer.result)
            assert offer.result.problem.orders[:-1] == result.problem.orders
            assert offer.end <= offer.due + 1e-6
            pairs = enumerate(zip(result.orders, offer.result.orders, strict=False))
            later = {at for at, (old, new) in pairs if new.late > old.late + 1e-5}
            assert later == {delay.index for delay in offer.delays}


def test_explanations(result):
    assert_is_a_critical_path(result)
    for order in range(len(result.orders)):
        assert_is_a_critical_path(result, order)
        assert all(line.endswith(".") for line in analysis.explain_order(result, order))
    assert analysis.summary(result)[-1] == analysis.bottleneck(result).sentence
    assert 0 <= analysis.bottleneck(result).share <= 1 + 1e-6
    machines = analysis.machine_times(result)
    for own in machines:
        times = own.working, own.setup, own.maintenance, own.waiting, own.blocked, own.down
        assert sum(times) == pytest.approx(result.makespan, abs=1e-4)
    loads = sum(sum(stage.load) for stage in analysis.stage_loads(result).stages)
    assert loads == pytest.approx(sum(m.working + m.setup + m.maintenance for m in machines))
    stock = analysis.stock_over_time(result)
    units = sum(product.demand for product in result.problem.shop.products.values())
    assert (min(stock.waiting), stock.waiting[-1], stock.finished[-1]) == (0, 0, units)
    listed = (line.pieces or 0 for own in work_lists(result).by_machine.values() for line in own)
    assert sum(listed) == sum(result.problem.shop.workload.values())
    comparison = analysis.compare_scenarios({"one": result, "other": result})
    assert comparison.differences == ()
    assert comparison.figures["one"] == analysis.key_figures(result)
