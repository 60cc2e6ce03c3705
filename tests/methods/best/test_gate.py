"""Whatever a stand-in finds is timed on the true shop before anyone believes it."""

import math
from dataclasses import replace
from pathlib import Path

import pytest

from sched_core import Block, Plan, Problem, check, lower_bounds, read, solve
from sched_core.methods import best
from sched_core.methods.best.gate import StandIn
from sched_core.methods.best.parameters import Parameters, Part, SteadyShopParameters
from sched_core.methods.best.stand_ins.steady_shop import SteadyShop
from sched_core.methods.search import Search
from sched_core.model.objective import WORST
from sched_core.model.plan import Run
from sched_core.model.rules import Rule, rules_in
from sched_core.timing.compiled_shop import compile_shop
from sched_core.timing.schedule import list_plan, schedule_plan, score_plan
from sched_core.timing.timetable import DeadlockError
from tests.methods.best.test_whole_jobs import job_problem, job_tables, with_due_dates
from tests.random_problems import random_problem

FAULTS = Path(__file__).with_name("faults")


def searched(problem, iterations, without=()):
    settings, bounds = best.BEST.settings({}), lower_bounds(problem)
    search = Search(problem.shop, settings, bounds, iteration_limit=iterations)
    best.run(search, Parameters(without=frozenset(without)))
    return search


def assert_is_true(search, problem):
    plan = search.best_plan()
    assert check(problem, schedule_plan(problem.shop, plan)) == [], problem.name
    assert score_plan(problem.shop, plan) == pytest.approx(search.score), problem.name


def test_maintenance_between_swapping_lots_does_not_pass_for_a_makespan_of_zero():
    problem = read(FAULTS / "aging-without-buffers.json")
    search = searched(problem, 20_000)
    assert_is_true(search, problem)
    assert search.makespan <= 625


def test_lots_do_not_swap_machines_that_are_never_up_together():
    problem = read(FAULTS / "swaps-across-shifts.json")
    search = searched(problem, 20_000)
    assert_is_true(search, problem)
    assert search.makespan < solve(problem, "EDD/Fixed/Equal/Given").makespan


def swapping_shop(**more):
    routes = {"A": "XY", "B": "YX"}
    problem = Problem.from_dict(
        {
            "machines": [{"machine": stage, "stage": stage} for stage in "XY"],
            "stages": [{"stage": stage, "buffer": "none"} for stage in "XY"],
            "routes": [{"part": p, "stage": s, "time": 5} for p in routes for s in routes[p]],
            "products": [{"product": name, "demand": 1} for name in routes],
            **more,
        }
    )
    runs = [Run(routes[part][step], part, 1, part, step + 1) for step in (0, 1) for part in routes]
    return problem.shop, Plan([Block("A", 1), Block("B", 1)], runs=runs)


def test_a_plan_that_deadlocks_is_dropped_and_its_timing_raises():
    shifts = [
        {"days": "Mon-Fri", "start": "06:00", "end": "12:00", "machines": ["X"]},
        {"days": "Mon-Fri", "start": "13:00", "end": "19:00", "machines": ["Y"]},
    ]
    shop, swap = swapping_shop(start="2027-01-04T06:00", shifts=shifts)
    search = Search(shop, {}, {})
    assert search.admit(swap) is None
    assert (search.score, search.history) == (WORST, [])
    with pytest.raises(DeadlockError):
        list_plan(compile_shop(shop), swap).replay()
    search = Search(swapping_shop()[0], {}, {})
    assert search.admit(swap, "a test").score().makespan == search.makespan == 10
    assert [gain.source for gain in search.history] == ["a test"]


def test_the_steady_shop_is_left_out_where_maintenance_would_keep_lots_from_swapping():
    problem = read(FAULTS / "aging-without-buffers.json")
    unmaintained = replace(
        problem, machines=[r._replace(maintenance=None) for r in problem.machines]
    )
    assert not SteadyShop.project(problem.shop, math.inf, SteadyShopParameters())
    assert SteadyShop.project(unmaintained.shop, math.inf, SteadyShopParameters())


@pytest.mark.parametrize("first_seed", [0, 20])
def test_on_mixed_shops_of_medium_size_the_search_believes_only_what_is_true(first_seed):
    for seed in range(first_seed, first_seed + 20):
        problem = random_problem(seed, 4, demand=[2, 12, 30][seed % 3])
        if problem.shop.products:
            assert_is_true(searched(problem, 600), problem)


@pytest.mark.parametrize("seed", range(12))
def test_nor_is_it_misled_by_blocked_jobs_with_aging_and_shifts_of_their_own(seed):
    tables = job_tables(seed, "own_routes", ["blocking", "mixed_buffers"][seed % 2], stages=3)
    if seed % 3:
        for row in tables["machines"]:
            row |= {"aging": 0.002, "maintenance": [None, 8][seed % 3 - 1]}
        for row in tables["products"]:
            row |= {"demand": 10, "max_blocks": 1}
    hours = [("06:00", "14:00"), ("13:00" if seed % 4 else "14:00", "22:00"), ("06:00", "22:00")]
    tables["start"], tables["shifts"] = (
        "2027-01-04T06:00",
        [
            {"days": "Mon-Fri", "start": start, "end": end, "machines": [f"S{stage}"]}
            for stage, (start, end) in enumerate(hours)
        ],
    )
    problem = with_due_dates(tables, seed) if seed > 7 else Problem.from_dict(tables)
    assert_is_true(searched(problem, 2_000), problem)


def test_a_rule_that_a_stand_in_does_not_know_switches_it_off(monkeypatch):
    problem = read("plant")
    assert Rule.AGING in rules_in(problem.shop)
    assert Part.STEADY_SHOP in {gain.source for gain in searched(problem, 5_000).history}
    stand_ins = StandIn.__subclasses__()
    assert len(stand_ins) == 3
    for stand_in in stand_ins:
        monkeypatch.setattr(stand_in, "knows", stand_in.knows - {Rule.AGING})
        monkeypatch.setattr(stand_in, "project", lambda *_: pytest.fail("it was projected"))
    assert_is_true(searched(problem, 500), problem)


@pytest.mark.parametrize(
    ("part", "rules"),
    [
        (Part.ITERATED_GREEDY, ()),
        (Part.STAGE_SWEEPS, ("parallel",)),
        (Part.JOB_ORDER, ("parallel", "setups", "blocking")),
        (Part.TABU, ("own_routes",)),
        (Part.REINSERTION, ("own_routes", "blocking")),
        (Part.DUE_REINSERTION, ("own_routes", "due")),
    ],
)
def test_the_history_names_the_search_that_gained_unless_it_is_switched_off(part, rules):
    problem = job_problem(0, *rules, count=20, stages=5)
    if "due" in rules:
        problem = with_due_dates(job_tables(0, *rules, count=20, stages=5), 0)
    for without in ((), [part], [Part.WHOLE_JOBS]):
        sources = {gain.source for gain in searched(problem, 20_000, without).history}
        assert (part in sources) == (not without)


@pytest.mark.parametrize("part", Part)
def test_it_plans_without_any_one_of_its_parts(part):
    for problem in (read("plant"), random_problem(7, 3), job_problem(0, "parallel", "blocking")):
        assert_is_true(searched(problem, 200, [part]), problem)
