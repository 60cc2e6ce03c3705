from dataclasses import replace

import pytest

from sched_core import Block, InputError, Plan, read
from sched_core.analysis import merge_blocks, move_block, reorder_parts, resize_block, split_block
from tests.analysis.results import line

TEN = line([1], demand=10)


def plan(*sizes):
    return Plan([Block("P", size) for size in sizes])


@pytest.mark.parametrize(
    ("edit", "before", "arguments", "after"),
    [
        (resize_block, (4, 3, 3), (0, 5), (5, 2, 3)),
        (resize_block, (4, 3, 3), (0, 1), (1, 6, 3)),
        (resize_block, (4, 3, 3), (1, 8), (1, 8, 1)),
        (resize_block, (4, 3, 3), (2, 1), (4, 5, 1)),
        (resize_block, (10,), (0, 7), (7, 3)),
        (split_block, (7, 3), (0,), (4, 3, 3)),
        (split_block, (7, 3), (1, 1), (7, 1, 2)),
        (merge_blocks, (4, 3, 3), (1,), (4, 6)),
        (move_block, (5, 3, 2), (0, 2), (3, 2, 5)),
    ],
)
def test_edits(edit, before, arguments, after):
    assert edit(TEN, plan(*before), *arguments) == plan(*after)


def test_sizes_follow_the_size_rules():
    rules = {"product": "P", "demand": 22, "min_size": 3, "max_size": 12, "pack": 4}
    problem = replace(TEN, products=[rules])
    assert resize_block(problem, plan(8, 8, 6), 0, 12) == plan(12, 4, 6)
    assert resize_block(problem, plan(8, 8, 6), 2, 10) == plan(8, 4, 10)
    assert split_block(problem, plan(12, 10), 0) == plan(8, 4, 10)
    assert split_block(problem, plan(12, 10), 1) == plan(12, 4, 6)
    for edit, arguments, message in [
        (resize_block, (0, 6), "from 4 to 12 in steps of 4"),
        (split_block, (2,), "allow no two smaller blocks"),
        (merge_blocks, (0,), "at most its max_size, 12"),
        (move_block, (2, 0), "multiple of its pack, 4"),
    ]:
        with pytest.raises(InputError, match=message):
            edit(problem, plan(8, 8, 6), *arguments)


@pytest.mark.parametrize(
    ("edit", "arguments", "message"),
    [
        (resize_block, (0, 10), "row 1, column size: .* from 1 to 9, or merge blocks"),
        (resize_block, (0, 2.5), "whole number"),
        (split_block, (1,), "one unit cannot be split"),
        (split_block, (0, 9), "from 1 to 8"),
        (merge_blocks, (1,), 'no block of "P" follows'),
        (move_block, (0, -1), "no such block"),
        (reorder_parts, (0, ["Q"]), "must name each part"),
    ],
)
def test_an_impossible_edit_is_refused_with_its_remedy(edit, arguments, message):
    with pytest.raises(InputError, match=message):
        edit(TEN, plan(9, 1), *arguments)


def test_max_blocks_is_respected():
    problem = replace(TEN, products=[{"product": "P", "demand": 10, "max_blocks": 1}])
    for edit in (split_block, resize_block):
        with pytest.raises(InputError, match="at most its max_blocks, 1"):
            edit(problem, plan(10), 0, 5)


def test_parts_are_reordered_in_one_block_or_all():
    problem, order = read("worked-example"), ("Part 3", "Part 1", "Part 2")
    start = Plan([Block("Product", 2)] * 2)
    assert [b.order for b in reorder_parts(problem, start, 1, order).blocks] == [None, order]
    everywhere = reorder_parts(problem, start, 1, order, all_blocks=True)
    assert [block.order for block in everywhere.blocks] == [order, order]
