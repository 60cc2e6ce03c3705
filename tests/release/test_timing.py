"""The default dispatch, the published methods and the generators give what release 1.0.0 gave."""

import pytest

from sched_core import Plan, Problem, experiments, solve
from sched_core.timing.schedule import schedule_plan
from tests.release.stored import GRID_SIZES, digest, operations_digest, stored

DISPATCH, METHODS = stored("dispatch.json.gz"), stored("methods.json.gz")
GENERATORS = stored("generators.json")


@pytest.mark.parametrize("case", DISPATCH)
def test_blocks_alone_are_dispatched_as_released(case):
    problem = Problem.from_dict(DISPATCH[case]["problem"])
    assert problem.to_dict() == DISPATCH[case]["problem"]
    for plan, makespan, operations in DISPATCH[case]["plans"]:
        schedule = schedule_plan(problem, Plan.from_dict(plan))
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


@pytest.mark.parametrize("design", GENERATORS)
def test_a_seed_gives_the_same_problem(design):
    released = GENERATORS[design]
    for seed, expected in released["seeds"].items():
        assert digest(experiments.generate(design, seed=int(seed)).to_dict()) == expected
    cells = experiments.grid(design, seed=7, draws=1, **GRID_SIZES.get(design, {}))
    assert digest([cell.name for cell in cells]) == released["grid"]
    assert [[c.factors, digest(c.problem.to_dict())] for c in cells[:2]] == released["cells"]
