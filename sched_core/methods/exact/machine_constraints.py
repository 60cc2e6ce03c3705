"""The machines: one task at a time, and what depends on the task before (setups and aging)."""

from collections import defaultdict

from sched_core.methods.exact.formulation import Flag, Formulation, Task, Term
from sched_core.model.shop import Step


def add_machines(cp: Formulation) -> None:
    tasks_on: dict[str, list[Task]] = defaultdict(list)
    for task in cp.tasks:
        for name in task.on:
            tasks_on[name].append(task)
    setups: dict[Task, list[Term]] = defaultdict(list)
    for name, tasks in tasks_on.items():
        cp.keep_going()
        cp.model.add_no_overlap([_interval(cp, task, task.on[name]) for task in tasks])
        if name in cp.outline.sequenced:
            _add_sequence(cp, name, tasks, setups)
        else:
            for task in tasks:
                setups[task].append(_setup(cp, name, None, task) * task.on[name])
    for task in cp.tasks:
        if not isinstance(task.setup, int):
            cp.require(task.setup == sum(setups[task]))
    _add_first_setups(cp)
    _add_stage_capacities(cp)


def _interval(cp: Formulation, task: Task, when: Flag) -> Term:
    return cp.model.new_optional_interval_var(task.begin, task.span, task.leaves, when, "")


def _add_first_setups(cp: Formulation) -> None:
    """Implied by the sequences: however its lots run, a step is set up once at least."""
    quickest: dict[tuple[str, str | None], float] = {}
    for (stage, _, part), setup in cp.shop.changeovers.items():
        quickest[stage, part] = min(setup, quickest.get((stage, part), setup))
    setups: dict[Step, list[Term]] = defaultdict(list)
    for task in cp.tasks:
        setups[task.step].append(task.setup)
    for step, own in setups.items():
        least = min(
            min(m.setup, quickest.get((m.stage.name, step.part), m.setup)) for m in step.modes
        )
        if least:
            cp.require(sum(own) >= cp.ticks.count(least))


def _add_stage_capacities(cp: Formulation) -> None:
    """Implied by the machines, but it bounds the makespan before any machine is chosen."""
    tasks_at: dict[str, list[Task]] = defaultdict(list)
    least_work: dict[str, int] = defaultdict(int)
    for placed, tasks in cp.tasks_of.items():
        stage, *others = {mode.stage.name for mode in placed.step.modes}
        if not others:
            tasks_at[stage] += tasks
            loads = -(-placed.pieces // placed.largest_load)
            least_work[stage] += loads * min(cp.piece_times(tasks[0]).values())
    for stage, tasks in tasks_at.items():
        machines = len({name for task in tasks for name in task.on})
        cp.require(least_work[stage] + sum(t.setup for t in tasks) <= machines * cp.makespan)
        cp.require(sum(task.span for task in tasks) <= machines * cp.makespan)
        if machines > 1:
            intervals = [_interval(cp, task, task.present) for task in tasks]
            cp.model.add_cumulative(intervals, [1] * len(tasks), machines)


def _add_sequence(
    cp: Formulation, machine: str, tasks: list[Task], setups: dict[Task, list[Term]]
) -> None:
    """A round trip from node 0, the idle machine, through every task that runs on it."""
    unused = cp.flag()
    arcs = [(0, 0, unused)]
    splits = cp.shop.stages[cp.shop.machines[machine].stage].split
    for node, task in enumerate(tasks, 1):
        cp.keep_going()
        is_first = cp.flag()
        arcs += [(0, node, is_first), (node, 0, cp.flag()), (node, node, ~task.on[machine])]
        cp.model.add_implication(unused, ~task.on[machine])
        setups[task].append(_setup(cp, machine, None, task) * is_first)
        if cp.shop.machines[machine].aging:
            _begin_aging(cp, task, is_first)
        for source, before in enumerate(tasks, 1):
            if _may_follow(cp, before, task, splits):
                arc = _add_arc(cp, machine, before, task)
                arcs.append((source, node, arc))
                if setup := _setup(cp, machine, before, task):
                    setups[task].append(setup * arc)
        if task.follows and not splits:
            before, together = task.follows
            cp.require(cp.arcs[machine, before, task] == 1, together, task.on[machine])
    cp.model.add_circuit(arcs)


def _begin_aging(cp: Formulation, task: Task, is_first: Flag) -> None:
    """Age 1 after a maintenance, and for the first piece, which needs none."""
    cp.require(task.age + sum(task.maintained.values()) == 1, is_first)
    for maintained in task.maintained.values():
        cp.require(task.age == 1, maintained)


def _add_arc(cp: Formulation, machine: str, before: Task, task: Task) -> Flag:
    arc = cp.arcs[machine, before, task] = cp.flag()
    cp.require(task.begin >= before.leaves, arc)
    if task.rank is not None and before.rank is not None:
        cp.require(task.rank > before.rank, arc)
    if cp.shop.machines[machine].aging:
        unmaintained = [~flag for flag in task.maintained.values()]
        cp.require(task.age == before.age + 1, arc, *unmaintained)
    return arc


def _may_follow(cp: Formulation, before: Task, task: Task, splits: bool) -> bool:
    """Leaves out the orders that other constraints forbid anyway."""
    if task.follows and task.follows[0] is before:
        return True
    if before is task or not (splits or (before.closes_slot and task.opens_slot)):
        return False
    if before.slot.product is not task.slot.product:
        return True
    by_piece = task.slot.product.name in cp.outline.piecewise
    same_lot = before.slot is task.slot and before.placed.place is task.placed.place
    if same_lot and (not by_piece or before.first == task.first):
        return before.step.number < task.step.number
    are_ordered = all(t.placed.place.keeps_block_order(t.step) for t in (before, task))
    if before.slot.number <= task.slot.number or not (are_ordered and cp.shop.keeps_block_order):
        return True
    if (
        task.slot.product.name in cp.outline.in_smallest_blocks
        and task.slot.product.sizes.pack == 1
    ):
        return False
    return by_piece and (splits or before.placed is not task.placed)  # they may share a block


def _setup(cp: Formulation, machine: str, before: Task | None, task: Task) -> int:
    mode = task.step.mode_on(machine)
    assert mode is not None
    return cp.ticks.count(cp.shop.setup_time(before.step if before else None, task.step, mode))
