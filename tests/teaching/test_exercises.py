"""Exercises: a number's problem never changes, and what a student is told is true."""

import hashlib
import json
import random
from itertools import permutations, product

import pytest

from sched_core import InputError, evaluate, lower_bounds, read
from sched_core.teaching.all_plans import AllPlans, shortest_split, splits
from sched_core.teaching.answers import order_text, sizes_text, typed_plan
from sched_core.teaching.block_bound_by_hand import block_sums
from sched_core.teaching.exercises import (
    NUMBERS,
    new_number,
    numbered_exercise,
    numbered_problem,
    papers_exercise,
)
from sched_core.teaching.one_product import (
    assembly_time,
    part_times,
    plan_of,
    the_product,
    two_stage_shop,
)
from sched_core.timing.schedule import score_plan

EXAMPLE = read("worked-example")


def facts(problem):
    own = the_product(problem)
    times = [tuple(map(int, times)) for times in part_times(problem).values()]
    return times, int(assembly_time(problem)), own.demand, own.max_blocks, len(problem.machines)


def test_a_number_gives_the_same_problem_in_every_release():
    """Teachers have handed these out. If this fails, mend the code and not the test."""
    assert facts(numbered_problem(4711)) == (
        [(3, 5, 2, 4), (5, 3, 2, 3), (3, 3, 3, 4)],
        12,
        7,
        4,
        4,
    )
    spread = [facts(numbered_problem(number)) for number in (*NUMBERS[::20_011], NUMBERS[-1])]
    assert hashlib.sha256(json.dumps(spread).encode()).hexdigest()[:16] == "81eb1de3c51d7cfe"


def test_all_plans_are_timed_as_one_by_one():
    shop = two_stage_shop("", [(3, 2, 1, 5), (1, 4, 2, 2)], demand=4, assembly_time=5, max_blocks=3)
    one_by_one = {
        sizes: [
            score_plan(shop.shop, plan_of(shop, sizes, *orders)).makespan
            for orders in product(permutations((1, 2)), repeat=blocks)
        ]
        for blocks in (1, 2, 3)
        for sizes in product(range(1, 5), repeat=blocks)
        if sum(sizes) == 4
    }
    plans = AllPlans(shop)
    assert sorted(plans.makespans) == sorted(m for own in one_by_one.values() for m in own)
    assert all(plans.shortest_with_sizes(s) == min(own) for s, own in one_by_one.items())
    assert evaluate(shop, plans.shortest_plan()).makespan == plans.makespans.min()
    in_turn = min(own[0] for sizes, own in one_by_one.items() if len(sizes) == 2)
    assert shortest_split(shop, [(1, 2), (1, 2)]) == in_turn


def test_the_hints_lead_from_a_poor_plan_to_the_optimum():
    exercise = papers_exercise(EXAMPLE)
    assert (exercise.papers.makespan, exercise.best.makespan) == (44, 43)
    for sizes, order, hint in (
        ("4", "123", "No plan with 1 block is shorter than 46 min. Try more."),
        ("1 1 1 1", "123", "No plan with 4 blocks is shorter than 48 min. Try fewer."),
        ("2 2", "123", "no order gets these sizes below 45 min"),
        ("3 1", "231", "Each block may have its own"),
        ("3 1", "123 321", "Look for where assembly waits"),
    ):
        assert hint in exercise.hint(evaluate(EXAMPLE, typed_plan(EXAMPLE, sizes, order)))
    assert (exercise.hint(exercise.best), exercise.shorter_plans(exercise.best)) == ("", 0)


def test_a_new_problem_has_a_proven_optimum_that_the_papers_method_misses():
    exercise = numbered_exercise(new_number(random.Random(1)))
    assert exercise.best.makespan == exercise.best.lower_bound < exercise.papers.makespan


def test_the_bound_by_hand_holds_for_each_split_and_is_the_products_on_the_worked_example():
    def by_hand(problem):
        every = (s for blocks in range(1, 5) for s in splits(the_product(problem).demand, blocks))
        return {sizes: max(own.total for own in block_sums(problem, sizes)) for sizes in every}

    assert block_sums(EXAMPLE, (3, 1)) == [(4, 21, 12, 6), (6, 28, 8, 0)]
    assert min(by_hand(EXAMPLE).values()) == lower_bounds(EXAMPLE)["blocks"] == 43
    for exercise in (papers_exercise(EXAMPLE), numbered_exercise(1), numbered_exercise(4711)):
        for sizes, bound in by_hand(exercise.problem).items():
            assert bound <= exercise.all_plans.shortest_with_sizes(sizes)


@pytest.mark.parametrize(
    "sizes", ["3+1", " 3, 1, ", "3 1", "3;1", "3-1", "(3, 1)", "03\xa0+\xa01", "３，１"]
)
def test_sizes_as_people_type_them(sizes):
    assert sizes_text(typed_plan(EXAMPLE, sizes, "123")) == "3 + 1"


@pytest.mark.parametrize(
    ("meant", "spellings"),
    [
        ("2-3-1", ["231", "2,3,1", "2 3 1", "2 – 3 – 1", "2;3;1", "Part 2, part 3, P1", "2->3->1"]),
        ("2-3-1", ["2 then 3 then 1", "[2, 3, 1]", "2-3-1 then 2-3-1", "2-3 1"]),
        ("2-3-1 then 1-3-2", ["231 132", "2-3-1, 1-3-2", "2,3,1; 1,3,2", "2 3 1 THEN 1 3 2"]),
        ("2-3-1 then 1-3-2", ["2-3-1, then 1-3-2", "(2,3,1) (1,3,2)", "2 3 1 1 3 2", "231 + 132"]),
    ],
)
def test_orders_as_people_type_them(meant, spellings):
    assert {order_text(EXAMPLE, typed_plan(EXAMPLE, "3+1", s)) for s in spellings} == {meant}


@pytest.mark.parametrize(
    ("sizes", "order", "says"),
    [
        ("", "", "the block sizes are missing. .*\nthe part order is missing"),
        ("3 + 2", "123", "add up to 5, but the demand is 6. Add 1 unit"),
        ("4 + 4", "123", "Take away 2 units"),
        ("51", "123", r"Put \+ between the sizes"),
        ("6 + 0", "123", '"0" is not a block size'),
        ("7, -1", "123", '"-1" is not a block size'),
        ("2.5 + 3.5", "123", '"2.5" is not a block size'),
        ("9" * 5000, "123", "is not a block size"),
        ("2 1 1 1 1", "123", "these are 5 blocks. Use at most 4"),
        ("6", "1-2-2", '"1-2-2" has part 2 more than once'),
        ("6", "3", "leaves out parts 1 and 2"),
        ("6", "1-2-4", 'has "4", which is no part'),
        ("6", "a-b-c", 'has "a", which is no part'),
        ("6", "then", "the part order is missing"),
        ("3 3", "1-2-3, 3-2", '"3-2" leaves out part 1'),
        ("3 3", "1-2, 3-2-1", '"1-2" leaves out part 3'),
        ("2 2 2", "123 321", "there are 2 orders for 3 blocks"),
    ],
    ids=lambda text: text[:12],
)
def test_a_typing_mistake_is_named(sizes, order, says):
    shop = two_stage_shop("", [(1, 1, 1, 1)] * 3, demand=6, assembly_time=1, max_blocks=4)
    with pytest.raises(InputError, match=says):
        typed_plan(shop, sizes, order)
