"""Times the first plans of `best` with several ways of dispatching, and keeps the best of each."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

from sched_core.methods.best.gate import Entry
from sched_core.methods.best.parameters import Freedom, Parameters, Part, StartParameters
from sched_core.methods.best.start import block_plans
from sched_core.methods.best.start.due_date_plans import by_due_dates
from sched_core.methods.search import Search
from sched_core.model.objective import WORST, Score
from sched_core.model.plan import Block, Plan
from sched_core.timing.compiled_shop import CompiledShop, compile_shop
from sched_core.timing.schedule import dispatched_plan, time_plan
from sched_core.timing.state import BY_EVENTS, FIRST_IDLE, LOT_BY_LOT
from sched_core.timing.timetable import Timetable

_START, _PAPERS = "the plan to start from", "first plans by the papers' rules"


class _Dispatch(NamedTuple):
    dispatch: int
    setup_weight: float
    first_come: bool


def _dispatches(shop: CompiledShop, tuned: StartParameters) -> list[_Dispatch]:
    """The ways of dispatching that can make a difference here."""
    found = [_Dispatch(LOT_BY_LOT, 0.0, False)]
    repeats = len(shop.shop.workload) < sum(len(p.steps) * p.max_blocks for p in shop.products)
    can_keep = repeats and any(
        (mode.setup or mode.needs) and len(s.machines) > 1 for s, mode in shop.modes
    )
    found += [_Dispatch(LOT_BY_LOT, tuned.setup_keeping_weight, False)] * can_keep
    if shop.default_dispatch == BY_EVENTS:
        found += [_Dispatch(BY_EVENTS, FIRST_IDLE, False), _Dispatch(BY_EVENTS, 0.0, True)]
        found += [_Dispatch(BY_EVENTS, 1.0, False)] * any(
            len(s.machines) > 1 for s, _ in shop.modes
        )
    return found


class _Trials:
    def __init__(self, search: Search, freedom: Freedom, tuned: StartParameters) -> None:
        self.search, self.freedom, self.shop = search, freedom, compile_shop(search.shop)
        self.dispatches = _dispatches(self.shop, tuned)[: 1 if freedom.same_order else None]
        self.until_share = search.share + tuned.share
        self.best: dict[_Dispatch | None, Entry] = {}  # None for all that are not lot by lot

    def keep(self, score: Score, table: Timetable, way: _Dispatch | None = None) -> None:
        way = way if way and way.dispatch == LOT_BY_LOT else None
        if way not in self.best or score.beats(self.best[way].score):
            self.best[way] = Entry(score, table.copy(), way is not None)

    def entries(self) -> list[Entry]:
        """Waiting for a machine that is set up hampers a search, so it has to have paid off."""
        plain = self.best[self.dispatches[0]]
        return [
            entry
            for way, entry in self.best.items()
            if way in (None, self.dispatches[0]) or entry.score.gains_on(plain.score)
        ]

    def is_out_of_time(self) -> bool:
        by_time = self.search.iteration_limit is None and self.search.share > self.until_share
        return any(self.best) and (self.search.over() or by_time)

    def try_plans(self, plans: Iterable[Sequence[Block]], source: str) -> Score:
        """Offers each plan under each dispatch. Returns the best score among them."""
        least = WORST
        for blocks in () if self.is_out_of_time() else plans:
            if not block_plans.obeys(self.shop.shop, blocks, self.freedom):
                continue
            table = Timetable.of_blocks(self.shop, blocks)
            for keeps_order in (False, True) if source == _PAPERS else ():
                self.try_as_published(table.copy(), blocks, keeps_order)
            for way in self.dispatches:
                table.state.head[list(way._fields)] = way
                table.state.head["gates_all"] = way.setup_weight != FIRST_IDLE
                table.dispatch()
                score = table.score()
                least = min(least, score)
                self.keep(score, table, way)
                if score.beats(self.search.score):
                    self.search.offer(score, partial(dispatched_plan, table.copy()), source)
                if self.is_out_of_time():
                    return least
        return least

    def try_as_published(
        self, table: Timetable, blocks: Sequence[Block], keeps_order: bool
    ) -> None:
        if keeps_order:
            table.keep_product_order()
        table.dispatch()
        self.search.offer(table.score(), partial(Plan, tuple(blocks), keeps_order), _PAPERS)
        if not self.freedom.same_order:
            self.keep(table.score(), table)


def first_entries(search: Search, freedom: Freedom, parameters: Parameters) -> list[Entry]:
    """The best first schedule, and the best of each way to place lot after lot."""
    shop, start, tuned = search.shop, search.start, parameters.start
    trials = _Trials(search, freedom, tuned)
    if start and block_plans.obeys(shop, start.blocks, freedom):
        table = time_plan(trials.shop, start)
        search.offer(table.score(), lambda: start, _START)
        if not freedom.same_order:
            trials.keep(table.score(), table)
        trials.try_plans([start.blocks], _START)
    # However short the limit is, there is time for the usual rule.
    usual = block_plans.usual_plan(shop, freedom.blocks or 1)
    trials.try_as_published(Timetable.of_blocks(trials.shop, usual), usual, False)
    if parameters.uses(Part.DUE_DATE_PLANS):
        trials.try_plans(by_due_dates(shop, freedom, tuned), Part.DUE_DATE_PLANS)
    trials.try_plans(block_plans.paper_orders(shop, freedom.blocks or 1), _PAPERS)
    ordered = min(trials.best.values(), key=lambda entry: entry.score).table.blocks()
    if not freedom.blocks and parameters.uses(Part.BOUND_SIZES):
        trials.try_plans(block_plans.from_block_bound(shop, freedom, tuned), Part.BOUND_SIZES)
    least, misses = WORST, 0
    counts = [freedom.blocks] if freedom.blocks else block_plans.counts_to_try(shop, tuned)
    for count in counts if parameters.uses(Part.BLOCK_COUNTS) else ():
        plans = block_plans.recut(shop, ordered, count, freedom, tuned)
        score = trials.try_plans(plans, Part.BLOCK_COUNTS)
        least, misses = min(least, score), 0 if score.gains_on(least) else misses + 1
        if misses == tuned.misses:
            break
    return trials.entries()
