"""Changes to a plan's blocks. `index` is a block's position in `plan.blocks`, from 0.

Each returns a valid plan, whose sizes add up to the demand, or raises `InputError`. The new plan
is dispatched by the default rule: machine choices made for the old blocks would not fit it.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NoReturn

from sched_core.model.faults import Fault, InputError, quote
from sched_core.model.plan import Block, Plan, block_faults
from sched_core.model.problem import Problem


def resize_block(problem: Problem, plan: Plan, index: int, size: int) -> Plan:
    """Gives a block a new size. Its product's next blocks make up for it, then earlier ones.

    A product's only block hands the rest to a new block.
    """
    block, blocks = _block(plan, index), list(plan.blocks)
    later, earlier = _siblings(plan, index)
    others = later + earlier
    most = block.size + sum(blocks[other].size - 1 for other in others)
    if not 1 <= size <= most or size != int(size):
        remedy = f"Enter a whole number from 1 to {most:,}" + ", or merge blocks" * bool(others)
        _refuse(index, f"this block cannot have size {size:,}", remedy, "size")
    if not others and size < block.size:
        return split_block(problem, plan, index, size)
    blocks[index] = replace(block, size=int(size))
    needed = int(size) - block.size
    for other in others:
        given = min(needed, blocks[other].size - 1)
        blocks[other] = replace(blocks[other], size=blocks[other].size - given)
        needed -= given
    return _plan(problem, plan, blocks)


def split_block(problem: Problem, plan: Plan, index: int, size: int | None = None) -> Plan:
    """Cuts a block in two. The first gets `size` units, by default the larger half."""
    block, blocks = _block(plan, index), list(plan.blocks)
    size = (block.size + 1) // 2 if size is None else size
    if block.size == 1:
        _refuse(index, "a block of one unit cannot be split", "Choose a larger block", "size")
    if not 1 <= size < block.size or size != int(size):
        remedy = f"Enter a whole number from 1 to {block.size - 1:,}"
        _refuse(index, f"the first half cannot have size {size:,}", remedy, "size")
    halves = int(size), block.size - int(size)
    blocks[index : index + 1] = [replace(block, size=half) for half in halves]
    return _plan(problem, plan, blocks)


def merge_blocks(problem: Problem, plan: Plan, index: int) -> Plan:
    """Adds the product's next block to this one."""
    block, blocks = _block(plan, index), list(plan.blocks)
    later, _ = _siblings(plan, index)
    if not later:
        message = f"no block of {quote(block.product)} follows this one"
        _refuse(index, message, "Choose a block that has another of its product after it")
    blocks[index] = replace(block, size=block.size + blocks.pop(later[0]).size)
    return _plan(problem, plan, blocks)


def move_block(problem: Problem, plan: Plan, index: int, to: int) -> Plan:
    """Moves a block to position `to`."""
    _block(plan, index)
    _block(plan, to)
    blocks = list(plan.blocks)
    blocks.insert(to, blocks.pop(index))
    return _plan(problem, plan, blocks)


def reorder_parts(
    problem: Problem, plan: Plan, index: int, order: Sequence[str], *, all_blocks: bool = False
) -> Plan:
    """Sets the order of the parts in a block, or in all blocks of its product."""
    product = _block(plan, index).product
    blocks = [
        replace(block, order=tuple(order))
        if position == index or (all_blocks and block.product == product)
        else block
        for position, block in enumerate(plan.blocks)
    ]
    return _plan(problem, plan, blocks)


def _block(plan: Plan, index: int) -> Block:
    if not 0 <= index < len(plan.blocks):
        _refuse(index, "there is no such block", f"Choose one of the {len(plan.blocks):,} blocks")
    return plan.blocks[index]


def _siblings(plan: Plan, index: int) -> tuple[list[int], list[int]]:
    """The positions of the product's later blocks and of its earlier ones, nearest first."""
    same = [i for i, block in enumerate(plan.blocks) if block.product == plan.blocks[index].product]
    return [i for i in same if i > index], [i for i in reversed(same) if i < index]


def _plan(problem: Problem, old: Plan, blocks: list[Block]) -> Plan:
    if faults := list(block_faults(problem.shop, tuple(blocks))):
        raise InputError(*faults)
    return Plan(tuple(blocks), old.keep_product_order)


def _refuse(index: int, message: str, remedy: str, column: str | None = None) -> NoReturn:
    raise InputError(Fault(message, remedy, "blocks", index + 1, column))
