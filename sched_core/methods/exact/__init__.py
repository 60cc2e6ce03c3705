"""`exact`: the whole shop model as a constraint programme, solved by OR-Tools CP-SAT."""

from sched_core.methods.exact.outline import too_large
from sched_core.methods.method import Method
from sched_core.methods.search import Search


def _run(search: Search) -> None:
    with search.paused():  # loading OR-Tools would use up the time for the start
        from sched_core.methods.exact.proving import prove

    prove(search)


EXACT = Method(
    "exact",
    "Starts from best and searches all schedules, to prove the optimum of a small problem",
    _run,
    unsuited=too_large,
    time_limit=lambda problem: 60.0,
    improves=True,
)
