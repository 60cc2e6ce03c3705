import threading
from itertools import pairwise

from sched_core import evaluate
from sched_core.analysis import key_figures, simpler_plans
from tests.analysis.results import random_result, worked_example


def test_what_one_block_less_costs_in_the_worked_example():
    reports = []
    [plan] = simpler_plans(worked_example(), iterations=5000, workers=1, progress=reports.append)
    assert (plan.blocks, plan.makespan, plan.setup_time) == (1, 46, 9)
    assert plan.sentence == "1 block instead of 2: 2 min longer and 9 min less setup."
    assert reports[-1].share == 1
    assert simpler_plans(plan.result, iterations=1) == ()


def test_a_simpler_plan_that_costs_nothing_says_so():
    [plan] = simpler_plans(worked_example((2, 2)), iterations=5000, workers=1)
    assert plan.sentence == "1 block instead of 2: the same makespan and 9 min less setup."


def test_each_plan_is_simpler_and_worse_than_the_one_before():
    found = 0
    for result in map(random_result, range(30)):
        plans = simpler_plans(result, iterations=50, workers=1)
        for plan in plans:
            figures = key_figures(evaluate(result.problem, plan.result.plan))
            assert (figures.blocks, figures.makespan) == (plan.blocks, plan.makespan)
            assert (figures.tardiness, figures.setup_time) == (plan.tardiness, plan.setup_time)
            assert plan.blocks < len(result.plan.blocks)
        for one, other in pairwise(plans):
            assert one.blocks > other.blocks
            assert one.result.rank < other.result.rank
        found += len(plans)
    assert found > 15


def test_a_stop_ends_it_at_once():
    stop = threading.Event()
    stop.set()
    assert simpler_plans(worked_example((1, 1, 1, 1)), stop=stop) == ()
