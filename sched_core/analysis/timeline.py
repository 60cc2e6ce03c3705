"""A schedule's rows as NumPy columns, which the analyses and the charts share."""

import weakref
from collections import Counter
from dataclasses import replace
from functools import cached_property
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from sched_core.analysis.series import Series, find_series
from sched_core.model.result import Result
from sched_core.model.schedule import Operation, OperationKind
from sched_core.model.shop import Step

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
BlockKey = tuple[str, int]  # a product, and a block's number within it

KINDS: tuple[OperationKind, ...] = get_args(OperationKind)
SETUP, PROCESS, ASSEMBLY, MAINTENANCE, BLOCKED = map(
    KINDS.index, ("setup", "process", "assembly", "maintenance", "blocked")
)


class Timeline:
    """Column i of each array describes `operations[i]`. Machines are numbered as material flows."""

    def __init__(self, result: Result) -> None:
        self.problem, self.shop = result.problem, result.problem.shop
        self.schedule = replace(result.schedule)  # a copy, so that the cache's key can be freed
        self.operations = rows = result.operations
        self.makespan = result.makespan
        self.tolerance = 1e-7 + 1e-11 * result.makespan
        self.machines = [
            self.shop.machines[name]
            for stage in self.shop.stages.values()
            for name in stage.machines
        ]
        self.downtime = [np.array(m.downtime, float).reshape(-1, 2) for m in self.machines]
        self.blocks: list[BlockKey] = []
        self.units_before: dict[BlockKey, int] = {}
        self._number_blocks()

        machines = {machine.name: index for index, machine in enumerate(self.machines)}
        blocks: dict[object, int] = {key: index for index, key in enumerate(self.blocks)}
        kinds = {kind: index for index, kind in enumerate(KINDS)}
        self.machine: Ints = np.array([machines[row.machine] for row in rows], np.int64)
        self.kind: Ints = np.array([kinds[row.kind] for row in rows], np.int64)
        self.block: Ints = np.array([blocks.get((r.product, r.block), -1) for r in rows], np.int64)
        self.start: Floats = np.array([row.start for row in rows], float)
        self.end: Floats = np.array([row.end for row in rows], float)
        self.makes_pieces = (self.kind == PROCESS) | (self.kind == ASSEMBLY)
        self.quantity: Ints = (
            np.array([r.quantity or 0 for r in rows], np.int64) * self.makes_pieces
        )

        order = np.argsort(self.machine, kind="stable")
        ends = np.cumsum(np.bincount(self.machine, minlength=len(self.machines)))
        self.rows_on: list[Ints] = np.split(order, ends)[:-1]  # by machine, in running order

    def _number_blocks(self) -> None:
        counts, units = Counter[str](), Counter[str]()
        for block in self.schedule.blocks:
            counts[block.product] += 1
            self.blocks.append((block.product, counts[block.product]))
            self.units_before[self.blocks[-1]] = units[block.product]
            units[block.product] += block.size

    def step_of(self, row: Operation) -> Step:
        """The step that a setup, process, blocked or assembly row belongs to."""
        if row.part is not None and row.step is not None:
            return self.shop.routes[row.part][row.step - 1]
        assembly = self.shop.products[row.product or ""].assembly
        assert assembly is not None
        return assembly

    def uptime(self, machine: int, start: Floats, end: Floats) -> Floats:
        """The time between each start and end in which the machine is not down."""
        windows = self.downtime[machine]
        if not len(windows):
            return end - start
        down = np.cumsum(windows[:, 1] - windows[:, 0])
        edges, totals = windows.ravel(), np.concatenate([[0.0], np.repeat(down, 2)[:-1]])
        lost: Floats = np.interp(end, edges, totals) - np.interp(start, edges, totals)
        return end - start - lost

    @cached_property
    def held(self) -> Floats:
        """How long each row holds its machine, downtime apart."""
        held = np.zeros(len(self.operations))
        for machine, rows in enumerate(self.rows_on):
            held[rows] = self.uptime(machine, self.start[rows], self.end[rows])
        return held

    @cached_property
    def busy(self) -> Floats:
        """`held`, without the time that a lot waits for its pieces."""
        times = np.zeros(len(self.operations))
        making = np.flatnonzero(self.makes_pieces)
        times[making] = [self.step_of(self.operations[row]).time for row in making.tolist()]
        work = times * self.quantity
        for machine, rows in zip(self.machines, self.rows_on, strict=True):
            if machine.aging:
                pieces = self.quantity[rows]
                made = np.cumsum(pieces)
                renewed = np.maximum.accumulate(np.where(self.kind[rows] == MAINTENANCE, made, 0))
                mean_rank = made - renewed - (pieces - 1) / 2
                work[rows] *= 1 + machine.aging * mean_rank
        return np.where(self.makes_pieces, work, self.held)

    @cached_property
    def series(self) -> Series:
        """When every piece starts and ends. The one part of a timeline that looks at each piece."""
        return find_series(self.problem, self.schedule)


_timelines: dict[int, Timeline] = {}


def timeline_of(result: Result) -> Timeline:
    """The result's timeline, built once and kept for as long as its schedule lives."""
    key = id(result.schedule)
    known = _timelines.get(key)
    if known is None:
        weakref.finalize(result.schedule, _timelines.pop, key, None)
    if known is None or known.problem is not result.problem:
        known = _timelines[key] = Timeline(result)
    return known
