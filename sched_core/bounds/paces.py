"""How fast a step can be done at best, whichever of its rows and machines a lot takes."""

import math
from collections import Counter, defaultdict
from typing import NamedTuple

from sched_core.bounds.uptime import finish
from sched_core.model.calendars import Calendar
from sched_core.model.shop import Mode, Shop, Step


class Way(NamedTuple):
    """One of a step's rows, on the fastest of its machines that follow one calendar."""

    mode: Mode
    calendar: Calendar
    time: float  # of a piece, or of a load
    at_once: int  # pieces of one lot
    setup: float  # no run of the step begins with a shorter one
    setup_after_arrival: float
    ready: float  # no machine is set up earlier

    def duration(self, pieces: int) -> float:
        return -(-pieces // self.at_once) * self.time

    def begins(self, arrival: float) -> float:
        return max(finish(self.calendar, arrival, self.setup_after_arrival), self.ready)


class Pace:
    """The least of each figure over a step's ways."""

    def __init__(self, shop: Shop, step: Step, changes: list[float], is_only_lot: bool) -> None:
        self.step = step
        self.ways = [
            way
            for mode, change in zip(step.modes, changes, strict=True)
            for way in _ways(shop, mode, min(mode.setup, change), is_only_lot)
        ]
        self.change = min(changes)  # the setup after any other step
        self.first_setup = min(mode.setup for mode in step.modes)
        self.setup = min(self.change, self.first_setup)
        self.time = min(way.time for way in self.ways)
        self.passage = min(way.time + way.mode.wait for way in self.ways)
        self.wait = min(mode.wait for mode in step.modes)
        self.splits = any(mode.stage.split for mode in step.modes)
        self.has_loads = any(mode.load > 1 for mode in step.modes)
        self.moves_whole = all(mode.stage.moves_whole for mode in step.modes)
        self.on_arrival = all(mode.stage.setup_on_arrival for mode in step.modes)

    def work(self, pieces: int) -> float:
        """The machine time of so many pieces of one place, at speed 1 and without aging."""
        mode, *others = self.step.modes
        if others:
            return pieces * min(mode.time / mode.load for mode in self.step.modes)
        return math.ceil(pieces / mode.load) * mode.time

    def after_arrival(self, pieces: int) -> float:
        """From the arrival of a whole lot to its end."""
        return min(way.setup_after_arrival + way.duration(pieces) for way in self.ways)


def _ways(shop: Shop, mode: Mode, setup: float, is_only_lot: bool) -> list[Way]:
    fastest: dict[int, tuple[float, Calendar]] = {}
    for name in mode.machines:
        machine = shop.machines[name]
        time, key = mode.time * (1 + machine.aging) / machine.speed, id(machine.calendar)
        if key not in fastest or time < fastest[key][0]:
            fastest[key] = time, machine.calendar
    at_once = len(mode.machines) if mode.stage.split else mode.load
    # With a second lot of the part, the machine may be set up already.
    late = setup if mode.stage.setup_on_arrival and is_only_lot else 0.0
    return [
        Way(mode, calendar, time, at_once, setup, late, finish(calendar, 0.0, setup))
        for time, calendar in fastest.values()
    ]


def paces_of(shop: Shop) -> dict[Step, Pace]:
    lots = Counter[Step]()
    for product in shop.products.values():
        for _, step in product.steps:
            lots[step] += product.max_blocks
    changes = _cheapest_changes(shop)
    return {step: Pace(shop, step, changes[step], count == 1) for step, count in lots.items()}


def _cheapest_changes(shop: Shop) -> dict[Step, list[float]]:
    """For each row of each step, the shortest setup after any other step of its stage."""
    steps_at, visits = Counter[str](), Counter[tuple[str, str | None]]()
    for step in shop.workload:
        for stage in {mode.stage.name for mode in step.modes}:
            steps_at[stage] += 1
            visits[stage, step.part] += not step.is_assembly
    given: dict[tuple[str, str | None], list[float]] = defaultdict(list)
    replaced = Counter[tuple[str, str | None]]()  # steps after which a changeover applies
    for (stage, before, after), setup in shop.changeovers.items():
        if count := visits.get((stage, before)):
            given[stage, after].append(setup)
            replaced[stage, after] += count

    def cheapest(step: Step, mode: Mode) -> float:
        key = mode.stage.name, step.part
        setups = [] if step.is_assembly else given[key]
        always_replaced = setups and replaced[key] == steps_at[key[0]] - 1
        return min(setups) if always_replaced else min([mode.setup, *setups])

    return {step: [cheapest(step, mode) for mode in step.modes] for step in shop.workload}
