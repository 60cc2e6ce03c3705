import threading

import pytest

from sample_data import SAMPLES
from sched_core import InputError, evaluate, read, solve
from sched_core.analysis import when_could_we_deliver
from sched_core.analysis.what_if.changes import total_demand
from sched_core.analysis.what_if.new_order import _sparing, offer_for
from tests.analysis.results import in_equal_blocks, line, week, worked_example
from tests.random_problems import random_plan, random_problem

EFFORT = {"iterations": 2_000, "workers": 1}


def test_each_later_date_costs_the_others_less():
    """Ten hours of work are due at hour 10. Four more can go first, or follow."""
    problem = line([1], None, orders=[{"order": "A", "product": "P", "quantity": 10, "due": 10}])
    soonest, *_, last = when_could_we_deliver(in_equal_blocks(problem, 1), "P", 4, **EFFORT)
    assert (soonest.due, [(d.index, d.was_late, d.late) for d in soonest.delays]) == (
        4,
        [(0, 0, 4)],
    )
    assert (last.due, last.end, last.delays) == (14, 14, ())


def test_a_long_plan_promises_days_and_leaves_late_orders_no_later():
    orders = [{"order": "SO-1", "product": "P", "quantity": 20, "due": "2027-01-05"}]
    result = in_equal_blocks(week(orders=orders), 1)
    offers = when_could_we_deliver(result, "P", 7, order="New", wanted="2027-01-04", **EFFORT)
    first, last = (offer.result.problem.orders[-1] for offer in (offers[0], offers[-1]))
    assert (first.order, first.due, last.due) == ("New", "2027-01-04", "2027-01-07")
    assert offers[0].delays[0].was_late == result.orders[0].late > 0
    assert offers[-1].result.orders[0].end == result.orders[0].end


def test_late_orders_are_held_to_their_present_ends_and_keep_their_units():
    """In the tables, the new line would get the first units once the old ones are due later."""
    orders = [{"product": "P", "quantity": n, "due": due} for n, due in ((8, 1), (2, 2), (1, 5))]
    base = in_equal_blocks(line([1], None, orders=orders[:2]), 1)
    shop = _sparing(line([1], None, orders=orders).shop, base, 5.0)
    served = [(order.first, order.due, order.weight) for order in shop.products["P"].orders]
    assert served == [(0, 8, 1), (8, 10, 1), (10, 5, 5)]


def test_units_without_an_order_are_still_made():
    stop = threading.Event()
    stop.set()
    [offer] = when_could_we_deliver(worked_example(), "Product", 2, stop=stop)
    assert sum(block.size for block in offer.result.plan.blocks) == 4 + 2


@pytest.mark.parametrize(
    ("product", "quantity", "wanted"),
    [("Nothing", 1, None), ("Product", -1, None), ("Product", 1, "2027-01-04")],
)
def test_a_faulty_order_is_refused(product, quantity, wanted):
    with pytest.raises(InputError):
        when_could_we_deliver(worked_example(), product, quantity, wanted=wanted)


@pytest.mark.parametrize("seed", range(4))
def test_every_offer_keeps_its_date_and_names_all_that_it_delays(seed):
    problem = random_problem(seed, size=1)
    result = evaluate(problem, random_plan(problem, seed))
    name, product = next(iter(problem.shop.products.items()))
    offers = when_could_we_deliver(result, name, product.demand, iterations=50, workers=1)
    dues = [offer.due for offer in offers]
    assert dues == sorted(set(dues))
    assert offers[0].result.orders[-1].quantity == product.demand
    for offer in offers:
        assert total_demand(offer.result.problem) == total_demand(problem) + product.demand
        assert offer.result.problem.orders[:-1] == problem.orders
        assert offer.end <= offer.due + 1e-6
        pairs = enumerate(zip(result.orders, offer.result.orders, strict=False))
        later = {at for at, (old, new) in pairs if new.late > old.late + 1e-5}
        assert later == {delay.index for delay in offer.delays}


@pytest.mark.parametrize("name", [name for name in SAMPLES if read(name).orders] + ["week"])
def test_an_offer_for_the_wanted_date_keeps_it_and_names_its_delays(name):
    problem = week() if name == "week" else read(name)
    before, product = solve(problem, iterations=2000, workers=1), problem.orders[0].product
    offers = when_could_we_deliver(before, product, 3, iterations=500, workers=1)
    found = 0
    for wanted in (offers[0].end, offers[0].due + 1500, offers[-1].due, 10 * before.makespan):
        if offer := offer_for(wanted, before, offers):
            found += 1
            assert offer.result.problem.orders[:-1] == problem.orders
            assert offer.end <= offer.due == wanted
            pairs = enumerate(zip(before.orders, offer.result.orders, strict=False))
            later = {index for index, (was, now) in pairs if now.late > was.late + 1e-6}
            assert {delay.index for delay in offer.delays} == later
    assert found >= 2
    assert offer_for(min(offer.end for offer in offers) - 1, before, offers) is None


def test_an_order_may_get_a_further_line():
    offers = when_could_we_deliver(in_equal_blocks(week(), 1), "P", 1, order="SO-2", **EFFORT)
    assert [line.order for line in offers[0].result.orders] == ["SO-1", "SO-2", "SO-2"]
