"""A schedule as tasks: what each machine does in which turn, without the times."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from sched_core.model.lots import Lots
from sched_core.model.plan import Block, Plan, Run
from sched_core.model.schedule import Operation, Schedule
from sched_core.model.shop import Place, Shop, Step
from sched_core.timing.schedule import with_runs

Side = Literal["before_setup", "after_setup"]
# If machine orders must change for an edit to work, an `earlier` task is the one to go ahead and
# a `later` one the one to step back. A `fixed` task gives way only if nothing else can.
Leeway = Literal["earlier", "later", "fixed"]


class Turn(NamedTuple):
    """A machine runs its tasks in the order of their turns.

    Across machines, tasks get their tools and people in the order of `served`, and then by time.
    """

    time: float
    rank: float
    served: float = math.inf

    @property
    def just_before(self) -> "Turn":
        return self._replace(rank=self.rank - 0.5)

    @property
    def just_after(self) -> "Turn":
        return self._replace(rank=self.rank + 0.5)


class StepKey(NamedTuple):
    """A step of a product's tree, in terms that outlast a change of the data."""

    path: tuple[str, ...]
    part: str | None
    number: int

    @classmethod
    def of(cls, place: Place, step: Step) -> "StepKey":
        return cls(place.path, step.part, step.number)


@dataclass(eq=False)
class PlacedTask:
    """Pieces `first` ... `stop - 1` of a lot's step: all of them, unless its stage splits lots."""

    machine: str
    first: int
    stop: int
    turn: Turn
    maintenance: dict[int, Side] = field(default_factory=dict)  # by the piece that it precedes
    leeway: Leeway | None = None

    def cut(self, first: int, stop: int) -> "PlacedTask":
        """Those of its pieces that lie in a range."""
        first, stop = max(first, self.first), min(stop, self.stop)
        kept = {piece: side for piece, side in self.maintenance.items() if first <= piece < stop}
        return replace(self, first=first, stop=stop, maintenance=kept)

    def shifted(self, by: int) -> "PlacedTask":
        moved = {piece + by: side for piece, side in self.maintenance.items()}
        return replace(self, first=self.first + by, stop=self.stop + by, maintenance=moved)


@dataclass(eq=False)
class PlacedBlock:
    """A block, and for each of its steps the tasks in the order of their pieces."""

    block: Block
    steps: dict[StepKey, list[PlacedTask]] = field(default_factory=dict)

    @property
    def tasks(self) -> Iterator[PlacedTask]:
        return (task for tasks in self.steps.values() for task in tasks)

    def resize(self, size: int) -> None:
        """Its tasks get their new pieces later, from `repair_tasks`."""
        self.block = replace(self.block, size=size)

    def follower(self, size: int) -> "PlacedBlock":
        """Another block of the product, with each task right after this one's."""
        steps = {
            key: [replace(task, turn=task.turn.just_after, leeway="later") for task in tasks]
            for key, tasks in self.steps.items()
        }
        return PlacedBlock(replace(self.block, size=size), steps)


def placed_blocks(shop: Shop, schedule: Schedule, plan: Plan | None = None) -> list[PlacedBlock]:
    """The schedule's blocks, each with the tasks that its rows amount to.

    Only the schedule's `plan` tells in which order they got their tools and people.
    """
    runs = with_runs(shop, plan).runs if plan and shop.resources else ()
    served = {_name(run): place for place, run in enumerate(runs)}
    lots = Lots(shop, schedule.blocks)
    placed = dict(zip(lots.blocks, map(PlacedBlock, schedule.blocks), strict=True))
    by_machine = defaultdict(list)
    for rank, row in enumerate(schedule.operations):
        by_machine[row.machine].append((rank, row))
    for machine, rows in by_machine.items():
        side: Side | None = None
        is_set_up, time = False, 0.0
        for rank, row in rows:
            if row.kind == "maintenance":
                side = "after_setup" if is_set_up else "before_setup"
            is_set_up |= row.kind == "setup"
            if row.kind not in ("process", "assembly"):
                continue
            lot, step = lots.find(row)
            tasks = placed[lot.block].steps.setdefault(StepKey.of(lot.place, step), [])
            first, time = (row.first or 1) - 1, max(time, row.start)
            if not tasks or shop.stages[shop.machines[machine].stage].split:
                turn = Turn(time, rank, served.get(_name(row), math.inf))
                tasks.append(PlacedTask(machine, first, first, turn))
            tasks[-1].stop += row.quantity or 0
            if side:
                tasks[-1].maintenance[first] = side
            side, is_set_up = None, False
    for block in placed.values():
        for tasks in block.steps.values():
            tasks.sort(key=lambda task: task.first)
    return list(placed.values())


def _name(work: Run | Operation) -> tuple[object, ...]:
    return work.product, work.block, work.part, work.step, work.into, work.first


def by_machine(blocks: Iterable[PlacedBlock]) -> dict[str, list[PlacedTask]]:
    """Each machine's tasks in turn."""
    machines = defaultdict(list)
    for task in sorted((t for block in blocks for t in block.tasks), key=lambda task: task.turn):
        machines[task.machine].append(task)
    return machines


def leave_maintenance(leaving: PlacedTask, on_machine: Iterable[PlacedTask]) -> None:
    """The maintenance before a task that leaves its machine goes to the one that follows it."""
    if leaving.maintenance.pop(leaving.first, None):
        follower = next((task for task in on_machine if task.turn > leaving.turn), None)
        if follower:
            follower.maintenance.setdefault(follower.first, "before_setup")
