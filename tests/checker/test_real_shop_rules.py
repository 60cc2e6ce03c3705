"""Each rule of format 2 on a schedule written by hand: once kept, once broken."""

from dataclasses import replace

import pytest

from sched_core import Problem, check
from sched_core.checker.pieces import piece_times
from tests.checker.written import assemble, broken, other, run, schedule
from tests.small_shops import changeovers, parallel, small_shop

WEEK = 7 * 24
# From Friday at 06:00, in hours: up from 0 to 8, and again on Monday from 72 to 80.
DAY_SHIFT = {
    "start": "2027-01-08T06:00",
    "time_unit": "h",
    "shifts": [{"days": "Mon-Fri", "start": "06:00", "end": "14:00"}],
}


def bom(*lines):
    return [dict(zip(("product", "part", "quantity"), line, strict=False)) for line in lines]


def with_columns(problem, row, **columns):
    """The problem with more cells in one row of its routes."""
    routes = list(problem.routes)
    routes[row] = routes[row]._replace(**columns)
    return replace(problem, routes=routes)


def part(machine, name, start, end, **fields):
    return run(machine, name, start, end, product="Kit", **fields)


@pytest.mark.parametrize("later", [0, 5 * WEEK, 40_000 * WEEK])
@pytest.mark.parametrize("pieces", [10, 100])
def test_work_pauses_between_shifts_in_any_week(later, pieces):
    problem = small_shop({"A": [("S", 10 / pieces)]}, {"A": pieces}, **DAY_SHIFT)

    def broken_from(start, end):
        return broken(problem, run("S", "A", later + start, later + end, quantity=pieces))

    assert not broken_from(0, 74)
    assert not broken_from(6, 80)
    assert broken_from(0, 10) == broken_from(6, 97) == broken_from(9, 98) == {"downtime"}


def test_a_million_pieces_cross_years_of_shifts():
    problem = small_shop({"A": [("S", 0.5)]}, {"A": 1_000_000}, **DAY_SHIFT)
    end = 12_499 * WEEK + 6 * 24 + 8  # a Thursday
    assert not broken(problem, run("S", "A", 0, end, quantity=1_000_000))
    assert broken(problem, run("S", "A", 0, end - 0.5, quantity=1_000_000)) == {"downtime"}


@pytest.mark.parametrize("time", [1e9, 1e18, 1e300, 1.7e308])
@pytest.mark.parametrize("pieces", [1, 50])
def test_times_far_beyond_the_calendar_are_violations(time, pieces):
    problem = small_shop({"A": [("S", 1), ("T", 1)]}, {"A": pieces}, **DAY_SHIFT)
    after = run("T", "A", 1, 2, step=2, quantity=pieces)
    for start in (0, time):
        assert broken(problem, run("S", "A", start, time, quantity=pieces), after)


def test_speed_changes_pieces_and_assembly_but_not_setups():
    machines = [{"machine": name, "stage": name, "speed": 0.5} for name in ("S", "Assembly")]
    products = {"Kit": {"demand": 1, "assembly_time": 1}}
    problem = small_shop({"Kit": [("S", 2, 1)]}, products, machines=machines)
    setup, made = other("setup", "S", 0, 1), run("S", "Kit", 2, 6)
    assert not broken(problem, setup, made, assemble(6, 8))
    assert broken(problem, setup, replace(made, end=4), assemble(6, 8)) == {"duration"}
    assert broken(problem, setup, made, assemble(6, 7)) == {"duration"}
    assert broken(problem, replace(setup, end=2), made, assemble(6, 8)) == {"setups"}


def test_a_lot_takes_one_alternative_with_all_its_rules():
    problem = Problem(
        machines=[*parallel("S", 2), *parallel("T", 1), *parallel("U", 1)],
        stages=[{"stage": "S", "split": True}, {"stage": "T", "transfer": "lot"}],
        routes=[
            {"part": "A", "step": 1, "stage": "S", "time": 1},
            {"part": "A", "step": 1, "stage": "T", "time": 2, "setup": 1, "wait": 3},
            {"part": "A", "step": 2, "stage": "U", "time": 1},
        ],
        products=[{"product": "A", "demand": 2}],
    )

    def broken_until(start, *rows):
        return broken(problem, *rows, run("U1", "A", start, start + 2, step=2, quantity=2))

    first, setup = run("S1", "A", 0, 1), other("setup", "T1", 0, 1)
    assert not broken_until(1, first, run("S2", "A", 0, 1, first=2))
    assert not broken_until(8, setup, run("T1", "A", 1, 5, quantity=2))
    assert broken_until(7, setup, run("T1", "A", 1, 5, quantity=2)) == {"transfer"}
    assert broken_until(9, run("T1", "A", 1, 5, quantity=2)) == {"setups"}
    assert "machines" in broken_until(9, first, setup, run("T1", "A", 1, 3, first=2))


def test_a_load_begins_when_all_its_pieces_are_there():
    problem = with_columns(small_shop({"A": [("S", 2), ("T", 3)]}, {"A": 5}), 1, load=2)
    first = run("S", "A", 0, 10, quantity=5)

    def oven(start, end, first=1, quantity=5):
        return run("T", "A", start, end, step=2, first=first, quantity=quantity)

    assert not broken(problem, first, oven(4, 14))
    assert not broken(problem, first, oven(4, 7, 1, 2), oven(9, 15, 3, 3))
    assert broken(problem, first, oven(2, 14)) == {"loads"}
    assert broken(problem, first, oven(4, 13)) == {"duration"}
    assert broken(problem, first, oven(2, 5, 1, 1), oven(6, 15, 2, 4)) >= {"loads"}
    _, (_, *times) = piece_times(problem.shop, schedule(problem, first, oven(4, 14)))
    assert [list(t) for t in times] == [[2, 4, 6, 8, 10], [4, 4, 8, 8, 11], [7, 7, 11, 11, 14]]


def test_a_setup_on_arrival_waits_for_the_first_piece_of_a_load_only():
    stages = [{"stage": "T", "setup": "on_arrival"}]
    problem = small_shop({"A": [("S", 2), ("T", 3, 1)]}, {"A": 2}, stages=stages)
    problem = with_columns(problem, 1, load=2)
    first, second = run("S", "A", 0, 4, quantity=2), run("T", "A", 4, 7, step=2, quantity=2)
    assert not broken(problem, first, other("setup", "T", 2, 3), second)
    assert broken(problem, first, other("setup", "T", 1, 2), second) == {"setups"}


def test_a_wait_goes_on_through_the_night_and_counts_towards_the_end():
    problem = small_shop({"A": [("S", 8), ("T", 1)]}, {"A": 1}, **DAY_SHIFT)
    problem = with_columns(with_columns(problem, 0, wait=66), 1, wait=20)
    first, second = run("S", "A", 0, 8), run("T", "A", 74, 75, step=2)
    assert not broken(problem, first, second, makespan=95)
    assert broken(problem, first, second, makespan=75) == {"makespan"}
    assert broken(problem, first, run("T", "A", 73, 74, step=2), makespan=94) == {"transfer"}


def test_small_gains_do_not_add_up_over_waits():
    problem = small_shop({"A": [(f"S{n}", 1) for n in range(20)]}, {"A": 2})
    problem = replace(problem, routes=[row._replace(wait=1) for row in problem.routes])
    for pace, rules in [(2, set()), (1.9995, {"duration"})]:
        rows = [
            run(f"S{n}", "A", n * pace, n * pace + 2, step=n + 1, quantity=2) for n in range(20)
        ]
        assert broken(problem, *rows, makespan=rows[-1].end + 1) == rules


def test_a_sub_assembly_is_assembled_and_then_takes_its_route():
    routes = {"A": [("S", 1)], "Sub": [("Assembly", 1, 2)]}
    products = {"Kit": 1, "Sub": {"assembly_time": 3}}
    problem = small_shop(routes, products, bom=bom(("Kit", "Sub"), ("Sub", "A", 2)))
    parts, joined = part("S", "A", 0, 2, quantity=2), assemble(2, 5, "Sub")
    setup, last = other("setup", "Assembly", 5, 7), part("Assembly", "Sub", 7, 8)
    assert not broken(problem, parts, joined, setup, last)
    assert broken(problem, parts, assemble(1, 4, "Sub"), setup, last) == {"assembly"}
    assert broken(problem, parts, joined, last) == {"setups"}
    assert broken(problem, parts, assemble(2, 5), setup, last) == {"blocks"}
    assert broken(problem, joined, setup, last) == broken(problem, parts, joined) == {"blocks"}


def test_after_an_assembly_the_setup_is_the_routes_own():
    routes = {"A": [("Assembly", 1)], "Kit": [("Assembly", 1, 2)]}
    problem = small_shop(
        routes,
        {"Kit": {"demand": 1, "assembly_time": 1}},
        bom=bom(("Kit", "A")),
        changeovers=[{"stage": "Assembly", "from": "A", "to": "Kit", "setup": 0}],
    )
    rows = part("Assembly", "A", 0, 1), assemble(1, 2), part("Assembly", "Kit", 4, 5)
    assert not broken(problem, *rows[:2], other("setup", "Assembly", 2, 4), rows[2])
    assert broken(problem, *rows) == {"setups"}


def test_an_assembly_without_a_buffer_blocks_if_a_route_follows():
    problem = small_shop(
        {"A": [("S", 0)], "Kit": [("T", 5)]},
        {"Kit": {"demand": 3, "assembly_time": 1}},
        bom=bom(("Kit", "A")),
        stages=[{"stage": "Assembly", "buffer": "none"}],
    )
    rows = [part("S", "A", 0, 0, block=n + 1) for n in range(3)]
    rows += [part("T", "Kit", 1 + 5 * n, 6 + 5 * n, block=n + 1) for n in range(3)]
    rows += [assemble(0, 1), assemble(1, 2, block=2)]
    assert not broken(problem, *rows, assemble(6, 7, block=3), sizes=[1] * 3)
    assert broken(problem, *rows, assemble(2, 3, block=3), sizes=[1] * 3) == {"buffer"}


def test_an_item_at_two_places_has_two_lots_and_one_setup():
    lines = bom(("Kit", "A"), ("Kit", "Sub"), ("Sub", "A"))
    problem = small_shop({"A": [("S", 1, 1)], "Sub": [("T", 1)]}, {"Kit": 1}, bom=lines)
    setup, sub = other("setup", "S", 0, 1), part("T", "Sub", 2, 3)

    def broken_with(first, second):
        rows = part("S", "A", 1, 2, into=first), part("S", "A", 2, 3, into=second)
        return broken(problem, setup, *rows, sub)

    assert not broken_with(("Kit", "Sub"), ("Kit",))
    assert broken_with(("Kit",), ("Kit", "Sub")) == {"assembly"}
    for second in (None, ("Kit", "Sub"), ("Sub",)):
        assert broken_with(("Kit", "Sub"), second) == {"blocks"}


def test_block_order_holds_for_first_steps_without_components_unless_it_is_free():
    routes = {"A": [("S", 1)], "Kit": [("T", 1)]}
    problem = small_shop(routes, {"Kit": 2}, bom=bom(("Kit", "A")))

    def rows(first, second):
        made = [part("S", "A", n, n + 1, block=block) for n, block in enumerate(first)]
        return made + [part("T", "Kit", n + 2, n + 3, block=b) for n, b in enumerate(second)]

    assert not broken(problem, *rows([1, 2], [2, 1]), sizes=[1, 1])
    assert broken(problem, *rows([2, 1], [1, 2]), sizes=[1, 1]) == {"block order"}
    assert not broken(replace(problem, block_order="free"), *rows([2, 1], [1, 2]), sizes=[1, 1])


@pytest.mark.parametrize(
    ("rule", "kept", "not_kept"),
    [
        ({"min_size": 3}, [3, 4], [5, 2]),
        ({"min_size": 9}, [7], [3, 4]),
        ({"max_size": 4}, [3, 4], [7]),
        ({"pack": 2}, [2, 4, 1], [2, 1, 4]),
    ],
)
def test_block_sizes(rule, kept, not_kept):
    problem = small_shop({"A": [("S", 0)]}, {"A": {"demand": 7, **rule}})
    for sizes, rules in ((kept, set()), (not_kept, {"block sizes"})):
        rows = [run("S", "A", 0, 0, block=n, quantity=size) for n, size in enumerate(sizes, 1)]
        assert broken(problem, *rows, sizes=sizes) == rules


def test_stock_pieces_come_first_and_are_not_made():
    stock = [{"item": "Kit", "quantity": 1}, {"item": "A", "quantity": 3, "from": 2}]
    products = {"Kit": {"demand": 4, "assembly_time": 1}}
    problem = small_shop({"A": [("S", 4)]}, products, bom=bom(("Kit", "A", 2)), stock=stock)
    made = part("S", "A", 0, 12, block=2, quantity=3)
    second = assemble(4, 13, block=2, quantity=2)
    assert not broken(problem, made, assemble(2, 3), second, sizes=[1, 2])
    assert broken(problem, made, assemble(1, 2), second, sizes=[1, 2]) == {"stock"}
    early = replace(second, start=3)
    assert broken(problem, made, assemble(2, 3), early, sizes=[1, 2]) == {"assembly"}
    needless = part("S", "A", 12, 16)
    assert broken(problem, made, needless, assemble(2, 3), second, sizes=[1, 2]) == {"blocks"}
    assert broken(problem, made, assemble(2, 3), second, sizes=[2, 2]) == {"blocks"}


def test_a_bought_part_holds_back_the_pieces_that_need_its_delivery():
    stock = [{"item": "Glue", "quantity": 1}, {"item": "Glue", "quantity": 0.1, "from": 9}]
    problem = small_shop({"A": [("S", 1)]}, {"A": 4}, bom=bom(("A", "Glue", 0.4)), stock=stock)
    assert not broken(problem, run("S", "A", 0, 11, quantity=4))
    assert broken(problem, run("S", "A", 0, 4, quantity=4)) == {"duration"}


@pytest.fixture
def order_book():
    orders = [
        {"order": "B", "product": "A", "quantity": 2, "due": 8, "release": 5, "weight": 2},
        {"order": "A", "product": "A", "quantity": 1, "due": 1},
    ]
    return small_shop({"A": [("S", 2, 1)]}, {"A": 4}, orders=orders)


def test_a_block_waits_for_the_latest_release_that_it_serves(order_book):
    setup = other("setup", "S", 0, 1)
    rest = run("S", "A", 5, 11, block=2, quantity=3)
    assert not broken(order_book, setup, run("S", "A", 1, 3), rest, sizes=[1, 3])
    assert not broken(order_book, setup, run("S", "A", 5, 13, quantity=4))
    assert broken(order_book, setup, run("S", "A", 4, 12, quantity=4)) == {"release"}
    waiting = replace(order_book, stages=[{"stage": "S", "setup": "on_arrival"}])
    assert broken(waiting, setup, run("S", "A", 5, 13, quantity=4)) == {"setups"}


def test_an_order_ends_with_its_last_unit_or_with_its_lot(order_book):
    rows = other("setup", "S", 0, 1), run("S", "A", 5, 13, quantity=4)
    by_lot = replace(order_book, stages=[{"stage": "S", "transfer": "lot"}])
    assert not broken(order_book, *rows, order_ends=(11, 7))
    assert not broken(by_lot, *rows, order_ends=(13, 13))
    for ends in [(13, 13), (7, 11), (11, 6.99), (11,), (11, float("nan"))]:
        assert broken(order_book, *rows, order_ends=ends) == {"orders"}


def test_a_unit_without_steps_waits_for_its_parts_its_stock_and_its_release():
    orders = [{"product": "Kit", "quantity": 1, "release": at} for at in (0, 0, 0, 20)]
    stock = [{"item": "A", "quantity": 1, "from": 3}, {"item": "A", "quantity": 1}]
    stock += [{"item": "Kit", "quantity": 1, "from": 30}]
    problem = small_shop(
        {"A": [("S", 1)]}, {"Kit": 4}, bom=bom(("Kit", "A")), orders=orders, stock=stock
    )
    row = part("S", "A", 20, 21)
    assert not broken(problem, row, order_ends=(30, 0, 3, 21))
    assert broken(problem, row, order_ends=(30, 20, 20, 21)) == {"orders"}
    stocked = replace(problem, stock=[{"item": "A"}])
    assert not broken(stocked, makespan=20, order_ends=(0, 0, 0, 20))
    assert broken(stocked, makespan=0) == {"makespan"}


@pytest.mark.parametrize(
    "wrong",
    [{"late": 0}, {"late": "3"}, {"due": 11}, {"quantity": 1}, {"order": "A"}, {"end": 8}],
    ids=str,
)
def test_what_a_result_says_about_its_orders_must_hold(order_book, wrong):
    lot = {"product": "A", "block": 1, "part": "A", "step": 1, "first": 1, "quantity": 4}
    late = {"order": "B", "product": "A", "quantity": 2, "due": 8, "end": 11, "late": 3}
    result = {
        "makespan": 13,
        "plan": {"blocks": [{"product": "A", "size": 4}]},
        "operations": [
            {"machine": "S", "kind": "setup", "start": 0, "end": 1},
            {"machine": "S", "kind": "process", "start": 5, "end": 13, **lot},
        ],
    }

    def rules(**claims):
        return [violation.rule for violation in check(order_book, result | claims)]

    assert rules() == rules(tardiness=12) == rules(tardiness=12, orders=[late, {"end": 7}]) == []
    assert rules(orders=[late | wrong, {"end": 7}]) == ["orders"]
    for tardiness in (11.9, 12.1, "12", float("nan"), 10**400, []):
        assert rules(tardiness=tardiness) == ["orders"]


def test_a_changeover_counts_on_the_stage_of_the_chosen_alternative():
    problem = Problem(
        machines=[*parallel("S", 1), *parallel("T", 1)],
        routes=[{"part": p, "step": 1, "stage": s, "time": 1} for p in "AB" for s in "ST"],
        products=[{"product": name, "demand": 1} for name in "AB"],
        changeovers=changeovers("T", {"AB": 3}),
    )
    assert not broken(problem, run("S1", "A", 0, 1), run("S1", "B", 1, 2))
    assert broken(problem, run("T1", "A", 0, 1), run("T1", "B", 1, 2)) == {"setups"}
