"""Tools, crews, families, scrap and the state at the start, alone and with the other rules."""

import csv
from pathlib import Path

import pytest

from sched_core import check, evaluate, lower_bounds, read, solve
from sched_core.bounds import order_bounds
from sched_core.methods.best import BEST
from sched_core.methods.search import Search
from sched_core.model.objective import meets
from sched_core.timing.schedule import schedule_plan, score_plan, with_runs
from tests.floor.tick_by_tick import shortest, tiny_floor
from tests.random_floors import random_floor
from tests.random_problems import random_plan

FOLDER = Path(__file__).parent
with (FOLDER / "expected.csv").open(newline="") as file:
    EXPECTED = {row["problem"]: float(row["makespan"]) for row in csv.DictReader(file)}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", EXPECTED)
def test_each_rules_example_gives_its_best_result(name):
    problem = read(FOLDER / f"{name}.json")
    result = solve(problem, iterations=3_000)
    assert result.makespan == EXPECTED[name]
    assert result.to_dict()["format"] == problem.format == 3
    assert evaluate(problem, result.to_dict()).operations == result.operations
    assert check(problem, result.to_dict()) == []


def dispatches_pass(seed):
    problem = random_floor(seed, 1 + seed % 3, demand=[None, 12][seed % 2])
    plan = random_plan(problem, seed)
    schedule = schedule_plan(problem.shop, plan)
    assert check(problem, schedule) == [], seed
    assert schedule_plan(problem.shop, with_runs(problem.shop, plan)) == schedule, seed


def search_is_true(seed):
    """Without its bounds, the search cannot stop at one that is too high."""
    problem = random_floor(seed, 1 + seed % 3, demand=[None, None, 20][seed // 3 % 3])
    if not problem.shop.products:
        return
    search = Search(problem.shop, BEST.settings({}), {}, iteration_limit=800)
    BEST.run(search)
    plan = search.best_plan()
    assert check(problem, schedule_plan(problem.shop, plan)) == [], seed
    assert score_plan(problem.shop, plan) == pytest.approx(search.score), seed
    for name, bound in lower_bounds(problem).items():
        assert meets(bound, search.makespan + 1e-7), (seed, name)
    if problem.shop.objective == "tardiness":
        assert meets(order_bounds(problem).tardiness, search.score.tardiness + 1e-7), seed


@pytest.mark.parametrize("first", range(0, 200, 100))
def test_any_plan_passes_the_checker_and_its_runs_give_it_again(first):
    for seed in range(first, first + 100):
        dispatches_pass(seed)


@pytest.mark.parametrize("first", range(0, 80, 40))
def test_the_search_believes_only_what_is_true_and_beats_no_bound(first):
    for seed in range(first, first + 40):
        search_is_true(seed)


@pytest.mark.parametrize("first", range(0, 40, 20))
def test_best_agrees_with_brute_force_on_tiny_shops(first):
    for seed in range(first, first + 20):
        problem = tiny_floor(seed)
        assert solve(problem, iterations=3_000).makespan == shortest(problem), seed
