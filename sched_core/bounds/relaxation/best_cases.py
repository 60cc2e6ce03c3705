"""How fast a step can be done at best, whichever of its rows and machines a lot takes."""

import math
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from sched_core.bounds.relaxation.capacity import Uptime
from sched_core.bounds.relaxation.least_setups import LeastSetups, least_setups
from sched_core.model.shop import Mode, Shop, Step


class Way(NamedTuple):
    """One of a step's rows, on the fastest of its machines that follow one calendar."""

    mode: Mode
    uptime: Uptime
    time: float  # of a piece, or of a load
    at_once: int  # pieces of one lot
    setup_after_arrival: float
    ready: float  # no machine is set up earlier

    def duration(self, pieces: int) -> float:
        return -(-pieces // self.at_once) * self.time

    def begins(self, arrival: float) -> float:
        return max(self.uptime.finish(arrival, self.setup_after_arrival), self.ready)


class BestCase:
    """A step at its best: the least of each figure over its ways.

    `time` is a piece's or a load's on the fastest machine, `passage` that with the wait after it,
    and `share` a piece's share of it at speed 1. `setup` is that of any run, and `first_setup`,
    `enter` and `leave` are as in `LeastSetups`. `lots` is the most lots that the step can have.
    """

    def __init__(self, step: Step, ways: list[Way], least: LeastSetups, lots: int) -> None:
        self.step, self.ways, self.lots = step, ways, lots
        self.setups, self.first_setups = least.any_run, least.first  # for each alternative
        self.setup, self.first_setup = min(self.setups), min(self.first_setups)
        self.enter, self.leave = min(least.enter), least.leave
        self.time = self.passage = self.wait = self.share = math.inf
        self.splits = self.has_loads = False
        self.moves_whole = self.on_arrival = True
        for way in ways:
            mode = way.mode
            self.time = min(self.time, way.time)
            self.passage = min(self.passage, way.time + mode.wait)
            self.wait = min(self.wait, mode.wait)
            self.share = min(self.share, mode.time / mode.load)
            self.splits |= mode.stage.split
            self.has_loads |= mode.load > 1
            self.moves_whole &= mode.stage.moves_whole
            self.on_arrival &= mode.stage.setup_on_arrival

    @cached_property
    def groups(self) -> list[tuple[str, ...]]:
        """Sets of machines that the step is confined to: its own, and those of its stages."""
        stages = dict.fromkeys(mode.stage for mode in self.step.modes)
        whole = tuple(sorted(name for stage in stages for name in stage.machines))
        return list(dict.fromkeys((tuple(sorted(self.step.machines)), whole)))

    def work(self, pieces: int) -> float:
        """The machine time of so many pieces of one place, at speed 1 and without aging."""
        if self.has_loads and len(self.step.modes) == 1:
            return math.ceil(pieces / self.step.modes[0].load) * self.step.modes[0].time
        return pieces * self.share

    def passes(self, arrival: float) -> float:
        """When a piece that arrives here then can arrive at the next step."""
        return min([way.uptime.finish(arrival, way.time) + way.mode.wait for way in self.ways])

    def after_arrival(self, pieces: int) -> float:
        """From the arrival of a whole lot to its end."""
        return min([way.setup_after_arrival + way.duration(pieces) for way in self.ways])


def best_cases_of(shop: Shop, uptimes: dict[str, Uptime]) -> dict[Step, BestCase]:
    """The best case of each step that has work. `uptimes` are by machine."""
    lots: dict[Step, int] = defaultdict(int)
    for product in shop.products.values():
        for _, step in product.steps:
            lots[step] += product.max_blocks
    crews: dict[tuple[str, ...], dict[Uptime, tuple[float, float]]] = {}
    best_cases = {}
    for step, least in least_setups(shop).items():
        ways, count = [], lots[step]
        for mode, setup in zip(step.modes, least.any_run, strict=True):
            if mode.machines not in crews:
                crews[mode.machines] = _fastest(shop, mode.machines, uptimes)
            at_once = len(mode.machines) if mode.stage.split else mode.load
            # With a second lot of the part, the machine may be set up already.
            late = setup if mode.stage.setup_on_arrival and count == 1 else 0.0
            for uptime, (wear, speed) in crews[mode.machines].items():
                time, ready = mode.time * wear / speed, uptime.finish(0.0, setup)
                ways.append(Way(mode, uptime, time, at_once, late, ready))
        best_cases[step] = BestCase(step, ways, least, count)
    return best_cases


def _fastest(
    shop: Shop, names: tuple[str, ...], uptimes: dict[str, Uptime]
) -> dict[Uptime, tuple[float, float]]:
    """For each calendar, the best machine's factor for aging and its speed."""
    machines = map(shop.machines.__getitem__, names)
    slowest_first = sorted(machines, key=lambda machine: machine.speed / (1 + machine.aging))
    return {uptimes[machine.name]: (1 + machine.aging, machine.speed) for machine in slowest_first}
