"""Kernels that open a block's lots, choose their machines and take them through their routes."""

from typing import Any

import numpy as np

from sched_core.compiled import helper, inlined
from sched_core.timing.layout import (
    BY_RULE,
    FIRST_IDLE,
    NONE,
    SAME_SETUP,
    Array,
    Draft,
    Floor,
    ShopArrays,
)
from sched_core.timing.machines import release_pieces, run_evenly, run_pieces, setup_time


@helper
def clear_floor(shop: ShopArrays, floor: Floor) -> None:
    for index in range(len(floor.machines)):
        machine = floor.machines[index]
        machine.free = machine.wear = machine.started = 0.0
        machine.last_step = machine.last_row = NONE
        machine.age, machine.window = 0, shop.machines[index].first_window
    for stage in range(len(floor.aging_work)):
        floor.aging_work[stage] = shop.aging_work[stage]
    floor.row_count[0] = 0


@inlined
def last_end(machines: Array) -> float:
    end = 0.0
    for machine in machines:
        end = max(end, machine.free)
    return end


@inlined
def open_block(
    shop: ShopArrays, floor: Floor, draft: Draft, position: int, first_lot: int, offset: int
) -> tuple[int, int]:
    """Sets out a block's lots, its assembly last. Returns where the next block's go."""
    slot = draft.sequence[position]
    block = draft.blocks[slot]
    product = shop.products[block.product]
    for index in range(product.lots):
        line = product.assembly_item
        if index < product.parts:
            line = product.first_item + draft.order[slot, index]
        item, lot = shop.items[line], floor.lots[first_lot + index]
        lot.position, lot.slot, lot.piecewise = position, slot, product.piecewise
        lot.step, lot.choice, lot.quantity = item.first_step, item.first_choice, item.quantity
        lot.size, lot.offset = block.size * item.quantity, offset
        lot.first = lot.kit = lot.last = 0.0
        lot.done, lot.held, lot.successor = 0, NONE, NONE
        if product.piecewise:
            for piece in range(offset, offset + lot.size):
                floor.pieces[piece] = 0.0
            offset += lot.size
    return first_lot + product.lots, offset


@helper
def gather_kits(
    lots: Array, pieces: Array, assembly_index: int, parts: int, first: int, count: int
) -> None:
    """Sets when some units of a block have all their pieces. Its parts' lots come just before."""
    assembly = lots[assembly_index]
    for index in range(assembly_index - parts, assembly_index):
        lot = lots[index]
        assembly.first = max(assembly.first, lot.kit)
        assembly.last = max(assembly.last, lot.last)
        if assembly.piecewise:
            for unit in range(first, first + count):
                ready, kit = pieces[assembly.offset + unit], lot.offset + unit * lot.quantity
                for piece in range(kit, kit + lot.quantity):
                    ready = max(ready, pieces[piece])
                pieces[assembly.offset + unit] = ready
    if assembly.piecewise:
        assembly.first = pieces[assembly.offset]


@inlined
def first_idle(eligible: Array, machines: Array, among: Any) -> int:
    """The machine of a step or a queue that falls idle first; ties go to table order."""
    best = eligible[among.first_machine]
    earliest = machines[best].free
    for index in range(among.first_machine + 1, among.stop_machine):
        free = machines[eligible[index]].free
        best = eligible[index] if free < earliest else best
        earliest = min(earliest, free)
    return int(best)


@inlined
def earliest_start(shop: ShopArrays, floor: Floor, lot: Any, rule: int) -> int:
    """The machine that starts the lot first, setup and wear counted; ties waste least time."""
    step = shop.steps[lot.step]
    best, earliest, best_free = NONE, np.inf, 0.0
    work = step.time * (1 if step.split else lot.size)
    for index in range(step.first_machine, step.stop_machine):
        candidate = shop.eligible[index]
        machine = floor.machines[candidate]
        if rule == SAME_SETUP and machine.last_step == lot.step:
            return int(candidate)
        setup = setup_time(shop.steps, shop.changeovers, machine.last_step, lot.step)
        ready = max(machine.free, lot.first) if step.on_arrival else machine.free
        start = max(ready + setup, lot.first)
        if lot.piecewise:
            start += work * shop.machines[candidate].aging * (machine.age + 1)
        if start < earliest or (start == earliest and machine.free > best_free):
            best, earliest, best_free = candidate, start, machine.free
    return int(best)


@inlined
def run_turn(shop: ShopArrays, floor: Floor, draft: Draft, lot: Any, machine: int) -> bool:
    """Runs what one turn places: the lot, or on a split stage a piece. True if the step is done."""
    if not lot.piecewise:
        run_evenly(shop, floor, lot, machine)
        return True
    step = shop.steps[lot.step]
    service = draft.choices[lot.slot, lot.choice].service if lot.done == 0 else BY_RULE
    count = 1 if step.split else lot.size
    run_pieces(shop, floor, lot, machine, count, service, draft.head[0].patience)
    if lot.done < lot.size:
        lot.first = floor.pieces[lot.offset + lot.done]
        return False
    release_pieces(floor.pieces, lot, step.moves_whole)
    return True


@inlined
def move_on(lot: Any) -> None:
    lot.step += 1
    lot.choice += 1
    lot.done = 0


@helper
def place_block(shop: ShopArrays, floor: Floor, draft: Draft, position: int) -> None:
    """Places lot after lot through its whole route, then the assembly. This cannot deadlock."""
    lots, _ = open_block(shop, floor, draft, position, 0, 0)
    parts = shop.products[draft.blocks[draft.sequence[position]].product].parts
    rule = draft.head[0].machine_rule
    for index in range(lots):
        lot = floor.lots[index]
        if index == parts:
            gather_kits(floor.lots, floor.pieces, index, parts, 0, lot.size)
        while True:
            step = shop.steps[lot.step]
            machine = draft.choices[lot.slot, lot.choice].machine
            if machine == NONE:
                if rule != FIRST_IDLE and step.stop_machine - step.first_machine > 1:
                    machine = earliest_start(shop, floor, lot, rule)
                else:
                    machine = first_idle(shop.eligible, floor.machines, step)
            if not run_turn(shop, floor, draft, lot, machine):
                continue
            if lot.held != NONE:
                floor.machines[lot.held].free = lot.taken
            if step.is_last:
                break
            lot.held = machine if step.blocks else NONE
            move_on(lot)
