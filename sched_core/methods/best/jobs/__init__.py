"""Searches that are much quicker than the general one where products move as whole jobs.

They work on a projection of the shop, which leaves out what weighs little, so that no small
detail can switch them off. Their solutions are lifted to plans that the true timing judges.

| Jobs                         | Search                                            |
| ---------------------------- | ------------------------------------------------- |
| On a line of single machines | `greedy`, then one of the last two                |
| On a line of parallel ones   | `sweeps`, then `tabu` if the line is a loose fit  |
| Others, with buffers         | `tabu`                                            |
| Others, without              | `reinsertion`                                     |
"""

import weakref
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from sched_core.methods.best.chains import chain_count, run_round, share_done
from sched_core.methods.best.jobs.graph import NEVER
from sched_core.methods.best.jobs.greedy import IteratedGreedy, flow_line
from sched_core.methods.best.jobs.lifting import can_keep_sequences, lift, listing_of
from sched_core.methods.best.jobs.lines import Line, find_line
from sched_core.methods.best.jobs.listings import JobChain, first_listing
from sched_core.methods.best.jobs.projection import Projection
from sched_core.methods.best.jobs.reinsertion import MOST_OPERATIONS, Reinsertion
from sched_core.methods.best.jobs.sweeps import StageSweeps
from sched_core.methods.best.jobs.tabu import TabuSearch
from sched_core.methods.best.jobs.tasks import list_tasks
from sched_core.methods.best.jobs.weighing import moves_as_whole_jobs
from sched_core.methods.search import Search
from sched_core.model.plan import Plan
from sched_core.model.shop import Shop

Offer = Callable[[float, Callable[[], Plan]], None]

_MOST_CHOICES = 100_000  # projecting more would take a good part of a short search
# Shares of the time. The first two are tuned on the public flow shops and hybrid flow shops.
_ENTRY_SHARE = 0.3  # of the sweeps' time, for the entry order
_FLOW_LINE_SHARE = 0.9  # where buffers let jobs pass each other afterwards
_LOOSE_LINE_SHARE = 0.7  # where the line's search cannot see everything


@dataclass(frozen=True)
class Jobs:
    projection: Projection
    line: Line | None
    graph_search: type[TabuSearch] | type[Reinsertion] | None


_known: dict[int, Jobs | None] = {}  # by the identity of a shop, for as long as it lives


def suits(shop: Shop) -> bool:
    """Whether the shop is near enough to whole jobs for `accelerate` to be worth a try."""
    return _jobs_of(shop) is not None


def accelerate(search: Search, shop: Shop, start: Plan, until_share: float, offer: Offer) -> None:
    """Searches up to a share of the limits, and offers each gain with its projected makespan.

    A second call goes on from `start` if that is a plan of the first; lines begin afresh.
    """
    jobs = _jobs_of(shop)
    if jobs is None or search.over():
        return
    projection, cores = jobs.projection, range(chain_count(search))
    shortest, begun = NEVER, share_done(search)

    def run(chains: Sequence[JobChain], share: float) -> None:
        def offer_gain() -> None:
            nonlocal shortest
            best = min(chains, key=lambda chain: chain.shortest)
            if best.shortest < shortest:
                shortest = best.shortest
                offer(projection.makespan(shortest), partial(lift, projection, best.listing.copy()))

        run_round(search, chains, begun + share * (until_share - begun), offer_gain)

    if jobs.line:
        share = _line_share(jobs, jobs.line)
        if jobs.line.is_parallel:
            sweeps = [StageSweeps(projection, jobs.line, search.rng) for _ in cores]
            run(sweeps, _ENTRY_SHARE * share)
            for chain in sweeps:
                chain.begin_sweeps()
            chains: Sequence[JobChain] = sweeps
        else:
            flow = flow_line(projection, jobs.line)
            chains = [IteratedGreedy(projection, jobs.line, flow, search.rng) for _ in cores]
        run(chains, share)
        if share == 1 or search.over():
            return
        listings = [chain.listing for chain in chains]
    else:
        given = listing_of(projection, start)
        listings = [first_listing(projection) if given is None else given for _ in cores]
    assert jobs.graph_search is not None
    run([jobs.graph_search(projection, listing, search.rng) for listing in listings], 1.0)


def _line_share(jobs: Jobs, line: Line) -> float:
    if jobs.graph_search is None:
        return 1.0
    if line.misfit:
        return _LOOSE_LINE_SHARE
    can_pass = not all(jobs.projection.choices["blocks"][line.choices[0, :-1]])
    return _FLOW_LINE_SHARE if can_pass and not line.is_parallel else 1.0


def _jobs_of(shop: Shop) -> Jobs | None:
    if id(shop) not in _known:
        _known[id(shop)] = _find_jobs(shop)
        weakref.finalize(shop, _known.pop, id(shop), None)
    return _known[id(shop)]


def _find_jobs(shop: Shop) -> Jobs | None:
    products = shop.products.values()
    choices = sum(p.min_blocks * len(step.machines) for p in products for _, step in p.steps)
    if shop.minimises_tardiness or not 0 < choices <= _MOST_CHOICES:
        return None
    tasks = list_tasks(shop)
    if not moves_as_whole_jobs(shop, tasks):
        return None
    projection = Projection(shop, tasks)
    if len(projection.routes) < 2:
        return None
    line = find_line(projection)
    if not projection.has_blocking:
        return Jobs(projection, line, TabuSearch)
    if projection.has_trees or not can_keep_sequences(projection):
        return None
    if len(projection.kept) <= MOST_OPERATIONS:
        return Jobs(projection, line, Reinsertion)
    return Jobs(projection, line, None) if line else None
