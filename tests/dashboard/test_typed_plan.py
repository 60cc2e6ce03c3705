from dataclasses import replace

import pytest

from dashboard.state import typed_plan
from sched_core import Block, InputError, Plan, evaluate, read, solve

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


@pytest.fixture(scope="module")
def pumps():
    return solve(read("pump-factory"), iterations=2_000, workers=1)


def turns(result, product):
    """The other products' lots, in each machine's order."""
    rows = (row for row in result.operations if row.quantity and row.product != product)
    return [(row.machine, row.product, row.block, row.part, row.step) for row in rows]


@pytest.mark.parametrize("sizes", [[75], [50, 25], [10, 20, 5, 10, 10, 20]])
def test_typed_sizes_leave_other_products_on_their_machines_and_turns(pumps, sizes):
    text = ", ".join(map(str, sizes))
    plan = typed_plan.with_sizes(pumps.problem, pumps.plan, product="CP-65", text=text)
    assert [block.size for block in plan.blocks if block.product == "CP-65"] == sizes
    assert turns(evaluate(pumps.problem, plan), "CP-65") == turns(pumps, "CP-65")


def test_typing_the_sizes_that_are_shown_changes_nothing(pumps):
    text = ", ".join(str(block.size) for block in pumps.plan.blocks if block.product == "CP-40")
    plan = typed_plan.with_sizes(pumps.problem, pumps.plan, product="CP-40", text=text)
    assert evaluate(pumps.problem, plan).operations == pumps.operations


PACKED = replace(
    EXAMPLE,
    products=[EXAMPLE.products[0]._replace(demand=20, min_size=3, max_size=8, pack=2)],
    stock=[{"item": "Product", "quantity": 5}],
)


def test_the_rules_for_sizes_are_stated():
    assert typed_plan.size_rules(EXAMPLE, "Product") == "The sizes must add up to the demand, 4."
    assert typed_plan.size_rules(PACKED, "Product") == (
        "The sizes must add up to the demand less stock, 15. "
        "Each is at least 3, at most 8 and a multiple of 2 (except the last)."
    )


@pytest.mark.parametrize(
    ("text", "remedy"),
    [("8 8 4", "less stock, 15"), ("10 5", "max_size"), ("8 6 1", "min_size"), ("7 8", "pack")],
)
def test_sizes_against_the_rules_are_refused(text, remedy):
    plan = Plan([Block("Product", 8), Block("Product", 7)])
    with pytest.raises(InputError, match=remedy):
        typed_plan.with_sizes(PACKED, plan, product="Product", text=text)


@pytest.mark.parametrize("text", ["", "2.5, 1.5", "-1, 5", "two"])
def test_what_is_no_size_is_refused(text):
    with pytest.raises(InputError, match="not a block size"):
        typed_plan.with_sizes(EXAMPLE, HALVES, product="Product", text=text)
