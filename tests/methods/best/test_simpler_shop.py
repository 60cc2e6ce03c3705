from dataclasses import replace

import pytest

from sched_core import lower_bounds, read, solve
from sched_core.methods.best.simpler_shop import simplified, worth_searching
from sched_core.methods.search import Search
from sched_core.timing.schedule import score_plan
from tests.random_problems import random_problem
from tests.small_shops import parallel, small_shop


def is_simplified(problem):
    return worth_searching(Search(problem, {}, lower_bounds(problem))) is not None


def saws(demand, **columns):
    return small_shop(
        {"Pin": [("Saw", 2)]},
        {"Pin": {"demand": demand, **columns}},
        machines=parallel("Saw", 3),
        stages=[{"stage": "Saw", "split": True}],
    )


@pytest.mark.parametrize("maintenance", [None, 0, 8, 10_000])
def test_a_machine_at_its_average_pace_takes_as_long_as_the_aging_one(maintenance):
    lathe = {"machine": "Lathe", "stage": "Lathe", "aging": 0.02, "maintenance": maintenance}
    problem = small_shop({"Pin": [("Lathe", 2)]}, {"Pin": 200}, machines=[lathe])
    real, steady = (solve(p, iterations=2_000).makespan for p in (problem, simplified(problem)))
    assert steady == pytest.approx(real, rel=0.005)


def test_it_is_left_out_for_few_pieces_and_where_a_lot_has_to_be_split():
    assert is_simplified(saws(90))
    assert not is_simplified(saws(9))
    assert not is_simplified(saws(90, max_blocks=1))
    assert not is_simplified(read("press-shop"))


def test_a_machine_too_slow_for_the_model_is_searched_as_it_is():
    lathe = {"machine": "Lathe", "stage": "Lathe", "aging": 1, "speed": 0.002}
    problem = small_shop({"Pin": [("Lathe", 1)]}, {"Pin": 60}, machines=[lathe])
    assert not is_simplified(problem)
    assert solve(problem, iterations=50).makespan == pytest.approx(500 * (60 + 60 * 61 / 2))


def test_leave_to_split_does_not_make_the_plan_longer():
    plain = simplified(read("plant"))
    plain = replace(plain, products=[row._replace(demand=4 * row.demand) for row in plain.products])
    parallels = ("Turning", "Milling", "Inspection")
    rules = [row for row in plain.stages if row.stage not in parallels]
    split = replace(plain, stages=[*rules, *({"stage": s, "split": True} for s in parallels)])
    assert is_simplified(split)
    found = [solve(problem, iterations=40_000).makespan for problem in (plain, split)]
    assert found[1] <= 1.03 * found[0]


def test_its_plans_pass_the_checker_repeat_themselves_and_keep_a_start():
    problems = (random_problem(seed, 2, demand=40) for seed in range(60))
    simpler = [problem for problem in problems if is_simplified(problem)]
    assert len(simpler) >= 8
    for problem in simpler:
        start = solve(problem, iterations=1_000).plan  # raises if the checker objects
        assert solve(problem, iterations=1_000).plan == start, problem.name
        found = solve(problem, iterations=200, seed=1, start=start).plan
        assert not score_plan(problem, start).beats(score_plan(problem, found)), problem.name
