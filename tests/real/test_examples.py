"""One small shop for each rule of format 2, with the best figures that it allows."""

import csv
from pathlib import Path

import pytest

from sched_core import evaluate, solve
from sched_core.io import load

FOLDER = Path(__file__).parent
EXPECTED = {
    row["problem"]: (float(row["tardiness"]), float(row["makespan"]))
    for row in csv.DictReader((FOLDER / "expected.csv").read_text().splitlines())
}


@pytest.fixture(params=sorted(path.stem for path in FOLDER.glob("*.json")))
def example(request):
    return load(FOLDER / f"{request.param}.json").problem, EXPECTED[request.param]


def test_best_finds_the_figures(example):
    problem, expected = example
    result = solve(problem, iterations=200_000, workers=1)
    assert (result.tardiness, result.makespan) == expected
    assert evaluate(problem, result.to_dict()).rank == result.rank


def test_exact_finds_none_better(example):
    """Without a start or a bound it proves all but the one whose optimum is not known."""
    pytest.importorskip("ortools")
    from tests.exact_alone import proven_score, solve_alone

    problem, expected = example
    if problem.block_order == "free":
        start = solve(problem, iterations=400_000).plan
        assert solve(problem, "exact", iterations=30_000, start=start).rank == expected
    else:
        search = solve_alone(problem, iteration_limit=50_000)
        assert search.score[:2] == proven_score(search) == expected
