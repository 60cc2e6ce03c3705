from collections import Counter

import pytest

from sched_core import Block, Plan, evaluate
from sched_core.analysis import machine_times, stage_loads
from sched_core.analysis.lists.work_lists import work_lists
from tests.analysis.results import checked, in_equal_blocks, line, week, worked_example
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
