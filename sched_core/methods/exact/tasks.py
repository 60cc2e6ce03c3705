"""One task by itself: its machine, what prepares it, and how long it takes around downtime."""

from typing import NamedTuple

from sched_core.methods.exact.canvas import Canvas, Slot, Task, Term
from sched_core.model.shop import Step


class Arrival(NamedTuple):
    """When a task's first piece, the last piece of its first kit and its last piece are there."""

    first: Term
    kit: Term
    last: Term
    rank: Term  # of the work that made them, if that has length 0


def add_task(canvas: Canvas, slot: Slot, step: Step, piece: int, arrivals: list[Arrival]) -> Task:
    canvas.keep_going()
    if len(step.machines) == 1:
        on = {step.machines[0]: slot.present}
    else:
        on = {name: canvas.flag() for name in step.machines}
        canvas.model.add_exactly_one([*on.values(), ~slot.present])
    end = canvas.number()
    task = Task(
        step, slot, piece, on, canvas.number(), end, canvas.number() if step.blocks else end
    )
    canvas.tasks.append(task)
    if not step.time:
        task.rank = canvas.rank()
    for arrival in arrivals:
        canvas.require(task.start >= arrival.first, slot.present)
        if task.rank is not None and arrival.rank is not None:
            canvas.require(task.rank > arrival.rank, slot.present)
    preparation = _prepare(canvas, task, arrivals)
    is_piece = slot.product.name in canvas.outline.piecewise
    work = _make_piece(canvas, task) if is_piece else _make_lot(canvas, task, arrivals)
    _hold_machine(canvas, task, preparation + work, arrivals)
    return task


def _hold_machine(canvas: Canvas, task: Task, work: Term, arrivals: list[Arrival]) -> None:
    """Where nothing can keep it waiting, a task holds its machine just as long as it works."""
    may_wait = (
        task.step.blocks
        or _has_downtime(canvas, task)
        or _unblocks_by_setup(canvas, task)
        or any(arrival.first is not arrival.last for arrival in arrivals)
    )
    if isinstance(work, int) and not may_wait:
        task.span = work
    else:
        task.span = canvas.number()
        canvas.require(task.span >= work if may_wait else task.span == work, task.slot.present)
    if task.step.blocks:
        canvas.require(task.release >= task.end, task.slot.present)


def _make_piece(canvas: Canvas, task: Task) -> Term:
    """The r-th piece since a maintenance takes time x (1 + aging x r)."""
    work: Term = canvas.ticks.count(task.step.time)
    if canvas.shop.ages(task.step):
        new, work = work, canvas.number(min(work, canvas.ticks.horizon))
        task.age = canvas.number(1, canvas.most_tasks)
        for name, on in task.on.items():
            loss = canvas.ticks.count(task.step.time * canvas.shop.machines[name].aging)
            canvas.require(work == new + loss * task.age, on)
    _work_between(canvas, task, task.start, task.end, work)
    task.first_end = task.kit_end = task.end
    return work


def _make_lot(canvas: Canvas, task: Task, arrivals: list[Arrival]) -> Term:
    """A piece ends after an unbroken run from the start, or after its own arrival.

    No piece in between can hold it up longer, since evenly made pieces arrive ever more slowly.
    """
    slot, time = task.slot, canvas.ticks.count(task.step.time)
    quantity = slot.product.parts[task.step.part] if task.step.part else 1
    work = slot.size * quantity * time if time else 0
    _work_between(canvas, task, task.start, task.end, work)
    streams = [arrival for arrival in arrivals if arrival.first is not arrival.last]
    for arrival in streams:
        canvas.require(task.end >= _finish(canvas, task, arrival.last, time), slot.present)
    task.first_end = task.kit_end = task.end
    if task.step.stage.moves_whole or slot.product.demand * quantity == 1:
        return work
    task.first_end = task.kit_end = _finish(canvas, task, task.start, time)
    if quantity > 1 and slot.product.assembly:
        task.kit_end = canvas.number()
        for ready, length in [(task.start, quantity * time), *((a.kit, time) for a in streams)]:
            canvas.require(task.kit_end >= _finish(canvas, task, ready, length), slot.present)
    return work


def _prepare(canvas: Canvas, task: Task, arrivals: list[Arrival]) -> Term:
    """Puts the setup and a maintenance before the start, and returns their working time."""
    step, present = task.step, task.slot.present
    task.begin = task.taken = task.start
    if step.part and (step.setup or step.stage.name in canvas.outline.changeover_stages):
        varies = not canvas.outline.sequenced.isdisjoint(step.machines)
        task.setup = canvas.number() if varies else canvas.ticks.count(step.setup)
    before = _maintenance(canvas, task, "before_setup")
    if _is_nothing(task.setup) and _is_nothing(before):
        return 0
    task.begin = canvas.number()
    if _is_nothing(task.setup) or not step.stage.setup_on_arrival:
        ready = _finish(canvas, task, task.begin, before + task.setup)
        canvas.require(task.start >= ready, present)
        return before + task.setup
    task.taken = canvas.number()
    canvas.require(task.taken >= _finish(canvas, task, task.begin, before), present)
    for arrival in arrivals:
        canvas.require(task.taken >= arrival.first, present)
    after: Term = 0
    if _unblocks_by_setup(canvas, task):
        # Only here can it pay to maintain after the setup: the lot is taken sooner.
        after = _maintenance(canvas, task, "after_setup")
        canvas.model.add_at_most_one(task.maintained.values())
        sets_up = canvas.flag()
        canvas.require(task.setup >= 1, sets_up)
        canvas.require(task.taken == task.start, ~sets_up)
    ready = canvas.number()
    _work_between(canvas, task, task.taken, ready, task.setup + after)
    canvas.require(task.start >= ready, present)
    return before + task.setup + after


def _unblocks_by_setup(canvas: Canvas, task: Task) -> bool:
    step = task.step
    if step.part is None or step.number == 1 or not step.stage.setup_on_arrival:
        return False
    return canvas.shop.routes[step.part][step.number - 2].blocks


def _maintenance(canvas: Canvas, task: Task, side: str) -> Term:
    """The working time of a maintenance that may come on this side of the setup."""
    machines = [canvas.shop.machines[name] for name in task.on]
    if not any(machine.aging and machine.maintenance is not None for machine in machines):
        return 0
    chosen = task.maintained[side] = canvas.flag()
    length = canvas.number()
    for machine in machines:
        if machine.aging and machine.maintenance is not None:
            time = canvas.ticks.count(machine.maintenance)
            canvas.require(length == time * chosen, task.on[machine.name])
        else:
            canvas.require(chosen + length == 0, task.on[machine.name])
    return length


def _is_nothing(work: Term) -> bool:
    return isinstance(work, int) and work == 0


def _has_downtime(canvas: Canvas, task: Task) -> bool:
    return any(canvas.shop.machines[name].downtime for name in task.on)


def _finish(canvas: Canvas, task: Task, ready: Term, work: Term) -> Term:
    """A time by which the task's machine can have done this work, beginning at `ready`."""
    if _is_nothing(work) or not _has_downtime(canvas, task):
        return ready + work
    start, end = canvas.number(), canvas.number()
    canvas.require(start >= ready, task.slot.present)
    _work_between(canvas, task, start, end, work)
    return end


def _work_between(canvas: Canvas, task: Task, start: Term, end: Term, work: Term) -> None:
    """end >= start + work + the downtimes between them. Neither lies inside a downtime."""
    canvas.require(end >= start + work, task.slot.present)
    if _is_nothing(work) or not _has_downtime(canvas, task):
        return
    is_empty = canvas.flag()  # work of length 0 is never delayed
    canvas.require(work == 0, is_empty)
    for name, on in task.on.items():
        pauses = []
        for window in canvas.shop.machines[name].downtime:
            down, up = map(canvas.ticks.count, window)
            before, across, after = canvas.flag(), canvas.flag(), canvas.flag()
            canvas.require(before + across + after == 1, on, ~is_empty)
            canvas.require(end <= down, before)
            canvas.require(start < down, across)
            canvas.require(end >= up, across)
            canvas.require(start >= up, after)
            pauses.append((up - down) * across)
        canvas.require(end >= start + work + sum(pauses), on)
