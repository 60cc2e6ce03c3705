"""Makespans that can be worked out by hand, each of which needs one argument."""

import random
from dataclasses import replace
from itertools import pairwise, permutations

import pytest

from sched_core import Block, Plan, Problem, evaluate, lower_bounds, read
from sched_core.bounds import explain_bounds
from tests.small_shops import changeovers, down, parallel, small_shop

WEEKDAYS = {
    "start": "2027-01-04T06:00",
    "shifts": [{"days": "Mon-Fri", "start": "06:00", "end": "14:00"}],
}


def jobs(routes, **tables):
    return small_shop(routes, dict.fromkeys(routes, 1), **tables)


def strongest(problem):
    bounds = lower_bounds(problem)
    return max(bounds.items(), key=lambda bound: bound[1])


@pytest.mark.parametrize("times", [(60, 60, 60, 60), (61, 59, 60.5, 62), (200 / 3,) * 4])
def test_one_of_three_machines_gets_two_of_four_jobs(times):
    routes = {f"Job {n}": [("X", time)] for n, time in enumerate(times)}
    problem = jobs(routes, machines=parallel("X", 3))
    assert lower_bounds(problem)["stage"] == pytest.approx(sum(sorted(times)[:2]))


def test_a_step_that_is_too_long_for_one_machine_needs_two_setups():
    routes = {"A": [("X", 1, 20)], "B": [("X", 1, 20)], "C": [("X", 1, 20)]}
    problem = small_shop(routes, {"A": 100, "B": 10, "C": 10}, machines=parallel("X", 2))
    assert strongest(problem) == ("stage", (120 + 4 * 20) / 2)


def test_a_part_that_is_slow_to_change_from_counts_unless_it_can_be_last():
    setups = {a + b: 50 if a in "AB" else 1 for a, b in permutations("ABCD", 2)}
    problem = jobs({part: [("X", 10)] for part in "ABCD"}, changeovers=changeovers("X", setups))
    assert strongest(problem) == ("stage", 40 + 50 + 1 + 1)


def test_whole_pieces_are_shared_between_alternatives():
    routes = [
        {"part": "A", "step": 1, "stage": "Mill", "time": 6, "setup": 10},
        {"part": "A", "step": 1, "stage": "Centre", "time": 4, "setup": 20},
    ]
    machines = [{"machine": name, "stage": name} for name in ("Mill", "Centre")]
    problem = Problem(
        machines=machines, routes=routes, products=[{"product": "A", "demand": 1_001}]
    )
    assert strongest(problem) == (
        "sharing",
        min(max(10 + 6 * n, 20 + 4 * (1_001 - n)) for n in range(1_001)),
    )


def test_each_part_counts_where_it_is_relatively_fastest():
    times = {"A": (1, 3), "B": (2, 3), "C": (5, 4)}
    routes = [
        {"part": part, "step": 1, "stage": stage, "time": time}
        for part, own in times.items()
        for stage, time in zip("XY", own, strict=True)
    ]
    machines = [{"machine": name, "stage": name} for name in "XY"]
    products = [
        {"product": part, "demand": n} for part, n in zip("ABC", (900, 500, 100), strict=True)
    ]
    # X makes A and 200 of B, and Y the rest.
    name, value = strongest(Problem(machines=machines, routes=routes, products=products))
    assert (name, value) == ("sharing", pytest.approx(1_300, rel=0.003))
    assert value <= 1_300


@pytest.mark.parametrize("seed", range(6))
def test_a_few_jobs_on_one_machine_get_their_best_sequence_of_changeovers(seed):
    draw = random.Random(seed).randint
    setups = {a + b: draw(1, 40) for a, b in permutations("ABCDEF", 2)}
    problem = jobs(
        {part: [("X", 10, 5)] for part in "ABCDEF"}, changeovers=changeovers("X", setups)
    )
    least = min(sum(setups[a + b] for a, b in pairwise(turn)) for turn in permutations("ABCDEF"))
    assert strongest(problem)[1] == 5 + 60 + least


def test_a_busy_assembly_line_forces_short_runs():
    routes = {"A": [("X", 2, 6)], "B": [("X", 2, 6)]}
    products = {name: {"demand": 5, "assembly_time": 4} for name in "PQ"}
    bom = [{"product": name, "part": part} for name in "PQ" for part in "AB"]
    problem = small_shop(routes, products, bom=bom)
    bounds = lower_bounds(problem)
    blocks = [Block("P", 5, ("A", "B")), Block("Q", 4, ("B", "A")), Block("Q", 1, ("A", "B"))]
    assert bounds["stage"] == 56
    assert bounds["runs"] == evaluate(problem, Plan(blocks)).makespan == 68


def test_without_a_buffer_long_and_short_jobs_wait_for_each_other():
    routes = {f"{n}": [("X", x), ("Y", y)] for n, (x, y) in enumerate([(1, 5), (9, 5)] * 10)}
    bounds = lower_bounds(jobs(routes, stages=[{"stage": "X", "buffer": "none"}]))
    assert bounds["blocking"] == 1 + 9 * 5 + 10 * 9 + 5
    assert max(lower_bounds(jobs(routes)).values()) <= 110


def test_prices_see_jobs_queue_on_their_way_to_the_bottleneck():
    routes = {
        part: [("X", 10), ("Y", time)] for part, time in zip("ABCD", (40, 41, 42, 43), strict=True)
    }
    routes = {part: [*route, ("Z", 10)] for part, route in routes.items()}
    problem = jobs(routes, machines=parallel("Y", 2))
    bounds = lower_bounds(problem)
    assert bounds["stage"] == 103 < 110 <= bounds["prices"] <= 113


@pytest.mark.parametrize("seed", range(3))
def test_prices_are_the_same_each_time(seed):
    problem = read("blocking")
    stages = [row._replace(setup="ahead") for row in problem.stages[seed:]]
    one, other = (replace(problem, stages=stages, name=name) for name in "ab")
    assert explain_bounds(one) == explain_bounds(other)


def test_work_and_the_way_to_the_end_wait_for_the_next_shift():
    def bound(demand):
        return strongest(small_shop({"A": [("X", 10, 30), ("Y", 5)]}, {"A": demand}, **WEEKDAYS))[1]

    assert (bound(44), bound(45), bound(240)) == (475, 1_445, 7 * 1_440 + 35)


def test_a_calendar_that_all_machines_share_costs_the_block_bound_nothing():
    example = read("worked-example")
    paused = replace(example, downtime=[{"start": 10, "end": 110}])
    assert lower_bounds(paused)["blocks"] == 143


def test_a_small_second_product_does_not_switch_the_bounds_for_one_product_off():
    example = read("worked-example")
    busier = replace(
        example,
        machines=[*example.machines, {"machine": "Own", "stage": "Own"}],
        routes=[*example.routes, {"part": "Spare", "stage": "Own", "time": 1}],
        products=[*example.products, {"product": "Spare", "demand": 1}],
    )
    assert (lower_bounds(busier)["blocks"], lower_bounds(busier)["pacing"]) == (43, 43)


def test_orders_of_two_products_that_are_released_late_queue():
    orders = [{"product": name, "quantity": 2, "release": 100} for name in "AB"]
    problem = small_shop({"A": [("X", 5)], "B": [("X", 7)]}, {"A": 3, "B": 3}, orders=orders)
    assert strongest(problem) == ("stage", 124)


def test_machines_with_different_downtime_share_the_work():
    problem = small_shop(
        {"A": [("X", 1)]}, {"A": 7}, machines=parallel("X", 2), downtime=down("X1", (1, 4))
    )
    assert strongest(problem)[1] == 5
