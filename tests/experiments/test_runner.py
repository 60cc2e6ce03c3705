import os
import sys
from dataclasses import replace

import pytest
from pandas.testing import assert_frame_equal

from sched_core import InputError, solve
from sched_core.experiments import Instance, compare, generate, runner
from sched_core.experiments.journal import FILE_NAME

PROBLEMS = [generate("blocks", demand=12, seed=seed) for seed in range(2)]
METHODS = ["SH/SA/Johnson", "Fixed/GA/NEH:blocks=3"]


def run(folder=None, problems=PROBLEMS, methods=METHODS, **options):
    """The rows, and how many of them the folder already held."""
    counts = []
    options = {"seeds": 2, "workers": 1} | options
    rows = compare(
        problems, methods, folder=folder, progress=lambda n, _: counts.append(n), **options
    )
    assert counts == list(range(counts[0], len(rows) + 1))
    return rows, counts[0]


def assert_same(first, second):
    assert_frame_equal(first.drop(columns="seconds"), second.drop(columns="seconds"))


def test_each_row_is_what_solve_gives():
    rows, _ = run(first_seed=7)
    assert len(rows) == 2 * 2 * 2
    row = rows.iloc[-1]
    result = solve(PROBLEMS[1], "Fixed/GA/NEH", blocks=3, seed=8)
    assert (row["instance"], row["seed"]) == (PROBLEMS[1].name, 8)
    assert row["method"].endswith("Fixed/GA/NEH:blocks=3")
    assert (row["makespan"], row["lower_bound"]) == (result.makespan, result.lower_bound)
    published = max(result.bounds[name] for name in ("LB1", "LB2", "LB3"))
    assert row["%D"] == pytest.approx(100 * (result.makespan - published) / published)


def test_runs_are_saved_as_they_finish(tmp_path):
    def interrupt(done, total):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        compare(PROBLEMS, METHODS, seeds=2, workers=1, folder=tmp_path, progress=interrupt)
    rows, reused = run(tmp_path)
    assert reused == 3
    assert_same(rows, run()[0])


@pytest.mark.parametrize(("cut", "kept"), [(1, 8), (2, 7), (40, 7)])
def test_a_torn_last_line_costs_that_run_only(tmp_path, cut, kept):
    whole, _ = run(tmp_path)
    journal = tmp_path / FILE_NAME
    journal.write_bytes(journal.read_bytes()[:-cut])
    rows, reused = run(tmp_path)
    assert reused == kept
    assert_same(rows, whole)
    assert run(tmp_path)[1] == 8


def test_damaged_lines_are_passed_over(tmp_path):
    run(tmp_path)
    journal = tmp_path / FILE_NAME
    first, *rest = journal.read_bytes().splitlines(keepends=True)
    damaged = [b"\0\0\xff\n", b"[1]\n", b"\n", first.replace(b'"makespan"', b'"m"')]
    journal.write_bytes(b"".join(damaged + rest))
    assert run(tmp_path)[1] == 7


LONGER = replace(PROBLEMS[0], products=[PROBLEMS[0].products[0]._replace(assembly_time=999)])


@pytest.mark.parametrize(
    ("change", "reusable"),
    [
        ({"problems": [LONGER, PROBLEMS[1]]}, 4),
        ({"methods": ["sh/sa/johnson", "Fixed/GA/NEH:blocks=4"]}, 4),
        ({"iterations": 5}, 0),
        ({"time_limit": 60}, 0),
        ({"seeds": 3}, 8),
        ({"seeds": 1}, 4),
        ({"first_seed": 1}, 4),
    ],
)
def test_only_runs_made_the_same_way_are_reused(tmp_path, change, reusable):
    run(tmp_path)
    rows, reused = run(tmp_path, **change)
    assert reused == reusable
    assert_same(rows, run(**change)[0])
    assert run(tmp_path)[1] == 8


def test_a_method_given_twice_runs_once():
    rows, _ = run(methods=["SH/SA/NEH", "sh/sa/neh", "Fixed/GA/NEH:blocks=1", "Fixed/GA/NEH"])
    assert len(rows) == 2 * 2 * 2


def test_workers_never_outnumber_cores(monkeypatch):
    monkeypatch.setattr(runner, "cpu_count", lambda **_: 1)
    assert runner._cores(64, None) == 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"methods": ["SH/SA/Jonson"]}, "Jonson"),
        ({"methods": []}, "no method"),
        ({"methods": ["SH/SA/NEH:speed=3"]}, 'no parameter "speed"'),
        ({"methods": ["SH/SA/NEH:speed"]}, "METHOD:NAME=VALUE"),
        ({"problems": []}, "no problem"),
        ({"problems": [Instance("twin", p) for p in PROBLEMS]}, '2 problems are named "twin"'),
        ({"seeds": 0}, "the number of seeds"),
        ({"time_limit": -1}, "the time limit"),
        ({"workers": 0}, "the number of workers"),
        ({"scheduler": "never dialled"}, "either workers or a scheduler"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, options, words):
    with pytest.raises(InputError, match=words):
        run(tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_a_file_in_the_folders_place_is_left_alone(tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(InputError, match="cannot keep runs"):
        run(tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "mine"


def test_a_scheduler_without_dask_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="Install the cluster extra"):
        run(workers=None, scheduler="never dialled")


def test_a_killed_worker_is_reported_with_the_way_to_go_on(tmp_path, monkeypatch):
    run(tmp_path, seeds=1)
    monkeypatch.setattr(runner, "_cores", lambda *_: 2)
    monkeypatch.setattr(runner, "_run", lambda *_: os._exit(9))
    with pytest.raises(InputError, match=r"died after 4 of 8 runs.*goes on from the runs kept"):
        run(tmp_path)
    monkeypatch.undo()
    assert run(tmp_path)[1] == 4
