"""What would help most? Changes to the shop, each solved again, ranked."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from sched_core.analysis.carrying import carried_over
from sched_core.analysis.changes import changed_problems
from sched_core.analysis.searches import Searches
from sched_core.model.problem import Problem
from sched_core.model.progress import Progress
from sched_core.model.result import Result, meets, without_noise

_FRESH_SEARCHES = 2


@dataclass(frozen=True)
class Variant:
    """One change. `change` is its makespan minus the base's, and `verdict` says how sure it is."""

    name: str
    result: Result
    change: float
    trusted: bool
    verdict: str

    @property
    def problem(self) -> Problem:
        return self.result.problem


@dataclass(frozen=True)
class WhatIf:
    """`base` is the best plan found for the unchanged shop, and `variants` start with the best.

    `noise` is how far apart the searches of the unchanged shop ended, all with equal effort.
    """

    base: Result
    noise: float
    variants: tuple[Variant, ...]


def what_would_help(
    result: Result,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    stop: threading.Event | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> WhatIf:
    """Tries one more machine and halved setups at each stage, and demand 10% up and down.

    The unchanged shop is searched too, several times: a change gets no credit for what a better
    plan does alone. `time_limit` (10 s) is for all searches together, `iterations` for each one.
    """
    problem, changes = result.problem, changed_problems(result)
    planned = _FRESH_SEARCHES + 2 + len(changes)
    searches = Searches(time_limit, iterations, seed, workers, stop, progress, planned)
    bases = [_improved(searches, result)]
    for _ in range(_FRESH_SEARCHES):
        if not searches.stopped and _shortest(bases).status != "optimal":
            bases.append(searches.solve(problem))
    start, searches.done = _shortest(bases), _FRESH_SEARCHES + 1

    found = {}
    for name, changed in changes.items():
        if not searches.stopped and (carried := carried_over(start, changed)):
            found[name] = _improved(searches, _shortest(carried))

    # The variants had a second search, so the base gets one, from the best of all their plans.
    if not searches.stopped and start.status != "optimal":
        back = (plan for variant in found.values() for plan in carried_over(variant, problem))
        bases.append(_improved(searches, _shortest([start, *back])))
    base = _shortest(bases)
    if base is not start:
        found = {n: _shortest([r, *carried_over(base, r.problem)]) for n, r in found.items()}

    searches.finish(base.makespan, base.lower_bound)
    spread = max(other.makespan for other in bases) - base.makespan
    noise = without_noise(min(spread, base.makespan - base.lower_bound))
    variants = (judge(name, base, variant, noise) for name, variant in found.items())
    return WhatIf(base, noise, tuple(sorted(variants, key=lambda variant: variant.change)))


def judge(name: str, base: Result, variant: Result, noise: float) -> Variant:
    """A difference is trusted if the lower bounds prove it, or else if it exceeds the noise."""
    change = round(variant.makespan - base.makespan, 6)
    more_demand = _demand(variant.problem) > _demand(base.problem)
    if not meets(base.lower_bound, variant.makespan):
        trusted, verdict = True, "Proven: no plan for the shop as it is can be this short"
    elif not meets(variant.lower_bound, base.makespan):
        trusted, verdict = True, "Proven: no plan can avoid taking longer"
    elif not change and variant.status == "optimal":
        trusted, verdict = True, "Proven: this cannot shorten the plan"
    elif not change:
        trusted, verdict = False, "No difference was found"
    elif abs(change) > noise and (change > 0) == more_demand:
        trusted, verdict = True, "Larger than the differences between searches"
    else:
        trusted, verdict = False, "Too small to trust: the search alone may explain it"
    return Variant(name, variant, change, trusted, verdict)


def _improved(searches: Searches, start: Result) -> Result:
    """A search from a result, which keeps any bound that was proven for it before."""
    found = searches.solve(start.problem, start=start.plan)
    best = _shortest([found, start])
    return replace(best, bounds={**start.bounds, **found.bounds})


def _shortest(results: Iterable[Result]) -> Result:
    return min(results, key=lambda result: result.makespan)


def _demand(problem: Problem) -> int:
    return sum(row.demand for row in problem.products)
