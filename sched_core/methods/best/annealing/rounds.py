"""Spends a share of the search on annealing: races several chains, and goes on with the winners."""

import math
from dataclasses import replace
from functools import partial
from itertools import cycle, islice

from sched_core.methods.best.annealing.annealer import Annealer
from sched_core.methods.best.chains import chain_count, run_round, share_done
from sched_core.methods.best.gate import Entry, Gate
from sched_core.methods.best.parameters import Freedom, Part, Style
from sched_core.methods.best.stand_ins.working_time import WorkingTime

_FINE = "annealing"  # the source of a gain that no part with a switch has made


class Rounds:
    """The chains run in working time, and start from the gate's schedules."""

    def __init__(self, gate: Gate, working_time: WorkingTime, freedom: Freedom) -> None:
        self.gate, self.search, self.freedom = gate, gate.search, freedom
        self.shop, self._working_time = working_time.compiled, working_time
        self._tuned, self._uses = gate.parameters.annealing, gate.parameters.uses
        self._proposed = gate.best.score  # the score to beat
        self._temperature = 0.0  # at which the last race that gained anything ended

    @property
    def best(self) -> Entry:
        return self.gate.best

    def anneal(self, until_share: float) -> None:
        """Races coarse against fine moves for as long as the former win, then cools many chains."""
        search, begun, done = self.search, share_done(self.search), self.search.iterations
        tuned, coarse = self._tuned, _coarse(self._tuned.warm)

        def race(share: float, *field: tuple[Entry, Style]) -> None:
            self._race(begun + share * (until_share - begun), list(field))

        if self.freedom.same_order:
            race(1.0, (self.best, coarse))
            return
        has_routes = self.shop.arrays.products["steps"].max() > 1 and self._uses(Part.WHOLE_LOTS)
        whole = [(e, coarse) for e in self.gate.entries if e.is_lot_by_lot and has_routes]
        # Where lots cannot pass each other, little is lost by keeping them whole.
        is_line = bool(whole) and self.shop.keeps_plan_order
        race(tuned.first_race, *(whole[:2] if is_line else [*whole[:1], (self.best, tuned.warm)]))
        steps = max(search.iterations - done, 1) / tuned.first_race / chain_count(search)
        steps_per_task = steps / self.best.tasks
        style = self._style_for(steps_per_task)
        if is_line and self.best.is_lot_by_lot:
            share = min(tuned.coarse_end, tuned.coarse_steps / steps_per_task)
            race(share, (self.best, _coarse(tuned.hot)))
            milder = replace(style, heat=tuned.heat_on_lines * style.heat)
            style = tuned.polish if steps_per_task < tuned.coarse_steps else milder
        for share in tuned.level_races if whole and not is_line else ():
            if self.best.is_lot_by_lot:
                race(share, (self.best, coarse), (self.best, tuned.warm))
        self._halve(until_share, self._rivals(style, steps_per_task))

    def polish(self, entry: Entry, until_share: float) -> None:
        """Mends a schedule that was made for a stand-in, if a short race puts it in front."""
        search, begun, mild = self.search, share_done(self.search), self._tuned.mild
        chains = [self._chain(entry, mild), self._chain(self.best, mild)]
        self._run(chains, begun + self._tuned.polish_race * (until_share - begun))
        self.gate.flush()
        if not search.score.beats(chains[0].score):
            self._halve(until_share, [mild] * max(chain_count(search), 2))

    def _style_for(self, steps_per_task: float) -> Style:
        """A search that has time for few steps must not heat up what it cannot settle again."""
        tuned = self._tuned
        budget = steps_per_task / tuned.steps_when_hot
        heat = tuned.hot.heat * min(budget, budget**0.5)
        heat = min(max(heat, tuned.polish.heat), tuned.most_heat)
        return Style(heat * (tuned.heat_if_late if self.gate.is_late else 1), tuned.cooling)

    def _rivals(self, style: Style, steps_per_task: float) -> list[Style]:
        tuned, cores = self._tuned, chain_count(self.search)
        ample = tuned.ample_steps_if_late if self.gate.is_late else tuned.ample_steps
        can_settle = steps_per_task > ample or self.best.tasks <= tuned.few_tasks
        kinds = [style, tuned.rugged] if can_settle and self._uses(Part.FIXED_HEAT) else [style]
        most = tuned.most_rivals if self._uses(Part.RIVALS) else 0
        count = min(int(cores * steps_per_task / tuned.steps_per_rival), most)
        return list(islice(cycle(kinds), max(count, cores, len(kinds))))

    def _halve(self, until_share: float, rivals: list[Style]) -> None:
        """Cools many chains, and drops the worse half now and then.

        Which products go first is settled early, and a chain seldom gets out of a poor choice.
        Once each core has one chain, those that fall behind go on from where the best stands.
        """
        search, begun, stages = self.search, share_done(self.search), self._tuned.stages
        if search.over() or begun >= until_share:
            return
        chains = [self._chain(self.best, style) for style in rivals]
        for stage in range(stages):
            for chain in chains:
                chain.stretch = stage / stages, (stage + 1) / stages
            self._run(chains, until_share - (1 - (stage + 1) / stages) * (until_share - begun))
            if search.over():
                break
            chains.sort(key=lambda chain: chain.cost)
            # A hotter style is behind until the end, so each keeps its best.
            leaders = {chain.style: chain for chain in reversed(chains)}
            fewest = max(chain_count(search), len(leaders))
            if len(chains) == fewest:
                for chain in chains[len(chains) // 2 :]:
                    chain.follow(leaders[chain.style])
            elif stage + 1 in self._tuned.halvings:
                chains.sort(key=lambda chain: chain not in leaders.values())
                del chains[max(len(chains) // 2, fewest) :]
        self.gate.flush()

    def tidy(self) -> None:
        """Sheds setups and blocks that gain nothing, also once the objective is proven."""
        search, score, tasks, tuned = self.search, self.best.score, self.best.tasks, self._tuned
        fewest = int(self.shop.arrays.products["fewest_blocks"].sum())
        is_tidy = not score.setup_time and score.blocks == fewest
        if search.is_cut_short() or is_tidy or not self._uses(Part.TIDYING):
            return
        chain = self._chain(self.best, Style(0.0, is_coarse=self.freedom.same_order))
        steps = min(tuned.tidying_steps * tasks, tuned.most_tidying_work // tasks + 1)
        search.iterations += chain.run(search, min(steps, search.iterations_left), math.inf, 0.0)
        self._propose([chain])
        self.gate.flush()

    def _chain(self, entry: Entry, style: Style) -> Annealer:
        parameters, self._proposed = self.gate.parameters, self.best.score
        chain = Annealer(self.search, self.shop, entry.table, style, self.freedom, parameters)
        chain.temperature = style.carried_heat * self._temperature or chain.temperature
        return chain

    def _race(self, until_share: float, field: list[tuple[Entry, Style]]) -> None:
        search, before = self.search, self.best
        if search.over() or share_done(search) >= until_share:
            return
        count = max(chain_count(search), len(field))
        chains = [self._chain(entry, style) for entry, style in islice(cycle(field), count)]
        self._run(chains, until_share)
        self.gate.flush()
        if self.best is not before:
            self._temperature = min(chains, key=lambda chain: chain.score).temperature

    def _run(self, chains: list[Annealer], until_share: float) -> None:
        run_round(self.search, chains, until_share, partial(self._propose, chains))
        self._propose(chains)

    def _propose(self, chains: list[Annealer]) -> None:
        leader = min(chains, key=lambda chain: chain.score)
        if leader.score.beats(self._proposed):
            self._proposed, style = leader.score, leader.style
            source = Part.WHOLE_LOTS if style.is_coarse else _FINE if style.heat else Part.TIDYING
            table = leader.best.copy()
            self.gate.propose(self._working_time, table, leader.score, source, style.is_coarse)


def _coarse(style: Style) -> Style:
    return replace(style, is_coarse=True)
