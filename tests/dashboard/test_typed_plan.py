from dataclasses import replace

import pytest

from dashboard.state import typed_plan
from sched_core import Block, InputError, Plan, read

EXAMPLE = read("worked-example")
HALVES = Plan([Block("Product", 2), Block("Product", 2)])


def ordered(text, problem=EXAMPLE, **where):
    plan = typed_plan.with_order(problem, HALVES, product="Product", text=text, **where)
    return [block.order for block in plan.blocks]


@pytest.mark.parametrize(
    "text", ["Part 2, Part 3, Part 1", "part 2;part 3;PART 1", "2,3,1", "2-3-1"]
)
def test_an_order_is_typed_as_names_or_numbers(text):
    assert ordered(text) == [("Part 2", "Part 3", "Part 1")] * 2


def test_an_order_may_be_for_one_block():
    assert ordered("3 2 1", index=1) == [None, ("Part 3", "Part 2", "Part 1")]


@pytest.mark.parametrize("names", [("3", "1", "2"), ("a,b", "2", "c;d")])
def test_the_order_that_is_shown_can_be_typed_back_whatever_the_names(names):
    renamed = dict(zip(("Part 1", "Part 2", "Part 3"), names, strict=True))
    problem = replace(
        EXAMPLE,
        routes=[row._replace(part=renamed[row.part]) for row in EXAMPLE.routes],
        bom=[row._replace(part=renamed[row.part]) for row in EXAMPLE.bom],
    )
    order = names[::-1]
    text = typed_plan.order_text(problem.shop.products["Product"], Block("Product", 2, order))
    assert ordered(text, problem) == [order] * 2


@pytest.mark.parametrize(
    ("text", "message"),
    [("Prat 1, 2, 3", 'Did you mean "Part 1"'), ("1, 2", "each part")],
)
def test_a_wrong_order_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        ordered(text)


@pytest.mark.parametrize(("text", "sizes"), [("4", [4, 9]), ("1 1, 2", [1, 9, 1, 2])])
def test_typed_sizes_leave_other_products_blocks_in_place(text, sizes):
    plan = Plan([Block("Garden pump", 8), Block("Impeller", 9), Block("Garden pump", 8)])
    typed = typed_plan.with_sizes(read("plant"), plan, product="Garden pump", text=text)
    assert [block.size for block in typed.blocks] == sizes


@pytest.mark.parametrize("text", ["", "2.5, 1.5", "-1, 5", "two"])
def test_what_is_no_size_is_refused(text):
    with pytest.raises(InputError, match="not a block size"):
        typed_plan.with_sizes(EXAMPLE, HALVES, product="Product", text=text)
