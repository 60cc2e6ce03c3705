"""The machines: one task at a time, and what depends on the task before (setups and aging)."""

from collections import Counter, defaultdict

from sched_core.methods.exact.canvas import Canvas, Flag, Task, Term


def add_machines(canvas: Canvas) -> None:
    tasks_on: dict[str, list[Task]] = defaultdict(list)
    for task in canvas.tasks:
        for name in task.on:
            tasks_on[name].append(task)
    setups: dict[Task, list[Term]] = defaultdict(list)
    for name, tasks in tasks_on.items():
        canvas.keep_going()
        canvas.model.add_no_overlap([_interval(canvas, task, task.on[name]) for task in tasks])
        if name in canvas.outline.sequenced:
            _add_sequence(canvas, name, tasks, setups)
        else:
            for task in tasks:
                setups[task].append(canvas.ticks.count(task.step.setup) * task.on[name])
    for task in canvas.tasks:
        if not isinstance(task.setup, int):
            canvas.require(task.setup == sum(setups[task]))
    _add_stage_capacities(canvas)


def _interval(canvas: Canvas, task: Task, when: Flag) -> Term:
    return canvas.model.new_optional_interval_var(task.begin, task.span, task.release, when, "")


def _add_stage_capacities(canvas: Canvas) -> None:
    """Implied by the machines, but it bounds the makespan before any machine is chosen."""
    tasks_at: dict[str, list[Task]] = defaultdict(list)
    for task in canvas.tasks:
        tasks_at[task.step.stage.name].append(task)
    work = Counter[str]()
    for step, pieces in canvas.shop.workload.items():
        work[step.stage.name] += pieces * canvas.ticks.count(step.time)
    for stage, tasks in tasks_at.items():
        machines = len({name for task in tasks for name in task.on})
        canvas.require(work[stage] + sum(t.setup for t in tasks) <= machines * canvas.makespan)
        canvas.require(sum(task.span for task in tasks) <= machines * canvas.makespan)
        if machines > 1:
            intervals = [_interval(canvas, task, task.slot.present) for task in tasks]
            canvas.model.add_cumulative(intervals, [1] * len(tasks), machines)


def _add_sequence(
    canvas: Canvas, machine: str, tasks: list[Task], setups: dict[Task, list[Term]]
) -> None:
    """A round trip from node 0, the idle machine, through every task that runs on it."""
    unused = canvas.flag()
    arcs = [(0, 0, unused)]
    ages = canvas.shop.machines[machine].aging > 0
    for node, task in enumerate(tasks, 1):
        canvas.keep_going()
        is_first = canvas.flag()
        arcs += [(0, node, is_first), (node, 0, canvas.flag()), (node, node, ~task.on[machine])]
        canvas.model.add_implication(unused, ~task.on[machine])
        setups[task].append(canvas.ticks.count(task.step.setup) * is_first)
        if ages:
            canvas.require(task.age + sum(task.maintained.values()) == 1, is_first)
            for maintained in task.maintained.values():
                canvas.require(task.age == 1, maintained)
        for source, before in enumerate(tasks, 1):
            if _may_follow(canvas, before, task):
                arc = _add_arc(canvas, machine, before, task)
                arcs.append((source, node, arc))
                if setup := _setup(canvas, before, task):
                    setups[task].append(setup * arc)
        if task.follows:
            before, together = task.follows
            canvas.require(canvas.arcs[machine, before, task] == 1, together, task.on[machine])
    canvas.model.add_circuit(arcs)


def _add_arc(canvas: Canvas, machine: str, before: Task, task: Task) -> Flag:
    arc = canvas.arcs[machine, before, task] = canvas.flag()
    canvas.require(task.begin >= before.release, arc)
    if task.rank is not None and before.rank is not None:
        canvas.require(task.rank > before.rank, arc)
    if canvas.shop.machines[machine].aging:
        unmaintained = [~flag for flag in task.maintained.values()]
        canvas.require(task.age == before.age + 1, arc, *unmaintained)
    return arc


def _may_follow(canvas: Canvas, before: Task, task: Task) -> bool:
    """Leaves out the orders that other constraints forbid anyway."""
    if task.follows and task.follows[0] is before:
        return True
    is_inner = before.piece + 1 < len(before.slot.tasks[before.step]) or task.piece
    if before is task or (is_inner and not task.step.stage.split):
        return False
    if before.slot.product is not task.slot.product:
        return True
    same_pieces = before.slot is task.slot and before.piece == task.piece
    if same_pieces and before.step.part == task.step.part:
        return before.step.number < task.step.number
    if max(before.step.number, task.step.number) > 1 or before.slot.number <= task.slot.number:
        return True
    may_share_block = task.slot.product.name in canvas.outline.piecewise
    return may_share_block and (task.step.stage.split or before.step is not task.step)


def _setup(canvas: Canvas, before: Task, task: Task) -> int:
    step = task.step
    if before.step is step or before.step.part is None or step.part is None:
        return 0
    key = (step.stage.name, before.step.part, step.part)
    return canvas.ticks.count(canvas.shop.changeovers.get(key, step.setup))
