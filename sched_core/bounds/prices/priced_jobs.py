"""A shop's work as jobs that hold one machine at a time, for pricing.

A product that is made in one block is one job. Otherwise each unit is one, as its pieces stay
together at a step whatever the blocks. All that is left out can only make a schedule longer.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sched_core.bounds.prices.cheapest_ways import JobRecord, OperationRecord, OptionRecord
from sched_core.bounds.relaxation.best_cases import BestCase
from sched_core.bounds.relaxation.relaxed_shop import RelaxedShop, TimeScale, Visit, first_kit
from sched_core.jit.records import (
    NONE,
    Floats,
    Records,
    records_from_rows,
    zero_records,
)
from sched_core.model.shop import Mode, Order, Product

_TIMES = ("head", "before", "hold", "lag", "rest")
_SIBLING = 3  # its place in an operation's row
_FREE = 0  # the group of work that is not priced


class _Kind(NamedTuple):
    """Machines that can stand in for each other."""

    group: int
    slowness: float


class PricedJobs:
    """The jobs, operations and options of a `Market`, with times as the scale counts them."""

    def __init__(
        self, relaxed: RelaxedShop, scale: TimeScale, ends: Sequence[float] | None = None
    ) -> None:
        """With the orders' earliest `ends`, the jobs are the orders that can be late."""
        self._relaxed, self._scale = relaxed, scale
        self._jobs: list[tuple[float, ...]] = []
        self._operations: list[list[int]] = []
        self._options: list[tuple[float, ...]] = []
        self._kinds, self.machines = _machine_kinds(relaxed)
        self._eligible: dict[tuple[str, ...], list[_Kind]] = {}
        visits: dict[Product, list[Visit]] = defaultdict(list)
        for visit in relaxed.visits:
            visits[visit.product].append(visit)
        for product, own in visits.items():
            if ends is None:
                self._add(own, product.demand, None, 0.0)
                continue
            for order in product.orders:
                if order.due is not None and order.weight:
                    self._add(own, order.stop - order.first, order, ends[order.index])
        if ends is None:
            self._add_shared_setups()
        self.jobs = records_from_rows(JobRecord, self._jobs)
        self.operations = records_from_rows(OperationRecord, list(map(tuple, self._operations)))
        table = np.array(self._options).reshape(-1, len(_TIMES) + 3).T
        self._groups, self._blocks, self.shares, *self._times = table
        self.heads, self.befores, self.holds, self.lags, _ = self._times

    def options(self, tick: float) -> Records[OptionRecord]:
        """In whole ticks. Rounding every time of a schedule down keeps these rules."""
        options = zero_records(OptionRecord, len(self._groups))
        options["group"], options["blocks"] = self._groups, self._blocks
        for name, times in zip(_TIMES, self._times, strict=True):
            options[name] = np.floor(times / tick + 1e-9)
        options["rest"] = np.maximum(options["rest"], options["lag"])
        return options

    def loads(self) -> Floats:
        """For each group, the work per machine if every operation spread over its options."""
        work = self.shares * (self.befores + self.holds)
        return np.bincount(self._groups.astype(int), work, len(self.machines)) / self.machines

    def _add(self, visits: list[Visit], units: int, order: Order | None, earliest: float) -> None:
        product, first = visits[0].product, len(self._operations)
        is_block = product.max_blocks == 1 and units == product.demand
        count, release = 1 if is_block else units, order.release if order else 0.0
        last_of: dict[int, int] = {}  # by place, its last operation
        remaining = iter(visits)
        for index, place in enumerate(product.places):
            own = [next(remaining) for _ in place.steps]
            if not self._is_tied(product, index, is_block, order):
                continue
            feed = NONE
            for last in (last_of[below] for below in place.feeds if below in last_of):
                self._operations[last][_SIBLING], feed = feed, last
            for visit in own:
                pieces = visit.pieces if is_block else place.per_unit
                kit = first_kit(place) if visit is own[-1] and place.parent is not None else 1
                if visit is own[-1] and place.parent is None:
                    kit = pieces
                start = len(self._options)
                self._add_options(visit, pieces, kit, is_block, count, release)
                self._operations.append([start, len(self._options), feed, NONE])
                feed = len(self._operations) - 1
            if not own and feed != NONE:  # a product without steps waits for its parts
                self._options.append((_FREE, False, count, 0, 0, 0, 0, 0))
                self._operations.append([len(self._options) - 1, len(self._options), feed, NONE])
            last_of[index] = feed
        if len(self._operations) > first:
            weight, due = (order.weight / count, order.due or 0.0) if order else (0.0, 0.0)
            self._jobs.append((count, weight, due, earliest, first, len(self._operations)))

    @staticmethod
    def _is_tied(product: Product, index: int, is_block: bool, order: Order | None) -> bool:
        """Whether the job's first piece above a place waits for it, and so on to the top."""
        place = product.places[index]
        if not is_block:
            return place.offset <= (order.first if order else 0) * place.per_unit
        while place.parent is not None and first_kit(place):
            place = product.places[place.parent]
        return place.parent is None

    def _add_options(
        self, visit: Visit, pieces: int, kit: int, is_block: bool, count: int, release: float
    ) -> None:
        best_case, scale = visit.best_case, self._scale
        head = scale.uptime.worked_by(max(visit.head, release))
        is_only_lot = is_block and best_case.lots == 1
        ways = [
            (mode, setup, kind)
            for mode, setup in zip(best_case.step.modes, best_case.setups, strict=True)
            for kind in self._kinds_for(mode)
        ]
        for mode, setup, (group, slowness) in ways:
            stage, time = mode.stage, mode.time * slowness
            at_once = len(mode.machines) if stage.split else mode.load
            # Pieces that spread over machines, or share a load with other jobs, hold no machine.
            if (stage.split and pieces > 1) or (mode.load > 1 and not is_block):
                group, time = _FREE, best_case.time
            own_setup = setup if is_only_lot else 0.0
            before, after = (0.0, own_setup) if stage.setup_on_arrival else (own_setup, 0.0)
            hold = after + -(-pieces // at_once) * time
            lag = hold if stage.moves_whole else after + -(-kit // at_once) * time
            start = head if stage.setup_on_arrival else max(head, setup)
            times = start, before, hold, lag + scale.wait(mode.wait)
            blocks = mode.blocks and is_block
            self._options.append(
                (group, blocks, count / len(ways), *times, hold + scale.tail(visit.tail))
            )

    def _kinds_for(self, mode: Mode) -> list[_Kind]:
        if mode.machines not in self._eligible:
            self._eligible[mode.machines] = sorted({self._kinds[name] for name in mode.machines})
        return self._eligible[mode.machines]

    def _add_shared_setups(self) -> None:
        """A step with several lots is set up at least once, at any time before its last piece."""
        tails: dict[BestCase, float] = {}
        taken = set[BestCase]()  # a block's job begins with its setup on arrival, if it has one
        for visit in self._relaxed.visits:
            best_case = visit.best_case
            if best_case.lots > 1 and best_case.setup:
                tails[best_case] = max(
                    tails.get(best_case, 0.0), self._scale.tail(visit.tail) + best_case.time
                )
                on_arrival = any(mode.stage.setup_on_arrival for mode in best_case.step.modes)
                if on_arrival and visit.product.max_blocks == 1:
                    taken.add(best_case)
        for best_case, tail in tails.items():
            if best_case in taken:
                continue
            first = len(self._options)
            modes = zip(best_case.step.modes, best_case.setups, strict=True)
            ways = [(kind.group, setup) for mode, setup in modes for kind in self._kinds_for(mode)]
            for group, setup in ways:
                self._options.append(
                    (group, False, 1 / len(ways), 0, 0, setup, setup, setup + tail)
                )
            self._operations.append([first, len(self._options), NONE, NONE])
            self._jobs.append((1, 0, 0, 0, len(self._operations) - 1, len(self._operations)))


def _machine_kinds(relaxed: RelaxedShop) -> tuple[dict[str, _Kind], Floats]:
    """Each machine's kind, and the number of machines of each."""
    rows: dict[str, list[int]] = defaultdict(list)
    eligible = dict.fromkeys(mode.machines for step in relaxed.best_cases for mode in step.modes)
    for number, names in enumerate(eligible):
        for name in names:
            rows[name].append(number)
    groups: dict[tuple[float, ...], int] = {}
    kinds = {}
    for name, numbers in rows.items():
        machine = relaxed.shop.machines[name]
        slowness = (1 + machine.aging) / machine.speed
        kinds[name] = _Kind(groups.setdefault((slowness, *numbers), len(groups) + 1), slowness)
    machines = np.bincount([_FREE, *(kind.group for kind in kinds.values())])
    return kinds, machines.astype(float)
