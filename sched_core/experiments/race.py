"""A comparison on one problem, run here and now, that keeps each method's best schedule."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import pandas as pd

from sched_core.experiments.measures import compared_by, run_table, seed_spread
from sched_core.experiments.readable import cut_short, protocol
from sched_core.experiments.significance import (
    CLEAR,
    NEGLIGIBLE,
    NO_DIFFERENCE,
    SAME,
    TOO_FEW,
    differences,
)
from sched_core.experiments.trials import Trial, TrialRecord
from sched_core.model.progress import Progress
from sched_core.model.result import Result
from sched_core.model.shop import Objective
from sched_core.model.words import counted, listed, number, percent


@dataclass(frozen=True, eq=False)
class Race:
    """`runs` are the `trials` that finished, and `best` each method's best result."""

    trials: Sequence[Trial]
    runs: Sequence[TrialRecord]
    best: dict[str, Result]

    @property
    def measure(self) -> Objective:
        """What the standings' `best`, `mean`, `worst` and `spread` are of."""
        return compared_by(self.runs)

    @cached_property
    def table(self) -> pd.DataFrame:
        return run_table([self.trials[0].instance], self.runs)

    @cached_property
    def pairs(self) -> pd.DataFrame:
        return differences(self.table)

    @cached_property
    def standings(self) -> pd.DataFrame:
        """The methods, best first, each with the `verdict` on how it differs from the first."""
        ranked = seed_spread(self.table, self.measure)
        leader = ranked["method"][0]
        verdicts = {
            row.worse if row.better == leader else row.better: row.verdict
            for row in self.pairs.itertuples()
            if leader in (row.better, row.worse)
        }
        return ranked.assign(verdict=[verdicts.get(method, "") for method in ranked["method"]])

    def protocol(self) -> str:
        """What was run, and what Stop left out."""
        first = self.trials[0]
        ran = protocol([first.instance], self.table, first.time_limit, first.iterations)
        return f"{self.shortfall()} {ran}".strip()

    def shortfall(self) -> str:
        """What Stop left out, if anything."""
        if not self.runs:
            return "Stopped before the first run had finished."
        if len(self.runs) == len(self.trials):
            return ""
        done = f"{len(self.runs):,} of {counted(len(self.trials), 'run')}"
        text = f"Stopped after {done}. The run that was cut short is left out."
        ran = {run.method for run in self.runs}
        planned = dict.fromkeys(trial.contender.label for trial in self.trials)
        if missing := [f"“{method}”" for method in planned if method not in ran]:
            text += f" No run of {listed(missing)} finished."
        return text

    def conclusion(self) -> str:
        """Who leads, and which of the differences mean anything."""
        leader, *others = self.standings.itertuples()
        unit = self.trials[0].instance.problem.time_unit
        optimal = self.table.groupby("method")["optimal"].all()[leader.method]
        gap = "proven optimal" if optimal else f"{percent(leader.gap / 100)} above the lower bound"
        mean = "the shortest mean makespan:" if others else "a mean makespan of"
        if self.measure == "tardiness":
            bound = f"against a lower bound of {number(self.table['tardiness_bound'].max())}"
            gap = gap if optimal else bound
            mean = "the least mean tardiness:" if others else "a mean tardiness of"
        sentences = [f"“{leader.method}” has {mean} {number(leader.mean)} {unit}, {gap}."]
        for verdict, sentence in _SENTENCES.items():
            if names := [f"“{row.method}”" for row in others if row.verdict == verdict]:
                sentences.append(sentence.format(listed(names)))
        sentences += [self._undecided(leader, row) for row in others if row.verdict == TOO_FEW]
        instances, time_limit = [self.trials[0].instance], self.trials[0].time_limit
        return " ".join([*sentences, *cut_short(instances, self.table, time_limit)])

    def _undecided(self, leader: Any, row: Any) -> str:
        """What the seeds show of a method whose lag is not clear, which may still be large."""
        rpd = self.table.groupby("method")["RPD"].mean()
        lag = (rpd[row.method] - rpd[leader.method]) / 100
        seen = f"is {percent(lag)} behind" if lag > 0 else "is level"
        if row.best > leader.worst and row.seeds > 1:
            seen += " and lost with every seed"
        seeds = counted(min(row.seeds, leader.seeds), "seed")
        return f"“{row.method}” {seen}, but with {seeds} there are too few runs to tell."


_SENTENCES = {
    SAME: "{} reached the same with every seed.",
    NO_DIFFERENCE: f"It differs from {{}} by at most {NEGLIGIBLE:g}%.",
    CLEAR: "It is clearly ahead of {}.",
}


def run_race(
    trials: Sequence[Trial], stop: threading.Event, progress: Callable[[int, Progress], None]
) -> Race:
    """Runs trials one after another, so that none slows another. `progress` gets their index."""
    runs: list[TrialRecord] = []
    best: dict[str, Result] = {}
    for index, trial in enumerate(trials):
        result, run = trial.run(stop, partial(progress, index))
        if stop.is_set():
            break  # a run cut short would count against its method
        runs.append(run)
        label = trial.contender.label
        if label not in best or result.rank < best[label].rank:
            best[label] = result
    return Race(trials, runs, best)
