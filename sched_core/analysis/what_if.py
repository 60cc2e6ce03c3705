"""What would help most? Changes to the shop, each solved again, ranked.

Every change starts from the best plan for the shop as it is. The promising ones get a short search,
and the best of those get rounds of full ones. The unchanged shop is searched in every round too,
and takes over any plan of theirs that suits it, so no change gets credit for a better plan alone.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import zip_longest
from operator import itemgetter

from sched_core.analysis.changes import changed_problems, total_demand
from sched_core.analysis.edits.carry_over import carry_over
from sched_core.analysis.objective import best_of, bound_of, deciding_measure, value_of
from sched_core.analysis.searches import Searches
from sched_core.model.plan import Plan
from sched_core.model.problem import Problem
from sched_core.model.progress import Progress
from sched_core.model.result import Result, meets, without_noise
from sched_core.model.score import Score
from sched_core.model.shop import Objective
from sched_core.solving import evaluate
from sched_core.timing.schedule import score_plan

# Efforts are in full searches. Checked on the samples against much longer searches.
_BASE_EFFORT, _LOOKS_EFFORT = 2, 3
_FIRST_LOOKS = 16  # changes that get a short search, or one for each second of a longer limit
_FINALISTS = (4, 3)  # that get a full search, in each round
_LEAST_NOISE = 0.01  # as a share: searches that have stalled still end about this far apart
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

    `noise` is what the last round of search still gained for the unchanged shop, and at least 1%.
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
    """Tries more hours, one more machine and halved setups at each stage, and other demand.

    `time_limit` (10 s) is for all searches together, `iterations` for each full one.
    """
    changes = changed_problems(result)
    searches = Searches(time_limit, iterations, seed, workers, stop, progress)
    looks = min(len(changes), max(_FIRST_LOOKS, int(searches.time_limit or 0)))
    look = min(_LOOKS_EFFORT / max(looks, 1), 1.0)
    searches.planned = _BASE_EFFORT + look * looks + sum(count + 1 for count in _FINALISTS) + 1
    base = _improved(searches, result, _BASE_EFFORT)

    found = {}
    for name, changed in changes.items():
        if not searches.stopped:
            found[name] = evaluate(changed, _best_carried(changed, [base])[1])
    searched = _promising(base, found)[:looks]
    for name in searched:
        found[name] = _improved(searches, found[name], look)

    start, before, finalists = base, base, []
    for count in _FINALISTS:
        finalists = _finalists(base, found)[:count]
        for name in finalists:
            found[name] = _improved(searches, _with_plans_of(found[name], [base]))
        before = base
        base = _improved(searches, _with_plans_of(base, [found[name] for name in finalists]))
    base = _improved(searches, _with_plans_of(base, [found[name] for name in searched]))
    leaders = [found[name] for name in finalists]
    for name, other in found.items():
        plans = [base] * (base.rank < start.rank) + leaders * (other.rank < start.rank)
        found[name] = _with_plans_of(other, plans)

    searches.finish(base.makespan, base.lower_bound)
    noise = _noise(before, base)
    variants = (
        judge(name, base, other, noise, is_searched=name in searched)
        for name, other in sorted(found.items(), key=lambda item: item[1].rank)
    )
    return WhatIf(base, noise, tuple(variants))


def _promising(base: Result, found: dict[str, Result]) -> list[str]:
    """Other demand, then in turn what helps even in the old sequence, and what is listed first."""
    demand = total_demand(base.problem)
    gaining = sorted((n for n in found if found[n].rank < base.rank), key=lambda n: found[n].rank)
    names = [name for name, other in found.items() if total_demand(other.problem) != demand]
    names += (name for pair in zip_longest(gaining, found) for name in pair if name)
    return list(dict.fromkeys(names))


def _finalists(base: Result, found: dict[str, Result]) -> list[str]:
    """The changes to the shop whose plans may still improve, the best so far first."""
    measure, demand = deciding_measure(base.problem, [base]), total_demand(base.problem)
    standing = {
        name: (other.rank[0], value_of(other, measure), bound_of(other, measure))
        for name, other in found.items()
        if total_demand(other.problem) == demand
        and not meets(value_of(other, measure), bound_of(other, measure))
    }
    return sorted(standing, key=standing.__getitem__)


def _noise(before: Result, base: Result) -> float:
    measure = deciding_measure(base.problem, [base])
    reached = value_of(base, measure)
    doubt = max(value_of(before, measure) - reached, _LEAST_NOISE * reached)
    return without_noise(min(doubt, reached - bound_of(base, measure)))


def judge(
    name: str, base: Result, variant: Result, noise: float, *, is_searched: bool = True
) -> Variant:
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
    elif not change and not is_searched:
        trusted, verdict = False, "No difference in the present sequence; no other was tried"
    elif not change:
        trusted, verdict = False, "No difference was found"
    elif abs(change) > noise and (change > 0) == more_demand:
        trusted, verdict = True, "Larger than the differences between searches"
    else:
        trusted, verdict = False, "Too small to trust: the search alone may explain it"
    return Variant(name, variant, change, trusted, verdict)


def _best_carried(problem: Problem, results: list[Result]) -> tuple[Score, Plan]:
    """The best of some results' plans for a problem, with their machine orders or dispatched.

    Kept orders guarantee that more hours, a further machine or a shorter setup do no harm.
    """
    kept = [carry_over(result, problem) for result in results]
    plans = [*kept, *(Plan(plan.blocks) for plan in kept)]
    return min(((score_plan(problem, plan), plan) for plan in plans), key=itemgetter(0))


def _with_plans_of(result: Result, others: list[Result]) -> Result:
    """The result, or a better one for its problem from the plans of other problems."""
    if not (others := [other for other in others if other is not result]):
        return result
    score, plan = _best_carried(result.problem, others)
    is_better = (score.tardiness, score.makespan) < result.rank
    return _better(result, evaluate(result.problem, plan)) if is_better else result


def _improved(searches: Searches, start: Result, effort: float = 1.0) -> Result:
    if searches.stopped or start.status == "optimal":
        searches.planned -= effort
        return start
    return _better(searches.solve(start.problem, effort, start=start.plan), start)


def _better(one: Result, other: Result) -> Result:
    """The better of two results for one problem, with all that was proven for either."""
    return replace(
        best_of([one, other]),
        bounds={**other.bounds, **one.bounds},
        tardiness_bound=max(one.tardiness_bound, other.tardiness_bound),
        makespan_bound_at_best=max(one.makespan_bound_at_best, other.makespan_bound_at_best),
    )
