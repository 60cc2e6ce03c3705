"""A schedule as NumPy arrays, which the analyses and the charts share.

`Timeline` has a column for each property of the rows. `Stops` are the times in which a machine
cannot work. `Series` hold every piece's start and end, a million even pieces as a few numbers.
"""

import weakref
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from sched_core.checker.pieces import piece_times
from sched_core.model.calendars import Calendar
from sched_core.model.lots import BlockUnits, Lot, Lots
from sched_core.model.problem import Problem
from sched_core.model.result import Result
from sched_core.model.schedule import OperationKind, Schedule
from sched_core.model.shop import Mode, Place, Resource, Stage, Step

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
BlockKey = tuple[str, int]  # a product, and a block's number within it
_Batch = list[tuple[int, Floats, Floats]]  # rows, with their pieces' starts and ends

_PIECES_PER_BATCH = 200_000
KINDS: tuple[OperationKind, ...] = get_args(OperationKind)
SETUP, PROCESS, ASSEMBLY, MAINTENANCE, BLOCKED = map(
    KINDS.index, ("setup", "process", "assembly", "maintenance", "blocked")
)


class Stops(NamedTuple):
    """Each is a sorted array of (start, end). A holiday's nights count as `closed`."""

    all: Floats
    closed: Floats
    downtime: Floats


def stops_of(calendar: Calendar, until: float) -> Stops:
    """The stops that begin before `until`, and perhaps some that adjoin them."""
    every = _array(calendar.windows(until))
    if not calendar.closed or not len(every):
        return Stops(every, every[:0], every)
    closed = _array(Calendar((), calendar.closed, calendar.week).windows(every[-1, 1]))
    return Stops(every, closed, _without(every, closed))


def _without(windows: Floats, inner: Floats) -> Floats:
    """What is left of some windows without others that lie within them."""
    rest = np.sort(np.concatenate([windows.ravel(), inner.ravel()])).reshape(-1, 2)
    return rest[rest[:, 1] > rest[:, 0]]


class Pauses(NamedTuple):
    """When a row cannot go on: `all` such times, and those in which only a resource is missing."""

    all: Floats
    absences: tuple[tuple[Resource, Floats], ...] = ()


def time_within(windows: Floats, start: Floats | float, end: Floats | float) -> Floats:
    """How much of the time from each start to its end lies in the windows."""
    if not len(windows):
        return np.zeros_like(np.subtract(end, start))
    totals = np.concatenate([[0.0], np.repeat(np.cumsum(np.diff(windows)), 2)[:-1]])
    edges = windows.ravel()
    return np.asarray(np.interp(end, edges, totals) - np.interp(start, edges, totals))


def windows_between(windows: Floats, start: float, end: float) -> Floats:
    """The windows that lie at least partly between two times."""
    first = np.searchsorted(windows[:, 1], start, side="right")
    return windows[first : np.searchsorted(windows[:, 0], end)]


def _array(windows: tuple[tuple[float, float], ...]) -> Floats:
    return np.array(windows, float).reshape(-1, 2, order="C")


class Series(NamedTuple):
    """Sorted by row. Piece k of a series starts at `start + k * pitch` and takes `duration`."""

    row: Ints  # index into the schedule's operations
    offset: Ints  # pieces of the row before this series
    pieces: Ints
    start: Floats
    pitch: Floats
    duration: Floats  # with any downtime that interrupts the piece

    def take(self, chosen: NDArray[np.bool_] | Ints) -> "Series":
        return Series._make(column[chosen] for column in self)

    def started_by(self, time: float | Floats) -> Ints:
        """How many pieces of each series have started at `time`."""
        elapsed = time - self.start
        steps = np.floor(elapsed / np.maximum(self.pitch, 1e-30))
        return np.clip(
            np.where(self.pitch > 0, steps + 1, (elapsed >= 0) * self.pieces), 0, self.pieces
        ).astype(np.int64)

    def single_pieces(self, first: Ints | int = 0, stop: Ints | None = None) -> "Series":
        """Pieces `first` up to `stop` of each series, each as a series of its own."""
        stop = self.pieces if stop is None else stop
        owner, k = expand_ranges(np.broadcast_to(first, stop.shape), stop)
        each = self.take(owner)
        return each._replace(
            offset=each.offset + k, pieces=np.ones_like(k), start=each.start + k * each.pitch
        )


def expand_ranges(first: Ints, stop: Ints) -> tuple[Ints, Ints]:
    """Every (i, k) with `first[i] <= k < stop[i]`, as two arrays."""
    lengths = np.maximum(stop - first, 0)
    owner = np.repeat(np.arange(len(lengths)), lengths)
    return owner, np.arange(len(owner)) - (np.cumsum(lengths) - lengths - first)[owner]


def _find_series(problem: Problem, schedule: Schedule) -> Series:
    noise = 1e-9 + 1e-14 * schedule.makespan
    parts = [_compress(batch, noise) for batch in _batches(problem, schedule)]
    if not parts:
        whole, real = np.zeros(0, np.int64), np.zeros(0)
        return Series(whole, whole, whole, real, real, real)
    series = Series._make(np.concatenate(column) for column in zip(*parts, strict=True))
    return series.take(np.argsort(series.row, kind="stable"))


def _batches(problem: Problem, schedule: Schedule) -> Iterator[_Batch]:
    """Rows in batches, so that small lots share a NumPy call and large ones do not pile up."""
    batch: _Batch = []
    size = 0
    for row, _, starts, ends in piece_times(problem.shop, schedule):
        batch.append((row, starts, ends))
        size += len(starts)
        if size >= _PIECES_PER_BATCH:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _compress(batch: _Batch, noise: float) -> Series:
    """A new series begins with each row, and wherever the pitch or the duration changes."""
    rows, row_starts, row_ends = zip(*batch, strict=True)
    starts = np.concatenate(row_starts)
    durations = np.concatenate(row_ends) - starts
    row_offsets = np.cumsum([0, *map(len, row_starts[:-1])])

    begins = np.zeros(len(starts) + 1, bool)
    begins[2:-1] = np.abs(np.diff(starts, 2)) > noise
    begins[row_offsets + 1] = False  # a row's second piece sets the pitch
    begins[1:-1] |= np.abs(np.diff(durations)) > noise
    begins[row_offsets] = begins[-1] = True

    edges = np.flatnonzero(begins)
    first, pieces = edges[:-1], np.diff(edges)
    owner = np.searchsorted(row_offsets, first, side="right") - 1
    pitch = (starts[edges[1:] - 1] - starts[first]) / np.maximum(pieces - 1, 1)
    offset = first - row_offsets[owner]
    return Series(np.array(rows)[owner], offset, pieces, starts[first], pitch, durations[first])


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
        self._stops: dict[Calendar, Stops] = {}
        self._pauses: dict[tuple[object, ...], Pauses] = {}
        self.stops = [self.stops_by(machine.calendar) for machine in self.machines]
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

    def stops_by(self, calendar: Calendar) -> Stops:
        if calendar not in self._stops:
            self._stops[calendar] = stops_of(calendar, self.makespan)
        return self._stops[calendar]

    @cached_property
    def needs(self) -> list[tuple[tuple[Resource, float], ...]]:
        """For each row, the tools and crews that it needs, each with the amount."""
        needs: list[tuple[tuple[Resource, float], ...]] = [()] * len(self.operations)
        if not self.shop.resources:
            return needs
        modes = dict(zip(np.flatnonzero(self.makes_pieces).tolist(), self._making[1], strict=True))
        for rows in self.rows_on:
            mode = None
            for row in rows[::-1].tolist():
                mode, is_setup = modes.get(row, mode), bool(self.kind[row] == SETUP)
                if mode and (is_setup or row in modes):
                    amounts = ((need.resource, need.amount(is_setup)) for need in mode.needs)
                    needs[row] = tuple((self.shop.resources[name], n) for name, n in amounts if n)
        return needs

    def pauses(self, row: int) -> Pauses:
        """Where several things are missing at once, the machine is named, or else the first."""
        machine, needs = self.machine[row], self.needs[row]
        calendar, windows = self.machines[machine].calendar, self.stops[machine].all
        key = id(calendar), *((resource.name, amount) for resource, amount in needs)
        if key not in self._pauses:
            absences = []
            for resource, amount in needs:
                if (level := resource.level_for(amount)) and level.calendar:
                    calendar, before = calendar.joined(level.calendar), windows
                    windows = self.stops_by(calendar).all
                    absences.append((resource, _without(windows, before)))
            self._pauses[key] = Pauses(windows, tuple(absences))
        return self._pauses[key]

    def stage_of(self, row: int) -> Stage:
        return self.shop.stages[self.machines[self.machine[row]].stage]

    def rows_of(self, lot: Lot, step: Step) -> list[int]:
        """The rows that make a lot's step, in the order of their pieces."""
        return self._making[0][lot.block, lot.place, step]

    @cached_property
    def _making(self) -> tuple[dict[tuple[BlockUnits, Place, Step], list[int]], list[Mode]]:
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
        """How long each row holds its machine, apart from the times in which it pauses."""
        held = np.zeros(len(self.operations))
        for machine, rows in enumerate(self.rows_on):
            held[rows] = self.uptime(machine, self.start[rows], self.end[rows])
        for row in (row for row, needs in enumerate(self.needs) if needs):
            for _, windows in self.pauses(row).absences:
                start, end = self.start[row], self.end[row]
                held[row] -= time_within(windows_between(windows, start, end), start, end)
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
        return _find_series(self.problem, self.schedule)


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
