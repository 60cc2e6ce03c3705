"""The model of `exact` with no help from `best` or from the lower bounds."""

import pytest

from sched_core import check
from sched_core.methods.exact.rounds import improve
from sched_core.methods.search import Search
from sched_core.timing.schedule import schedule_plan, score_plan
from tests.random_problems import random_plan


def solve_alone(problem, *, hint=False, plan=None, tardiness_bound=0.0, **limits):
    """The finished search. A random plan only tells the model how far to look."""
    search = Search(problem.shop, {}, {}, tardiness_bound=tardiness_bound, **limits)
    plan = plan or random_plan(problem, 0)
    search.offer(score_plan(problem.shop, plan), lambda: plan)
    improve(search, hint=hint)
    assert check(problem, schedule_plan(problem.shop, search.best_plan())) == [], problem.name
    assert score_plan(problem.shop, search.best_plan()) == pytest.approx(search.score), problem.name
    return search


def proven_score(search):
    """The (tardiness, makespan) that the search has shown no plan to beat."""
    if search.shop.minimises_tardiness:
        return search.tardiness_bound, max(search.lower_bound, search.makespan_bound_at_best)
    return search.score.tardiness, search.lower_bound
