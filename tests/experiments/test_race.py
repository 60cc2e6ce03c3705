import threading

import pytest

from sched_core.experiments import Instance, generate
from sched_core.experiments.race import Race, run_race
from sched_core.experiments.trials import plan_trials
from tests.experiments.made_up import PROBLEM, over_seeds

METHODS = ["SH/GA/NEH", "Fixed/Equal/NEH"]
TRIALS = plan_trials([Instance("shop", generate("blocks", demand=30))], METHODS, seeds=3)


def test_each_method_keeps_its_shortest_schedule():
    race = run_race(TRIALS, threading.Event(), lambda index, progress: None)
    assert len(race.runs) == 6
    shortest = dict(zip(race.standings["method"], race.standings["best"], strict=True))
    assert {method: result.makespan for method, result in race.best.items()} == shortest


def test_stop_drops_the_run_that_it_cut_short():
    stop = threading.Event()
    race = run_race(TRIALS, stop, lambda index, progress: index == 3 and stop.set())
    assert [(run.method, run.seed) for run in race.runs] == [
        (METHODS[0], 0),
        (METHODS[1], 0),
        (METHODS[0], 1),
    ]


@pytest.mark.parametrize(
    ("makespans", "conclusion"),
    [
        ({"A": [55, 65]}, "“A” has a mean makespan of 60 min, 20% above the lower bound."),
        (
            {"C": [90, 91, 92], "A": [58, 60, 62], "B": [57, 61, 65]},
            "“A” has the shortest mean makespan: 60 min, 20% above the lower bound. It is clearly "
            "ahead of “C”. “B” is 1.8% behind, but with 3 seeds there are too few runs to tell.",
        ),
        (
            {"A": [100, 100, 100], "B": [101, 117, 133], "C": [100, 100.1, 100]},
            "“A” has the shortest mean makespan: 100 min, 100% above the lower bound. It differs "
            "from “C” by at most 1%. “B” is 17% behind and lost with every seed, but with 3 seeds "
            "there are too few runs to tell.",
        ),
        (
            {"A": [50, 50], "B": [50, 50]},
            "“A” has the shortest mean makespan: 50 min, proven optimal. "
            "“B” reached the same with every seed.",
        ),
        (
            {"A": [55], "B": [99]},
            "“A” has the shortest mean makespan: 55 min, 10% above the lower bound. "
            "“B” is 80% behind, but with 1 seed there are too few runs to tell.",
        ),
    ],
)
def test_the_conclusion_claims_no_more_than_the_seeds_show(makespans, conclusion):
    trials = plan_trials([Instance("one", PROBLEM)], METHODS)
    assert Race(trials, over_seeds(**makespans), {}).conclusion() == conclusion


def test_the_conclusion_names_a_method_that_ran_out_of_time():
    trials = plan_trials([TRIALS[0].instance], ["SH/SA/NEH"], time_limit=0)
    race = run_race(trials, threading.Event(), lambda index, progress: None)
    assert race.conclusion().endswith("did not let “SH/SA/NEH” run to the end.")


@pytest.mark.parametrize(
    ("finished", "says"),
    [
        (6, "1 instance x 2 methods x 3 seeds, each run to its method's own end."),
        (
            3,
            "Stopped after 3 of 6 runs. The run that was cut short is left out. 3 runs, each to "
            "its method's own end. Not every method had every seed.",
        ),
        (
            1,
            "Stopped after 1 of 6 runs. The run that was cut short is left out. No run of "
            "“Fixed/Equal/NEH” finished. 1 instance x 1 method x 1 seed, each run to its "
            "method's own end.",
        ),
    ],
)
def test_the_protocol_claims_only_the_runs_that_finished(finished, says):
    stop = threading.Event()
    race = run_race(TRIALS, stop, lambda index, progress: index == finished and stop.set())
    assert race.protocol() == says
