"""Kernels that change a draft a little, at random, and note what they touched."""

import math
from typing import Any, NamedTuple

import numpy as np

from sched_core.compiled import helper, inlined
from sched_core.methods.best.vectors import reorder, shift
from sched_core.methods.chance import another, below, uniform
from sched_core.timing.arrays import Timing
from sched_core.timing.layout import (
    BEFORE_SETUP,
    BY_EVENTS,
    BY_RULE,
    NONE,
    SKIP,
    Array,
    Draft,
    ShopArrays,
    record,
)

RESIZE, SPLIT, MERGE, MOVE_BLOCK, MOVE_PART, LINK, MACHINE, HOLD, SERVICE, PATIENCE = range(10)
# The first position that changed, and the slots that did; `every_slot` if they are more than two.
CHANGE = record(ints="position slot other_slot", flags="every_slot")


class Freedom(NamedTuple):
    """What the user has fixed."""

    blocks: int  # for each product; 0 for any number
    same_order: bool


def move_odds(timing: Timing, draft: Draft, freedom: Freedom) -> Array:
    """How often each kind of move is tried: never if the problem has no use for it."""
    products, machines = timing.arrays.products, timing.shop.machines.values()
    has_blocks = bool((products["most_blocks"] > 1).any())
    has_parts = bool((products["parts"] > 1).any())
    is_maintained = any(m.aging and m.maintenance is not None for m in machines)
    odds = np.zeros(PATIENCE + 1)
    odds[RESIZE] = 3 * has_blocks
    odds[[SPLIT, MERGE]] = 0.5 * has_blocks * (not freedom.blocks)
    odds[MOVE_BLOCK] = 3 if len(products) > 1 else 0.2
    odds[MOVE_PART] = 4 * has_parts
    odds[LINK] = 2 * has_blocks * has_parts * (not freedom.same_order)
    odds[MACHINE] = any(len(step.machines) > 1 for step in timing.steps)
    odds[HOLD] = draft.head["mode"][0] == BY_EVENTS
    odds[SERVICE] = 1.5 * is_maintained
    odds[PATIENCE] = 0.1 * is_maintained
    return odds


@inlined
def copy_slot(source: Draft, origin: int, target: Draft, slot: int) -> None:
    target.blocks[slot] = source.blocks[origin]
    for index in range(source.order.shape[1]):
        target.order[slot, index] = source.order[origin, index]
    for index in range(source.choices.shape[1]):
        target.choices[slot, index] = source.choices[origin, index]


@inlined
def _some(chance: Array, most: int) -> int:
    """A number from 1 to `most`, with every order of magnitude equally likely."""
    return min(int(math.exp(uniform(chance) * math.log(most + 1.0))), most)


@helper
def _sibling(sequence: Array, blocks: Array, count: int, position: int, hops: int) -> int:
    """The position of the same product's block so many before or after, or the furthest one."""
    product, step, found = blocks[sequence[position]].product, 1 if hops > 0 else -1, NONE
    position += step
    while hops != 0 and 0 <= position < count:
        if blocks[sequence[position]].product == product:
            found, hops = position, hops - step
        position += step
    return found


@inlined
def _pair(draft: Draft, change: Any, hops: int) -> int:
    """Adds a sibling of the changing block to the change. Returns its position, or NONE."""
    other = _sibling(draft.sequence, draft.blocks, draft.head[0].count, change.position, hops)
    if other != NONE:
        change.position, change.other_slot = min(change.position, other), draft.sequence[other]
    return other


@inlined
def _resize(draft: Draft, change: Any, chance: Array) -> bool:
    block = draft.blocks[change.slot]
    hops = _some(chance, draft.head[0].count) * (2 * below(chance, 2) - 1)
    if block.size == 1 or _pair(draft, change, hops) == NONE:
        return False
    units = _some(chance, max(block.size // (1 + 3 * below(chance, 2)) - 1, 1))
    block.size -= units
    draft.blocks[change.other_slot].size += units
    return True


@inlined
def _split(shop: ShopArrays, draft: Draft, change: Any, chance: Array) -> bool:
    head, block = draft.head[0], draft.blocks[change.slot]
    product, siblings = shop.products[block.product], 0
    for position in range(head.count):
        siblings += draft.blocks[draft.sequence[position]].product == block.product
    if block.size == 1 or head.count == len(draft.sequence) or siblings >= product.most_blocks:
        return False
    change.other_slot = new = draft.sequence[head.count]
    copy_slot(draft, change.slot, draft, new)
    units = _some(chance, block.size - 1) if below(chance, 2) else 1 + below(chance, block.size - 1)
    block.size, draft.blocks[new].size = block.size - units, units
    place = change.position + below(chance, 2)
    if siblings < head.count and below(chance, 2):
        place = below(chance, head.count + 1)
    shift(draft.sequence, head.count, place)
    head.count += 1
    change.position = min(change.position, place)
    return True


@inlined
def _merge(draft: Draft, change: Any, chance: Array) -> bool:
    position = change.position
    if _pair(draft, change, 2 * below(chance, 2) - 1) == NONE:
        return False
    draft.blocks[change.other_slot].size += draft.blocks[change.slot].size
    draft.head[0].count -= 1
    shift(draft.sequence, position, draft.head[0].count)
    return True


@inlined
def _move_block(draft: Draft, change: Any, chance: Array) -> bool:
    count = draft.head[0].count
    target = change.position + _some(chance, count) * (2 * below(chance, 2) - 1)
    if not 0 <= target < count or below(chance, 2):
        target = another(chance, count, change.position)
    if count == 1:
        return False
    reorder(draft.sequence, change.position, target, uniform(chance) < 0.4)
    change.position = min(change.position, target)
    return True


@inlined
def _move_part(draft: Draft, change: Any, parts: int, chance: Array) -> bool:
    if parts == 1:
        return False
    origin = below(chance, parts)
    reorder(draft.order[change.slot], origin, another(chance, parts, origin), uniform(chance) < 0.4)
    return True


@inlined
def _link(draft: Draft, change: Any, parts: int, chance: Array) -> bool:
    """Ends a block with the part that the next one begins with, which saves a setup."""
    if parts == 1 or _pair(draft, change, 1) == NONE:
        return False
    before, after = draft.order[change.slot], draft.order[change.other_slot]
    part = (before[parts - 1], after[0], below(chance, parts), below(chance, parts))[
        below(chance, 4)
    ]
    for index in range(parts):
        if before[index] == part:
            shift(before, index, parts - 1)
    for index in range(parts):
        if after[index] == part:
            shift(after, index, 0)
            break
    return True


@inlined
def _share_order(draft: Draft, change: Any) -> None:
    change.position, change.every_slot = 0, True
    for position in range(draft.head[0].count):
        slot = draft.sequence[position]
        if draft.blocks[slot].product == draft.blocks[change.slot].product:
            for index in range(draft.order.shape[1]):
                draft.order[slot, index] = draft.order[change.slot, index]


@inlined
def _steer_step(shop: ShopArrays, draft: Draft, change: Any, kind: int, chance: Array) -> bool:
    """Overrules the dispatch at one of a block's steps, or leaves it to the dispatch again."""
    block = draft.blocks[change.slot]
    product = shop.products[block.product]
    number, line = below(chance, product.choices), product.first_item
    while line < product.assembly_item and shop.items[line + 1].first_choice <= number:
        line += 1
    item, choice = shop.items[line], draft.choices[change.slot, number]
    step = shop.steps[item.first_step + number - item.first_choice]
    machines = step.stop_machine - step.first_machine
    machine = shop.eligible[step.first_machine + below(chance, machines)]
    # First steps that leave their turn could break the block order.
    single_block = block.size == product.demand and product.most_blocks == 1
    if kind == MACHINE:
        is_free = step.any_machine or single_block or draft.head[0].mode != BY_EVENTS
        if machines == 1 or not is_free:
            return False
        release = choice.machine != NONE and (choice.machine == machine or below(chance, 2) == 0)
        choice.machine = NONE if release else machine
    elif kind == HOLD:
        is_first_step = number == item.first_choice and line < product.first_item + product.parts
        if is_first_step and not single_block:
            return False
        length = step.setup + step.time * block.size * item.quantity
        choice.hold = 0.0 if choice.hold > 0 else length * math.exp(5 * uniform(chance) - 2.5)
    else:
        if shop.machines[machine].aging == 0:
            return False
        forced = SKIP if below(chance, 2) else BEFORE_SETUP
        choice.service = BY_RULE if choice.service != BY_RULE else forced
    return True


@helper
def make_move(
    shop: ShopArrays, draft: Draft, kind: int, same_order: bool, change: Any, chance: Array
) -> bool:
    """Tries a move of one kind on a random block. False if that changed nothing."""
    change.position = below(chance, draft.head[0].count)
    change.slot = change.other_slot = draft.sequence[change.position]
    change.every_slot = False
    parts = shop.products[draft.blocks[change.slot].product].parts
    if kind == RESIZE:
        return _resize(draft, change, chance)
    if kind == SPLIT:
        return _split(shop, draft, change, chance)
    if kind == MERGE:
        return _merge(draft, change, chance)
    if kind == MOVE_BLOCK:
        return _move_block(draft, change, chance)
    if kind == LINK:
        return _link(draft, change, parts, chance)
    if kind == MOVE_PART:
        moved = _move_part(draft, change, parts, chance)
        if moved and same_order:
            _share_order(draft, change)
        return moved
    if kind == PATIENCE:
        change.position = 0
        draft.head[0].patience *= math.exp(uniform(chance) - 0.5)
        return True
    return _steer_step(shop, draft, change, kind, chance)
