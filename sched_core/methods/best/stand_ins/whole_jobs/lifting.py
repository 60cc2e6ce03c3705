"""Turns a listing of the projection into a plan for the real shop, and a plan into a listing."""

from collections import Counter, defaultdict

import numpy as np

from sched_core.jit.records import records_from_rows
from sched_core.methods.best.stand_ins.whole_jobs.graph import ListedChoice, Listing
from sched_core.methods.best.stand_ins.whole_jobs.projection import Projection
from sched_core.methods.best.stand_ins.whole_jobs.tasks import Task
from sched_core.model.plan import Block, Plan, Run, numbered


def lift(projection: Projection, listing: Listing) -> Plan:
    """A run for every task. A folded one comes when it is needed, or else when it is ready."""
    machines = {task: option.machine for task, option in projection.folded.items()}
    ends, kept = {}, []
    for choice, start in listing[np.argsort(listing["start"], kind="stable")].tolist():
        task, option = projection.options[choice - 1]
        machines[task] = option.machine
        ends[task] = start / projection.ticks_per_unit + option.time + option.mode.wait
        kept.append(task)
    ready = {}
    for task in projection.folded:
        ready[task] = max((task.release, *(ends[feeder] for feeder in task.feeders)))
        ends[task] = ready[task] + projection.delay(task)
    wanted = kept + _last_tasks(ready)
    if projection.keeps_block_order:
        twins = _renumber_blocks(projection.tasks, kept)
        wanted = [twins.get(task, task) for task in wanted]
        machines = {twins.get(task, task): machine for task, machine in machines.items()}
    tasks = _in_running_order(projection, wanted, machines)
    runs = tuple(_run(task, machines[task]) for task in tasks)
    return Plan(_in_starting_order(projection, tasks), runs=runs)


def _last_tasks(ready: dict[Task, float]) -> list[Task]:
    """The folded tasks that end a job. Those that feed them follow from these."""
    return sorted((task for task in ready if task.successor is None), key=ready.__getitem__)


def _by_block(tasks: list[Task]) -> dict[str, list[list[Task]]]:
    blocks: dict[str, dict[int, list[Task]]] = defaultdict(lambda: defaultdict(list))
    for task in tasks:
        blocks[task.block.product][task.number].append(task)
    return {product: list(own.values()) for product, own in blocks.items()}


def _are_alike(blocks: list[list[Task]]) -> bool:
    """Stock can leave a product's first blocks without some lots."""
    return len({tuple((id(task.place), task.step.number) for task in own) for own in blocks}) == 1


def _renumber_blocks(tasks: list[Task], kept: list[Task]) -> dict[Task, Task]:
    """Who takes each task's place, so that a product's blocks start in their order."""
    turns = {task: turn for turn, task in enumerate(kept)}
    twins: dict[Task, Task] = {}
    for blocks in _by_block(tasks).values():
        if len(blocks) > 1 and _are_alike(blocks):
            started = sorted(blocks, key=lambda own: min(turns.get(t, len(turns)) for t in own))
            for placed, twin in zip(started, blocks, strict=True):
                twins.update(zip(placed, twin, strict=True))
    return twins


def can_keep_sequences(projection: Projection) -> bool:
    """Whether renumbering alone keeps the block order. Without buffers, more could deadlock."""
    return not projection.keeps_block_order or all(
        len(blocks) == 1
        or (
            _are_alike(blocks)
            and not any(t.place.keeps_block_order(t.step) for t in blocks[0][1:])
            and all(task.feeders for task in blocks[0][1:])
        )
        for blocks in _by_block(projection.tasks).values()
    )


def _in_running_order(
    projection: Projection, wanted: list[Task], machines: dict[Task, str]
) -> list[Task]:
    """The wanted tasks in turn, each preceded by all that it has to wait for."""
    # By product and machine: the tasks that keep the block order, the first block's last.
    ordered: dict[tuple[str, str], list[Task]] = defaultdict(list)
    for task in reversed(projection.tasks if projection.keeps_block_order else []):
        if task.place.keeps_block_order(task.step):
            ordered[task.block.product, machines[task]].append(task)
    listed: dict[Task, None] = {}
    pending = wanted[::-1]
    while pending:
        task = pending[-1]
        awaited = [feeder for feeder in task.feeders if feeder not in listed]
        if task.place.keeps_block_order(task.step):
            queue = ordered[task.block.product, machines[task]]
            while queue and queue[-1] in listed:
                queue.pop()
            if queue and queue[-1].number < task.number:
                awaited.append(queue[-1])
        if awaited:
            pending += awaited
        else:
            listed[pending.pop()] = None
    return list(listed)


def _run(task: Task, machine: str) -> Run:
    product, step, into = task.block.product, task.step, task.place.into
    number = step.number or None
    return Run(machine, product, task.number, step.part, number, 1, task.pieces, into=into)


def _in_starting_order(projection: Projection, tasks: list[Task]) -> tuple[Block, ...]:
    """Each product's blocks stay in the order of their numbers. Some may have no task at all."""
    turns = dict.fromkeys((*((t.block.product, t.number) for t in tasks), *projection.blocks))
    counts, blocks = Counter[str](), []
    for product, _ in turns:
        counts[product] += 1
        blocks.append(projection.blocks[product, counts[product]])
    return tuple(blocks)


def listing_of(projection: Projection, plan: Plan) -> Listing | None:
    """A plan's listing, if it has the projection's blocks and runs each task in one go."""
    sizes = {key: block.size for key, block in projection.blocks.items()}
    if sizes != {(block.product, n): block.size for n, block in numbered(plan.blocks)}:
        return None
    choices = {_run(task, o.machine): n for n, (task, o) in enumerate(projection.options, 1)}
    listing = [(choices[run], 0) for run in plan.runs if run in choices]
    return (
        records_from_rows(ListedChoice, listing) if len(listing) == len(projection.kept) else None
    )
