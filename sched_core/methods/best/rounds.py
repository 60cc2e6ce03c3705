"""Spends a share of the search on annealing: races several chains, and goes on with the winners."""

import math
from dataclasses import replace
from functools import partial
from itertools import cycle, islice
from typing import NamedTuple

from sched_core.methods.best import styles
from sched_core.methods.best.annealer import Annealer
from sched_core.methods.best.chains import chain_count, run_round, share_done
from sched_core.methods.best.first_plans import Freedom
from sched_core.methods.best.slots import moved_to
from sched_core.methods.best.styles import Style
from sched_core.methods.search import Search
from sched_core.model.plan import Plan
from sched_core.model.result import meets
from sched_core.model.score import Score
from sched_core.model.shop import Shop
from sched_core.timing.compiled_shop import CompiledShop, compile_shop
from sched_core.timing.schedule import shortest_plan
from sched_core.timing.timetable import Timetable

# Shares of the time: when the first race ends, when the races of coarse against fine moves do,
# and when a line's coarse search does at the latest.
_FIRST_RACE, _LEVEL_RACES, _COARSE_END = 0.06, (0.15, 0.35, 0.7), 0.9
_POLISH_RACE = 0.1
_STAGES, _HALVINGS = 20, (6, 10, 14)  # of a cooling, and those after which chains are dropped

# Steps per task, tuned on generated factories and block problems.
_STEPS_PER_RIVAL, _MOST_RIVALS = 2_000, 8
_COARSE_STEPS = 4_000  # after which a coarse search has little left to find
_HEAT_ON_LINES = 0.5  # of the fine search that follows it, which has less to undo
# With so many steps or so few tasks, a chain at a fixed high temperature has time to settle.
_AMPLE_STEPS, _AMPLE_STEPS_IF_LATE, _FEW_TASKS = 30_000, 150, 40
_TIDYING_STEPS, _MOST_TIDYING_WORK = 300, 10_000_000  # the latter in steps x tasks


class Entry(NamedTuple):
    """A schedule to search from. One that is `lot_by_lot` has its lots whole in the list."""

    score: Score
    table: Timetable
    is_lot_by_lot: bool
    temperature: float = 0.0  # at which the chain that found it ended, if one did

    @property
    def tasks(self) -> int:
        return max(int(self.table.state.head["tasks"][0]), 1)


class Rounds:
    """`shop` is the one that is searched; plans are timed in the search's own."""

    def __init__(self, search: Search, shop: CompiledShop, freedom: Freedom, entries: list[Entry]):
        self.search, self.shop, self.freedom = search, shop, freedom
        self.entries = sorted(entries, key=lambda entry: entry.score)

    @property
    def best(self) -> Entry:
        return self.entries[0]

    @property
    def is_late(self) -> bool:
        """Whether there may be a plan with less tardiness."""
        return not meets(self.best.score.tardiness, self.search.tardiness_bound)

    def add(self, entry: Entry) -> None:
        if entry.score.beats(self.best.score):
            self.entries.insert(0, entry)

    def anneal(self, until_share: float) -> None:
        """Races coarse against fine moves for as long as the former win, then cools many chains."""
        search, begun, done = self.search, share_done(self.search), self.search.iterations

        def race(share: float, *field: tuple[Entry, Style]) -> None:
            self._race(begun + share * (until_share - begun), list(field))

        if self.freedom.same_order:
            race(1.0, (self.best, _coarse(styles.WARM)))
            return
        has_routes = self.shop.arrays.products["steps"].max() > 1
        whole = [(e, _coarse(styles.WARM)) for e in self.entries if e.is_lot_by_lot and has_routes]
        # Where lots cannot pass each other, little is lost by keeping them whole.
        is_line = bool(whole) and self.shop.keeps_plan_order
        race(_FIRST_RACE, *(whole[:2] if is_line else [*whole[:1], (self.best, styles.WARM)]))
        steps = max(search.iterations - done, 1) / _FIRST_RACE / chain_count(search)
        steps_per_task = steps / self.best.tasks
        style = styles.for_budget(steps_per_task, self.is_late)
        if is_line and self.best.is_lot_by_lot:
            race(min(_COARSE_END, _COARSE_STEPS / steps_per_task), (self.best, _coarse(styles.HOT)))
            milder = replace(style, heat=_HEAT_ON_LINES * style.heat)
            style = styles.POLISH if steps_per_task < _COARSE_STEPS else milder
        for share in _LEVEL_RACES if whole and not is_line else ():
            if self.best.is_lot_by_lot:
                race(share, (self.best, _coarse(styles.WARM)), (self.best, styles.WARM))
        self._halve(until_share, self._rivals(style, steps_per_task))

    def polish(self, entry: Entry, until_share: float) -> None:
        """Mends a schedule that was made for a simpler shop, if a short race puts it in front."""
        search, begun, tried = self.search, share_done(self.search), self._chain(entry, styles.MILD)
        chains = [tried, self._chain(self.best, styles.MILD)]
        self._run(chains, begun + _POLISH_RACE * (until_share - begun))
        if not search.score.beats(tried.score):
            self._halve(until_share, [styles.MILD] * max(chain_count(search), 2))

    def _rivals(self, style: Style, steps_per_task: float) -> list[Style]:
        has_time = steps_per_task > (_AMPLE_STEPS_IF_LATE if self.is_late else _AMPLE_STEPS)
        kinds = [style, styles.RUGGED] if has_time or self.best.tasks <= _FEW_TASKS else [style]
        cores = chain_count(self.search)
        count = min(int(cores * steps_per_task / _STEPS_PER_RIVAL), _MOST_RIVALS)
        return list(islice(cycle(kinds), max(count, cores, len(kinds))))

    def _halve(self, until_share: float, rivals: list[Style]) -> None:
        """Cools many chains, and drops the worse half now and then.

        Which products go first is settled early, and a chain seldom gets out of a poor choice.
        Once each core has one chain, those that fall behind go on from where the best stands.
        """
        search, begun = self.search, share_done(self.search)
        if search.over() or begun >= until_share:
            return
        chains = [self._chain(self.best, style) for style in rivals]
        for stage in range(_STAGES):
            for chain in chains:
                chain.stretch = stage / _STAGES, (stage + 1) / _STAGES
            self._run(chains, until_share - (1 - (stage + 1) / _STAGES) * (until_share - begun))
            if search.over():
                return
            chains.sort(key=lambda chain: chain.cost)
            # A hotter style is behind until the end, so each keeps its best.
            leaders = {chain.style: chain for chain in reversed(chains)}
            fewest = max(chain_count(search), len(leaders))
            if len(chains) == fewest:
                for chain in chains[len(chains) // 2 :]:
                    chain.follow(leaders[chain.style])
            elif stage + 1 in _HALVINGS:
                chains.sort(key=lambda chain: chain not in leaders.values())
                del chains[max(len(chains) // 2, fewest) :]

    def tidy(self) -> None:
        """Sheds setups and blocks that gain nothing, also once the objective is proven."""
        search, score, tasks = self.search, self.best.score, self.best.tasks
        fewest = int(self.shop.arrays.products["fewest_blocks"].sum())
        if search.is_cut_short() or (not score.setup_time and score.blocks == fewest):
            return
        chain = self._chain(self.best, replace(styles.TIDY, is_coarse=self.freedom.same_order))
        steps = min(_TIDYING_STEPS * tasks, _MOST_TIDYING_WORK // tasks + 1, search.iterations_left)
        search.iterations += chain.run(search, steps, math.inf, 0.0)
        self._take([chain])

    def _chain(self, entry: Entry, style: Style) -> Annealer:
        chain = Annealer(self.search, self.shop, entry.table, style, self.freedom)
        chain.temperature = style.carried_heat * entry.temperature or chain.temperature
        return chain

    def _race(self, until_share: float, field: list[tuple[Entry, Style]]) -> None:
        search = self.search
        if search.over() or share_done(search) >= until_share:
            return
        count = max(chain_count(search), len(field))
        chains = [self._chain(entry, style) for entry, style in islice(cycle(field), count)]
        self._run(chains, until_share)

    def _run(self, chains: list[Annealer], until_share: float) -> None:
        run_round(self.search, chains, until_share, partial(self._offer, chains))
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
        self.add(Entry(winner.score, winner.best, winner.style.is_coarse, winner.temperature))


def _coarse(style: Style) -> Style:
    return replace(style, is_coarse=True)


def plan_of(shop: Shop, searched: Timetable) -> Plan:
    table = moved_to(compile_shop(shop), searched)
    table.keep_rows()
    table.replay()
    return shortest_plan(table)
