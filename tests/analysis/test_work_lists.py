from collections import Counter

import pytest

from sched_core import Block, Plan, Problem, evaluate
from sched_core.analysis import machine_times, stage_loads
from sched_core.analysis.lists.work_lists import work_lists
from sched_core.io import export
from sched_core.io.exports.dispatch_lists import dispatch_lists
from tests.analysis.results import checked, in_equal_blocks, line, week, worked_example
from tests.random_floors import random_floor
from tests.random_problems import random_plan, random_problem


def brief(result, machine):
    lines = work_lists(result).by_machine[machine]
    return [(w.kind, w.day, w.start, w.end, w.pieces, w.to_follow, w.orders) for w in lines]


def test_lots_are_joined_within_a_day_and_cut_at_its_end():
    result = evaluate(week(), Plan([Block("P", size) for size in (3, 6, 3)]))
    assert brief(result, "A") == [
        ("process", 0, 0, 480, 8, 4, {0: 8}),
        ("process", 1, 1440, 1680, 4, 0, {0: 2, 1: 2}),
    ]
    monday, _ = work_lists(result).by_machine["A"]
    assert (monday.blocks, list(monday.next_machines)) == ({"P": [1, 2]}, ["B"])
    # B has to wait for the eighth piece until the shift is over.
    assert brief(result, "B")[0] == ("process", 0, 60, 450, 7, 5, {0: 7})


def test_a_load_that_outlasts_the_day_and_a_holiday():
    problem = week(
        routes=[{"part": "P", "stage": "A", "time": 500, "load": 12}],
        downtime=[{"start": "2027-01-05", "end": "2027-01-05"}],
    )
    assert brief(in_equal_blocks(problem, 1), "A") == [
        ("process", 0, 0, 480, 0, 12, {0: 0}),
        ("downtime", 1, 1440, 1920, None, 0, {}),
        ("process", 2, 2880, 2900, 12, 0, {0: 10, 1: 2}),
    ]


def test_work_of_centuries_is_not_listed_by_day():
    result = in_equal_blocks(line([1e8], 1, start="2027-01-04"), 1)
    assert brief(result, "A") == [("process", 0, 0, 1e8, 1, 0, {})]
    assert len(stage_loads(result).edges) <= 63


def test_the_load_by_day():
    load = stage_loads(in_equal_blocks(week(), 1))
    assert load.edges == (-360, 1080, 2520)
    assert [(own.stage, own.load, own.capacity) for own in load.stages] == [
        ("A", (480, 240), (480, 480)),
        ("B", (210, 150), (480, 480)),
    ]
    assert stage_loads(worked_example()).edges == tuple(range(0, 50, 5))


@pytest.mark.parametrize("seed", range(60))
def test_lists_and_loads_hold_all_the_work(seed):
    problem = random_problem(seed)
    result = checked(problem, random_plan(problem, seed))
    made, listed = Counter(), Counter()
    for row in result.operations:
        made[row.machine, row.part, row.step] += row.quantity or 0
    for machine, lines in work_lists(result).by_machine.items():
        for own in lines:
            listed[machine, own.part, own.step] += own.pieces or 0
            assert own.start <= own.end
            assert min(own.orders.values(), default=0) >= 0
            assert sum(own.orders.values()) <= (own.pieces or 0)
    assert +listed == +made
    times = machine_times(result)
    for own in stage_loads(result).stages:
        busy = sum(m.working + m.setup + m.maintenance for m in times if m.stage == own.stage)
        assert sum(own.load) == pytest.approx(busy, abs=1e-3)
        assert all(a <= b + 1e-3 for a, b in zip(own.load, own.capacity, strict=True))


def cups(**changed):
    """Mould A is on P1. The lid's mould replaces it, and the knob is made on P2."""
    places = {"Black": "P1", "White": "P1", "Lid": "P1", "Knob": "P2"}
    moulds = {"Black": "A", "White": "A", "Lid": "B", "Knob": "C"}
    tables = {
        "machines": [
            {"machine": "P1", "stage": "Press", "set_up_for": "Black"},
            {"machine": "P2", "stage": "Press"},
        ],
        "routes": [
            {"part": part, "stage": "Press", "time": 1, "setup": 2, "machines": machine}
            | {"scrap": {"Black": 0.2, "Lid": 0.03}.get(part)}
            for part, machine in places.items()
        ],
        "products": [{"product": part, "demand": 20} for part in places],
        "resources": [
            *({"resource": name, "kind": "tool", "mount": 10} for name in "ABC"),
            {"resource": "Setter", "kind": "crew"},
        ],
        "needs": [
            *({"resource": mould, "part": part} for part, mould in moulds.items()),
            {"resource": "Setter", "during": "setup"},
        ],
    }
    return evaluate(Problem(**tables | changed), Plan([Block(part, 20) for part in places]))


def test_lines_name_their_tools_and_the_pieces_to_begin():
    lines = work_lists(cups()).by_machine["P1"]
    assert [(w.part, w.pieces, w.to_begin, w.tools) for w in lines if w.kind == "process"] == [
        ("Black", 20, 25, ("A",)),
        ("White", 20, None, ("A",)),
        ("Lid", 20, 21, ("B",)),
    ]


def test_the_setter_has_a_list_across_machines():
    result = cups()
    setups, first, _ = dispatch_lists(result)
    assert setups.title == "Setups for Setter"
    assert setups.headings[2:] == [
        "Machine",
        "Part",
        "Step",
        "Take off",
        "Put on",
        "From",
        "Stays on",
    ]
    assert sorted(row[2:] for row in setups.rows) == [
        ["P1", "Lid", 1, "A", "B", None, None],
        ["P1", "White", 1, None, None, None, "A"],
        ["P2", "Knob", 1, None, "C", None, None],
    ]
    assert sorted(setups.rows) == setups.rows
    tools = [row[first.headings.index("Tool")] for row in first.rows]
    assert tools == ["A", "A (stays on)", "A", "B", "B"]
    assert b"Setups for Setter" in export(result, "html")


def test_a_tool_that_was_fetched_away_is_not_there_to_take_off():
    machines = [
        {"machine": "P1", "stage": "Press", "set_up_for": "Black"},
        {"machine": "P2", "stage": "Press"},
    ]
    needs = [{"resource": "A", "part": part} for part in ("Black", "Knob")]
    routes = [
        {"part": "Black", "stage": "Press", "time": 1, "machines": "P1"},
        {"part": "Knob", "stage": "Press", "time": 1, "machines": "P2"},
        {"part": "Lid", "stage": "Press", "time": 1, "setup": 2, "machines": "P1"},
    ]
    problem = Problem(
        machines=machines,
        routes=routes,
        products=[{"product": "Knob", "demand": 5}, {"product": "Lid", "demand": 5}],
        downtime=[{"machine": "P1", "start": 0, "end": 3}],
        resources=[{"resource": "A", "kind": "tool", "mount": 10}],
        needs=needs,
    )
    setups = work_lists(evaluate(problem, Plan([Block("Knob", 5), Block("Lid", 5)]))).setups[None]
    assert [(name, w.take_off, w.put_on, w.fetch_from) for name, w in setups] == [
        ("P2", (), ("A",), ("P1",)),
        ("P1", (), (), ()),
    ]


def test_without_setters_tools_get_one_list_of_all_setups():
    assert list(work_lists(cups(needs=[{"resource": "B", "part": "Lid"}])).setups) == [None]
    assert work_lists(cups(needs=[])).setups == {}


@pytest.mark.parametrize("seed", range(30))
def test_a_setter_who_follows_the_lists_has_the_tools_of_each_lot_on(seed):
    problem = random_floor(seed)
    result = evaluate(problem, random_plan(problem, seed))
    shop = problem.shop
    for machine, lines in work_lists(result).by_machine.items():
        mounted = set(shop.tools_of(shop.first_modes.get(machine)))
        for own in lines:
            if own.kind == "setup":
                assert mounted >= set(own.take_off)
                mounted = mounted - set(own.take_off) | set(own.put_on)
                assert mounted >= set(own.tools)
            elif own.pieces is not None:
                assert all(not shop.resources[t].mount for t in set(own.tools) - mounted)
                assert own.to_begin is None or own.to_begin >= own.pieces
                mounted = set(own.tools)
    assert all(len(row) == len(own.headings) for own in dispatch_lists(result) for row in own.rows)
