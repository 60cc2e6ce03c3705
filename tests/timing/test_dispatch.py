"""The compiled dispatch against a word-for-word reading of the rule, and against its replay."""

from collections import Counter
from types import SimpleNamespace

import pytest

from sched_core import Plan, evaluate
from sched_core.timing.schedule import with_runs
from tests.random_problems import RELEASED_RULES, random_plan, random_problem


def lots_of(shop, plan):
    lots, numbers, last_assembly = [], Counter(), {}
    for block in plan.blocks:
        product = shop.products[block.product]
        numbers[product.name] += 1
        name = (product.name, numbers[product.name])
        parts = [
            SimpleNamespace(
                name=(*name, part),
                steps=list(shop.routes[part]),
                pieces=[0.0] * block.size * product.parts[part],
                quantity=product.parts[part],
                needs=[],
            )
            for part in block.order
        ]
        lots += parts
        if product.assembly:
            needs = parts + last_assembly.get(product.name, [])
            lots.append(
                SimpleNamespace(
                    name=(*name, None), steps=[product.assembly], pieces=None, needs=needs
                )
            )
            lots[-1].parts, lots[-1].size = parts, block.size
            last_assembly[product.name] = [lots[-1]]
    return lots


def dispatch_by_the_book(shop, plan):
    """Each step's machine and end, for shops with buffers and without splits, aging or downtime."""
    lots, placed = lots_of(shop, plan), {}
    idle, last = dict.fromkeys(shop.machines, 0.0), {}
    while waiting := [lot for lot in lots if lot.steps and not any(n.steps for n in lot.needs)]:
        for lot in waiting:
            if lot.pieces is None:
                units = range(1, lot.size + 1)
                lot.pieces = [max(p.pieces[u * p.quantity - 1] for p in lot.parts) for u in units]
        # Assembly takes nothing from the other stages, so it can wait until they are dispatched.
        waiting = [lot for lot in waiting if lot.steps[0].part] or waiting
        lot = min(waiting, key=lambda x: max(x.pieces[0], min(map(idle.get, x.steps[0].machines))))
        step = lot.steps.pop(0)
        machine = min(step.machines, key=idle.get)
        before = last.get(machine)
        [mode] = step.modes
        change = (mode.stage.name, before and before.part, step.part)
        setup = 0 if before == step else shop.changeovers.get(change, mode.setup)
        time = max(idle[machine], lot.pieces[0] * mode.stage.setup_on_arrival) + setup
        for index, arrival in enumerate(lot.pieces):
            time = lot.pieces[index] = max(time, arrival) + mode.time
        if mode.stage.moves_whole:
            lot.pieces = [time] * len(lot.pieces)
        idle[machine], last[machine] = time, step
        placed[*lot.name, step.number or None] = machine, time
    return placed


def test_the_dispatch_follows_the_rule():
    for seed in range(120):
        without = ("aging", "blocking", "downtime", "split", "decimals")
        problem = random_problem(seed, 3, without=without, among=RELEASED_RULES)
        plan = random_plan(problem, seed)
        placed = {
            (row.product, row.block, row.part, row.step): (row.machine, row.end)
            for row in evaluate(problem, plan).operations
            if row.quantity
        }
        assert placed == dispatch_by_the_book(problem.shop, plan), seed


def test_replaying_the_dispatched_runs_gives_the_same_schedule():
    for seed in range(80):
        problem = random_problem(seed, 3)
        plan = random_plan(problem, seed)
        if plan.blocks:
            replayed = with_runs(problem.shop, plan)
            assert evaluate(problem, replayed).schedule == evaluate(problem, plan).schedule, seed


@pytest.mark.parametrize("seed", range(30))
def test_a_kept_product_order_holds_at_every_stage(seed):
    problem = random_problem(seed, 3, rules=["products", "assembly", "aging", "eligibility"])
    blocks = sorted(random_plan(problem, seed).blocks, key=lambda block: block.product)
    result = evaluate(problem, Plan(blocks, keep_product_order=True))
    for stage in problem.shop.stages.values():
        rows = [r for r in result.operations if r.machine in stage.machines and r.first == 1]
        products = [row.product for row in sorted(rows, key=lambda row: (row.start, row.product))]
        assert products == sorted(products)
