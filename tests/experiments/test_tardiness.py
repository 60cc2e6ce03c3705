import json
import threading
from dataclasses import replace

import pytest

from sched_core.charts.experiments import convergence_chart
from sched_core.experiments import Instance, compare, differences, summarize
from sched_core.experiments.journal import FILE_NAME
from sched_core.experiments.measures import run_table
from sched_core.experiments.race import run_race
from sched_core.experiments.readable import readable_summary
from sched_core.experiments.trials import Lateness, TrialRecord, plan_trials
from tests.analysis.results import line

# In table order the urgent job is 9 late. The makespan is 11 in any order.
URGENT = Instance(
    "urgent",
    line(
        [1],
        1,
        routes=[
            {"part": "Long", "stage": "A", "time": 10},
            {"part": "Urgent", "stage": "A", "time": 1},
        ],
        products=[{"product": "Long"}, {"product": "Urgent"}],
        orders=[
            {"product": "Long", "quantity": 1, "due": 11},
            {"product": "Urgent", "quantity": 1, "due": 2},
        ],
    ),
)
METHODS = ["Given/Fixed/Equal/Given", "EDD/Fixed/Equal/Given"]


@pytest.mark.parametrize(
    ("results", "rpd"),
    [
        ([(10, 120), (15, 100)], [0, 50]),
        ([(0, 120), (4, 100), (8, 100)], [0, 50, 100]),
        ([(0, 120), (0, 100)], [20, 0]),
    ],
)
def test_runs_are_measured_by_tardiness_and_among_equals_by_makespan(results, rpd):
    runs = [
        TrialRecord("urgent", f"M{n}", 0, end, 100, {}, 1, ((0, end),), Lateness(late, 0, 0, 1, ()))
        for n, (late, end) in enumerate(results)
    ]
    table = run_table([URGENT], runs)
    assert list(table["RPD"]) == pytest.approx(rpd)
    assert list(table["optimal"]) == [result == (0, 100) for result in results]


def test_a_comparison_ranks_by_tardiness_and_its_journal_keeps_it(tmp_path):
    runs = compare([URGENT], METHODS, folder=tmp_path, workers=1)
    assert list(runs.columns[-3:]) == ["tardiness", "tardiness_bound", "late_orders"]
    assert (list(runs["tardiness"]), list(runs["late_orders"])) == ([9, 0], [1, 0])
    assert differences(runs)["better"][0].startswith("EDD")
    assert list(readable_summary(summarize(runs))["tardiness"]) == ["9.0", "0.0"]
    assert compare([URGENT], METHODS, folder=tmp_path, workers=1).equals(runs)


def test_without_due_dates_tables_and_journal_have_no_more_than_the_released_columns(tmp_path):
    plain = replace(URGENT.problem, objective="makespan")
    assert compare([plain], METHODS[:1], folder=tmp_path, workers=1).columns[-1] == "IMP"
    assert list(json.loads((tmp_path / FILE_NAME).read_text()))[-1] == "history"


def test_a_race_is_won_on_tardiness():
    race = run_race(plan_trials([URGENT], METHODS), threading.Event(), lambda *_: None)
    assert (race.measure, list(race.standings["mean"])) == ("tardiness", [0, 9])
    assert "the least mean tardiness: 0 min" in race.conclusion()
    figure = convergence_chart(race.runs, "min")
    assert [trace.y[-1] for trace in figure.data if trace.mode == "lines+markers"] == [9, 0]
