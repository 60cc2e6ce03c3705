"""One task by itself: its machine, what prepares it, and how long it holds the machine."""

from sched_core.methods.exact.downtime import finish, has_downtime, work_between
from sched_core.methods.exact.formulation import (
    Arrival,
    Flag,
    Formulation,
    Slot,
    Task,
    Term,
    is_same,
)
from sched_core.methods.exact.step_graph import PlacedStep
from sched_core.model.shop import Mode


def new_task(
    cp: Formulation, placed: PlacedStep, slot: Slot, first: Term, pieces: Term, present: Flag
) -> Task:
    """A task that is present has one machine, and with it one of its step's modes."""
    cp.keep_going()
    step = placed.step
    if len(step.machines) == 1:
        on = {step.machines[0]: present}
    else:
        on = {name: cp.flag() for name in step.machines}
        cp.model.add_exactly_one([*on.values(), ~present])
    modes = [
        (mode, _any_of(cp, [on[name] for name in mode.machines]) if step.modes[1:] else present)
        for mode in step.modes
    ]
    start, end = cp.number(), cp.number()
    leaves = cp.number() if placed.may_block else end
    task = Task(placed, slot, first, pieces, present, on, modes, start, end, leaves)
    if not all(mode.time for mode in step.modes):
        task.rank = cp.rank()
    cp.tasks.append(task)
    cp.tasks_of.setdefault(placed, []).append(task)
    return task


def _any_of(cp: Formulation, exclusive: list[Flag]) -> Flag:
    if len(exclusive) == 1:
        return exclusive[0]
    flag = cp.flag()
    cp.require(flag == sum(exclusive))
    return flag


def start_after(cp: Formulation, task: Task, arrivals: list[Arrival], *when: Flag) -> None:
    for time, rank in arrivals:
        cp.require(task.start >= time, task.present, *when)
        if task.rank is not None and rank is not None:
            cp.require(task.rank > rank, task.present, *when)


def after_wait(cp: Formulation, task: Task, ends: list[Term], when: Flag) -> Term:
    """A time by which a piece has arrived that ends at `ends`, one for each of the task's modes."""
    waits = [cp.ticks.count(mode.wait) for mode in task.step.modes]
    if when is cp.yes and len(set(waits)) == 1 and all(end is ends[0] for end in ends):
        return ends[0] + waits[0] if waits[0] else ends[0]
    arrival = cp.number()
    for (_, chosen), end, wait in zip(task.modes, ends, waits, strict=True):
        cp.require(arrival >= end + wait, chosen, when)
    return arrival


def hold_machine(cp: Formulation, task: Task, work: Term, *, may_wait: bool = False) -> None:
    """Where nothing can keep it waiting, a task holds its machine just as long as it works."""
    may_wait |= task.placed.may_block or has_downtime(cp, task) or _unblocks_by_setup(task)
    if isinstance(work, int) and not may_wait and task.present is cp.yes:
        task.span = work
    else:
        task.span = cp.number()
        cp.require(task.span >= work if may_wait else task.span == work, task.present)
    if task.placed.may_block:
        cp.require(task.leaves >= task.end, task.present)


def block_machine(cp: Formulation, task: Task, taken: Term, *when: Flag) -> None:
    """Without a buffer, the task holds its machine until the next step takes the lot."""
    for mode, chosen in task.modes:
        if mode.blocks:
            cp.require(task.leaves >= taken, chosen, *when)


def prepare(cp: Formulation, task: Task, first_piece: list[Arrival]) -> Term:
    """Puts the setup and a maintenance before the start, and returns their working time."""
    task.begin = task.taken = task.start
    modes = [(mode, chosen) for mode, chosen in task.modes if _may_set_up(cp, task, mode)]
    if modes:
        setups = {cp.ticks.count(mode.setup) for mode in task.step.modes}
        varies = len(setups) > 1 or not cp.outline.sequenced.isdisjoint(task.on)
        task.setup = cp.number() if varies or task.present is not cp.yes else setups.pop()
    before = _maintenance(cp, task, "before_setup")
    if is_same(task.setup, 0) and is_same(before, 0):
        return 0
    task.begin = cp.number()
    if on_arrival := [chosen for mode, chosen in modes if mode.stage.setup_on_arrival]:
        return before + _set_up_on_arrival(cp, task, before, first_piece, _any_of(cp, on_arrival))
    cp.require(task.start >= finish(cp, task, task.begin, before + task.setup), task.present)
    return before + task.setup


def _may_set_up(cp: Formulation, task: Task, mode: Mode) -> bool:
    changes_over = mode.stage.name in cp.outline.changeover_stages and not task.step.is_assembly
    return bool(mode.setup) or changes_over


def _set_up_on_arrival(
    cp: Formulation, task: Task, before: Term, first_piece: list[Arrival], waits: Flag
) -> Term:
    """The setup starts after the maintenance `before` it, and after the first piece if `waits`."""
    setup_start, ready, after = cp.number(), cp.number(), 0
    cp.require(setup_start >= finish(cp, task, task.begin, before), task.present)
    for arrival in first_piece:
        cp.require(setup_start >= arrival.time, waits)
    if _unblocks_by_setup(task):
        # Only here can it pay to maintain after the setup: the lot is taken sooner.
        after = _maintenance(cp, task, "after_setup")
        cp.model.add_at_most_one(task.maintained.values())
        _take_by_setup(cp, task, setup_start, waits)
    work_between(cp, task, setup_start, ready, task.setup + after)
    cp.require(task.start >= ready, task.present)
    return task.setup + after


def _take_by_setup(cp: Formulation, task: Task, setup_start: Term, waits: Flag) -> None:
    """A blocked lot is taken at the start of an on-arrival setup above 0, or else of the work."""
    task.taken, by_setup = cp.number(), cp.flag()
    cp.model.add_implication(by_setup, waits)
    cp.require(task.setup >= 1, by_setup)
    cp.require(task.taken == setup_start, by_setup)
    cp.require(task.taken == task.start, ~by_setup)


def _unblocks_by_setup(task: Task) -> bool:
    on_arrival = any(mode.stage.setup_on_arrival for mode in task.step.modes)
    return on_arrival and any(source.maker.may_block for source in task.placed.sources)


def _maintenance(cp: Formulation, task: Task, side: str) -> Term:
    """The working time of a maintenance that may come on this side of the setup."""
    machines = [cp.shop.machines[name] for name in task.on]
    if not any(machine.aging and machine.maintenance is not None for machine in machines):
        return 0
    chosen = task.maintained[side] = cp.flag()
    length = cp.number()
    for machine in machines:
        if machine.aging and machine.maintenance is not None:
            time = cp.ticks.count(machine.maintenance)
            cp.require(length == time * chosen, task.on[machine.name])
        else:
            cp.require(chosen + length == 0, task.on[machine.name])
    return length
