"""Recognises jobs that pass the same stages in the same order, or very nearly so."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from sched_core.jit.records import Ints
from sched_core.methods.best.stand_ins.whole_jobs.projection import Projection

_MOST_CELLS = 2_000_000  # jobs x machines
_MOST_SETUP_CELLS = 20_000_000


class Line(NamedTuple):
    operations: Ints  # by job and stage, as are the next four; 0 where a job skips a stage
    choices: Ints  # each operation's first
    times: Ints
    releases: Ints  # 0 where they cannot matter
    lags: Ints
    machines: Ints  # how many each stage has
    has_changeovers: bool  # a setup depends on the job before
    misfit: float = 0.0  # what greedy or the sweeps cannot see, as a rough share of the makespan

    @property
    def is_parallel(self) -> bool:
        return bool(self.machines.max() > 1)

    def palmer_order(self) -> Ints:
        """Jobs that grow longer along the line go first."""
        stages = len(self.machines)
        return np.argsort(self.times @ (stages - 1 - 2 * np.arange(stages)), kind="stable")


def find_line(projection: Projection) -> Line | None:
    is_vast = len(projection.lasts) * len(projection.machines) > _MOST_CELLS
    found = None if projection.has_trees or is_vast else _grid(projection)
    if found is None:
        return None
    line = _line(projection, *found)
    skipped = float((line.operations == 0).mean())
    if line.is_parallel:
        return line._replace(misfit=skipped + _parallel_misfit(projection, line))
    is_huge = line.has_changeovers and len(line.times) * line.times.size > _MOST_SETUP_CELLS
    return line._replace(misfit=math.inf if is_huge else skipped)


def _grid(projection: Projection) -> tuple[Ints, list[int]] | None:
    """The operations by job and stage, and the stages' machines, if the longest route has all."""
    machines = projection.choices["machine"].tolist()
    spans = projection.operations[["first_choice", "stop_choice"]].tolist()
    # Machines that can stand in for each other form a stage here, whatever the tables call them.
    stages = list(range(len(projection.machines)))
    for eligible in {tuple(machines[first:stop]) for first, stop in spans[1:]}:
        joined = {stages[machine] for machine in eligible}
        if len(joined) > 1:
            stages = [min(joined) if stage in joined else stage for stage in stages]
    routes = [[stages[machines[spans[n][0]]] for n in route] for route in projection.routes]
    longest = max(routes, key=len)
    columns = {stage: column for column, stage in enumerate(longest)}
    if len(columns) < len(longest):
        return None
    grid = np.zeros((len(routes), len(columns)), np.int64)
    for row, operations, route in zip(grid, projection.routes, routes, strict=True):
        own = [columns.get(stage, -1) for stage in route]
        if own != sorted(set(own) - {-1}):
            return None
        row[own] = operations
    sizes = Counter(stages)
    return grid, [sizes[stage] for stage in columns]


def _line(projection: Projection, grid: Ints, machines: list[int]) -> Line:
    operations, choices = projection.operations, projection.choices
    first_choices = operations["first_choice"].astype(np.int64)
    counts = np.maximum(operations["stop_choice"] - first_choices, 1)
    times, lags = (
        (np.add.reduceat(choices[name].astype(np.int64), first_choices) // counts)[grid]
        for name in ("time", "lag")
    )
    releases = operations["release"][grid].astype(np.int64)
    releases[releases <= np.cumsum(times + lags, axis=1) - times - lags] = 0
    kinds = choices["kind"][first_choices[1:]]
    repeats = len(np.unique(kinds)) < len(kinds)
    has_changeovers = projection.has_setups and (repeats or len(projection.changeovers) > 1)
    return Line(
        grid, first_choices[grid], times, releases, lags, np.array(machines), has_changeovers
    )


def _parallel_misfit(projection: Projection, line: Line) -> float:
    """The sweeps know no blocking, setups or unlike machines, and no delays between stages."""
    if projection.has_blocking or len(line.machines) < 2:
        return math.inf
    choices, changeovers = projection.choices[1:], projection.changeovers
    means = np.zeros(len(projection.operations))
    means[line.operations] = line.times
    unlike = np.abs(choices["time"] - means[choices["operation"]]).mean()
    setups = choices["setup"].mean() + np.maximum(changeovers, 0).mean()
    barred = 1 - len(choices) / ((line.operations > 0) * line.machines).sum()
    delays = line.lags[:, :-1].std(axis=0).sum() + line.releases[:, 1:].mean(axis=0).sum()
    busiest = (line.times.sum(axis=0) / line.machines).max()
    return float((unlike + setups) / line.times.mean() + barred + delays / busiest)
