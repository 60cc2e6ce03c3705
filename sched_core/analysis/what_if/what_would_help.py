"""What would help most? Changes to the shop, each solved again, ranked.

Every change starts from the best plan for the shop as it is. The promising ones get a short search,
and a few finalists a full one. The unchanged shop gets one too, and takes over any plan of theirs
that suits it, so no change gets credit for a better plan alone.

More hours pay off in the old sequence, but a machine or shorter setups only in a new one. So these
have places of their own among the finalists. And a search from a polished plan seldom leaves it:
where that has found nothing, the full search starts afresh, if the shop is small enough.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from itertools import cycle, islice, zip_longest

from sched_core.analysis.objective import best_of, bound_of, deciding_measure, value_of, with_proofs
from sched_core.analysis.what_if.changes import Kind, changed_problems, kind_of, total_demand
from sched_core.analysis.what_if.contenders import Contender
from sched_core.analysis.what_if.searches import Searches
from sched_core.model.problem import Problem
from sched_core.model.progress import Progress
from sched_core.model.result import Result, meets, without_noise
from sched_core.model.score import Score
from sched_core.model.shop import Objective

# Efforts are in full searches. All was checked on `plant`, `pump-factory` and a generated order
# book of 30 products, against much longer searches.
_FIRST_EFFORT, _LOOKS_EFFORT, _DEMAND_EFFORT, _LAST_EFFORT = 0.5, 1.2, 0.5, 0.3
_LOOKS, _FINALISTS = 16, 4  # at least; a longer limit has one for each second, and for each ten
_TURNS: tuple[Kind, ...] = ("machine", "setups", "machine", "hours")  # to name a finalist
_LEAST_NOISE = 0.01  # as a share: searches that have stalled still end about this far apart
_WITHIN_REACH = 1.1  # times the best, for a short search from nothing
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

    `noise` is what the last searches still gained for the unchanged shop, and at least 1%.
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
    seconds = int(searches.time_limit or 0)
    looks, places = min(len(changes), max(_LOOKS, seconds)), max(_FINALISTS, seconds // 10)
    look = min(_LOOKS_EFFORT / max(looks, 1), _FIRST_EFFORT)
    searches.planned = _FIRST_EFFORT + look * (looks + 1) + places + 1 + _LAST_EFFORT
    demands = [name for name, own in changes.items() if kind_of(own, result.problem) == "demand"]
    searches.planned += _DEMAND_EFFORT * len(demands)
    base = Contender.of(result)
    base.search(searches, _FIRST_EFFORT)

    found = {name: base.in_shop(own) for name, own in changes.items() if not searches.stopped}
    searched = [n for n in dict.fromkeys(demands + _promising(base, found)) if n in found][:looks]
    for name in searched:
        found[name].search(searches, look)
    from_nothing = base.search(searches, look, afresh=True)
    is_small = base.figure(from_nothing) <= _WITHIN_REACH * base.figure()

    finalists = _finalists(base, [own for name, own in found.items() if name in searched], places)
    searches.planned -= places - len(finalists)
    before = base.score
    for own in (*finalists, base):
        own.search(searches, afresh=is_small and not _gains(own, base))
    for own in (found[name] for name in demands if name in found):
        own.search(searches, _DEMAND_EFFORT, afresh=is_small)
    base.take_from(found[name] for name in searched)
    base.search(searches, _LAST_EFFORT)

    best = with_proofs(best_of([result, base.checked()]), result)
    noise = _noise(before, best)
    variants = []
    for name, own in found.items():
        if searches.stopped and name not in searched:
            continue  # checking them all would keep a large shop's planner waiting
        searches.report(best.makespan, best.lower_bound)
        own.take_from([base, *finalists] if name in searched else [base])
        variants.append(judge(name, best, own.checked(), noise, is_searched=name in searched))
    searches.finish(best.makespan, best.lower_bound)
    return WhatIf(best, noise, tuple(sorted(variants, key=lambda own: own.result.rank)))


def _promising(base: Contender, found: dict[str, Contender]) -> list[str]:
    """In turn what is listed first, and what helps even in the old sequence."""
    helping = (name for name, own in found.items() if _gains(own, base))
    gaining = sorted(helping, key=lambda name: found[name].score)
    return [name for pair in zip_longest(found, gaining) for name in pair if name]


def _finalists(base: Contender, listed: list[Contender], places: int) -> list[Contender]:
    """Of each kind in turn the best so far, or without a clear gain the one listed first."""
    waiting = sorted(listed, key=lambda own: (own if _gains(own, base) else base).score)
    chosen: list[Contender] = []
    for kind in islice(cycle(_TURNS), places * len(_TURNS)):
        of_kind = (own for own in waiting if kind_of(own.problem, base.problem) == kind)
        open_ones = (own for own in of_kind if not own.is_settled(base.measure))
        if len(chosen) < places and (own := next(open_ones, None)):
            waiting.remove(own)
            chosen.append(own)
    return chosen


def _gains(own: Contender, base: Contender) -> bool:
    return base.figure(own.score) < (1 - _LEAST_NOISE) * base.figure()


def _noise(before: Score, base: Result) -> float:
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
