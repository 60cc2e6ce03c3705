"""Changes to a plan's blocks. `index` is a block's position in `plan.blocks`, from 0.

Each returns a valid plan or raises `InputError`. The other blocks keep their machines and turns.
"""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NoReturn

from sched_core.editing.apply_edit import apply_edit
from sched_core.editing.placed_blocks import PlacedBlock
from sched_core.editing.task_edits import merge, pass_by, reorder, split
from sched_core.model.faults import Fault, InputError, quote
from sched_core.model.plan import Block, Plan, block_faults, part_order
from sched_core.model.problem import Problem
from sched_core.model.sizes import Sizes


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
        other_way = ", or merge blocks" * (most < size <= rule.largest)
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
    return apply_edit(problem, plan, blocks, touched, change)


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
            merge(problem.shop, placed, last, at - merged)
        for at, size in zip(kept, sizes, strict=False):
            placed[at].resize(size)
        placed[last + 1 : last + 1] = [placed[last].follower(size) for size in further]

    def in_turn(placed: list[PlacedBlock]) -> None:
        in_place(placed)
        for at in range(last, last + len(further)):
            pass_by(placed[at + 1], [placed[at]], earlier=False)

    return apply_edit(problem, plan, blocks, own or [last], in_place, *[in_turn] * bool(further))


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
                merge(problem.shop, placed, own[number - 1], at)

    return apply_edit(problem, plan, blocks, own, change)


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
        split(problem.shop, placed, index, first)

    def in_turn(placed: list[PlacedBlock]) -> None:
        """Where block order keeps the halves of a lot apart, all steps may do better so."""
        in_place(placed)
        pass_by(placed[index + 1], [placed[index]], earlier=False)

    return apply_edit(problem, plan, blocks, [index], in_place, in_turn, may_be_free=True)


def merge_blocks(problem: Problem, plan: Plan, index: int) -> Plan:
    """Adds the product's next block to this one."""
    block, blocks = _block(problem, plan, index), list(plan.blocks)
    later, _ = _siblings(plan, index)
    if not later:
        message = f"no block of {quote(block.product)} follows this one"
        _refuse(index, message, "Choose a block that has another of its product after it")
    blocks[index] = replace(block, size=block.size + blocks.pop(later[0]).size)

    def change(placed: list[PlacedBlock]) -> None:
        merge(problem.shop, placed, index, later[0])

    return apply_edit(problem, plan, blocks, [index, later[0]], change)


def move_block(problem: Problem, plan: Plan, index: int, to: int) -> Plan:
    """Moves a block to position `to`. Its lots pass those of the blocks between."""
    _block(problem, plan, index)
    _block(problem, plan, to)
    blocks = list(plan.blocks)
    blocks.insert(to, blocks.pop(index))

    def change(placed: list[PlacedBlock]) -> None:
        moved = placed.pop(index)
        pass_by(moved, placed[min(index, to) : max(index, to)], earlier=to < index)
        placed.insert(to, moved)

    return apply_edit(problem, plan, blocks, [index] * (to != index), change)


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
            reorder(placed[at], part_order(blocks[at], product))

    return apply_edit(problem, plan, blocks, touched, change)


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
        remedy += f" in steps of {allowed.step:,}" * (allowed.step > 1)
    _refuse(index, f"{what} cannot have size {size:,}", remedy + other, "size")


def _refuse(index: int, message: str, remedy: str, column: str | None = None) -> NoReturn:
    raise InputError(Fault(message, remedy, "blocks", index + 1, column))
