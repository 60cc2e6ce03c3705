"""How much of each stage's time the plan uses, day by day."""

import math
from dataclasses import dataclass

import numpy as np

from sched_core.analysis.periods import midnights, portions
from sched_core.analysis.timeline import BLOCKED, Floats, Timeline, timeline_of
from sched_core.model.result import Result

_MOST_DAYS = 62  # a longer plan is shown by weeks, or by several
_MOST_PERIODS = 16  # of a plan without a start


@dataclass(frozen=True)
class StageLoad:
    """One value for each period, summed over the stage's machines.

    `load` is work, setups and maintenance. `capacity` is the time within the shifts, less downtime.
    """

    stage: str
    load: tuple[float, ...]
    capacity: tuple[float, ...]


@dataclass(frozen=True)
class Load:
    """Period i lasts from `edges[i]` to `edges[i + 1]`."""

    edges: tuple[float, ...]
    stages: tuple[StageLoad, ...]


def stage_loads(result: Result) -> Load:
    """By day, or by weeks beyond two months. Without a start, by round stretches of time."""
    line = timeline_of(result)
    edges = _edges(line)
    load = np.zeros((len(line.machines), len(edges) - 1))
    for row, own in enumerate(portions(line, edges)):
        for portion in own if line.kind[row] != BLOCKED else ():
            load[line.machine[row], portion.period] += portion.busy
    times = np.maximum(edges, 0.0).tolist()
    capacity = np.diff([list(map(m.calendar.worked_by, times)) for m in line.machines])
    stages = []
    for stage in line.shop.stages:
        if own_machines := [at for at, m in enumerate(line.machines) if m.stage == stage]:
            sums = (table[own_machines].sum(axis=0).round(6).tolist() for table in (load, capacity))
            stages.append(StageLoad(stage, *map(tuple, sums)))
    return Load(tuple(edges.tolist()), tuple(stages))


def _edges(line: Timeline) -> Floats:
    if (clock := line.shop.clock) is None:
        power = 10.0 ** math.floor(math.log10((line.makespan or 1) / _MOST_PERIODS))
        step = next(power * n for n in (1, 2, 5, 10) if line.makespan <= power * n * _MOST_PERIODS)
        return step * np.arange(max(math.ceil(line.makespan / step - 1e-9), 1) + 1, dtype=float)
    if line.makespan <= clock.week / 7 * _MOST_DAYS:
        return midnights(clock, line.makespan)
    monday = midnights(clock, 0.0)[0] - clock.start.weekday() * clock.week / 7
    weeks = math.ceil((line.makespan - monday) / clock.week)
    step = math.ceil(weeks / _MOST_DAYS)
    return np.asarray(monday + step * clock.week * np.arange(math.ceil(weeks / step) + 1))
