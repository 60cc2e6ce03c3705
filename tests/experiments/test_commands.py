"""blockshop generate, compare and study."""

import json
import subprocess
import sys
import time

import pandas as pd
import psutil
import pytest
from pandas.testing import assert_frame_equal

from sched_core import Problem, read
from sched_core.cli import main
from sched_core.experiments import generate, grid, runner

SMALL = ["compare", "--design", "blocks", "--size", "demand=12", "--size", "machines=3"]


@pytest.fixture
def blockshop(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder. Returns its exit status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main(arguments)
        return (ended.value.code, *capsys.readouterr())

    return run


def test_generate_lists_the_designs(blockshop):
    status, out, _ = blockshop("generate")
    assert status == 0
    assert "50, 100, 200, 500" in out
    assert "the ranges are Blockshop's" in out


def test_generate_prints_or_writes_the_librarys_problem(blockshop):
    command = ["generate", "aging", "--size", "parts=2-3", "--seed", "4"]
    expected = generate("aging", parts=(2, 3), seed=4)
    assert Problem.from_dict(json.loads(blockshop(*command)[1])) == expected
    blockshop(*command, "--output", "shop.xlsx")
    assert read("shop.xlsx") == expected


def test_generate_writes_a_grid(blockshop, tmp_path):
    blockshop("generate", "batches", "--grid", "--size", "jobs=100", "--draws", "2", "-o", "set")
    written = {read(path) for path in (tmp_path / "set").iterdir()}
    assert len(written) == 12
    assert written == {instance.problem for instance in grid("batches", jobs=100, draws=2)}


def test_compare_reruns_a_design_with_its_papers_methods(blockshop, tmp_path):
    status, out, _ = blockshop(*SMALL, "--seeds", "2", "--workers", "1", "--by", "parts")
    assert status == 0
    assert "3 instances x 4 methods x 2 seeds" in out
    runs, groups = (pd.read_csv(f"comparison/{name}.csv") for name in ("runs", "groups"))
    means = runs.groupby(["parts", "method"], sort=False)["%D"].mean()
    assert list(groups["%D"]) == pytest.approx(list(means))
    assert f"{means.iloc[0]:.2f} ±" in out
    assert len(pd.read_csv("comparison/differences.csv")) == 6
    assert "%D: % above" in (tmp_path / "comparison/report.html").read_text("utf-8")


def test_compare_tells_like_named_files_apart_and_keeps_names_as_text(blockshop, tmp_path):
    files = ["a/shop.json", "b/shop.json", "=1+1&amp;.json"]
    for seed, name in enumerate(files):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        blockshop("generate", "blocks", "--seed", str(seed), "-o", name)
    blockshop("compare", *files, "--method", "J1", "--workers", "1", "--by", "instance")
    assert list(pd.read_csv("comparison/groups.csv")["instance"]) == [*files[:2], "'=1+1&amp;"]
    assert "<td>=1+1&amp;amp;</td>" in (tmp_path / "comparison/report.html").read_text("utf-8")


def test_compare_says_what_its_verdicts_mean_and_whom_the_limit_cut_short(blockshop, tmp_path):
    methods = ["--method", "SH/SA/NEH", "--method", "RKGA"]
    limits = ["--time-limit", "0", "--seeds", "1", "--workers", "1"]
    _, out, _ = blockshop("compare", "blocking", *methods, *limits)
    for text in (out, (tmp_path / "comparison/report.html").read_text("utf-8")):
        assert "The time limit did not let “SH/SA/NEH” run to the end." in text
        assert "too few runs to tell: none is clear" in text
    assert list(pd.read_csv("comparison/differences.csv")["verdict"]) == ["too few runs to tell"]


def test_compare_groups_by_the_largest_of_the_papers_bounds(blockshop):
    options = ["--method", "J1", "--seeds", "1", "--by", "largest_bound", "--workers", "1"]
    blockshop("compare", "worked-example", "blocking", *options)
    example = pd.read_csv("comparison/runs.csv").iloc[0]
    assert list(example[["LB1", "LB2", "LB3", "largest_bound"]]) == [40, 26.5, 37, "LB1"]
    assert list(pd.read_csv("comparison/groups.csv")["instances"]) == [1, 1]


def test_study_finds_the_factor_that_matters_and_goes_on_with_more_seeds(blockshop, tmp_path):
    command = ["study", "press-shop", "--method", "Fixed/SA/NEH:moves=1", "--workers", "1"]
    command += ["--factor", "blocks=1,6", "--factor", "cooling=0.8,0.9"]
    blockshop(*command, "--seeds", "2")
    status, out, errors = blockshop(*command, "--seeds", "4")
    assert status == 0
    assert "8 of 16 runs are in study already" in errors
    assert "The level clearly matters for “blocks”" in out
    runs, levels = (pd.read_csv(f"study/{name}.csv") for name in ("runs", "levels"))
    assert levels["RPD"][1] == pytest.approx(runs["RPD"][runs["method"].str.contains("=6")].mean())
    assert pd.read_csv("study/factors.csv")["best level"][0] == 6
    assert (tmp_path / "study/report.html").read_text("utf-8").count("Plotly.newPlot(  ") == 2


def test_a_preset_can_be_changed_and_run_on_other_problems(blockshop):
    assert "L18: 18 variants" in blockshop("study")[1]
    changes = ["--factor", "generations=1,9", "--seeds", "1", "--workers", "1"]
    _, out, _ = blockshop("study", "batch-example", "--preset", "batches", *changes)
    assert "1 instance x 16 variants x 1 seed" in out
    assert list(pd.read_csv("study/levels.csv")["level"])[-3:] == [1, 1, 9]


def test_a_killed_comparison_goes_on_to_the_same_rows(blockshop, tmp_path):
    command = [*SMALL, "--method", "SH/SA/NEH"]
    blockshop(*command, "--seeds", "4", "--workers", "1", "--output", "whole")
    journal = tmp_path / "comparison/journal.jsonl"
    endless = [
        sys.executable,
        "-m",
        "sched_core.cli",
        *command,
        "--seeds",
        "1000",
        "--workers",
        "2",
    ]
    with psutil.Popen(endless, stderr=subprocess.DEVNULL) as process:
        while not journal.exists() or journal.read_bytes().count(b"\n") < 5:
            assert process.poll() is None
            time.sleep(0.005)
        workers = process.children(recursive=True)
        process.kill()
    assert not (tmp_path / "comparison/runs.csv").exists()
    assert_ends(workers)

    status, _, errors = blockshop(*command, "--seeds", "4", "--workers", "1")
    assert status == 0
    assert "of 12 runs are in comparison already" in errors
    resumed, whole = (pd.read_csv(f"{folder}/runs.csv") for folder in ("comparison", "whole"))
    assert_frame_equal(resumed.drop(columns="seconds"), whole.drop(columns="seconds"))


def assert_ends(processes):
    deadline = time.monotonic() + 60
    for process in processes:
        try:
            while process.status() != psutil.STATUS_ZOMBIE:
                assert time.monotonic() < deadline, "a worker outlived its comparison"
                time.sleep(0.02)
        except psutil.NoSuchProcess:
            pass


def test_ctrl_c_says_how_to_go_on(blockshop, monkeypatch):
    def interrupted(key, trial):
        raise KeyboardInterrupt

    monkeypatch.setattr(runner, "_run", interrupted)
    status, _, errors = blockshop(*SMALL, "--workers", "1")
    assert status == 130
    assert "the same command goes on" in errors


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("generate blocks --size demand", "--size NAME=VALUE"),
        ("generate blocks --size seed=3", 'no size "seed"'),
        ("generate blocks --grid", "--output FOLDER"),
        ("generate blocks --draws 2", "Add --grid"),
        ("generate --grid", "no design"),
        ("compare", "either problems or a --design"),
        ("compare aging --design aging", "either problems or a --design"),
        ("compare aging", "Give --method"),
        ("compare aging --method J1 --size parts=3", "shape a design's grid"),
        ("compare aging --method J1 --by class", 'grouped by "class"'),
        ("compare aging --method J1 --by largest_bound", 'grouped by "largest_bound"'),
        ("compare aging missing.json --method J1", "Cannot use missing.json"),
        ("compare --design blocks --seeds 0", "the number of seeds"),
        ("compare --design blocks --method HGA", "HGA cannot solve"),
        ("study --method HGA --factor bias", "either problems or a --design"),
        ("study blocking --factor bias", "Give --method"),
        ("study --preset blokking", 'Did you mean "blocking"'),
        ("study press-shop --preset blocking", "HGA cannot solve"),
        ("study --preset batches --iterations 5", "every level of generations"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(blockshop, tmp_path, command, words):
    status, out, errors = blockshop(*command.split())
    assert (status, out) == (2, "")
    assert words in errors
    assert not list(tmp_path.iterdir())
