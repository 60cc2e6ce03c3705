"""Fits tasks to blocks whose lots have grown, shrunk, appeared or lost their machines."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from sched_core.editing.placed_blocks import PlacedBlock, PlacedTask, StepKey, placed_blocks
from sched_core.model.lots import Lot, Lots
from sched_core.model.plan import Plan
from sched_core.model.problem import Problem
from sched_core.model.shop import Mode, Shop, Step
from sched_core.timing.schedule import schedule_plan


class LotStep(NamedTuple):
    """A step of a lot with its tasks, which hold each piece once and are all of one mode."""

    lot: Lot
    step: Step
    mode: Mode
    tasks: list[PlacedTask]


def repair_tasks(problem: Problem, blocks: Sequence[PlacedBlock]) -> list[LotStep]:
    """Every step of every lot, each after those that it waits for. The blocks must be valid.

    What has no task that fits gets the machine and the time that the default dispatch gives it.
    """
    shop, plan = problem.shop, Plan(tuple(placed.block for placed in blocks))
    dispatched = cache(lambda: placed_blocks(shop, schedule_plan(problem.shop, plan)))
    repaired: list[LotStep] = []
    for index, units in enumerate(Lots(shop, plan.blocks).blocks):
        own, new = [], []
        for lot in units.lots():
            for step in lot.place.steps:
                key = StepKey.of(lot.place, step)
                old = blocks[index].steps.get(key, [])
                tasks = _in_one_mode(step, old)
                if not tasks:
                    tasks = dispatched()[index].steps[key]
                    turn = old[0].turn if old else None
                    tasks = [replace(t, turn=turn or t.turn, leeway="earlier") for t in tasks]
                mode = step.mode_on(tasks[0].machine)
                assert mode is not None
                own.append(LotStep(lot, step, mode, list(_resized(shop, tasks, lot.pieces))))
                new.append(not old)
        if any(new) and not all(new):
            _keep_in_step(own, new)
        blocks[index].steps = {StepKey.of(s.lot.place, s.step): s.tasks for s in own}
        repaired += own
    return repaired


def _in_one_mode(step: Step, tasks: list[PlacedTask]) -> list[PlacedTask]:
    """The tasks on machines that may still do the step. They take over the others' pieces."""
    mode = next(filter(None, (step.mode_on(task.machine) for task in tasks)), None)
    if mode is None:
        return []
    kept = [task for task in tasks if task.machine in mode.machines]
    if not mode.stage.split:
        return [replace(kept[0], first=0, stop=tasks[-1].stop)]
    pieces = 0
    for position, task in enumerate(kept):
        kept[position] = task.shifted(pieces - task.first)
        pieces = kept[position].stop
    return kept


def _resized(shop: Shop, tasks: list[PlacedTask], pieces: int) -> Iterator[PlacedTask]:
    """Each task keeps its share of the lot, and each maintenance its place in that share."""
    before = tasks[-1].stop

    def scaled(piece: int) -> int:
        return -(-piece * pieces // before)

    for task in tasks:
        first, stop = scaled(task.first), scaled(task.stop)
        possible = task.maintenance if shop.machines[task.machine].maintenance is not None else {}
        maintenance = {scaled(at): side for at, side in possible.items() if scaled(at) < stop}
        if first < stop:
            yield replace(task, first=first, stop=stop, maintenance=maintenance)


def _keep_in_step(block: list[LotStep], new: list[bool]) -> None:
    """Puts a block's new steps after the steps that feed them and before those that they feed."""
    at = {StepKey.of(own.lot.place, own.step): index for index, own in enumerate(block)}
    flow = [
        (at[StepKey.of(lot.place, step)], index)
        for index, own in enumerate(block)
        for lot, step, _, _ in own.lot.sources(own.step, 0, own.lot.pieces)
    ]
    for source, target in flow:
        ready = min(task.turn for task in block[source].tasks).just_after
        for task in block[target].tasks if new[target] else ():
            task.turn = max(task.turn, ready)
    is_bound = [not is_new for is_new in new]  # it is an old step, or feeds one
    for source, target in reversed(flow):
        if new[source] and is_bound[target]:
            needed = min(task.turn for task in block[target].tasks).just_before
            is_bound[source] = True
            for task in block[source].tasks:
                task.turn = min(task.turn, needed)
