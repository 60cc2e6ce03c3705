"""What every method must do, whichever it is."""

import json
import threading
import zlib
from importlib.util import find_spec
from itertools import product

import pytest

from sched_core import InputError, Plan, check, evaluate, lower_bounds, read, solve
from sched_core.experiments import generate
from sched_core.methods.registry import METHODS, PUBLISHED, SLOTS, find_method
from tests.random_problems import random_problem

# Every choice of every slot, in at least one combination.
COMBINATIONS = [
    "/".join(list(SLOTS[slot])[number % len(SLOTS[slot])] for slot in "PNSQ")
    for number in range(max(map(len, SLOTS.values())))
]
needs_ortools = pytest.mark.skipif(not find_spec("ortools"), reason="needs OR-Tools")
every_method = pytest.mark.parametrize(
    "method",
    [
        pytest.param(name, marks=[needs_ortools] if name == "exact" else [])
        for name in dict.fromkeys([*METHODS, *PUBLISHED, *COMBINATIONS])
    ],
)


def hard_problem(method):
    """One that the method suits and that takes it a while."""
    if method in ("RKGA", "HGA", "BatchGA", "exact"):
        return generate("blocking", seed=3, jobs=8 if method == "exact" else 30)
    return read("plant")


def without_seconds(result):
    return result.to_dict() | {"seconds": 0}


@every_method
def test_its_result_holds_and_its_plan_gives_it_again(method):
    solved, first = 0, 0 if method == "exact" else zlib.crc32(method.encode()) % 1_000
    for seed in range(first, first + 200):
        problem = random_problem(seed, 1 if method == "exact" else 2)
        if reason := find_method(method).unsuited(problem):
            with pytest.raises(InputError) as refusal:
                solve(problem, method)
            assert reason in str(refusal.value)
            continue
        result = solve(problem, method, iterations=3 if "GA" in method[-2:] else 150, seed=seed)
        written = json.loads(json.dumps(result.to_dict()))
        assert check(problem, written) == [], seed
        assert evaluate(problem, written["plan"]).schedule == result.schedule, seed
        assert result.history[-1][1] == pytest.approx(result.makespan), seed
        shared = {name: bound for name, bound in result.bounds.items() if name != method}
        assert shared == pytest.approx(lower_bounds(problem)), seed
        solved += 1
        if solved == (6 if method == "exact" else 15):
            break
    assert solved >= 3


@every_method
def test_seed_and_iterations_fix_its_result_on_any_number_of_cores(method):
    problem, iterations = hard_problem(method), 5 if method in ("RKGA", "HGA") else 400
    one, other = (solve(problem, method, iterations=iterations, seed=7, workers=n) for n in (1, 3))
    assert without_seconds(one) == without_seconds(other)


@every_method
def test_it_reports_progress_and_keeps_its_best_when_stopped(method):
    stop, reports = threading.Event(), []

    def report(progress):
        reports.append(progress)
        stop.set()

    result = solve(hard_problem(method), method, time_limit=10**6, stop=stop, progress=report)
    assert reports[0].makespan >= reports[-1].makespan == pytest.approx(result.makespan)
    assert reports[-1].share == 1
    assert reports[-1].lower_bound == pytest.approx(result.lower_bound)


@every_method
def test_without_time_it_returns_its_first_plan(method):
    reports = []
    result = solve(hard_problem(method), method, time_limit=0, progress=reports.append)
    assert reports[-1].iterations <= 1
    assert reports[-1].makespan == pytest.approx(result.makespan)


def test_every_combination_is_valid():
    problem = read("plant")
    for choices in product(*SLOTS.values()):
        name = "/".join(choices)
        assert solve(problem, name.lower(), iterations=4).method == name


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "SH/GA/Jonson"}, 'Did you mean "Johnson"'),
        ({"method": "SH/GA"}, "such as SH/GA/Johnson"),
        ({"method": "SH/GA/NEH", "blocks": 2}, 'no parameter "blocks"'),
        ({"method": "SH/SA/NEH", "parameters": {"cooling": 1}}, "cooling cannot be"),
        ({"method": "HGA"}, "at least two"),
        ({"method": "J1", "start": Plan(())}, "cannot start from a plan"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"iterations": 0}, "iterations"),
        ({"seed": -1}, "seed"),
    ],
)
def test_a_wrong_request_is_refused_with_the_reason(options, words):
    with pytest.raises(InputError, match=words):
        solve(read("worked-example"), **options)
