"""Edits change only what they must, under any mix of rules."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from sched_core import Block, InputError, Plan
from sched_core.analysis import merge_blocks, move_block, reorder_parts, resize_block, split_block
from sched_core.editing.block_edits import recut, with_sizes
from sched_core.editing.placed_blocks import placed_blocks
from sched_core.editing.sequencing import to_plan
from sched_core.timing.schedule import with_runs
from tests.analysis.results import (
    checked,
    floor_result,
    line,
    random_result,
    searched_result,
    two_presses,
    worked_example,
)
from tests.analysis.turns import blocks_machines, modes, served, turns
from tests.random_problems import random_plan, random_problem

RESULTS = [*((searched_result, n) for n in range(40)), *((random_result, n) for n in range(40, 90))]
RESULTS += [(floor_result, n) for n in range(90)]


def results():
    return (result for make, seed in RESULTS if (result := make(seed)).plan.blocks)


def random_edit(rng, problem, plan):
    """An edit with its plan, and the positions of the blocks that it leaves, before and after."""
    index, count = rng.randrange(len(plan.blocks)), len(plan.blocks)
    block, rest = plan.blocks[index], [at for at in range(count) if at != index]
    edit = rng.choice([resize_block, split_block, merge_blocks, move_block, reorder_parts])
    if edit is resize_block:
        new = edit(problem, plan, index, max(1, block.size + rng.choice([-2, -1, 1, 2])))
        rest = [at for at in rest if plan.blocks[at].product != block.product]
        return edit, new, rest, [at + (at > index) * (len(new.blocks) - count) for at in rest]
    if edit is split_block:
        return edit, edit(problem, plan, index), rest, [at + (at > index) for at in rest]
    if edit is merge_blocks:
        new = edit(problem, plan, index)
        gone = next(at for at in rest if at > index and plan.blocks[at].product == block.product)
        rest.remove(gone)
        return edit, new, rest, [at - (at > gone) for at in rest]
    if edit is move_block:
        to = rng.randrange(count)
        return edit, edit(problem, plan, index, to), rest, [at for at in range(count) if at != to]
    return edit, edit(problem, plan, index, rng.sample(block.order, len(block.order))), rest, rest


def test_tasks_give_their_schedule_again():
    for result in results():
        plan = to_plan(
            result.problem, placed_blocks(result.problem.shop, result.schedule, result.plan)
        )
        assert checked(result.problem, plan).schedule == result.schedule


def test_an_edit_that_changes_nothing_gives_the_same_plan():
    for result in results():
        problem, plan, last = result.problem, result.plan, len(result.plan.blocks) - 1
        assert resize_block(problem, plan, last, plan.blocks[last].size) == plan
        assert move_block(problem, plan, last, last) == plan
        assert reorder_parts(problem, plan, last, plan.blocks[last].order) == plan


def test_a_series_of_edits_stays_valid_and_leaves_the_other_blocks_their_turns():
    done, compared, refused = Counter(), 0, set()
    for seed, result in enumerate(results()):
        rng, problem = random.Random(seed), result.problem
        for _ in range(5):
            try:
                edit, plan, were, are = random_edit(rng, problem, result.plan)
            except InputError as error:
                refused |= {fault.table for fault in error.faults}
                continue
            before, result = result, checked(problem, plan)
            done[edit] += 1
            # Stock and splits change which pieces a block holds, and blocking what can pass.
            is_split = any(mode.stage.split for mode in modes(problem))
            if not (blocks_machines(problem) or problem.stock or is_split):
                assert turns(result, are) == turns(before, were), (seed, edit)
                if problem.resources:
                    assert served(result, are) == served(before, were), (seed, edit)
                compared += 1
    assert min(done.values()) > 10
    assert (len(done), refused) == (5, {"blocks"})
    assert compared > 40


def test_splitting_in_place_costs_nothing_where_block_order_allows():
    split = 0
    for seed in range(80):
        problem = random_problem(seed, without=("blocking", "loads"))
        problem = replace(problem, block_order="free")
        before = checked(problem, random_plan(problem, seed))
        for index in range(len(before.plan.blocks))[:5]:
            try:
                plan = split_block(problem, before.plan, index)
            except InputError:
                continue
            assert checked(problem, plan).rank <= with_noise(before), seed
            split += 1
    assert split > 20


def test_a_block_that_is_moved_ahead_gets_the_mould_first():
    mould = {"resource": "Mould"}
    problem = two_presses(resources=[mould | {"kind": "tool"}], needs=[mould])
    plan = with_runs(problem.shop, Plan([Block("P", 1), Block("Q", 1)]))
    assert checked(problem, plan).schedule.order_ends == (40, 80)
    for index, to in (1, 0), (0, 1):
        assert checked(problem, move_block(problem, plan, index, to)).schedule.order_ends == (
            80,
            40,
        )


def with_noise(result):
    return tuple(value + 1e-6 for value in result.rank)


@pytest.mark.parametrize("cut", [with_sizes, recut])
def test_a_product_takes_any_number_of_typed_sizes(cut):
    changed = 0
    for result in (*map(random_result, range(40, 70)), *map(floor_result, range(30))):
        for name, product in list(result.problem.shop.products.items())[:1]:
            for count in {product.min_blocks, product.max_blocks}:
                sizes = product.sizes.equal(count)
                plan = cut(result.problem, with_runs(result.problem.shop, result.plan), name, sizes)
                blocks = checked(result.problem, plan).plan.blocks
                assert [block.size for block in blocks if block.product == name] == sizes
                changed += len(blocks) != len(result.plan.blocks)
    assert changed > 10
    with pytest.raises(InputError, match="add up to 3"):
        with_sizes(worked_example().problem, worked_example().plan, "Product", [1, 1, 1])


def test_resizing_keeps_the_machines_that_were_chosen():
    problem = line([1], 4, machines=[{"machine": name, "stage": "A"} for name in "XY"])
    plan = with_runs(problem.shop, Plan([Block("P", 2)] * 2))
    plan = replace(plan, runs=[replace(run, machine="Y") for run in plan.runs])
    rows = checked(problem, resize_block(problem, plan, 0, 3)).operations
    assert [(row.machine, row.quantity) for row in rows] == [("Y", 3), ("Y", 1)]


def test_lots_appear_and_vanish_with_the_stock():
    problem = replace(worked_example().problem, stock=[{"item": "Part 1", "quantity": 2}])
    plan = with_runs(problem.shop, Plan([Block("Product", 2)] * 2))
    for size, lots in (3, [1, 1]), (1, [2]):
        plan = resize_block(problem, plan, 0, size)
        assert [run.quantity for run in plan.runs if (run.part, run.step) == ("Part 1", 1)] == lots
        assert checked(problem, plan).makespan


def test_moving_and_reordering_change_the_machines_turns():
    result = worked_example()
    problem, plan = result.problem, with_runs(result.problem.shop, result.plan)

    def first_stage(plan):
        rows = checked(problem, plan).operations
        return [(r.part[-1], r.quantity) for r in rows if (r.kind, r.step) == ("process", 1)]

    assert first_stage(move_block(problem, plan, 1, 0)) == [(p, n) for n in (1, 3) for p in "231"]
    reordered = reorder_parts(problem, plan, 0, ["Part 1", "Part 3", "Part 2"])
    assert first_stage(reordered) == [*((p, 3) for p in "132"), *((p, 1) for p in "231")]


@pytest.mark.parametrize("sizes", [(3, 1), (1, 3)])
def test_a_plan_without_runs_stays_so_while_no_other_block_is_disturbed(sizes):
    result = worked_example(sizes)
    assert resize_block(result.problem, result.plan, 0, 2) == worked_example((2, 2)).plan
