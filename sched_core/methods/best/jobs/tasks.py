"""A shop's work as tasks: the steps of its lots, with each product in its fewest blocks."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from operator import attrgetter
from typing import NamedTuple

from sched_core.model.plan import Block, fewest_blocks, numbered
from sched_core.model.shop import Mode, Place, Product, Shop, Step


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
