import math
from dataclasses import replace

import pytest

from sched_core import Block, Plan, lower_bounds, read, solve
from sched_core.methods.best.parameters import SteadyShopParameters
from sched_core.methods.best.stand_ins.steady_shop import SteadyShop
from sched_core.timing.schedule import score_plan
from tests.random_problems import random_problem
from tests.small_shops import parallel, small_shop


def steady(problem):
    bound = max(lower_bounds(problem).values())
    return SteadyShop.project(problem.shop, bound, SteadyShopParameters())


def is_simplified(problem):
    return steady(problem) is not None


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
    shop = SteadyShop.project(problem.shop, math.inf, SteadyShopParameters()).shop
    at_one_pace = score_plan(shop, Plan([Block("Pin", 200)])).makespan
    assert at_one_pace == pytest.approx(solve(problem, iterations=2_000).makespan, rel=0.005)


def test_it_is_left_out_for_few_pieces_and_where_a_lot_has_to_be_split():
    assert is_simplified(saws(90))
    assert not is_simplified(saws(9))
    assert not is_simplified(saws(90, max_blocks=1))
    assert not is_simplified(read("press-shop"))


def test_the_average_pace_may_be_slower_than_any_speed_in_the_tables():
    lathe = {"machine": "Lathe", "stage": "Lathe", "aging": 1, "speed": 0.002}
    problem = small_shop({"Pin": [("Lathe", 1)]}, {"Pin": 60}, machines=[lathe])
    assert solve(problem, iterations=50).makespan == pytest.approx(500 * (60 + 60 * 61 / 2))


def test_leave_to_split_changes_nothing_in_the_steady_shop():
    plant = read("plant")
    plain = replace(
        plant,
        machines=[row._replace(aging=0) for row in plant.machines],
        stages=[row._replace(split=False) for row in plant.stages],
        products=[row._replace(demand=4 * row.demand) for row in plant.products],
    )
    parallels = ("Turning", "Milling", "Inspection")
    rules = [row for row in plain.stages if row.stage not in parallels]
    split = replace(plain, stages=[*rules, *({"stage": s, "split": True} for s in parallels)])
    plain = replace(split, stages=[row._replace(split=False) for row in split.stages])
    assert steady(split).shop == plain.shop != split.shop


def test_it_keeps_what_a_search_has_changed_in_the_shop():
    problem = saws(90)
    pin = problem.shop.products["Pin"]
    held = replace(problem.shop, products={"Pin": replace(pin, min_blocks=5, max_blocks=5)})
    projected = SteadyShop.project(held, math.inf, SteadyShopParameters())
    assert projected.shop.products["Pin"].min_blocks == 5


def test_its_plans_pass_the_checker_repeat_themselves_and_keep_a_start():
    problems = (random_problem(seed, 2, demand=40) for seed in range(60))
    simpler = [problem for problem in problems if is_simplified(problem)]
    assert len(simpler) >= 8
    for problem in simpler:
        start = solve(problem, iterations=1_000).plan  # raises if the checker objects
        assert solve(problem, iterations=1_000).plan == start, problem.name
        found = solve(problem, iterations=200, seed=1, start=start).plan
        assert not score_plan(problem.shop, start).beats(score_plan(problem.shop, found)), (
            problem.name
        )
