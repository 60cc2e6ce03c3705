"""A schedule's rows as NumPy columns, which the analyses and the charts share."""

import weakref
from collections import defaultdict
from dataclasses import replace
from functools import cache, cached_property
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from sched_core.analysis.series import Series, find_series
from sched_core.analysis.stops import stops_of, time_within
from sched_core.model.lots import Lot, Lots, Units
from sched_core.model.result import Result
from sched_core.model.schedule import OperationKind
from sched_core.model.shop import Mode, Place, Stage, Step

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
        self.tolerance = 1e-7 + 2e-12 * result.makespan  # the rows' times have 13 digits
        self.machines = [
            self.shop.machines[name]
            for stage in self.shop.stages.values()
            for name in stage.machines
        ]
        stops = cache(lambda calendar: stops_of(calendar, result.makespan))
        self.stops = [stops(machine.calendar) for machine in self.machines]
        self.lots = Lots(self.shop, self.schedule.blocks)
        self.blocks: list[BlockKey] = [(b.product.name, b.number) for b in self.lots.blocks]
        self.block_index = {key: index for index, key in enumerate(self.blocks)}

        machines = {machine.name: index for index, machine in enumerate(self.machines)}
        blocks: dict[object, int] = dict(self.block_index.items())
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
        self.first: Ints = np.array([(r.first or 1) - 1 for r in rows], np.int64)  # in its lot

        order = np.argsort(self.machine, kind="stable")
        ends = np.cumsum(np.bincount(self.machine, minlength=len(self.machines)))
        self.rows_on: list[Ints] = np.split(order, ends)[:-1]  # by machine, in running order

    def stage_of(self, row: int) -> Stage:
        return self.shop.stages[self.machines[self.machine[row]].stage]

    def rows_of(self, lot: Lot, step: Step) -> list[int]:
        """The rows that make a lot's step, in the order of their pieces."""
        return self._making[0][lot.block, lot.place, step]

    @cached_property
    def _making(self) -> tuple[dict[tuple[Units, Place, Step], list[int]], list[Mode]]:
        """The rows with pieces by their lots' steps, and each such row's mode."""
        rows, modes = defaultdict(list), []
        for index in np.flatnonzero(self.makes_pieces).tolist():
            lot, step = self.lots.find(self.operations[index])
            rows[lot.block, lot.place, step].append(index)
            modes.append(step.mode_on(self.operations[index].machine) or step.modes[0])
        for own in rows.values():
            own.sort(key=lambda row: self.first[row])
        return rows, modes

    @cached_property
    def served(self) -> list[tuple[int, ...]]:
        """For each row, the indices of the orders that get its pieces, or those it sets up for."""
        served: list[tuple[int, ...]] = [()] * len(self.operations)
        for rows in self.rows_on if self.shop.orders else ():
            following: tuple[int, ...] = ()
            for row in rows[::-1].tolist():
                if self.makes_pieces[row]:
                    lot, first = self.lots.find(self.operations[row])[0], int(self.first[row])
                    orders = lot.orders(first, first + int(self.quantity[row]))
                    served[row] = following = tuple(order.index for order in orders)
                elif self.kind[row] == SETUP:
                    served[row] = following
        return served

    def _of_modes(self, name: str, otherwise: float) -> Floats:
        values = np.full(len(self.operations), otherwise, float)
        values[self.makes_pieces] = [getattr(mode, name) for mode in self._making[1]]
        return values

    @cached_property
    def load(self) -> Ints:
        """How many pieces each row works on at once."""
        return self._of_modes("load", 1).astype(np.int64)

    @cached_property
    def wait(self) -> Floats:
        """How long after their end each row's pieces arrive."""
        return self._of_modes("wait", 0)

    def uptime(self, machine: int, start: Floats, end: Floats) -> Floats:
        """The time between each start and end in which the machine can work."""
        return end - start - time_within(self.stops[machine].all, start, end)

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
        speeds = np.array([machine.speed for machine in self.machines])[self.machine]
        work = self._of_modes("time", 0) / speeds * -(-self.quantity // self.load)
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
