import random
from itertools import permutations

import pytest

from sched_core.bounds import order_bounds
from sched_core.bounds.relaxation.machine_groups import groups_of
from sched_core.bounds.relaxation.relaxed_shop import RelaxedShop
from sched_core.bounds.tardiness.order_queues import queued_tardiness
from sched_core.bounds.tardiness.order_work import contested_groups
from tests.bounds.test_machines import WEEKDAYS
from tests.small_shops import parallel, small_shop


def ordered(routes, *orders, products=None, **tables):
    """An order is (product, quantity, due, release, weight), as far as it goes."""
    columns = "product", "quantity", "due", "release", "weight"
    rows = [dict(zip(columns, order, strict=False)) for order in orders]
    return small_shop(routes, products or {}, orders=rows, **tables)


def earliest(*arguments, **tables):
    return order_bounds(ordered(*arguments, **tables)).earliest_ends


def test_without_orders_nothing_is_late():
    bounds = order_bounds(small_shop({"A": [("X", 1)]}, {"A": 3}))
    assert (bounds.tardiness, bounds.earliest_ends) == (0, ())


def test_an_orders_parts_queue_for_a_machine_with_their_setups():
    routes = {"Leg": [("Saw", 2, 10)], "Top": [("Saw", 5, 15)]}
    bom = [{"product": "Table", "part": "Leg", "quantity": 4}, {"product": "Table", "part": "Top"}]
    tables = {"products": {"Table": {"assembly_time": 3}}, "bom": bom}
    assert earliest(routes, ("Table", 20, 0), **tables) == (10 + 160 + 15 + 100 + 3,)
    assert earliest(routes, ("Table", 20, 0, 50), **tables) == (50 + 160 + 10 + 100 + 3,)
    assert earliest(routes, ("Table", 40, 0), **tables, **WEEKDAYS) == (1_440 + 68,)


def test_whole_pieces_share_parallel_machines():
    assert earliest({"A": [("X", 8, 1)]}, ("A", 3, 0), machines=parallel("X", 2)) == (17,)


def test_one_machine_makes_a_products_orders_by_due_date_unless_block_order_is_free():
    shop = {"A": [("X", 10)]}, ("A", 1, 500), ("A", 5, 100)
    assert earliest(*shop) == (60, 50)
    assert earliest(*shop, block_order="free") == (10, 50)


def test_stock_supplies_and_orders_from_stock():
    tables = {
        "bom": [{"product": "A", "part": "Screw"}],
        "stock": [
            {"item": "A", "quantity": 1, "from": 7},
            {"item": "Screw", "quantity": 2},
            {"item": "Screw", "quantity": 3, "from": 100},
        ],
    }
    orders = ("A", 1, 5), ("A", 1, 20), ("A", 4, 30)
    assert earliest({"A": [("X", 10)]}, *orders, **tables) == (7, 10, 130)


def test_a_large_smallest_block_delays_a_small_order_only_where_lots_move_whole():
    shop = {"A": [("X", 10), ("Y", 1)]}, ("A", 1, 0)
    products = {"A": {"demand": 10, "min_size": 5}}
    assert earliest(*shop, products=products) == (11,)
    assert earliest(*shop, products=products, stages=[{"stage": "X", "transfer": "lot"}]) == (51,)


def one_machine(seed, count):
    """Orders of many pieces, each of a product of its own."""
    draw = random.Random(seed).randint
    routes = {f"P{n}": [("X", 1, draw(0, 30))] for n in range(count)}
    orders = [(name, draw(20, 200), draw(0, 60 * count), 0, draw(1, 4)) for name in routes]
    return routes, orders


def tardiness_in_turn(routes, orders):
    now = total = 0
    for name, quantity, due, release, weight in orders:
        now = max(now + routes[name][0][2], release) + quantity
        total += weight * max(now - due, 0)
    return total


@pytest.mark.parametrize("seed", range(8))
def test_a_few_orders_on_one_machine_get_the_least_tardiness(seed):
    routes, orders = one_machine(seed, 6)
    least = min(tardiness_in_turn(routes, turn) for turn in permutations(orders))
    assert order_bounds(ordered(routes, *orders)).tardiness == least


@pytest.mark.parametrize("seed", range(4))
def test_queue_prices_come_close_to_the_least_tardiness(seed):
    routes, orders = one_machine(seed, 13)
    problem = ordered(routes, *orders)
    bounds, relaxed = order_bounds(problem), RelaxedShop(problem.shop)
    ends = bounds.earliest_ends
    queued = queued_tardiness(relaxed, contested_groups(groups_of(relaxed), ends), ends)
    assert 0.75 * bounds.tardiness <= queued <= bounds.tardiness
