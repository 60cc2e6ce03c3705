"""Changes to a plan's blocks. `index` is a block's position in `plan.blocks`, from 0.

Each returns a valid plan or raises `InputError`. The other blocks keep their machines and turns.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, combinations
from typing import NoReturn

from sched_core.editing.placed_blocks import (
    PlacedBlock,
    PlacedTask,
    StepKey,
    by_machine,
    leave_maintenance,
    placed_blocks,
)
from sched_core.editing.sequencing import to_plan
from sched_core.model.faults import Fault, InputError, quote
from sched_core.model.lots import Lots
from sched_core.model.plan import Block, Plan, block_faults, part_order
from sched_core.model.problem import Problem
from sched_core.model.schedule import Schedule
from sched_core.model.shop import Shop
from sched_core.model.sizes import Sizes
from sched_core.timing.schedule import schedule_plan, score_plan

# Does to the tasks what an edit does to the blocks.
_Change = Callable[[list[PlacedBlock]], None]


def resize_block(problem: Problem, plan: Plan, index: int, size: int) -> Plan:
    """Gives a block a new size. Its product's next blocks make up for it, then earlier ones.

    A product's only block hands the rest to a new block.
    """
    block, (later, earlier) = _block(problem, plan, index), _siblings(plan, index)
    others, rule = later + earlier, problem.shop.products[block.product].sizes
    if size == block.size:
        return resized(problem, plan, {})
    if not others:
        if not 1 <= size < block.size or size != int(size):
            _refuse_size(index, "this block", size, range(1, block.size + 1))
        return split_block(problem, plan, index, size)
    allowed = {at: _sizes_of(rule, at == max(index, *others)) for at in (index, *others)}
    spare = sum(plan.blocks[other].size - allowed[other][0] for other in others)
    room = sum(allowed[other][-1] - plan.blocks[other].size for other in others)
    least, most = block.size - room, block.size + spare
    own = range(max(least, allowed[index][0]), min(most, allowed[index][-1]) + 1, rule.pack)
    if size != int(size) or int(size) not in own:
        other_way = ", or merge blocks" if most < size <= rule.largest else ""
        _refuse_size(index, "this block", size, own, other_way)
    sizes, needed = {index: int(size)}, int(size) - block.size
    for other in others:
        old = plan.blocks[other].size
        sizes[other] = min(max(old - needed, allowed[other][0]), allowed[other][-1])
        needed -= old - sizes[other]
    return resized(problem, plan, sizes)


def resized(problem: Problem, plan: Plan, sizes: Mapping[int, int]) -> Plan:
    """The plan with new sizes for the blocks at some positions."""
    blocks = [
        replace(block, size=sizes.get(at, block.size)) for at, block in enumerate(plan.blocks)
    ]

    def change(placed: list[PlacedBlock]) -> None:
        for at, size in sizes.items():
            placed[at].resize(size)

    touched = [at for at in sizes if blocks[at] != plan.blocks[at]]
    return _apply_edit(problem, plan, blocks, touched, change)


def with_sizes(problem: Problem, plan: Plan, product: str, sizes: Sequence[int]) -> Plan:
    """Gives a product these blocks. Surplus ones merge into the last; further ones follow it."""
    own = [at for at, block in enumerate(plan.blocks) if block.product == product]
    if len(own) == len(sizes):
        return resized(problem, plan, dict(zip(own, sizes, strict=True)))
    kept, surplus, further = own[: len(sizes)], own[len(sizes) :], sizes[len(own) :]
    blocks = [block for at, block in enumerate(plan.blocks) if at not in surplus]
    for at, size in zip(kept, sizes, strict=False):
        blocks[at] = replace(blocks[at], size=size)
    last = kept[-1] if kept else len(blocks) - 1
    order = blocks[last].order if kept else None
    blocks[last + 1 : last + 1] = [Block(product, size, order) for size in further]

    def in_place(placed: list[PlacedBlock]) -> None:
        for merged, at in enumerate(surplus):
            merge_tasks(problem.shop, placed, last, at - merged)
        for at, size in zip(kept, sizes, strict=False):
            placed[at].resize(size)
        placed[last + 1 : last + 1] = [placed[last].follower(size) for size in further]

    def in_turn(placed: list[PlacedBlock]) -> None:
        in_place(placed)
        for at in range(last, last + len(further)):
            _move_tasks_past(placed[at + 1], [placed[at]], earlier=False)

    changes = (in_place, in_turn) if further else (in_place,)
    return _apply_edit(problem, plan, blocks, own or [last], *changes)


def recut(problem: Problem, plan: Plan, product: str, sizes: Sequence[int]) -> Plan:
    """Gives a product these blocks, each where its first unit was, so that no unit falls back."""
    own = [at for at, block in enumerate(plan.blocks) if block.product == product]
    ends = list(accumulate(plan.blocks[at].size for at in own))
    parts: dict[int, list[int]] = {at: [] for at in own}
    for first, size in zip(accumulate(sizes, initial=0), sizes, strict=False):
        parts[own[bisect_right(ends, first)]].append(size)
    blocks = [
        replace(block, size=size)
        for at, block in enumerate(plan.blocks)
        for size in parts.get(at, [block.size])
    ]

    def change(placed: list[PlacedBlock]) -> None:
        for number, at in reversed(list(enumerate(own))):
            if parts[at]:
                placed[at].resize(parts[at][0])
                placed[at + 1 : at + 1] = [placed[at].follower(size) for size in parts[at][1:]]
            else:
                merge_tasks(problem.shop, placed, own[number - 1], at)

    return _apply_edit(problem, plan, blocks, own, change)


def split_block(problem: Problem, plan: Plan, index: int, size: int | None = None) -> Plan:
    """Cuts a block in two. The first gets `size` units, by default the larger half."""
    block, blocks = _block(problem, plan, index), list(plan.blocks)
    rule = problem.shop.products[block.product].sizes
    if block.size == 1:
        _refuse(index, "a block of one unit cannot be split", "Choose a larger block", "size")
    rest = _sizes_of(rule, is_last=not _siblings(plan, index)[0])
    allowed = range(rule.inner.start, block.size - rest.start + 1, rule.pack)
    if not allowed:
        message = f"the min_size and pack of {quote(block.product)} allow no two smaller blocks"
        _refuse(index, message, "Choose a larger block", "size")
    if size is None:
        size = allowed[len(allowed) // 2]
    if size != int(size) or int(size) not in allowed:
        _refuse_size(index, "the first half", size, allowed)
    first = int(size)
    blocks[index : index + 1] = [replace(block, size=n) for n in (first, block.size - first)]

    def in_place(placed: list[PlacedBlock]) -> None:
        _split_tasks(problem.shop, placed, index, first)

    def in_turn(placed: list[PlacedBlock]) -> None:
        """Runs the second half after all of the first, which can be better in a kept order."""
        in_place(placed)
        _move_tasks_past(placed[index + 1], [placed[index]], earlier=False)

    return _apply_edit(problem, plan, blocks, [index], in_place, in_turn, may_be_free=True)


def merge_blocks(problem: Problem, plan: Plan, index: int) -> Plan:
    """Adds the product's next block to this one."""
    block, blocks = _block(problem, plan, index), list(plan.blocks)
    later, _ = _siblings(plan, index)
    if not later:
        message = f"no block of {quote(block.product)} follows this one"
        _refuse(index, message, "Choose a block that has another of its product after it")
    blocks[index] = replace(block, size=block.size + blocks.pop(later[0]).size)

    def change(placed: list[PlacedBlock]) -> None:
        merge_tasks(problem.shop, placed, index, later[0])

    return _apply_edit(problem, plan, blocks, [index, later[0]], change)


def move_block(problem: Problem, plan: Plan, index: int, to: int) -> Plan:
    """Moves a block to position `to`. Its lots pass those of the blocks between."""
    _block(problem, plan, index)
    _block(problem, plan, to)
    blocks = list(plan.blocks)
    blocks.insert(to, blocks.pop(index))

    def change(placed: list[PlacedBlock]) -> None:
        moved = placed.pop(index)
        _move_tasks_past(moved, placed[min(index, to) : max(index, to)], earlier=to < index)
        placed.insert(to, moved)

    return _apply_edit(problem, plan, blocks, [] if to == index else [index], change)


def reorder_parts(
    problem: Problem, plan: Plan, index: int, order: Sequence[str], *, all_blocks: bool = False
) -> Plan:
    """Sets the order of the parts in a block, or in all blocks of its product."""
    product = problem.shop.products[_block(problem, plan, index).product]
    later, earlier = _siblings(plan, index)
    chosen = {index, *later, *earlier} if all_blocks else {index}
    blocks = [
        replace(block, order=tuple(order)) if at in chosen else block
        for at, block in enumerate(plan.blocks)
    ]
    touched = [
        at
        for at in chosen
        if part_order(blocks[at], product) != part_order(plan.blocks[at], product)
    ]

    def change(placed: list[PlacedBlock]) -> None:
        for at in touched:
            _reorder_tasks(placed[at], part_order(blocks[at], product))

    return _apply_edit(problem, plan, blocks, touched, change)


def _block(problem: Problem, plan: Plan, index: int) -> Block:
    if not 0 <= index < len(plan.blocks):
        _refuse(index, "there is no such block", f"Choose one of the {len(plan.blocks):,} blocks")
    if plan.blocks[index].product not in problem.shop.products:
        raise InputError(*block_faults(problem.shop, plan.blocks))
    return plan.blocks[index]


def _siblings(plan: Plan, index: int) -> tuple[list[int], list[int]]:
    """The positions of the product's later blocks and of its earlier ones, nearest first."""
    same = [i for i, block in enumerate(plan.blocks) if block.product == plan.blocks[index].product]
    return [i for i in same if i > index], [i for i in reversed(same) if i < index]


def _sizes_of(rule: Sizes, is_last: bool) -> range:
    return rule.last if is_last else rule.inner


def _refuse_size(index: int, what: str, size: float, allowed: range, other: str = "") -> NoReturn:
    if len(allowed) < 2:
        remedy = f"The size rules leave it only {allowed.start:,}"
    else:
        remedy = f"Enter a whole number from {allowed[0]:,} to {allowed[-1]:,}"
        if allowed.step > 1:
            remedy += f" in steps of {allowed.step:,}"
    _refuse(index, f"{what} cannot have size {size:,}", remedy + other, "size")


def _refuse(index: int, message: str, remedy: str, column: str | None = None) -> NoReturn:
    raise InputError(Fault(message, remedy, "blocks", index + 1, column))


def _apply_edit(
    problem: Problem,
    old: Plan,
    blocks: list[Block],
    touched: Collection[int],
    *changes: _Change,
    may_be_free: bool = False,
) -> Plan:
    """The plan with new blocks, by the best of `changes`. `touched` are positions in the old plan.

    A plan without runs stays so if the default dispatch leaves the other blocks as they were,
    unless that makes the plan worse by an edit that `may_be_free`, and is free with runs.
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
        placed = placed_blocks(problem.shop, schedule, old)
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
    now = _turns(problem, dispatched, schedule_plan(problem.shop, dispatched), positions)
    return dispatched if list(now) == list(_turns(problem, old, schedule, were)) else kept


def _turns(
    problem: Problem, plan: Plan, schedule: Schedule, positions: Sequence[int]
) -> Iterator[object]:
    """Which machines run some blocks' steps, in which order, and which is served first."""
    placed = placed_blocks(problem.shop, schedule, plan)
    chosen = [placed[at] for at in positions]
    names = {
        task: (number, key)
        for number, block in enumerate(chosen)
        for key, tasks in block.steps.items()
        for task in tasks
    }
    for machine, tasks in sorted(by_machine(chosen).items()):
        yield machine, [names[task] for task in tasks]
    if problem.shop.resources:
        yield [names[task] for task in sorted(names, key=lambda task: task.turn.served)]


def _split_tasks(shop: Shop, blocks: list[PlacedBlock], index: int, size: int) -> None:
    """Cuts a block after `size` units. Each task's second half comes right after its first."""
    whole = blocks[index]
    halves = [
        PlacedBlock(replace(whole.block, size=units)) for units in (size, whole.block.size - size)
    ]
    blocks[index : index + 1] = halves
    units = Lots(shop, [placed.block for placed in blocks[: index + 1]]).blocks[-1]
    cuts = {StepKey.of(place, s): units.lot(place).pieces for place, s in units.product.steps}
    for key, tasks in whole.steps.items():
        cut = cuts.get(key, 0)
        halves[0].steps[key] = [task.cut(0, cut) for task in tasks if task.first < cut]
        rest = (task.cut(cut, task.stop).shifted(-cut) for task in tasks if task.stop > cut)
        halves[1].steps[key] = [replace(t, turn=t.turn.just_after, leeway="later") for t in rest]


def merge_tasks(shop: Shop, blocks: list[PlacedBlock], index: int, later: int) -> None:
    """Adds the pieces of a later block to the lots of the one at `index`."""
    kept, gone = blocks[index], blocks.pop(later)
    kept.resize(kept.block.size + gone.block.size)
    for key, tasks in gone.steps.items():
        if not (own := kept.steps.get(key)) or not tasks:
            kept.steps[key] = own or [replace(task, leeway="earlier") for task in tasks]
            continue
        stage, last = shop.machines[own[0].machine].stage, max(task.turn for task in own)
        for task in [task.shifted(own[-1].stop) for task in tasks]:
            if shop.stages[stage].split and shop.machines[task.machine].stage == stage:
                beside = [other.turn for other in own if other.machine == task.machine]
                turn = max(beside).just_after if beside else min(task.turn, last)
                own.append(replace(task, turn=turn, leeway="earlier"))
                continue
            if task.machine == own[-1].machine:
                own[-1].maintenance |= task.maintenance
            elif task.first in task.maintenance:
                leave_maintenance(task, by_machine(blocks)[task.machine])
            own[-1].stop = task.stop


def _move_tasks_past(moved: PlacedBlock, passed: Sequence[PlacedBlock], *, earlier: bool) -> None:
    """Puts a block's tasks before or after all that other blocks have on the same machine.

    They also get their tools and people before or after those blocks.
    """
    others, further = by_machine(passed), min if earlier else max
    places = (task.turn.served for block in passed for task in block.tasks)
    beyond = further(places, default=0.0) + (-0.5 if earlier else 0.5)
    for machine, tasks in by_machine([moved]).items():
        for task in tasks:
            task.leeway = "earlier" if earlier else "later"
            if others:
                task.turn = task.turn._replace(served=further(task.turn.served, beyond))
        if machine not in others:
            continue
        edge = others[machine][0].turn if earlier else others[machine][-1].turn
        behind = [task for task in tasks if (task.turn > edge) == earlier]
        for place, task in enumerate(behind, 1):  # they keep their order, right beside the edge
            rank = edge.rank + (place / (len(behind) + 1) - earlier) / 4
            task.turn = task.turn._replace(time=edge.time, rank=rank)


def _reorder_tasks(placed: PlacedBlock, order: tuple[str, ...]) -> None:
    """On each machine, the parts that change places share out the turns that they had."""
    ranks = {part: rank for rank, part in enumerate(order)}
    pairs = combinations(placed.block.order or (), 2)
    changed = {part for pair in pairs if ranks[pair[0]] > ranks[pair[1]] for part in pair}
    visits: dict[tuple[str, int], list[tuple[int, PlacedTask]]] = defaultdict(list)
    seen: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for key in sorted((key for key in placed.steps if key.part in changed), key=lambda k: k.number):
        for task in placed.steps[key]:
            steps = seen[key.path, key.part, task.machine]
            if key.number not in steps:
                steps.append(key.number)
            visits[task.machine, len(steps)].append((ranks[key.part or ""], task))
    for visit in visits.values():
        turns = sorted(task.turn for _, task in visit)
        in_order = sorted(visit, key=lambda entry: (entry[0], entry[1].turn))
        for turn, (_, task) in zip(turns, in_order, strict=True):
            task.leeway, task.turn = "earlier" if turn < task.turn else "later", turn
