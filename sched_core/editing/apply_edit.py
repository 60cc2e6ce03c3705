"""Makes an edit to a plan's schedule, so that what it does not touch stays as it was."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace

from sched_core.editing.placed_blocks import PlacedBlock, by_machine, placed_blocks
from sched_core.editing.sequencing import to_plan
from sched_core.model.faults import InputError
from sched_core.model.plan import Block, Plan, block_faults
from sched_core.model.problem import Problem
from sched_core.model.schedule import Schedule
from sched_core.timing.schedule import schedule_plan, score_plan

# Does to the tasks what an edit does to the blocks.
_Change = Callable[[list[PlacedBlock]], None]


def apply_edit(
    problem: Problem,
    old: Plan,
    blocks: list[Block],
    touched: Collection[int],
    *changes: _Change,
    may_be_free: bool = False,
) -> Plan:
    """The plan with new blocks, by the best of `changes`. `touched` are positions in the old plan.

    A plan without runs stays so if the default dispatch leaves the other blocks as they were,
    unless that puts a price on an edit that `may_be_free`.
    """
    if faults := list(block_faults(problem.shop, tuple(blocks))):
        raise InputError(*faults)
    dispatched = Plan(tuple(blocks), old.keep_product_order)
    try:
        schedule = schedule_plan(problem.shop, old)
    except InputError:
        return dispatched  # the old plan is not one for this problem, so there is nothing to keep
    if not touched:
        return replace(old, blocks=dispatched.blocks)
    plans = []
    for change in changes:
        placed = placed_blocks(problem.shop, schedule)
        others = {block for at, block in enumerate(placed) if at not in touched}
        change(placed)
        positions = [at for at, block in enumerate(placed) if block in others]
        plans.append(replace(to_plan(problem, placed), blocks=dispatched.blocks))
    kept = min(plans, key=lambda plan: score_plan(problem.shop, plan)) if plans[1:] else plans[0]
    if old.runs:
        return kept
    if may_be_free:
        before, after = (score_plan(problem.shop, plan)[:2] for plan in (old, dispatched))
        if score_plan(problem.shop, kept)[:2] <= before < after:
            return kept
    were = [at for at in range(len(old.blocks)) if at not in touched]
    now = _turns(problem, schedule_plan(problem.shop, dispatched), positions)
    return dispatched if list(now) == list(_turns(problem, schedule, were)) else kept


def _turns(problem: Problem, schedule: Schedule, positions: Sequence[int]) -> Iterator[object]:
    """Which machines run some blocks' steps, and in which order."""
    placed = placed_blocks(problem.shop, schedule)
    chosen = [placed[at] for at in positions]
    names = {
        task: (number, key)
        for number, block in enumerate(chosen)
        for key, tasks in block.steps.items()
        for task in tasks
    }
    for machine, tasks in sorted(by_machine(chosen).items()):
        yield machine, [names[task] for task in tasks]
