"""A shop's work as tasks: the steps of its lots, with each product in its fewest blocks."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from sched_core.model.plan import Block, fewest_blocks, numbered
from sched_core.model.shop import Mode, Place, Product, Shop, Step


class Option(NamedTuple):
    """A machine that can do a task, and how long it takes there if nothing holds it up."""

    machine: str
    mode: Mode
    time: float


@dataclass(eq=False)
class Task:
    """One step of one lot."""

    block: Block
    number: int  # of the block, within its product
    place: Place
    step: Step
    pieces: int
    release: float  # by its orders and by the stock that it needs
    options: list[Option]
    feeders: list["Task"] = field(default_factory=list)
    successor: "Task | None" = None

    @property
    def quickest(self) -> Option:
        return min(self.options, key=lambda option: option.time)


def list_tasks(shop: Shop) -> list[Task]:
    """Block after block, each task after those that feed it."""
    tasks: list[Task] = []
    made: dict[str, int] = defaultdict(int)
    for number, block in numbered(fewest_blocks(shop)):
        product = shop.products[block.product]
        tasks += _tasks_of(shop, product, block, number, made[product.name])
        made[product.name] += block.size
    return tasks


def _tasks_of(shop: Shop, product: Product, block: Block, number: int, made: int) -> Iterator[Task]:
    lasts: dict[int, Task] = {}
    released = product.release(made, made + block.size)
    for index, place in enumerate(product.places):
        first, stop = place.made(made), place.made(made + block.size)
        supplies = (s.time for s in place.supplies if s.first < stop and first < s.stop)
        release = max((released, *supplies))
        feeders = [lasts[feed] for feed in place.feeds if feed in lasts]
        for step in place.steps if first < stop else ():
            options = [
                Option(
                    name, mode, loads(stop - first, mode) * mode.time / shop.machines[name].speed
                )
                for mode in step.modes
                for name in mode.machines
            ]
            task = Task(block, number, place, step, stop - first, release, options, feeders)
            for feeder in feeders:
                feeder.successor = task
            lasts[index], feeders, release = task, [task], 0.0
            yield task


def loads(pieces: int, mode: Mode) -> int:
    return -(-pieces // mode.load)


def machine_work(tasks: list[Task]) -> dict[str, float]:
    """Each machine's share of the work, if machines share a task by how fast they do it."""
    work: dict[str, float] = defaultdict(float)
    for task in tasks:
        times = [option.time + option.mode.setup for option in task.options]
        share = 1 / sum(1 / time for time in times) if all(times) else 0.0
        for option in task.options:
            work[option.machine] += share
    return work


def rough_makespan(tasks: list[Task]) -> float:
    """The busiest machine or the longest job: the yardstick for what weighs little."""
    ends: dict[Task, float] = {}
    for task in tasks:
        ends[task] = task.quickest.time + max((ends[t] for t in task.feeders), default=0.0)
    return max((0.0, *ends.values(), *machine_work(tasks).values()))
