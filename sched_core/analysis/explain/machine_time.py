"""How the machines spend their time: each over the whole plan, and each stage day by day."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sched_core.analysis.periods import midnights, portions
from sched_core.analysis.timeline import (
    BLOCKED,
    MAINTENANCE,
    SETUP,
    Floats,
    Timeline,
    time_within,
    timeline_of,
)
from sched_core.checker.resources import resource_uses
from sched_core.model.calendars import Calendar, any_up
from sched_core.model.result import Result

_MOST_DAYS = 62  # a longer plan is shown by weeks, or by several
_MOST_PERIODS = 16  # of a plan without a start


@dataclass(frozen=True)
class MachineTime:
    """The six times add up to the makespan.

    `waiting` is for work, pieces, tools or people. `down` includes the time outside the shifts.
    """

    machine: str
    stage: str
    working: float
    setup: float
    maintenance: float
    waiting: float
    blocked: float
    down: float


def machine_times(result: Result) -> tuple[MachineTime, ...]:
    """Every machine's time, in the order of the Gantt chart."""
    timeline = timeline_of(result)
    return tuple(_machine_time(timeline, index) for index in range(len(timeline.machines)))


def open_times(result: Result) -> dict[str, float]:
    """By machine, the part of the makespan that lies within its shifts."""
    line = timeline_of(result)
    closed = (_tidy(float(time_within(s.closed, 0.0, line.makespan))) for s in line.stops)
    return {m.name: max(line.makespan - t, 0.0) for m, t in zip(line.machines, closed, strict=True)}


def _machine_time(line: Timeline, index: int) -> MachineTime:
    rows = line.rows_on[index]
    busy, kinds = line.busy[rows], line.kind[rows]
    idle_from, idle_to = np.append(0.0, line.end[rows]), np.append(line.start[rows], line.makespan)
    between_lots = line.uptime(index, idle_from, idle_to).sum()
    within_lots = (line.uptime(index, line.start[rows], line.end[rows]) - busy).sum()
    return MachineTime(
        machine=line.machines[index].name,
        stage=line.machines[index].stage,
        working=_tidy(busy[line.makes_pieces[rows]].sum()),
        setup=_tidy(busy[kinds == SETUP].sum()),
        maintenance=_tidy(busy[kinds == MAINTENANCE].sum()),
        waiting=_tidy(between_lots + within_lots),
        blocked=_tidy(busy[kinds == BLOCKED].sum()),
        down=_tidy(float(time_within(line.stops[index].all, 0.0, line.makespan))),
    )


def _tidy(total: float) -> float:
    return max(0.0, round(float(total), 6))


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
    crews: tuple[StageLoad, ...] = ()  # named as `stage`: people x time, at work and on duty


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
    return Load(tuple(edges.tolist()), tuple(stages), tuple(_crew_loads(result, edges)))


def _crew_loads(result: Result, edges: Floats) -> Iterator[StageLoad]:
    """People count as on duty only while a machine that needs them is open."""
    shop, times = result.problem.shop, np.maximum(edges, 0.0).tolist()
    needed_on: dict[str, dict[int, Calendar]] = defaultdict(dict)
    for mode in (mode for step in shop.workload for mode in step.modes if mode.needs):
        own = {id(c): c for c in (shop.machines[name].calendar for name in mode.machines)}
        for need in mode.needs:
            needed_on[need.resource] |= own
    at_work = {name: np.zeros(len(edges)) for name in needed_on}
    for use in resource_uses(shop, result.schedule):
        if use.resource in at_work:
            at_work[use.resource] += use.amount * np.clip(edges, use.start, use.end)
    for name, crew in shop.resources.items():
        if name in needed_on and not crew.is_tool:
            is_open, on_duty, below = any_up(needed_on[name].values()), np.zeros(len(edges)), 0.0
            for size, calendar in crew.levels:
                on_duty += (size - below) * np.array(
                    [*map(calendar.joined(is_open).worked_by, times)]
                )
                below = size
            sums = (np.diff(own).round(6).tolist() for own in (at_work[name], on_duty))
            yield StageLoad(name, *map(tuple, sums))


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
