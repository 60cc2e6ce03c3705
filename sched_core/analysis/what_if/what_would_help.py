"""What would help most? Changes to the shop, each solved again, ranked.

Every change starts from the best plan for the shop as it is. The promising ones get a short search,
and a few finalists a full one. The unchanged shop gets one too, and takes over any plan of theirs
that suits it, so no change gets credit for a better plan alone.

More hours pay off in the old sequence, but a machine or shorter setups only in a new one. So these
have places of their own among the finalists. And a search from a polished plan seldom leaves it:
where that has found nothing, the full search starts afresh, if the shop is small enough.
"""

import threading
from collections import Counter
from collections.abc import Callable, Container, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import cycle, islice, zip_longest

from sched_core.analysis.measure import best_of, bound_of, deciding_measure, value_of, with_proofs
from sched_core.analysis.what_if.changes import Change, Kind, possible_changes, total_demand
from sched_core.analysis.what_if.limits import Limits, timed
from sched_core.bounds import lower_bounds, order_bounds
from sched_core.editing.carry_over import carry_over
from sched_core.methods.registry import DEFAULT_METHOD
from sched_core.model.faults import InputError
from sched_core.model.objective import WORST, Score, meets, without_noise
from sched_core.model.plan import Plan
from sched_core.model.problem import Problem
from sched_core.model.progress import Progress
from sched_core.model.result import Result
from sched_core.model.shop import Objective
from sched_core.model.words import counted, listed
from sched_core.solving import evaluate
from sched_core.timing.schedule import score_plan, with_runs

# The searches' efforts, where 1 is a full search. They were checked on `plant`, `pump-factory` and
# a generated order book of 30 products, against much longer searches.
_FIRST_EFFORT, _DEMAND_EFFORT, _LAST_EFFORT = 0.5, 0.5, 0.3
_SCREENING_EFFORT = 1.2  # of all the short searches together
# So many changes at least get a short search, and a full one. A longer time limit gives a short
# search for each second, and a full one for each ten.
_SCREENED, _FINALISTS = 16, 4
# The finalists are taken by kind, in turn. Crews and tools each bring a further place.
_FINALIST_KINDS: tuple[Kind, ...] = ("machine", "crew", "setups", "tool", "machine", "hours")
# Crews and tools each get this share of short searches on top, so that they crowd out no stage.
_RESOURCE_KINDS: tuple[Kind, ...] = ("crew", "tool")
_RESOURCE_SHARE = 0.25
_LEAST_NOISE = 0.01  # as a share: searches that have stalled still end about this far apart
_WITHIN_REACH = 1.1  # a shop is small if a short search from nothing ends within this of the best
_FEW_RUNS = 60  # with more, the bounds take longer than the short search that they might end
# At most these shares of the time limit go to making the changed shops, and to checking plans.
_MAKING_SHARE, _CHECKING_SHARE = 0.2, 0.3
_CHECKING_MARGIN = 1.3  # times what the first check took, for each of the others
_MOST_NAMED = 4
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
    `untried` names the changes that a stop or the time limit left out, and `caveat` says so.
    """

    base: Result
    noise: float
    variants: tuple[Variant, ...]
    untried: tuple[str, ...] = ()
    caveat: str = ""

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

    Of each crew and tool that the plan uses fully, it tries one more.
    `time_limit` (10 s) is for all the work, and `iterations` for each full search.
    """
    limits = Limits(time_limit, iterations, seed, workers, stop, progress)
    changes = list(possible_changes(result))
    base = Entrant.of(result)
    contest = _Contest(base, changes, limits)
    contest.run()

    best = with_proofs(best_of([result, base.checked()]), result)
    noise = _noise(contest.before_finals, best)
    variants = []
    for change, own in contest.by_merit():
        limits.report(best.makespan, best.lower_bound)
        lenders = [base, *contest.finalists] if own.is_searched else [base]
        if not own.take_from(lenders, limits):
            break
        known = {"is_searched": own.is_searched, "is_fair": contest.is_fair or not own.is_searched}
        variants.append(judge(change.name, best, own.checked(), noise, **known))
    turns = {change.name: turn for turn, change in enumerate(changes)}
    variants.sort(key=lambda own: (own.result.rank, turns[own.name]))
    settled = {own.name for own in variants} | contest.impossible
    untried = tuple(name for name in turns if name not in settled)
    limits.finish(best.makespan, best.lower_bound)
    return WhatIf(best, noise, tuple(variants), untried, limits.caveat(_undone(untried, contest)))


def _undone(untried: tuple[str, ...], contest: "_Contest") -> str:
    if untried:
        names = listed([f'"{name}"' for name in untried], _MOST_NAMED)
        verb = "were" if untried[1:] else "was"
        return f"{counted(len(untried), 'change')} {verb} not tried, and may help: {names}"
    if contest.changes and not contest.is_fair:
        return "some searches were left out, so a change may help more than it shows"
    return ""


@dataclass(eq=False)
class Entrant:
    """A shop with its best plan so far, which has all its runs so that other shops can try it.

    Plans are only timed until the end, as bounds and the checker cost more than a short search.
    """

    problem: Problem
    plan: Plan = field(init=False)
    score: Score = WORST
    is_searched: bool = False  # or proven to need no search
    _result: Result | None = None  # of `plan`, once it is checked
    _known_bounds: tuple[Mapping[str, float], float] | None = None

    @classmethod
    def of(cls, result: Result) -> "Entrant":
        own = cls(result.problem)
        own._offer(result.plan)
        own._result, own._known_bounds = result, (result.bounds, result.tardiness_bound)
        return own

    def in_shop(self, problem: Problem) -> "Entrant":
        """Its sequences are kept, so that the change starts from all that has been found."""
        other = Entrant(problem)
        other._try_plan_of(self)
        return other

    @property
    def measure(self) -> Objective:
        return deciding_measure(self.problem, [self.score])

    def figure(self, score: Score | None = None) -> float:
        """Its own score or another, in its own measure."""
        return value_of(score or self.score, self.measure)

    def is_settled(self, measure: Objective) -> bool:
        """Whether the bounds prove that no plan is better in this measure."""
        bounds, tardiness = self._bounds()
        least = tardiness if measure == "tardiness" else max(bounds.values(), default=0.0)
        return meets(value_of(self.score, measure), least)

    def search(self, limits: Limits, effort: float = 1.0, *, afresh: bool = False) -> Score:
        """Keeps the better plan, and returns the score of the one that it found."""
        has_bounds = effort >= 1 or self._known_bounds or len(self.plan.runs) <= _FEW_RUNS
        if limits.is_over():
            limits.planned -= effort
            return self.score
        self.is_searched = True
        if has_bounds and self.is_settled("tardiness") and self.is_settled("makespan"):
            limits.planned -= effort
            return self.score
        start, bounds = None if afresh else self.plan, self._bounds() if has_bounds else ({}, 0.0)
        return self._offer(limits.find_plan(self.problem.shop, start, *bounds, effort))

    def take_from(self, others: Iterable["Entrant"], limits: Limits) -> bool:
        """Tries their plans. Returns whether there was time for all."""
        for other in others:
            if limits.is_overdue():
                return False
            if other is not self:
                self._try_plan_of(other)
        return True

    def checked(self) -> Result:
        if self._result is None:
            self._result = replace(evaluate(self.problem, self.plan), method=DEFAULT_METHOD)
        return self._result

    def _bounds(self) -> tuple[Mapping[str, float], float]:
        if self._known_bounds is None:
            self._known_bounds = lower_bounds(self.problem), order_bounds(self.problem).tardiness
        bounds, tardiness = self._known_bounds
        return bounds, tardiness if self.problem.shop.objective == "tardiness" else 0.0

    def _try_plan_of(self, other: "Entrant") -> None:
        """Tries it with its machines' sequences, and dispatched anew."""
        self._offer(Plan(self._offer_sequences(other).blocks))

    def _offer_sequences(self, other: "Entrant") -> Plan:
        machines = self.problem.shop.machines
        is_alike = total_demand(other.problem) == total_demand(self.problem)
        if is_alike and all(run.machine in machines for run in other.plan.runs):
            with suppress(InputError):  # with other times, blocked lots may be unable to swap
                self._offer(other.plan)
                return other.plan
        self._offer(plan := carry_over(timed(other.problem, other.plan), self.problem))
        return plan

    def _offer(self, plan: Plan) -> Score:
        score = score_plan(self.problem.shop, plan)
        if score.beats(self.score):
            self.plan = plan if plan.runs else with_runs(self.problem.shop, plan)
            self.score, self._result = score, None
        return score


class _Contest:
    """The searches for the shop as it is and for its changes, from the shortest to the full."""

    def __init__(self, base: Entrant, changes: list[Change], limits: Limits) -> None:
        self.base, self.changes, self.limits = base, changes, limits
        self.entrants: dict[Change, Entrant] = {}
        self.impossible: set[str] = set()
        self.finalists: list[Entrant] = []
        self.before_finals = base.score
        self.is_fair = False  # the unchanged shop has had its full search, and the others' plans

    def run(self) -> None:
        base, limits, seconds = self.base, self.limits, int(self.limits.time_limit or 0)
        most, counts = max(_SCREENED, seconds), Counter(change.kind for change in self.changes)
        further = {
            k: min(counts[k], int(_RESOURCE_SHARE * most)) for k in _RESOURCE_KINDS if counts[k]
        }
        screened = min(sum(counts[k] for k in counts if k not in further), most) + sum(
            further.values()
        )
        places = max(_FINALISTS + len(further), seconds // 10)
        short = min(_SCREENING_EFFORT / max(screened, 1), _FIRST_EFFORT)
        demands = [change for change in self.changes if change.kind == "demand"]
        limits.planned = _FIRST_EFFORT + short * (screened + 1) + places + 1 + _LAST_EFFORT
        limits.planned += _DEMAND_EFFORT * len(demands)

        base.search(limits, _FIRST_EFFORT)
        self._enter()
        demands = [change for change in demands if change in self.entrants]
        chosen = list(dict.fromkeys(demands + self._promising(counts.keys() - further)))[:most]
        for kind, number in further.items():
            chosen += self._promising({kind})[:number]
        for change in chosen:
            self.entrants[change].search(limits, short)
        from_nothing = base.search(limits, short, afresh=True)
        is_small = base.figure(from_nothing) <= _WITHIN_REACH * base.figure()

        self.finalists = self.choose_finalists([c for c in self.entrants if c in chosen], places)
        limits.planned -= places - len(self.finalists)
        self.before_finals = base.score
        for own in self.finalists:
            own.search(limits, afresh=is_small and not _gains(own, base))
        has_full_search = not limits.is_over()
        base.search(limits, afresh=is_small)
        has_full_search &= not limits.is_stopped()
        for change in demands:
            self.entrants[change].search(limits, _DEMAND_EFFORT, afresh=is_small)
        has_all_plans = base.take_from((self.entrants[change] for change in chosen), limits)
        self.is_fair = has_full_search and has_all_plans
        base.search(limits, _LAST_EFFORT)

    def by_merit(self) -> list[tuple[Change, Entrant]]:
        """The order in which to check the plans, in case there is no time for all."""
        entrants = self.entrants.items()
        return sorted(entrants, key=lambda entry: (not entry[1].is_searched, entry[1].score))

    def choose_finalists(self, screened: list[Change], places: int) -> list[Entrant]:
        """Of each kind in turn the best so far, or without a clear gain the one listed first."""
        base, entrants = self.base, self.entrants
        gains = {c: entrants[c].score for c in screened if _gains(entrants[c], base)}
        waiting = sorted(screened, key=lambda change: gains.get(change, base.score))
        chosen: list[Entrant] = []
        for kind in islice(cycle(_FINALIST_KINDS), places * len(_FINALIST_KINDS)):
            of_kind = self.limits.until_over(c for c in waiting if c.kind == kind)
            unsettled = (c for c in of_kind if not entrants[c].is_settled(base.measure))
            if len(chosen) < places and (change := next(unsettled, None)):
                waiting.remove(change)
                chosen.append(entrants[change])
        return chosen

    def _enter(self) -> None:
        """Makes the changed shops, and keeps time back for checking their plans in the end."""
        limits, check_seconds = self.limits, None
        for change in limits.until_over(self.changes, _MAKING_SHARE):
            started = limits.seconds
            try:
                problem = change.apply(self.base.problem)
            except InputError:  # the change would take the problem past a size limit
                self.impossible.add(change.name)
                continue
            self.entrants[change] = self.base.in_shop(problem)
            if limits.time_limit and check_seconds is None and not limits.is_over():
                self.entrants[change].checked()
                check_seconds = limits.seconds - started
        needed = _CHECKING_MARGIN * (check_seconds or 0.0) * len(self.entrants)
        limits.reserved = min(needed, _CHECKING_SHARE * (limits.time_limit or 0.0))

    def _promising(self, kinds: Container[Kind]) -> list[Change]:
        """In turn what is listed first, and what helps even in the old sequence."""
        own = [change for change in self.entrants if change.kind in kinds]
        helping = (change for change in own if _gains(self.entrants[change], self.base))
        gaining = sorted(helping, key=lambda change: self.entrants[change].score)
        return list(dict.fromkeys(c for pair in zip_longest(own, gaining) for c in pair if c))


def _gains(own: Entrant, base: Entrant) -> bool:
    return base.figure(own.score) < (1 - _LEAST_NOISE) * base.figure()


def _noise(before: Score, base: Result) -> float:
    measure = deciding_measure(base.problem, [base])
    reached = value_of(base, measure)
    doubt = max(value_of(before, measure) - reached, _LEAST_NOISE * reached)
    return without_noise(min(doubt, reached - bound_of(base, measure)))


def judge(
    name: str,
    base: Result,
    variant: Result,
    noise: float,
    *,
    is_searched: bool = True,
    is_fair: bool = True,
) -> Variant:
    """A difference is trusted if the lower bounds prove it, or else if it exceeds the noise.

    The noise is known only if the contest `is_fair`: the base has had as good a search.
    """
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
    elif not is_fair:
        trusted, verdict = False, "The searches ended too early to tell"
    elif not change:
        trusted, verdict = False, "No difference was found"
    elif abs(change) > noise and (change > 0) == more_demand:
        trusted, verdict = True, "Larger than the differences between searches"
    else:
        trusted, verdict = False, "Too small to trust: the search alone may explain it"
    return Variant(name, variant, change, trusted, verdict)
