"""Spends a share of the search on annealing: races several styles, and goes on with the winner."""

from dataclasses import replace
from functools import partial
from itertools import cycle, islice, pairwise
from typing import NamedTuple

from sched_core.methods.best import styles
from sched_core.methods.best.annealer import Annealer
from sched_core.methods.best.chains import chain_count, run_round, share_done
from sched_core.methods.best.slots import moved_to
from sched_core.methods.best.starts import Freedom
from sched_core.methods.best.styles import Style
from sched_core.methods.search import Search
from sched_core.model.plan import Plan
from sched_core.model.result import meets
from sched_core.model.score import Score
from sched_core.model.shop import Shop
from sched_core.timing.compiled_shop import CompiledShop, compile_shop
from sched_core.timing.schedule import shortest_plan
from sched_core.timing.state import LOT_BY_LOT
from sched_core.timing.timetable import Timetable

# The shares of the time that are gone when each race ends, and when a line's coarse search does.
_FIRST_RACE, _LEVEL_RACES, _COARSE_END = 0.06, (0.15, 0.35, 0.7), 0.9
# Tuned on generated factories: a chain for every so many steps per task, how far they have cooled
# at each halving, and the share of the time that is gone by then.
_STEPS_PER_RIVAL, _MOST_RIVALS = 2_000, 8
_COARSE_STEPS = 4_000  # per task, after which a coarse search has little left to find
_AMPLE_STEPS, _FEW_TASKS = 30_000, 40  # where a hot chain has time to settle under any objective
_HALVINGS, _HALVING_SHARES = (0.4, 0.65, 1.0), (0.45, 0.72, 1.0)
_TIDYING_STEPS_PER_TASK, _MOST_TIDYING_WORK = 300, 10_000_000  # the latter in steps x tasks


class Entry(NamedTuple):
    """A schedule to search from. One that is `lot_by_lot` has its lots whole in the list."""

    score: Score
    table: Timetable
    is_lot_by_lot: bool


class Rounds:
    """`shop` is the one that is searched; plans are timed in the search's own."""

    def __init__(self, search: Search, shop: CompiledShop, freedom: Freedom, entries: list[Entry]):
        self.search, self.shop, self.freedom = search, shop, freedom
        self.entries = sorted(entries, key=lambda entry: entry.score)

    @property
    def best(self) -> Entry:
        return self.entries[0]

    def add(self, entry: Entry) -> None:
        if entry.score.beats(self.best.score):
            self.entries.insert(0, entry)

    def anneal(self, until_share: float) -> None:
        search, begun, done = self.search, share_done(self.search), self.search.iterations

        def race(share: float, *field: tuple[Entry, Style]) -> None:
            self._race(begun + share * (until_share - begun), list(field))

        whole = [entry for entry in self.entries if entry.is_lot_by_lot][:2]
        has_routes = self.shop.arrays.products["steps"].max() > 1
        field = [(entry, _coarse(styles.WARM)) for entry in whole if has_routes]
        if self.freedom.same_order:
            race(1.0, (self.best, _coarse(styles.WARM)))
            return
        # Where lots cannot pass each other, little is lost by keeping them whole.
        is_line = self.shop.default_dispatch == LOT_BY_LOT and bool(field)
        race(_FIRST_RACE, *field[: 1 + is_line], *[(self.best, styles.WARM)] * (not is_line))
        steps = (search.iterations - done) / _FIRST_RACE / chain_count(search)
        tasks = max(int(self.best.table.state.head["tasks"][0]), 1)
        steps /= tasks
        style = styles.for_budget(steps)
        if is_line and self.best.is_lot_by_lot:
            race(min(_COARSE_END, _COARSE_STEPS / steps), (self.best, _coarse(styles.HOT)))
            style = styles.COLD if steps < _COARSE_STEPS else style
        for share in _LEVEL_RACES:
            if self.best.is_lot_by_lot and field and not is_line:
                race(share, (self.best, _coarse(style)), (self.best, style))
        is_late = not meets(self.best.score.tardiness, search.tardiness_bound)
        has_time = steps > (_STEPS_PER_RIVAL if is_late else _AMPLE_STEPS) or tasks <= _FEW_TASKS
        rivals = [style, styles.RUGGED] if has_time else [style]
        count = min(int(chain_count(search) * steps / _STEPS_PER_RIVAL), _MOST_RIVALS)
        self._halve(
            until_share, list(islice(cycle(rivals), max(count, chain_count(search), len(rivals))))
        )

    def _halve(self, until_share: float, rivals: list[Style]) -> None:
        """Cools many chains, and drops the worse half now and then.

        Which products go first is settled early, and a chain seldom gets out of a poor choice.
        """
        search, begun = self.search, share_done(self.search)
        if search.over() or begun >= until_share:
            return
        chains = [self._chain(self.best, style) for style in rivals]
        for (before, cooled), share in zip(
            pairwise((0.0, *_HALVINGS)), _HALVING_SHARES, strict=True
        ):
            for chain in chains:
                chain.stretch = before, cooled
            run_round(
                search, chains, begun + share * (until_share - begun), partial(self._offer, chains)
            )
            self._take(chains)
            chains.sort(key=lambda chain: chain.score)
            # A hotter style is behind until the end, so each keeps its best.
            leaders = {chain.style: chain for chain in reversed(chains)}.values()
            chains.sort(key=lambda chain: chain not in leaders)
            del chains[max(len(chains) // 2, chain_count(search), len(leaders)) :]

    def tidy(self) -> None:
        """Sheds setups and blocks that gain nothing, also once the objective is proven."""
        search, (score, table, _) = self.search, self.best
        fewest = int(self.shop.arrays.products["fewest_blocks"].sum())
        if search.is_cut_short() or (not score.setup_time and score.blocks == fewest):
            return
        chain = self._chain(self.best, replace(styles.TIDY, is_coarse=self.freedom.same_order))
        tasks = max(int(table.state.head["tasks"][0]), 1)
        steps = min(_TIDYING_STEPS_PER_TASK * tasks, _MOST_TIDYING_WORK // tasks + 1)
        search.iterations += chain.run(
            search, min(steps, search.iterations_left), float("inf"), 0.0
        )
        self._take([chain])

    def _chain(self, entry: Entry, style: Style) -> Annealer:
        return Annealer(self.search, self.shop, entry.table, style, self.freedom)

    def _race(self, until_share: float, field: list[tuple[Entry, Style]]) -> None:
        search = self.search
        if search.over() or share_done(search) >= until_share:
            return
        count = max(chain_count(search), len(field))
        chains = [self._chain(entry, style) for entry, style in islice(cycle(field), count)]
        run_round(search, chains, until_share, partial(self._offer, chains))
        self._take(chains)

    def _offer(self, chains: list[Annealer]) -> None:
        for chain in chains:
            if chain.score.beats(self.search.score):
                self.search.offer(
                    chain.score, partial(plan_of, self.search.problem.shop, chain.best.copy())
                )

    def _take(self, chains: list[Annealer]) -> None:
        self._offer(chains)
        winner = min(chains, key=lambda chain: chain.score)
        self.add(Entry(winner.score, winner.best, winner.style.is_coarse))


def _coarse(style: Style) -> Style:
    return replace(style, is_coarse=True)


def plan_of(shop: Shop, searched: Timetable) -> Plan:
    table = moved_to(compile_shop(shop), searched)
    table.keep_rows()
    table.replay()
    return shortest_plan(table)
