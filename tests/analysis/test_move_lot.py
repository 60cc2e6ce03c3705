import random
from collections import Counter

import pytest

from sched_core import InputError
from sched_core.analysis import move_lot
from tests.analysis.results import (
    checked,
    floor_result,
    in_equal_blocks,
    line,
    random_result,
    searched_result,
    worked_example,
)
from tests.analysis.turns import blocks_machines, making, modes, step_of, turns


def row_of(result, block, part, step):
    return next(r for r in making(result) if (r.block, r.part, r.step) == (block, part, step))


def test_a_lot_goes_to_another_machine_and_nothing_else_does():
    result = worked_example()
    row = row_of(result, 2, "Part 1", 2)
    moved = checked(result.problem, move_lot(result.problem, result.plan, row, "Stage 2 M1"))
    assert (row.machine, row_of(moved, 2, "Part 1", 2).machine) == ("Stage 2 M2", "Stage 2 M1")
    assert turns(moved, without=[step_of(row)]) == turns(result, without=[step_of(row)])


def test_a_lot_that_is_put_where_it_is_changes_nothing():
    result = worked_example()
    first, second = making(result)[:2]
    for place in {"before": second}, {"machine": first.machine}, {"after": first}, {}:
        assert move_lot(result.problem, result.plan, first, **place) == result.plan


def revisiting():
    """P and Q each go to A, to B and to A again."""
    steps = [(10, "A"), (20, "B"), (30, "A")]
    routes = [{"part": p, "stage": s, "time": 1, "step": n} for p in "PQ" for n, s in steps]
    products = [{"product": name, "demand": 2} for name in "PQ"]
    return in_equal_blocks(line([1, 1], 1, routes=routes, products=products), 1)


def test_only_what_must_follow_is_taken_along():
    result = revisiting()
    problem, plan = result.problem, result.plan

    def orders(plan):
        rows = making(checked(problem, plan))
        return " ".join(f"{row.part}{row.step}" for row in rows)

    assert orders(plan) == "P1 P3 Q1 Q3 P2 Q2"
    last, first = row_of(result, 1, "Q", 3), row_of(result, 1, "P", 1)
    assert orders(move_lot(problem, plan, last, before=first)) == "Q1 Q3 P1 P3 Q2 P2"
    assert orders(move_lot(problem, plan, first, after=last)) == "Q1 Q3 P1 P3 Q2 P2"


@pytest.mark.parametrize(
    ("result", "lot", "place", "message"),
    [
        (revisiting, (1, "P", 3), {"before": (1, "P", 1)}, "before step 10 .* makes its pieces"),
        (revisiting, (1, "P", 1), {"after": (1, "P", 3)}, "after step 30 .* needs its pieces"),
        (revisiting, (1, "P", 1), {"machine": "B"}, '"B" cannot do step 10 .* only on "A"'),
        (worked_example, (1, "Part 1", 2), {"machine": "Stage 2 M9"}, "no machine .* Did you mean"),
        (worked_example, (2, "Part 2", 1), {"before": (1, "Part 1", 1)}, "turns in order"),
    ],
)
def test_a_move_that_cannot_work_is_refused_with_the_reason(result, lot, place, message):
    result = result()
    place = {key: at if key == "machine" else row_of(result, *at) for key, at in place.items()}
    with pytest.raises(InputError, match=message):
        move_lot(result.problem, result.plan, row_of(result, *lot), **place)


def test_any_move_lands_where_it_was_put_or_is_refused():
    outcomes = Counter()
    for seed in range(150):
        result = (
            (searched_result if seed < 40 else random_result)(seed)
            if seed < 90
            else floor_result(seed)
        )
        rng, problem = random.Random(seed), result.problem
        for _ in range(4 * bool(result.operations)):
            row, side = rng.choice(making(result)), rng.choice(["before", "after"])
            stage = problem.shop.machines[row.machine].stage
            near = [r for r in making(result) if problem.shop.machines[r.machine].stage == stage]
            anchor = rng.choice(near if rng.random() < 0.8 else making(result))
            try:
                plan = move_lot(problem, result.plan, row, **{side: anchor})
            except InputError as error:
                reasons = ("cannot do", "its pieces", "turns in order", "block each other")
                outcomes[next(reason for reason in reasons if reason in str(error))] += 1
                continue
            before, result = result, checked(problem, plan)
            outcomes["moved"] += 1
            if any(mode.stage.split for mode in modes(problem)) or step_of(row) == step_of(anchor):
                continue
            there = [step_of(r) for r in making(result) if r.machine == anchor.machine]
            assert (there.index(step_of(row)) < there.index(step_of(anchor))) == (side == "before")
            others = [at for at, b in enumerate(plan.blocks) if b.product != row.product]
            assert blocks_machines(problem) or turns(result, others) == turns(before, others), seed
    assert outcomes["moved"] > 100
    assert len(outcomes) >= 4
