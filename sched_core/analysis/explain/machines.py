"""How each machine spends the time from 0 to the makespan."""

from dataclasses import dataclass

import numpy as np

from sched_core.analysis.stops import time_within
from sched_core.analysis.timeline import BLOCKED, MAINTENANCE, SETUP, Timeline, timeline_of
from sched_core.model.result import Result


@dataclass(frozen=True)
class MachineTime:
    """The six times add up to the makespan.

    `waiting` is for work, or for pieces within a lot. `down` includes the time outside the shifts.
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
    within_lots = (line.held[rows] - busy).sum()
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
