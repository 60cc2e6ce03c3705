import random
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest

from sched_core import Block, Plan, evaluate, lower_bounds, read, solve, solving
from sched_core.bounds import OrderBounds, explain_bounds, order_bounds
from sched_core.bounds.makespan import block_count, cheapest_runs
from sched_core.bounds.relaxation import least_setups
from sched_core.bounds.relaxation.relaxed_shop import RelaxedShop
from tests.bounds.disputes import by_search
from tests.small_shops import changeovers, down, parallel, small_shop

FIRST, *OTHERS = read("worked-example").machines


def line(seed, demand, machines=2, parts=3, assembly=(3, 12)):
    """One product: one machine, then parallel ones, then assembly."""
    draw = random.Random(seed).randint
    routes = {
        part: [("X", draw(0, 4), draw(0, 6)), ("Y", draw(1, 12), draw(0, 8))]
        for part in "ABCDEFG"[:parts]
    }
    products = {"P": {"demand": demand, "assembly_time": draw(*assembly)}}
    bom = [{"product": "P", "part": part} for part in routes]
    return small_shop(routes, products, machines=parallel("Y", machines), bom=bom)


def test_the_published_figures():
    bounds = lower_bounds(read("worked-example"))
    assert [bounds[name] for name in ("LB1", "LB2", "LB3", "blocks")] == [40, 26.5, 37, 43]
    assert lower_bounds(read("batch-example"))["batch"] == 73


@pytest.mark.parametrize(
    "change",
    [
        {"stages": [{"stage": "Stage 2", "split": True}]},
        {"changeovers": [{"stage": "Stage 1", "from": "Part 1", "to": "Part 2", "setup": 0}]},
        {"downtime": down("Assembly M1", (1, 2))},
        {"stock": [{"item": "Part 1", "quantity": 1}]},
        {"orders": [{"product": "Product", "quantity": 1, "release": 1}]},
        {"machines": [row._replace(speed=2) for row in read("worked-example").machines]},
        {"routes": [row._replace(load=2) for row in read("worked-example").routes]},
        {"machines": [FIRST._replace(set_up_for="Part 1"), *OTHERS]},
        {"routes": [row._replace(wait=1) for row in read("worked-example").routes]},
    ],
)
def test_published_bounds_are_left_out_where_their_assumptions_fail(change):
    bounds = explain_bounds(replace(read("worked-example"), **change))
    assert bounds
    assert not any(bound.published for bound in bounds)


def test_bounds_round_up_to_the_common_factor_of_all_times():
    def bound(time, speed=1, **tables):
        routes = {part: [("X", time)] for part in "AB"} | {"C": [("X", 2 * time)]}
        shop = small_shop(
            routes, {"A": 3, "B": 2, "C": 1}, machines=parallel("X", 2, speed=speed), **tables
        )
        return lower_bounds(shop)["stage"]

    assert (bound(1), bound(1.1), bound(60), bound(1, speed=2)) == (4, 4.4, 240, 2)
    assert bound(1 / 3) == pytest.approx(7 / 6)
    assert bound(60, downtime=down("X1", (1_000, 1_001))) == 210
    assert bound(60, orders=[{"product": "A", "quantity": 1, "release": 0.5}]) == 210
    example = read("batch-example")
    routes = [row._replace(time=row.time + 0.1) for row in example.routes]
    assert lower_bounds(replace(example, routes=routes))["batch"] == pytest.approx(208.5 / 3 + 4.1)


def test_changeovers_that_break_the_triangle_inequality():
    setups = {a + b: 100 for a, b in permutations("ABC", 2)} | {"AB": 1, "BC": 1}
    routes = {part: [("X", 1)] for part in "ABC"}
    problem = small_shop(routes, dict.fromkeys("CAB", 1), changeovers=changeovers("X", setups))
    result = solve(problem, iterations=500)
    assert (result.makespan, result.lower_bound) == (5, 5)


def test_downtime_aging_and_eligibility_raise_the_stage_bound():
    def bound(step=("X", 10), **tables):
        return lower_bounds(small_shop({"A": [step]}, {"A": 4}, **tables))["stage"]

    assert bound(downtime=down("X", (5, 8), (100, 200))) == 43
    assert bound(machines=parallel("X", 1, aging=0.5)) == 90
    assert bound(machines=parallel("X", 1, aging=0.5, maintenance=12)) == 82
    assert bound(("X", 10, 0, ["X1"]), machines=parallel("X", 2)) == 40


def test_a_lot_confined_to_one_machine_may_follow_other_work_without_its_first_setup():
    routes = {"A": [("X", 1)], "B": [("Y", 10), ("X", 1, 50, ["X1"])]}
    tables = {"machines": parallel("X", 2), "changeovers": changeovers("X", {"AB": 0})}
    assert max(lower_bounds(small_shop(routes, {"A": 1, "B": 1}, **tables)).values()) == 11


def test_the_bounds_for_one_product_hold_against_an_optimum_that_is_proven_without_them():
    pytest.importorskip("ortools")
    from tests.exact_alone import solve_alone

    met = 0
    for seed in range(24):
        demand, parts = (4, 2) if seed % 2 else (2, 3)
        problem = line(seed, demand, machines=1 + seed % 3, parts=parts)
        search = solve_alone(problem, iteration_limit=200_000)
        bound = max(lower_bounds(problem).values())
        assert search.proven, seed
        assert bound <= search.makespan, seed
        met += bound == search.makespan
    assert met >= 6  # where it is met, a bound that is too high by 1 shows


@pytest.mark.parametrize("what", ["makespan", "tardiness", "end"])
def test_a_bound_above_a_schedule_is_raised_and_only_noise_is_dropped(what, monkeypatch):
    orders = [{"product": "A", "quantity": 1, "due": 0}]
    problem, plan = small_shop({"A": [("X", 10)]}, {"A": 1}, orders=orders), Plan([Block("A", 1)])

    def claiming(value):
        own = {"makespan": 0.0, "tardiness": 0.0, "end": 0.0, what: value}
        monkeypatch.setattr(solving, "lower_bounds", lambda _: {"stage": own["makespan"]})
        on_orders = OrderBounds(own["tardiness"], (own["end"],))
        monkeypatch.setattr(solving, "order_bounds", lambda _: on_orders)
        result = evaluate(problem, plan)
        return max(result.lower_bound, result.tardiness_bound, result.orders[0].earliest)

    assert claiming(10 + 1e-9) == 10
    with pytest.raises(RuntimeError, match=r"is 10\.001, above the 10"):
        claiming(10.001)


def test_every_bound_takes_a_first_setup_from_one_place(monkeypatch):
    """Each machine has one step here, so without first setups none is left."""
    monkeypatch.setattr(least_setups, "first_setup", lambda mode: 0.0)
    for seed in range(30):
        draw = random.Random(seed).randint
        times = {part: [(f"{part}{n}", draw(1, 9)) for n in "12"] for part in "ABC"}
        tables = {
            "products": {"P": {"demand": 4, "assembly_time": 5}, "C": {"demand": 2}},
            "bom": [{"product": "P", "part": part} for part in "AB"],
            "orders": [{"product": name, "quantity": 2, "due": draw(0, 9)} for name in "PPC"],
            "downtime": down("A1", (3, 5)) if seed % 2 else [],
        }
        with_setups = {part: [(*step, 50) for step in route] for part, route in times.items()}
        one, other = (small_shop(routes, **tables) for routes in (times, with_setups))
        assert lower_bounds(one) == lower_bounds(other), seed
        assert order_bounds(one) == order_bounds(other), seed


def splits(demand):
    for cuts in product((False, True), repeat=demand - 1):
        ends = [unit for unit, cut in enumerate(cuts, 1) if cut] + [demand]
        yield list(zip([0, *ends], ends, strict=False))


@pytest.mark.parametrize("seed", range(20))
def test_the_block_programme_finds_the_best_split(seed):
    problem = line(seed, demand=7)
    routes = [[step.modes[0] for step in route] for route in problem.shop.routes.values()]
    assembly = problem.products[0].assembly_time
    setups = [first.setup for first, _ in routes]

    def block_end(number, done, end, order):
        size, latest = end - done, 0
        leaves = number * sum(setups) - (number - 1) * max(setups)
        leaves += end * sum(first.time for first, _ in routes)
        for first, second in reversed(order):
            first_out = leaves - (size - 1) * first.time
            latest = max(
                latest,
                first_out + second.time + (7 - done) * assembly,
                max(leaves + second.time, first_out + size * second.time) + (8 - end) * assembly,
            )
            leaves -= first.setup + size * first.time
        return latest

    expected = min(
        max(
            min(block_end(number, *block, order) for order in permutations(routes))
            for number, block in enumerate(split, 1)
        )
        for split in splits(7)
    )
    assert lower_bounds(problem)["blocks"] == expected


def test_interpolating_large_blocks_never_raises_the_block_bound(monkeypatch):
    reaches = [RelaxedShop(line(seed, demand=300, parts=5).shop) for seed in range(20)]
    exact = [next(block_count.block_bound(relaxed)).value for relaxed in reaches]
    monkeypatch.setattr(block_count, "_EXACT_CELLS", 10)
    for relaxed, value in zip(reaches, exact, strict=True):
        assert 0.9 * value <= next(block_count.block_bound(relaxed)).value <= value + 1e-6


@pytest.mark.parametrize("seed", range(40))
def test_each_step_buys_its_cheapest_runs(seed):
    rng, units, pace = np.random.default_rng(seed), 40, 10.0
    weights = rng.random(units) ** 6
    weights /= weights.sum()
    time, setup, lead = rng.uniform(0, 14), rng.uniform(0, 20), rng.uniform(0, 15)

    def paid(until):
        return weights @ np.maximum(until - np.arange(units) * pace, 0)

    cheapest = [0.0]
    for last in range(1, units + 1):
        begins = (last - 1) * pace + lead + time
        ends = [begins - (last - done) * time for done in range(last)]
        cheapest.append(paid(begins + setup) + min(np.subtract(cheapest, list(map(paid, ends)))))
    step, tables = (
        np.array([(time, setup, lead)], cheapest_runs.StepRecord.dtype),
        cheapest_runs._tables(weights, pace),
    )
    assert cheapest_runs._buy_all(step, pace, tables) == pytest.approx(cheapest[-1])
    assert weights @ tables.busy == pytest.approx(cheapest[-1])


def test_pacing_beats_the_workload_at_a_parallel_bottleneck_and_holds():
    raised = 0
    for seed in range(10):
        problem = line(seed, demand=30, parts=6, assembly=(12, 14))
        bounds = lower_bounds(problem)
        assert bounds["pacing"] <= by_search(problem, iterations=20_000), seed
        raised += bounds["pacing"] > bounds["stage"]
    assert raised >= 8
