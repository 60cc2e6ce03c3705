"""Parts that no demand leads to cost an analysis nothing, and are still there in its answers."""

import pickle
from dataclasses import replace

import pytest

from sched_core import InputError, analysis
from sched_core.analysis.what_if.changes import possible_changes
from sched_core.model import shop_builder
from sched_core.model.problem import varied
from sched_core.model.tables import BomRow, ChangeoverRow, OrderRow, ProductRow, StockRow
from tests.analysis.results import (
    assert_agrees_with_its_tables,
    in_equal_blocks,
    line,
    random_result,
    sample,
)


def with_idle_copies(problem):
    """A second set of all items, without demand, whose routes run the other way."""

    def idle(name):
        return f"Idle {name}"

    routes = [row._replace(part=idle(row.part), step=None) for row in reversed(problem.routes)]
    first = problem.routes[0]
    return replace(
        problem,
        routes=(*routes, *problem.routes),
        bom=(*(BomRow(idle(a), idle(b), n) for a, b, n in problem.bom), *problem.bom),
        products=(*(ProductRow(idle(r.product), 0) for r in problem.products), *problem.products),
        stock=(*(StockRow(idle(row.item), 1) for row in problem.stock), *problem.stock),
        changeovers=(
            *problem.changeovers,
            ChangeoverRow(first.stage, first.part, idle(first.part), 3.5),
        ),
    )


@pytest.fixture
def routes_built(monkeypatch):
    built, build = set(), shop_builder._routes

    def noted(tables, *others):
        built.update(row.part for row in tables.routes)
        return build(tables, *others)

    monkeypatch.setattr(shop_builder, "_routes", noted)
    return built


def test_a_varied_problem_is_the_one_that_its_tables_give():
    compared = 0
    for seed in range(30):
        try:
            problem = with_idle_copies(random_result(seed).problem)
        except InputError:  # a route that runs backwards may need a buffer that is not there
            continue
        for change in possible_changes(in_equal_blocks(problem, 1)):
            try:
                changed = change.apply(problem)
            except InputError:
                continue
            assert_agrees_with_its_tables(changed)
            compared += 1
    assert compared > 100
    assert_agrees_with_its_tables(pickle.loads(pickle.dumps(changed)))


def test_a_problem_whose_demand_needs_no_route_can_be_varied():
    problem = line([1, 2], 0, stock=[{"item": "Bolt"}])
    assert_agrees_with_its_tables(varied(problem, orders=(OrderRow("Bolt", 3),)))


def test_demand_that_breaks_a_size_rule_is_left_out_at_no_cost_and_refused_in_its_row(routes_built):
    fixed = [{"product": "P", "demand": 10, "min_size": 5, "max_size": 5}]
    result = in_equal_blocks(with_idle_copies(line([1, 2], 10, products=fixed)), 2)
    routes_built.clear()
    what_if = analysis.what_would_help(result, iterations=10, workers=1)
    assert (len(what_if.variants), what_if.untried, routes_built) == (2, (), {"P"})
    with pytest.raises(InputError, match="products, row 2, column max_size"):
        analysis.when_could_we_deliver(result, "P", 1)


def test_no_analysis_builds_the_routes_of_idle_parts(routes_built):
    result = in_equal_blocks(with_idle_copies(sample("pump-factory").problem), 2)
    routes_built.clear()
    quick = {"iterations": 10, "workers": 1}
    variants = analysis.what_would_help(result, **quick).variants
    offers = analysis.when_could_we_deliver(result, "CP-65", 5, **quick)
    analysis.product_curve(result, "CP-65", **quick)
    assert routes_built
    assert not any(part.startswith("Idle") for part in routes_built)
    for answer in (*variants, *offers):
        assert len(answer.result.problem.routes) == len(result.problem.routes)


def test_a_product_that_had_no_demand_can_be_promised():
    result = in_equal_blocks(with_idle_copies(sample("pump-factory").problem), 1)
    offer = analysis.when_could_we_deliver(result, "Idle CP-65", 5, iterations=10, workers=1)[0]
    assert "Idle CP-65" in offer.result.problem.shop.products
    assert_agrees_with_its_tables(offer.result.problem)
