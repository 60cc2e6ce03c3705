"""What is minimised, in this order: tardiness, makespan, setup time and the number of blocks."""

from sched_core.methods.exact.block_slots import block_count
from sched_core.methods.exact.formulation import Flag, Formulation, Term
from sched_core.model.shop import Order


def add_deadlines(cp: Formulation) -> None:
    for index, deadline in cp.ticks.deadlines.items():
        cp.late[index] = cp.number(high=max(cp.ticks.horizon - deadline.due, 0))


def unit_is_done(cp: Formulation, order: Order, time: Term, *when: Flag) -> None:
    """late >= the end of each of the order's units - due."""
    if order.index in cp.late:
        cp.require(cp.late[order.index] >= time - cp.ticks.deadlines[order.index].due, *when)


def tardiness(cp: Formulation) -> Term:
    """The sum of weight x time late, less what no plan can avoid."""
    return sum(cp.ticks.deadlines[index].weight * late for index, late in cp.late.items())


def setups_then_blocks(cp: Formulation) -> Term:
    more_than_all_blocks = sum(cp.outline.blocks.values()) + 1
    return more_than_all_blocks * sum(task.setup for task in cp.tasks) + block_count(cp)
