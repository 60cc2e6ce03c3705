"""Searches that are much quicker than the general one where products move as whole jobs.

They work on a projection of the shop, which leaves out what weighs little, so that no small
detail can switch them off. Their solutions are lifted to plans that the true timing judges.

Jobs on a line first get the search of lines that fits them: `iterated_greedy` on single machines,
`stage_sweeps` on plain parallel ones, or else `job_order`. What those cannot reach, and jobs on any
other routes, go to `tabu` or, where lots block their machines, to `reinsertion`. While orders are
late, `due_reinsertion` takes the place of them all.
"""

import math
import weakref
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from sched_core.methods.best.chains import chain_count, run_round, share_done
from sched_core.methods.best.jobs.deadlines import dated_orders, deadlines_of
from sched_core.methods.best.jobs.due_reinsertion import MOST_WAYS, DueReinsertion
from sched_core.methods.best.jobs.graph import Listing
from sched_core.methods.best.jobs.iterated_greedy import IteratedGreedy, flow_line
from sched_core.methods.best.jobs.job_order import OrderAnnealing
from sched_core.methods.best.jobs.lines import Line, find_line
from sched_core.methods.best.jobs.listings import JobChain, first_listing
from sched_core.methods.best.jobs.negligible import moves_as_whole_jobs, weigh
from sched_core.methods.best.jobs.plans import can_keep_sequences, lift, listing_of
from sched_core.methods.best.jobs.projection import Projection
from sched_core.methods.best.jobs.reinsertion import MOST_OPERATIONS, Reinsertion
from sched_core.methods.best.jobs.stage_sweeps import StageSweeps
from sched_core.methods.best.jobs.tabu import TabuSearch
from sched_core.methods.best.jobs.tasks import list_tasks
from sched_core.methods.search import Search
from sched_core.model.plan import Plan
from sched_core.model.shop import Shop
from sched_core.timing.compiled_shop import CompiledShop

Offer = Callable[[float, Callable[[], Plan]], None]

# Projecting cannot be stopped, and takes some tenths of a second at these sizes.
_MOST_TASKS, _MOST_CHOICES = 12_000, 60_000
_MOST_MISFIT = 0.1  # a judgement: past this, greedy and the sweeps overlook too much
# Shares of the time, tuned on the public flow shops and hybrid flow shops.
_ENTRY_SHARE = 0.3  # of the sweeps' time, for the entry order
_GREEDY_SHARE = 0.9  # where buffers let jobs pass each other afterwards
_LOOSE_LINE_SHARE = 0.65  # where one order cannot reach every schedule, or a search has a misfit


@dataclass(frozen=True)
class Jobs:
    projection: Projection
    line: Line | None

    @property
    def is_too_large_to_reinsert(self) -> bool:
        return self.projection.has_blocking and len(self.projection.kept) > MOST_OPERATIONS


_known: dict[int, Jobs | None] = {}  # by the identity of a shop, for as long as it lives


def suits(shop: Shop) -> bool:
    """Whether the shop is near enough to whole jobs for `accelerate` to be worth a try."""
    return _jobs_of(shop) is not None


def suits_tardiness(shop: Shop) -> bool:
    """The same for `lessen_tardiness`."""
    jobs = _jobs_of(shop)
    if jobs is None or jobs.projection.has_blocking:
        return False
    return 0 < len(jobs.projection.kept) * len(dated_orders(shop)) <= MOST_WAYS


def lessen_tardiness(
    search: Search, shop: CompiledShop, start: Plan, until_share: float, offer: Offer
) -> None:
    """Like `accelerate`, but a gain is less tardiness. It ends once no order is late."""
    jobs = _jobs_of(shop.shop)
    if jobs is None or search.over():
        return
    projection = jobs.projection
    deadlines = deadlines_of(projection, shop.shop, shop.worked_by)
    chains = [
        DueReinsertion(projection, deadlines, listing, search.rng)
        for listing in _listings(search, projection, start)
    ]
    _Rounds(search, projection, until_share, offer).run(chains, 1.0)


def accelerate(search: Search, shop: Shop, start: Plan, until_share: float, offer: Offer) -> None:
    """Searches up to a share of the limits, and offers each gain with its projected makespan.

    A second call goes on from `start` if that is a plan of the first; lines begin afresh.
    """
    jobs = _jobs_of(shop)
    if jobs is None or search.over():
        return
    projection, rng = jobs.projection, search.rng
    rounds = _Rounds(search, projection, until_share, offer)
    if jobs.line:
        share = _line_share(jobs, jobs.line)
        listings = _search_line(rounds, jobs.line, share)
        if share == 1 or search.over():
            return
    else:
        listings = _listings(search, projection, start)
    if projection.has_blocking:
        is_polishing = jobs.line is not None
        rounds.run([Reinsertion(projection, own, rng, is_polishing) for own in listings], 1.0)
    else:
        rounds.run([TabuSearch(projection, own, rng) for own in listings], 1.0)


def _listings(search: Search, projection: Projection, start: Plan) -> list[Listing]:
    given = listing_of(projection, start)
    return [first_listing(projection) if given is None else given] * chain_count(search)


class _Rounds:
    """Runs chains up to a share of one call's time, and offers what they gain."""

    def __init__(
        self, search: Search, projection: Projection, until_share: float, offer: Offer
    ) -> None:
        self.search, self.projection, self._offer = search, projection, offer
        self._begun, self._until, self._least = share_done(search), until_share, math.inf

    def run(self, chains: Sequence[JobChain], share: float) -> None:
        until_share = self._until - (1 - share) * (self._until - self._begun)
        run_round(self.search, chains, until_share, partial(self._offer_gain, chains))

    def _offer_gain(self, chains: Sequence[JobChain]) -> None:
        best = min(chains, key=lambda chain: chain.cost)
        if best.cost < self._least:
            self._least, make = best.cost, partial(lift, self.projection, best.listing.copy())
            self._offer(self.projection.makespan(best.shortest), make)


def _search_line(rounds: _Rounds, line: Line, share: float) -> list[Listing]:
    """Returns each chain's best listing."""
    projection, rng, cores = rounds.projection, rounds.search.rng, range(chain_count(rounds.search))
    chains: Sequence[JobChain]
    if line.misfit > _MOST_MISFIT:
        chains = [OrderAnnealing(projection, line, rng) for _ in cores]
    elif line.is_parallel:
        chains = sweeps = [StageSweeps(projection, line, rng) for _ in cores]
        rounds.run(sweeps, _ENTRY_SHARE * share)
        for chain in sweeps:
            chain.begin_sweeps()
    else:
        flow = flow_line(projection, line)
        chains = [IteratedGreedy(projection, line, flow, rng) for _ in cores]
    rounds.run(chains, share)
    return [chain.listing for chain in chains]


def _line_share(jobs: Jobs, line: Line) -> float:
    if jobs.is_too_large_to_reinsert:
        return 1.0
    if line.misfit:
        return _LOOSE_LINE_SHARE
    can_pass = not all(jobs.projection.choices["blocks"][line.choices[0, :-1]])
    return _GREEDY_SHARE if can_pass and not line.is_parallel else 1.0


def _jobs_of(shop: Shop) -> Jobs | None:
    if id(shop) not in _known:
        _known[id(shop)] = _find_jobs(shop)
        weakref.finalize(shop, _known.pop, id(shop), None)
    return _known[id(shop)]


def _find_jobs(shop: Shop) -> Jobs | None:
    products = shop.products.values()
    choices = sum(p.min_blocks * len(step.machines) for p in products for _, step in p.steps)
    count = sum(product.min_blocks * len(product.steps) for product in products)
    if not 0 < count <= _MOST_TASKS or choices > _MOST_CHOICES:
        return None
    tasks = list_tasks(shop)
    weights = weigh(tasks)
    if not moves_as_whole_jobs(shop, tasks, weights):
        return None
    projection = Projection(shop, tasks, weights)
    if len(projection.routes) < 2:
        return None
    if projection.has_blocking and (projection.has_trees or not can_keep_sequences(projection)):
        return None
    jobs = Jobs(projection, find_line(projection))
    return None if jobs.is_too_large_to_reinsert and not jobs.line else jobs
