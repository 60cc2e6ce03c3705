"""The model of `exact` with no help from `best` or from the lower bounds."""

from sched_core import check
from sched_core.methods.exact.proving import improve
from sched_core.methods.search import Search
from sched_core.timing.schedule import schedule_plan, score_plan
from tests.random_problems import random_plan


def solve_alone(problem, *, hint=False, **limits):
    """The finished search. A random plan only tells the model how far to look."""
    search = Search(problem, {}, {}, **limits)
    plan = random_plan(problem, 0)
    search.offer(score_plan(problem, plan), lambda: plan)
    improve(search, hint=hint)
    schedule = schedule_plan(problem, search.best_plan())
    assert check(problem, schedule) == []
    assert schedule.makespan == search.makespan
    return search
