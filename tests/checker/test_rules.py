"""Each rule of the model on a schedule written by hand: once kept, once broken."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from sched_core import Block, Plan, Schedule, Violation, check, evaluate, read
from sched_core.checker.pieces import piece_times
from tests.checker.written import assemble, broken, other, run, schedule
from tests.small_shops import changeovers, down, parallel, small_shop

OUTSIDE_RESULT = Path(__file__).with_name("outside-result.json")


def test_blocks_add_up_to_the_demand_within_max_blocks():
    problem = small_shop({"A": [("S", 1)]}, {"A": {"demand": 3, "max_blocks": 2}})
    singles = [run("S", "A", n, n + 1, block=n + 1) for n in range(3)]
    assert not broken(problem, singles[0], run("S", "A", 1, 3, block=2, quantity=2), sizes=[1, 2])
    assert broken(problem, *singles, sizes=[1, 1, 1]) == {"blocks"}
    assert broken(problem, *singles[:2], sizes=[1, 1]) == {"blocks"}
    assert broken(problem, run("S", "A", 0, 3, quantity=3), sizes=[3, 0]) == {"blocks"}


def test_a_machine_does_one_thing_at_a_time_and_may_idle():
    problem = small_shop({"A": [("S", 2)], "B": [("S", 2)]}, {"A": 1, "B": 1})
    assert not broken(problem, run("S", "A", 1, 3), run("S", "B", 7, 9))
    assert broken(problem, run("S", "A", 0, 2), run("S", "B", 1, 3)) == {"machines"}


def test_only_eligible_machines():
    problem = small_shop({"A": [("S", 1, 0, ["S2"])]}, {"A": 1}, machines=parallel("S", 2))
    assert not broken(problem, run("S2", "A", 0, 1))
    assert broken(problem, run("S1", "A", 0, 1)) == {"machines"}


@pytest.mark.parametrize(
    "rows",
    [
        [run("S1", "A", 0, 1), run("S2", "A", 0, 1, first=2), run("S1", "B", 1, 2)],
        [run("S1", "A", 0, 1), run("S1", "B", 1, 2), run("S1", "A", 2, 3, first=2)],
        [run("S1", "A", 0, 1, first=2), run("S1", "A", 1, 2), run("S1", "B", 2, 3)],
    ],
    ids=["spread", "interleaved", "out of order"],
)
def test_only_a_split_stage_may_break_up_a_lot(rows):
    routes = {"A": [("S", 1)], "B": [("S", 1)]}
    problem = small_shop(routes, {"A": 2, "B": 1}, machines=parallel("S", 2))
    assert broken(problem, *rows) == {"machines"}
    assert not broken(replace(problem, stages=[{"stage": "S", "split": True}]), *rows)


def test_transfer_by_piece_and_by_lot():
    problem = small_shop({"A": [("S", 2), ("T", 1)]}, {"A": 3})
    by_lot = replace(problem, stages=[{"stage": "S", "transfer": "lot"}])
    first = run("S", "A", 0, 6, quantity=3)
    assert not broken(problem, first, run("T", "A", 2, 7, step=2, quantity=3))
    assert broken(problem, first, run("T", "A", 1, 7, step=2, quantity=3)) == {"transfer"}
    assert broken(problem, first, run("T", "A", 2, 5, step=2, quantity=3)) == {"duration"}
    assert not broken(by_lot, first, run("T", "A", 6, 9, step=2, quantity=3))
    assert broken(by_lot, first, run("T", "A", 5, 8, step=2, quantity=3)) == {"transfer"}


def test_a_machine_may_feed_a_lot_and_take_it_back_piece_by_piece():
    route = [("S", 1), ("T", 1), ("S", 1)]
    problem = small_shop({"A": route}, {"A": 2}, stages=[{"stage": "S", "split": True}])
    rows = [run("S", "A", 0, 1), run("S", "A", 2, 3, step=3), run("S", "A", 3, 4, first=2)]
    rows += [run("S", "A", 5, 6, step=3, first=2), run("T", "A", 1, 5.0005, step=2, quantity=2)]
    assert not broken(problem, *rows)


def test_work_of_length_0_still_follows_its_route():
    problem = small_shop({"A": [("S", 0), ("S", 0)]}, {"A": 1})
    rows = [run("S", "A", 0, 0), run("S", "A", 0, 0, step=2)]
    assert not broken(problem, *rows)
    assert broken(problem, *reversed(rows)) == {"transfer"}


def test_setups_come_before_the_first_lot_and_each_change_only():
    problem = small_shop({"A": [("S", 1, 2)]}, {"A": 2})
    setup, first = other("setup", "S", 0, 2), run("S", "A", 2, 3)
    second = run("S", "A", 5, 6, block=2)
    assert not broken(problem, setup, first, second, sizes=[1, 1])
    for rows in (
        [first, second],
        [other("setup", "S", 0, 1), first, second],
        [replace(setup, block=2), first, second],
        [setup, first, other("setup", "S", 3, 5), second],
        [setup, first, second, other("setup", "S", 6, 8)],
    ):
        assert broken(problem, *rows, sizes=[1, 1]) == {"setups"}


def test_a_revisit_needs_its_own_setup_whatever_the_changeovers_say():
    routes = {"A": [("S", 1), ("S", 1, 2)]}
    problem = small_shop(routes, {"A": 1}, changeovers=changeovers("S", {"AA": 0}))
    rows = [run("S", "A", 0, 1), other("setup", "S", 1, 3), run("S", "A", 3, 4, step=2)]
    assert not broken(problem, *rows)
    assert broken(problem, *rows[::2]) == {"setups"}


def test_a_changeover_replaces_the_setup():
    routes = {"A": [("S", 1)], "B": [("S", 1, 1)]}
    problem = small_shop(routes, {"A": 1, "B": 1}, changeovers=changeovers("S", {"AB": 4}))
    first, second = run("S", "A", 0, 1), run("S", "B", 5, 6)
    assert not broken(problem, first, other("setup", "S", 1, 5), second)
    assert broken(problem, first, other("setup", "S", 1, 2), second) == {"setups"}


def test_a_setup_on_arrival_waits_for_the_lot():
    problem = small_shop({"A": [("S", 3), ("T", 1, 2)]}, {"A": 1})
    waiting = replace(problem, stages=[{"stage": "T", "setup": "on_arrival"}])
    first, second = run("S", "A", 0, 3), run("T", "A", 5, 6, step=2)
    assert not broken(problem, first, other("setup", "T", 2, 4), second)
    assert broken(waiting, first, other("setup", "T", 2, 4), second) == {"setups"}
    assert not broken(waiting, first, other("setup", "T", 3, 5), second)


@pytest.mark.parametrize(("setup", "leaves"), [("ahead", 4), ("on_arrival", 2)])
def test_a_lot_blocks_its_machine_until_it_is_taken(setup, leaves):
    stages = [{"stage": "S", "buffer": "none"}, {"stage": "T", "setup": setup}]
    routes = {"A": [("S", 1), ("T", 1, 2)], "B": [("S", 1)]}
    problem = small_shop(routes, {"A": 1, "B": 1}, stages=stages)
    rows = [other("setup", "T", 2, 4), run("T", "A", 4, 5, step=2), run("S", "A", 0, 1)]
    after = run("S", "B", leaves, leaves + 1)
    assert not broken(problem, *rows, after)
    assert not broken(problem, *rows, other("blocked", "S", 1, leaves), after)
    assert broken(problem, *rows, run("S", "B", leaves - 0.5, leaves + 0.5)) == {"buffer"}
    assert broken(problem, *rows, other("blocked", "S", 1, leaves - 0.5), after) == {"buffer"}
    assert broken(problem, *rows, after, other("blocked", "S", 6, 7)) == {"buffer"}


def test_blocked_lots_may_swap_machines():
    routes = {"A": [("S", 1), ("T", 1)], "B": [("T", 2), ("S", 1)]}
    stages = [{"stage": name, "buffer": "none"} for name in "ST"]
    problem = small_shop(routes, {"A": 1, "B": 1}, stages=stages)
    rows = [run("S", "A", 0, 1), run("T", "B", 0, 2), run("S", "B", 2, 3, step=2)]
    assert not broken(problem, *rows, run("T", "A", 2, 3, step=2))
    assert not broken(problem, *rows, run("T", "A", 2.001, 3.001, step=2))
    assert broken(problem, *rows, run("T", "A", 2.5, 3.5, step=2)) == {"buffer"}


def test_a_unit_is_assembled_once_its_kit_is_complete():
    bom = [{"product": "Kit", "part": "A", "quantity": 2}]
    problem = small_shop({"A": [("S", 1)]}, {"Kit": {"demand": 2, "assembly_time": 1}}, bom=bom)
    parts = run("S", "A", 0, 4, quantity=4, product="Kit")
    assert not broken(problem, parts, assemble(2, 5, quantity=2))
    assert broken(problem, parts, assemble(1, 5, quantity=2)) == {"assembly"}
    assert broken(problem, parts, assemble(2, 4, quantity=2)) == {"duration"}


def test_first_steps_and_assembly_keep_block_order_but_later_steps_need_not():
    products = {"Kit": {"demand": 2, "assembly_time": 1}}
    problem = small_shop({"Kit": [("S", 1), ("T", 1)]}, products)

    def broken_with(first, second, assembly):
        rows = [run("S", "Kit", n, n + 1, block=b) for n, b in enumerate(first)]
        rows += [run("T", "Kit", n + 2, n + 3, block=b, step=2) for n, b in enumerate(second)]
        rows += [assemble(n + 4, n + 5, block=b) for n, b in enumerate(assembly)]
        return broken(problem, *rows, sizes=[1, 1])

    assert not broken_with([1, 2], [2, 1], [1, 2])
    assert broken_with([2, 1], [1, 2], [1, 2]) == {"block order"}
    assert broken_with([1, 2], [1, 2], [2, 1]) == {"block order"}


@pytest.mark.parametrize(
    ("time", "start", "end", "valid"),
    [
        (10, 0, 13, True),
        (10, 0, 10, False),
        (5, 0, 5, True),
        (5, 0, 6, False),
        (1, 8, 9, True),
        (1, 6, 9, False),
        (1, 5, 9, False),
        (0, 6, 6, True),
        (0, 6, 8, False),
        (1.0004, 4, 8, True),
        (0.9996, 4, 5, True),
        (1.0004, 5, 9, True),
    ],
)
def test_downtime_pauses_work(time, start, end, valid):
    problem = small_shop({"A": [("S", time)]}, {"A": 1}, downtime=down("S", (6, 8), (5, 7)))
    assert broken(problem, run("S", "A", start, end)) == (set() if valid else {"downtime"})


def test_rounding_may_hide_on_which_side_of_a_downtime_a_piece_ends():
    problem = small_shop({"A": [("S", 1), ("T", 1)]}, {"A": 2}, downtime=down("S", (1, 5)))
    first = run("S", "A", 0, 6, quantity=2)
    for start in (1, 5):
        assert not broken(problem, first, run("T", "A", start, 7, step=2, quantity=2))
    assert broken(problem, first, run("T", "A", 0.9, 7, step=2, quantity=2)) == {"transfer"}


def test_aging_and_maintenance():
    machines = parallel("S", 1, aging=0.5, maintenance=1)
    problem = small_shop({"A": [("S", 2, 1)]}, {"A": 3}, machines=machines)
    setup = other("setup", "S1", 0, 1)
    assert not broken(problem, setup, run("S1", "A", 1, 13, quantity=3))
    assert broken(problem, setup, run("S1", "A", 1, 7, quantity=3)) == {"aging"}
    before, after = run("S1", "A", 1, 8, quantity=2), run("S1", "A", 9, 12, first=3)
    rows = [setup, before, other("maintenance", "S1", 8, 9), after]
    assert not broken(problem, *rows)
    assert broken(problem, setup, before, after) == {"aging"}
    assert broken(problem, setup, before, other("maintenance", "S1", 8, 8.5), after) == {"aging"}
    assert broken(replace(problem, machines=parallel("S", 1, aging=0.5)), *rows) == {"aging"}


@pytest.mark.parametrize("kinds", [("setup", "maintenance"), ("maintenance", "setup")])
def test_maintenance_on_either_side_of_a_setup(kinds):
    machines = parallel("S", 1, aging=1, maintenance=1)
    problem = small_shop({"A": [("S", 1)], "B": [("S", 1, 1)]}, {"A": 1, "B": 1}, machines=machines)
    between = [other(kind, "S1", 2 + n, 3 + n) for n, kind in enumerate(kinds)]
    assert not broken(problem, run("S1", "A", 0, 2), *between, run("S1", "B", 4, 6))


@pytest.mark.parametrize("makespan", [43.99, 44.01, float("nan"), float("inf")])
def test_the_makespan_is_the_end_of_the_last_piece(makespan):
    result = replace(Schedule.from_dict(json.loads(OUTSIDE_RESULT.read_text())), makespan=makespan)
    assert [violation.rule for violation in check(read("worked-example"), result)] == ["makespan"]


def test_small_gains_do_not_add_up():
    problem = small_shop({"A": [("S", 1)]}, {"A": 50})
    for pace, rules in [(1, set()), (0.9995, {"duration"})]:
        rows = [run("S", "A", n * pace, (n + 1) * pace, block=n + 1) for n in range(50)]
        assert broken(problem, *rows, sizes=[1] * 50) == rules


def test_small_gains_do_not_add_up_along_a_route():
    problem = small_shop({"A": [(f"S{n}", 1) for n in range(20)]}, {"A": 2})
    for pace, rules in [(1, set()), (0.9995, {"duration"})]:
        rows = [
            run(f"S{n}", "A", n * pace, n * pace + 2, step=n + 1, quantity=2) for n in range(20)
        ]
        assert broken(problem, *rows) == rules


def test_a_violation_says_where_and_what():
    problem, result = read("worked-example"), json.loads(OUTSIDE_RESULT.read_text())
    assert check(problem, result) == []
    result["operations"][1] |= {"start": 37, "end": 43}
    [violation] = check(problem, result | {"makespan": 43})
    message = "it starts at 37, but the kit of unit 1 arrives at 38"
    assert violation == Violation("assembly", message, "Assembly M1", "Product", 2, None, 2)
    where = 'machine "Assembly M1", product "Product", block 2, operation 2'
    assert str(violation) == f"Assembly rule ({where}): {message}."


@pytest.mark.parametrize(
    "value",
    [None, "?", -1, 0, 10**30, pytest.param(10**400, id="huge"), 1e308, float("nan"), [], {}, 2.5],
)
def test_nonsense_in_any_field_is_a_violation(value):
    problem, result = read("worked-example"), json.loads(OUTSIDE_RESULT.read_text())
    first, *rest = result["operations"]
    damaged = [result | {key: value} for key in ("makespan", "plan", "operations")]
    damaged += [result | {"operations": [first | {key: value}, *rest]} for key in first]
    blocks = result["plan"]["blocks"]
    for key in ("product", "size"):
        damaged.append(result | {"plan": {"blocks": [blocks[0] | {key: value}, blocks[1]]}})
    for document in [*damaged, value]:
        violations = check(problem, document)
        assert violations
        assert all(map(str, violations))


def test_piece_times_show_a_machine_waiting_inside_a_lot():
    problem = small_shop({"A": [("S", 2), ("T", 1)]}, {"A": 3}, downtime=down("T", (4, 5)))
    rows = [run("T", "A", 2, 7, step=2, quantity=3), run("S", "A", 0, 6, quantity=3)]
    pieces = piece_times(problem.shop, schedule(problem, *rows))
    assert {row: [list(times) for times in arrays] for row, *arrays in pieces} == {
        1: [[0, 0, 0], [0, 2, 4], [2, 4, 6]],
        0: [[2, 4, 6], [2, 5, 6], [3, 6, 7]],
    }


def test_a_setup_that_is_lost_in_the_noise_of_large_times_need_not_be_listed():
    routes = {"Beam": [("Saw", 10**9)], "Pin": [("Saw", 1, 1e-5)]}
    result = evaluate(
        small_shop(routes, {"Beam": 1, "Pin": 1}), Plan([Block("Beam", 1), Block("Pin", 1)])
    )
    assert [row.kind for row in result.operations] == ["process", "process"]
