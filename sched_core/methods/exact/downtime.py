"""Work on a machine that is down at times."""

from sched_core.methods.exact.formulation import Formulation, Task, Term, is_same


def has_downtime(cp: Formulation, task: Task) -> bool:
    return any(cp.shop.machines[name].calendar for name in task.on)


def finish(cp: Formulation, task: Task, ready: Term, work: Term) -> Term:
    """A time by which the task's machine can have done this work, beginning at `ready`."""
    if is_same(work, 0) or not has_downtime(cp, task):
        return ready + work
    start, end = cp.number(), cp.number()
    cp.require(start >= ready, task.present)
    work_between(cp, task, start, end, work)
    return end


def work_between(cp: Formulation, task: Task, start: Term, end: Term, work: Term) -> None:
    """end >= start + work + the downtimes between them. Neither lies inside a downtime."""
    cp.require(end >= start + work, task.present)
    if is_same(work, 0) or not has_downtime(cp, task):
        return
    is_empty = cp.flag()  # work of length 0 is never delayed
    cp.require(work == 0, is_empty)
    pauses: dict[int, Term] = {}  # machines that share a calendar share its flags
    for name, on in task.on.items():
        calendar = cp.shop.machines[name].calendar
        if id(calendar) not in pauses:
            applies = cp.flag()
            lost = sum(_pause(cp, window, start, end, applies) for window in calendar.downtime)
            cp.require(end >= start + work + lost, applies)
            pauses[id(calendar)] = applies
        cp.model.add_bool_or([~on, is_empty, pauses[id(calendar)]])


def _pause(
    cp: Formulation, window: tuple[float, float], start: Term, end: Term, applies: Term
) -> Term:
    """The work lies before the downtime, across it or after it."""
    down, up = map(cp.ticks.count, window)
    before, across, after = cp.flag(), cp.flag(), cp.flag()
    cp.model.add_exactly_one([before, across, after, ~applies])
    cp.require(end <= down, before)
    cp.require(start < down, across)
    cp.require(end >= up, across)
    cp.require(start >= up, after)
    return (up - down) * across
