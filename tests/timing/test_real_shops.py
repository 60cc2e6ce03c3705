"""What the rules of real shops do to the times, in cases that can be followed by hand."""

import pytest

from sched_core import Block, InputError, Plan, Problem, evaluate, solve
from sched_core.model.plan import fewest_blocks
from sched_core.timing.compiled_shop import compile_shop
from sched_core.timing.schedule import time_plan, with_runs

WEEKDAYS = [{"days": "Mon-Fri", "start": "06:00", "end": "14:00"}]


def line(times, demand, **tables):
    stages = [f"S{number}" for number in range(len(times))]
    return Problem(
        machines=[{"machine": stage, "stage": stage} for stage in stages],
        routes=[{"part": "P", "stage": s, "time": t} for s, t in zip(stages, times, strict=True)],
        products=[{"product": "P", "demand": demand}],
        **tables,
    )


def segments_of(problem):
    table = time_plan(compile_shop(problem.shop), Plan(fewest_blocks(problem.shop)))
    return table.flows.pool["used"][0]


def test_shifts_cost_by_the_windows_that_a_lot_crosses_and_not_by_its_pieces():
    shifts = {"start": "2027-01-04T06:00", "shifts": WEEKDAYS}
    few, many = line([48, 96], 100, **shifts), line([0.00048, 0.00096], 10_000_000, **shifts)
    assert segments_of(many) <= 2 * segments_of(few) < 150


def test_the_week_repeats_for_as_long_as_the_work_takes():
    problem = line([60], 40 * 52 * 30, start="2027-01-04T06:00", shifts=WEEKDAYS)
    result = evaluate(problem, Plan(fewest_blocks(problem.shop)))
    assert result.makespan == (52 * 30 - 1) * 10_080 + 4 * 1_440 + 480


def test_an_order_ends_with_its_own_last_unit_inside_a_block():
    orders = [{"product": "P", "quantity": 7, "due": 30}, {"product": "P", "quantity": 3, "due": 5}]
    result = evaluate(line([1, 2], 12, orders=orders), Plan([Block("P", 12)]))
    assert [(order.end, order.late) for order in result.orders] == [(21, 0), (7, 2)]
    assert (result.makespan, result.tardiness, result.objective) == (25, 2, "tardiness")


def test_a_later_block_waits_for_an_earlier_one_that_is_released_late_unless_the_order_is_free():
    orders = [
        {"product": "P", "quantity": 1, "due": 1, "release": 10},
        {"product": "P", "quantity": 1, "due": 2},
    ]
    plan = Plan([Block("P", 1), Block("P", 1)])
    kept, free = (line([1], 2, orders=orders, block_order=rule) for rule in ("keep", "free"))
    assert [order.end for order in evaluate(kept, plan).orders] == [11, 12]
    assert [order.end for order in evaluate(free, plan).orders] == [11, 1]


def test_a_shop_whose_stock_fills_every_order_has_nothing_to_make():
    tables = {"orders": [{"product": "P", "quantity": 2, "due": 3}]}
    result = solve(line([1], 2, stock=[{"item": "P", "from": 8}], **tables))
    assert (result.makespan, result.tardiness, result.status) == (0, 5, "optimal")
    assert result.orders[0].cannot_be_on_time


def test_runs_that_leave_out_a_step_are_refused():
    problem = line([1, 2], 3)
    plan = with_runs(problem.shop, Plan([Block("P", 3)]))
    with pytest.raises(InputError, match='step 2 of "P" in block 1 is missing'):
        evaluate(problem, Plan(plan.blocks, runs=plan.runs[:1]))


def test_edd_runs_the_products_by_their_first_due_date():
    problem = Problem(
        machines=[{"machine": "M", "stage": "S"}],
        routes=[{"part": part, "stage": "S", "time": 1} for part in "ABC"],
        products=[{"product": "A", "demand": 1}],
        orders=[
            {"product": p, "quantity": 1, "due": d} for p, d in (("B", 9), ("C", 20), ("C", 2))
        ],
    )
    assert [b.product for b in solve(problem, "EDD/Fixed/Equal/Given").plan.blocks] == [*"CBA"]
