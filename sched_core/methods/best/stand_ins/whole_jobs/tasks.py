"""A shop's work as tasks, with each product in its fewest blocks, and how much each weighs.

What weighs little in the makespan can be left out of a search of whole jobs.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from operator import attrgetter
from statistics import fmean
from typing import NamedTuple

from sched_core.methods.best.parameters import WholeJobsParameters
from sched_core.model.lots import BlockUnits, Lots
from sched_core.model.plan import Block, fewest_blocks
from sched_core.model.shop import Mode, Place, Shop, Step


class Option(NamedTuple):
    """A machine that can do a task, and how long it takes there if nothing holds it up."""

    machine: str
    mode: Mode
    time: float


@dataclass(eq=False, slots=True)
class Task:
    """One step of one lot."""

    block: Block
    number: int  # of the block, within its product
    place: Place
    step: Step
    pieces: int
    release: float  # by its orders and by the stock that it needs
    options: list[Option]
    feeders: list["Task"]
    successor: "Task | None" = None
    quickest: Option = field(init=False)
    share: float = field(init=False)  # of work for each machine, if they share it by their speed

    def __post_init__(self) -> None:
        self.quickest = min(self.options, key=attrgetter("time"))
        times = [option.time + option.mode.setup for option in self.options]
        self.share = 1 / sum([1 / time for time in times]) if all(times) else 0.0


def list_tasks(shop: Shop) -> list[Task]:
    """Block after block, each task after those that feed it."""
    blocks = fewest_blocks(shop)
    placed = zip(blocks, Lots(shop, blocks).blocks, strict=True)
    return [task for block, units in placed for task in _tasks_of(shop, block, units)]


def _tasks_of(shop: Shop, block: Block, units: BlockUnits) -> Iterator[Task]:
    lasts: dict[int, Task] = {}
    for index, place in enumerate(units.product.places):
        lot = units.lot(place)
        release = max((units.release, *(supply.time for supply in lot.supplies(0, lot.pieces))))
        feeders = [lasts[feed] for feed in place.feeds if feed in lasts]
        for step in place.steps if lot.pieces else ():
            options = [
                Option(name, mode, loads(lot.pieces, mode) * mode.time / shop.machines[name].speed)
                for mode in step.modes
                for name in mode.machines
            ]
            task = Task(block, units.number, place, step, lot.pieces, release, options, feeders)
            for feeder in feeders:
                feeder.successor = task
            lasts[index], feeders, release = task, [task], 0.0
            yield task


def loads(pieces: int, mode: Mode) -> int:
    return -(-pieces // mode.load)


class Weights(NamedTuple):
    work: dict[str, float]  # by machine
    makespan: float  # a rough one: the busiest machine or the longest job


def weigh(tasks: list[Task]) -> Weights:
    work, ends = _machine_work(tasks), dict[Task, float]()
    for task in tasks:
        ends[task] = task.quickest.time + max([0.0] + [ends[feeder] for feeder in task.feeders])
    return Weights(work, max((0.0, *ends.values(), *work.values())))


def _machine_work(tasks: list[Task]) -> dict[str, float]:
    work: dict[str, float] = defaultdict(float)
    for task in tasks:
        for option in task.options:
            work[option.machine] += task.share
    return work


def fold_light_tasks(
    tasks: list[Task], weights: Weights, tuned: WholeJobsParameters
) -> dict[Task, Option]:
    """The tasks that hardly have to wait for a machine, each with the one that it gets.

    They become mere delays. No other task can use their machines, and none of them blocks a
    machine or is waited for on a blocked one, so putting them back cannot deadlock.
    """
    users: dict[str, list[Task]] = defaultdict(list)
    for task in tasks:
        for option in task.options:
            users[option.machine].append(task)
    work, yardstick = weights
    main_work = _machine_work(_main_tasks(tasks, work))
    contended = {
        machine
        for machine, own in users.items()
        if len(own) > 1
        and (
            main_work[machine] > tuned.light_work * yardstick
            or work[machine] > tuned.light_side_work * yardstick
        )
    }
    for task in tasks:
        if task.successor and any(mode.blocks for mode in task.step.modes):
            contended.update(task.step.machines, task.successor.step.machines)
    kept, unvisited = set[Task](), list(contended)
    while unvisited:
        for task in set(users[unvisited.pop()]) - kept:
            kept.add(task)
            found = {option.machine for option in task.options} - contended
            contended |= found
            unvisited += found
    folded, busy = {}, defaultdict[str, float](float)
    for task in tasks:
        if task not in kept:
            option = min(task.options, key=lambda o: busy[o.machine] + o.time + o.mode.wait)
            folded[task] = option
            busy[option.machine] += option.time
    return folded


def _main_tasks(tasks: list[Task], work: dict[str, float]) -> list[Task]:
    """Each block's way through the busiest machine. The other tasks make side parts."""
    pressure: dict[Task, float] = {}
    lasts: dict[tuple[str, int], list[Task]] = defaultdict(list)
    for task in tasks:
        own = min(work[option.machine] for option in task.options)
        pressure[task] = max((own, *(pressure[feeder] for feeder in task.feeders)))
        if task.successor is None:
            lasts[task.block.product, task.number].append(task)
    main = []
    for branches in lasts.values():
        while branches:
            main.append(max(branches, key=pressure.__getitem__))
            branches = main[-1].feeders
    return main


def moves_as_whole_jobs(
    shop: Shop, tasks: list[Task], weights: Weights, tuned: WholeJobsParameters
) -> bool:
    """Whether lots that move whole, in fixed times, are near enough to the truth."""
    most = tuned.most_ignored * weights.makespan
    return _saved_by_pieces(tasks) <= most and _lost_to_aging(shop, tasks, weights) <= most


def _saved_by_pieces(tasks: list[Task]) -> float:
    """How much sooner a job gets through, on average, because its pieces overlap or spread."""
    if all(task.pieces == 1 for task in tasks):
        return 0.0
    saved: dict[Task, float] = {}
    for task in tasks:
        _, mode, time = task.quickest
        spread = min(len(mode.machines), task.pieces) if mode.stage.split else 1
        overlaps = (
            saved[feeder] + min(_streamed(feeder), _streamed(task)) / spread
            if not feeder.quickest.mode.stage.moves_whole
            else saved[feeder]
            for feeder in task.feeders
        )
        saved[task] = max(overlaps, default=0.0) + time * (1 - 1 / spread)
    return fmean(saved[task] for task in tasks if task.successor is None)


def _streamed(task: Task) -> float:
    """A task's time but for one piece or load."""
    _, mode, time = task.quickest
    return time * (1 - 1 / loads(task.pieces, mode))


def _lost_to_aging(shop: Shop, tasks: list[Task], weights: Weights) -> float:
    """The most that a machine loses to aging, if it is maintained at the best interval."""
    if not any(machine.aging for machine in shop.machines.values()):
        return 0.0
    pieces: dict[str, float] = defaultdict(float)
    for task in tasks:
        for option in task.options:
            pieces[option.machine] += task.pieces / len(task.options)
    most = 0.0
    for name, work in weights.work.items():
        machine, count = shop.machines[name], pieces[name]
        lost = work * machine.aging * (count + 1) / 2
        if machine.maintenance is not None:
            upkeep = math.sqrt(2 * machine.aging * machine.maintenance * work * count)
            lost = min(lost, upkeep + work * machine.aging / 2)
        most = max(most, lost)
    return most
