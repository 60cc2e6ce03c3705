"""The timing, the published methods and the generators give what the releases gave."""

import pytest

from sched_core import Plan, Problem, experiments, solve
from sched_core.teaching.exercises import numbered_exercise
from sched_core.timing.schedule import schedule_plan
from tests.release.stored import GRID_SIZES, digest, entries, operations_digest

DISPATCH, METHODS = entries("dispatch.json.gz"), entries("methods.json.gz")
GENERATORS = entries("generators.json")


@pytest.mark.parametrize("case", DISPATCH)
def test_plans_are_timed_as_released(case):
    problem = Problem.from_dict(DISPATCH[case]["problem"])
    assert problem.to_dict() == DISPATCH[case]["problem"]
    for plan, makespan, operations in DISPATCH[case]["plans"]:
        schedule = schedule_plan(problem.shop, Plan.from_dict(plan))
        assert schedule.makespan == pytest.approx(makespan, abs=1e-6), plan
        assert operations_digest(schedule) == operations, plan


@pytest.mark.parametrize("case", METHODS)
def test_published_methods_find_what_they_found(case):
    problem, runs = Problem.from_dict(METHODS[case]["problem"]), METHODS[case]["runs"]
    found = {
        method: solve(problem, method, seed=seed, iterations=iterations, workers=1).makespan
        for method, seed, iterations, _ in runs
    }
    assert found == pytest.approx({method: makespan for method, *_, makespan in runs}, abs=1e-6)


@pytest.mark.parametrize("case", GENERATORS)
def test_a_seed_gives_the_same_problem(case):
    design, released = case.split("/")[1], GENERATORS[case]
    for seed, expected in released["seeds"].items():
        assert digest(experiments.generate(design, seed=int(seed)).to_dict()) == expected
    cells = experiments.grid(design, seed=7, draws=1, **GRID_SIZES.get(design, {}))
    assert digest([cell.name for cell in cells]) == released["grid"]
    assert [[c.factors, digest(c.problem.to_dict())] for c in cells[:2]] == released["cells"]


@pytest.mark.parametrize(("case", "released"), entries("exercises.json").items())
def test_an_exercise_that_was_handed_out_stays_the_same(case, released):
    assert digest(numbered_exercise(int(case.split("/")[1])).problem.to_dict()) == released
