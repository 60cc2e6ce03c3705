"""The plan that `exact` starts from: what `best` finds in a share of the time."""

from dataclasses import replace

from sched_core.methods.exact.outline import MAX_SIZE, whole_outline, with_downtime_until
from sched_core.methods.search import Search
from sched_core.model.progress import Progress

# What `best` may spend on the start.
_SECONDS_PER_TASK = 0.01
_ITERATIONS_PER_TASK = 200
_SHARE_BEFORE_A_PROOF = 0.25
_SHARE_WITHOUT_PROOF = 0.5


def start_from_best(search: Search) -> None:
    from sched_core.methods.registry import find_method

    def relay(_: Progress | None = None) -> None:
        search.offer(start.score, start.plan_maker())
        search.report()

    best = find_method("best")
    start = replace(search, settings=best.settings({}), history=[], progress=relay)
    start.time_limit, start.iteration_limit = _limits_for_the_start(search)
    best.run(start)
    relay()
    search.history[:] = start.history
    search.tardiness_bound = start.tardiness_bound
    search.makespan_bound_at_best = start.makespan_bound_at_best


def _limits_for_the_start(search: Search) -> tuple[float | None, int | None]:
    """More for more tasks. Where no proof can follow, a good start is most of the result."""
    whole = whole_outline(with_downtime_until(search.shop, search.lower_bound))
    tasks = max(whole.tasks.total(), 1)
    if search.iteration_limit is not None:
        return search.time_limit, min(search.iteration_limit, tasks * _ITERATIONS_PER_TASK)
    seconds = search.time_limit or 0.0
    if whole.size > MAX_SIZE:
        return seconds * _SHARE_WITHOUT_PROOF, None
    return min(seconds * _SHARE_BEFORE_A_PROOF, tasks * _SECONDS_PER_TASK), None
