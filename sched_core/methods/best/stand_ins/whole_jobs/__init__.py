"""Searches that are much quicker than the general one where products move as whole jobs.

They work on a projection of the shop, which leaves out what weighs little, so that no small
detail can switch them off. They learn no new rules.

Jobs on a line first get the search of lines that fits them: `iterated_greedy` on single machines,
`stage_sweeps` on plain parallel ones, or else `job_order`. What those cannot reach, and jobs on any
other routes, go to `tabu` or, where lots block their machines, to `reinsertion`. While orders are
late, `due_reinsertion` takes the place of them all.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self

from sched_core.methods.best.chains import chain_count, run_round, share_done
from sched_core.methods.best.gate import Gate, StandIn
from sched_core.methods.best.parameters import Freedom, Part, WholeJobsParameters
from sched_core.methods.best.stand_ins.whole_jobs.due_insertion import (
    dated_orders,
    deadlines_of,
)
from sched_core.methods.best.stand_ins.whole_jobs.due_reinsertion import DueReinsertion
from sched_core.methods.best.stand_ins.whole_jobs.graph import Listing
from sched_core.methods.best.stand_ins.whole_jobs.iterated_greedy import IteratedGreedy, flow_line
from sched_core.methods.best.stand_ins.whole_jobs.job_order import OrderAnnealing
from sched_core.methods.best.stand_ins.whole_jobs.lifting import (
    can_keep_sequences,
    lift,
    listing_of,
)
from sched_core.methods.best.stand_ins.whole_jobs.lines import Line, find_line
from sched_core.methods.best.stand_ins.whole_jobs.listings import JobChain, first_listing
from sched_core.methods.best.stand_ins.whole_jobs.projection import Projection
from sched_core.methods.best.stand_ins.whole_jobs.reinsertion import Reinsertion
from sched_core.methods.best.stand_ins.whole_jobs.stage_sweeps import StageSweeps
from sched_core.methods.best.stand_ins.whole_jobs.tabu import TabuSearch
from sched_core.methods.best.stand_ins.whole_jobs.tasks import (
    list_tasks,
    moves_as_whole_jobs,
    weigh,
)
from sched_core.model.objective import WORST, Score
from sched_core.model.plan import Plan
from sched_core.model.rules import RULES_OF_FORMAT_2
from sched_core.model.shop import Shop
from sched_core.timing.compiled_shop import CompiledShop


@dataclass(frozen=True)
class WholeJobs(StandIn[Listing]):
    knows = RULES_OF_FORMAT_2

    projection: Projection
    line: Line | None

    @classmethod
    def project(cls, shop: Shop, parameters: WholeJobsParameters) -> Self | None:
        """None unless the shop is near enough to whole jobs for them to be worth a try."""
        products = shop.products.values()
        choices = sum(p.min_blocks * len(step.machines) for p in products for _, step in p.steps)
        count = sum(product.min_blocks * len(product.steps) for product in products)
        if not 0 < count <= parameters.most_tasks or choices > parameters.most_choices:
            return None
        tasks = list_tasks(shop)
        weights = weigh(tasks)
        if not moves_as_whole_jobs(shop, tasks, weights, parameters):
            return None
        projection = Projection(shop, tasks, weights, parameters)
        if len(projection.routes) < 2:
            return None
        if projection.has_blocking and (projection.has_trees or not can_keep_sequences(projection)):
            return None
        jobs = cls(projection, find_line(projection))
        return None if jobs.is_too_large_to_reinsert and not jobs.line else jobs

    def lift(self, solution: Listing) -> Plan:
        return lift(self.projection, solution)

    @property
    def is_too_large_to_reinsert(self) -> bool:
        most = self.projection.parameters.most_blocking_operations
        return self.projection.has_blocking and len(self.projection.kept) > most


class JobSearch:
    """Searches the jobs of `shop` for the tardiness if orders are late, else for the makespan."""

    def __init__(self, gate: Gate, jobs: WholeJobs, shop: CompiledShop) -> None:
        self.is_for_tardiness = gate.is_late
        self._gate, self._search, self._jobs, self._shop = gate, gate.search, jobs, shop
        self._projection, self._parameters = jobs.projection, gate.parameters.whole_jobs
        self._listing: Listing | None = None  # their last find
        self._expected, self._score = 0.0, WORST  # its makespan here, and its true score
        self._begun = self._until = 0.0  # the shares between which this turn runs
        self._least = math.inf  # the cost to beat in this turn

    def run(self, until_share: float) -> None:
        """Takes a turn, from where the last one ended; but a line is searched afresh."""
        search = self._search
        self._begun, self._until, self._least = share_done(search), until_share, math.inf
        has_other_goal = self.is_for_tardiness != self._gate.is_late
        if self._begun >= until_share or has_other_goal or search.over():
            return
        if self.is_for_tardiness:
            self._lessen_tardiness()
        else:
            self._shorten()
        if self._least < math.inf:
            self._gate.flush()
            self._score = self._gate.latest

    def is_far_behind(self, other: Score) -> bool:
        kept = 1 - self._parameters.clear_gain
        if self.is_for_tardiness:
            return other.tardiness < self._score.tardiness * kept
        return other.beats(self._score._replace(makespan=self._score.makespan * kept))

    def fits(self, freedom: Freedom) -> bool:
        """Whether they miss nothing. They cut no block, split no lot and maintain no machine."""
        shop = self._shop
        can_cut = any(product.max_blocks > product.min_blocks for product in shop.products)
        if (can_cut and not freedom.blocks) or len(shop.piece_steps) or shop.services:
            return False
        # Out for the makespan, they may make an order late at any time.
        if shop.shop.minimises_tardiness != self.is_for_tardiness:
            return False
        misfit = abs(self._score.makespan - self._expected)
        return misfit <= self._parameters.most_misfit * self._expected

    def _lessen_tardiness(self) -> None:
        projection, shop = self._projection, self._shop
        ways = len(projection.kept) * len(dated_orders(shop.shop))
        is_suited = 0 < ways <= self._parameters.most_ways and not projection.has_blocking
        if is_suited and self._uses(Part.DUE_REINSERTION):
            deadlines, rng = deadlines_of(projection, shop.shop, shop.worked_by), self._search.rng
            chains = [DueReinsertion(projection, deadlines, own, rng) for own in self._starts()]
            self._run(Part.DUE_REINSERTION, chains)

    def _shorten(self) -> None:
        projection, line, rng = self._projection, self._jobs.line, self._search.rng
        share = self._line_share(line) if line else 0.0
        listings = self._search_line(line, share) if line else []
        if (listings and share == 1) or self._search.over():
            return
        if not projection.has_blocking and self._uses(Part.TABU):
            starts = listings or self._starts()
            self._run(Part.TABU, [TabuSearch(projection, own, rng) for own in starts])
        elif projection.has_blocking and self._may_reinsert():
            starts = listings or self._starts()
            chains = [Reinsertion(projection, own, rng, bool(listings)) for own in starts]
            self._run(Part.REINSERTION, chains)

    def _search_line(self, line: Line, share: float) -> list[Listing]:
        """Returns each chain's best listing."""
        projection, rng, cores = self._projection, self._search.rng, chain_count(self._search)
        is_plain = line.misfit <= self._parameters.most_line_misfit
        chains: Sequence[JobChain] = ()
        if is_plain and line.is_parallel and self._uses(Part.STAGE_SWEEPS):
            chains = sweeps = [StageSweeps(projection, line, rng) for _ in range(cores)]
            self._run(Part.STAGE_SWEEPS, sweeps, self._parameters.entry_share * share)
            for chain in sweeps:
                chain.begin_sweeps()
            self._run(Part.STAGE_SWEEPS, sweeps, share)
        elif is_plain and not line.is_parallel and self._uses(Part.ITERATED_GREEDY):
            flow = flow_line(projection, line)
            chains = [IteratedGreedy(projection, line, flow, rng) for _ in range(cores)]
            self._run(Part.ITERATED_GREEDY, chains, share)
        elif self._uses(Part.JOB_ORDER):
            chains = [OrderAnnealing(projection, line, rng) for _ in range(cores)]
            self._run(Part.JOB_ORDER, chains, share)
        return [chain.listing for chain in chains]

    def _line_share(self, line: Line) -> float:
        if self._jobs.is_too_large_to_reinsert:
            return 1.0
        if line.misfit:
            return self._parameters.loose_line_share
        can_pass = not all(self._projection.choices["blocks"][line.choices[0, :-1]])
        return self._parameters.greedy_share if can_pass and not line.is_parallel else 1.0

    def _uses(self, part: Part) -> bool:
        return self._gate.parameters.uses(part)

    def _may_reinsert(self) -> bool:
        return self._uses(Part.REINSERTION) and not self._jobs.is_too_large_to_reinsert

    def _starts(self) -> list[Listing]:
        known = (
            self._search.best_plan() if self._listing is None else self._jobs.lift(self._listing)
        )
        given = listing_of(self._projection, known)
        start = first_listing(self._projection) if given is None else given
        return [start] * chain_count(self._search)

    def _run(self, source: Part, chains: Sequence[JobChain], share: float = 1.0) -> None:
        """Runs the chains up to a share of this turn."""
        until_share = self._until - (1 - share) * (self._until - self._begun)
        run_round(self._search, chains, until_share, partial(self._propose, source, chains))

    def _propose(self, source: Part, chains: Sequence[JobChain]) -> None:
        best = min(chains, key=lambda chain: chain.cost)
        if best.cost < self._least:
            self._least, self._listing = best.cost, best.listing.copy()
            self._expected = self._shop.on_the_clock(self._projection.makespan(best.shortest))
            tardiness = math.inf if self.is_for_tardiness else 0.0  # only the true timing tells
            self._gate.propose(self._jobs, self._listing, Score(tardiness, self._expected), source)
