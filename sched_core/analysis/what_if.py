"""What would help most? Changes to the shop, each solved again, ranked."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace

from sched_core.analysis.changes import changed_problems, total_demand
from sched_core.analysis.edits.carry_over import carry_over
from sched_core.analysis.objective import best_of, bound_of, deciding_measure, value_of
from sched_core.analysis.searches import Searches
from sched_core.model.plan import Plan
from sched_core.model.problem import Problem
from sched_core.model.progress import Progress
from sched_core.model.result import Result, meets, without_noise
from sched_core.model.shop import Objective
from sched_core.solving import evaluate
from sched_core.timing.schedule import score_plan

_FRESH_SEARCHES = 2
_PROOFS = {
    "makespan": (
        "no plan for the shop as it is can be this short",
        "no plan can avoid taking longer",
        "this cannot shorten the plan",
    ),
    "tardiness": (
        "no plan for the shop as it is has this little tardiness",
        "no plan can avoid more tardiness",
        "this cannot reduce the tardiness",
    ),
}


@dataclass(frozen=True)
class Variant:
    """One change. `change` is in the `WhatIf.measure`, and `verdict` says how sure it is."""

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

    @property
    def measure(self) -> Objective:
        """What `noise` and each `change` are in: tardiness if there is any to reduce."""
        return deciding_measure(self.base.problem, [self.base])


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
        if not searches.stopped and best_of(bases).status != "optimal":
            bases.append(searches.solve(problem))
    start, searches.done = best_of(bases), _FRESH_SEARCHES + 1

    found = {}
    for name, changed in changes.items():
        if not searches.stopped:
            found[name] = _improved(searches, _best_carried(changed, start))

    # The variants had a second search, so the base gets one, from the best of all their plans.
    if not searches.stopped and start.status != "optimal":
        back = _best_carried(problem, start, *found.values())
        bases.append(_improved(searches, _better(start, back)))
    base = best_of(bases)
    if base is not start:
        found = {name: _better(r, _best_carried(r.problem, base)) for name, r in found.items()}

    searches.finish(base.makespan, base.lower_bound)
    measure = deciding_measure(problem, [base])
    worst = max(value_of(other, measure) for other in bases)
    reached = value_of(base, measure)
    noise = without_noise(min(worst - reached, reached - bound_of(base, measure)))
    ranked = sorted(found.items(), key=lambda item: item[1].rank)
    return WhatIf(base, noise, tuple(judge(name, base, other, noise) for name, other in ranked))


def judge(name: str, base: Result, variant: Result, noise: float) -> Variant:
    """A difference is trusted if the lower bounds prove it, or else if it exceeds the noise."""
    measure = deciding_measure(base.problem, [base])
    before, after = value_of(base, measure), value_of(variant, measure)
    change, (better, worse, same) = round(after - before, 6), _PROOFS[measure]
    more_demand = total_demand(variant.problem) > total_demand(base.problem)
    if not meets(bound_of(base, measure), after):
        trusted, verdict = True, f"Proven: {better}"
    elif not meets(bound_of(variant, measure), before):
        trusted, verdict = True, f"Proven: {worse}"
    elif not change and meets(after, bound_of(variant, measure)):
        trusted, verdict = True, f"Proven: {same}"
    elif not change:
        trusted, verdict = False, "No difference was found"
    elif abs(change) > noise and (change > 0) == more_demand:
        trusted, verdict = True, "Larger than the differences between searches"
    else:
        trusted, verdict = False, "Too small to trust: the search alone may explain it"
    return Variant(name, variant, change, trusted, verdict)


def _best_carried(problem: Problem, *results: Result) -> Result:
    """The best of some results' plans for a problem, with their machine orders or dispatched.

    Kept orders are what guarantees that a further machine or a shorter setup does no harm.
    """
    kept = [carry_over(result, problem) for result in results]
    plans = [*kept, *(Plan(plan.blocks) for plan in kept)]
    return evaluate(problem, min(plans, key=lambda plan: score_plan(problem, plan)))


def _improved(searches: Searches, start: Result) -> Result:
    return _better(searches.solve(start.problem, start=start.plan), start)


def _better(one: Result, other: Result) -> Result:
    """The better of two results for one problem, with all that was proven for either."""
    return replace(
        best_of([one, other]),
        bounds={**other.bounds, **one.bounds},
        tardiness_bound=max(one.tardiness_bound, other.tardiness_bound),
        makespan_bound_at_best=max(one.makespan_bound_at_best, other.makespan_bound_at_best),
    )
