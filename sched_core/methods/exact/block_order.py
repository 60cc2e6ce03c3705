"""On each machine, a product's first steps and assemblies run in the order of its blocks."""

from collections import defaultdict
from collections.abc import Callable

from sched_core.methods.exact.formulation import Formulation, Slot, Task, Term
from sched_core.model.shop import Product


def keep_block_order(cp: Formulation, product: Product) -> None:
    if not cp.shop.keeps_block_order or cp.outline.blocks[product.name] == 1:
        return
    slots = cp.slots[product.name]
    tasks_on: dict[str, list[Task]] = defaultdict(list)
    for placed in cp.outline.graphs[product.name].steps:
        for name in placed.step.machines if placed.place.keeps_block_order(placed.step) else ():
            tasks_on[name] += cp.tasks_of[placed]
    for name, tasks in tasks_on.items():
        cp.keep_going()
        _in_order(cp, name, slots, tasks, cp.number, lambda task: (task.begin, task.leaves))
        if instant := [task for task in tasks if task.rank is not None]:
            _in_order(cp, name, slots, instant, cp.rank, lambda task: (task.rank, task.rank + 1))


def _in_order(
    cp: Formulation,
    machine: str,
    slots: list[Slot],
    tasks: list[Task],
    new: Callable[[], Term],
    extent: Callable[[Task], tuple[Term, Term]],
) -> None:
    """`done` is past all slots so far, and `gate` past all slots of earlier blocks."""
    by_slot = defaultdict(list)
    for task in tasks:
        by_slot[task.slot].append(task)
    gate: Term = 0
    done: Term = 0
    for slot in slots:
        last_gate, last_done, gate, done = gate, done, new(), new()
        cp.require(gate >= last_gate)
        cp.require(gate >= last_done, ~slot.joined)
        cp.require(done >= last_done)
        for task in by_slot[slot]:
            low, high = extent(task)
            cp.require(low >= gate, task.on[machine])
            cp.require(done >= high, task.on[machine])
