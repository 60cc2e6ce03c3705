"""The papers' figures and the model's own examples."""

import pytest

from sched_core import Block, InputError, Plan, evaluate, read
from tests.small_shops import changeovers, down, parallel, small_shop

FOUR_PLANS = [((1, 1, 1, 1), "123"), ((2, 2), "123"), ((3, 1), "123"), ((3, 1), "231")]


def blocks(sizes, order=None, product="Product"):
    parts = order and [f"Part {number}" for number in order]
    return [Block(product, size, parts) for size in sizes]


def timed(problem, **sizes):
    return evaluate(problem, Plan([Block(name, n) for name, ns in sizes.items() for n in ns]))


def rows(result, kind):
    return [(row.machine, row.start, row.end) for row in result.operations if row.kind == kind]


@pytest.mark.parametrize(
    ("sample", "makespans"),
    [("worked-example", [54, 50, 49, 44]), ("streaming-example", [67, 61, 61, 52])],
)
def test_the_four_plans_of_the_worked_examples(sample, makespans):
    problem = read(sample)
    assert [evaluate(problem, Plan(blocks(*plan))).makespan for plan in FOUR_PLANS] == makespans


def test_an_order_for_each_block_saves_a_setup_and_is_optimal():
    result = evaluate(read("worked-example"), Plan(blocks([3], "231") + blocks([1], "132")))
    assert (result.makespan, result.status) == (43, "optimal")


@pytest.mark.parametrize(("sizes", "makespan"), [([100], 300), ([10] * 10, 120)])
def test_smaller_blocks_overlap_stages_that_move_whole_lots(sizes, makespan):
    stages = [{"stage": stage, "transfer": "lot"} for stage in "XYZ"]
    problem = small_shop({"A": [(stage, 1) for stage in "XYZ"]}, {"A": 100}, stages=stages)
    assert timed(problem, A=sizes).makespan == makespan


@pytest.mark.parametrize(
    "windows", [[(5, 8)], [(6, 8), (5, 7), (6.5, 7)], [(7, 8), (5, 7), (2, 2)]]
)
@pytest.mark.parametrize(("time", "demand"), [(10, 1), (1, 10), (0.1, 100)])
def test_downtime_pauses_work(windows, time, demand):
    problem = small_shop({"A": [("X", time)]}, {"A": demand}, downtime=down("X", *windows))
    assert timed(problem, A=[demand]).makespan == 13


def test_work_that_ends_as_a_downtime_begins_is_not_held_by_rounding_noise():
    problem = small_shop({"A": [("X", 0.1)]}, {"A": 3}, downtime=down("X", (0.3, 50)))
    assert timed(problem, A=[3]).makespan == 0.3


def test_large_times_come_without_noise():
    problem = small_shop({"A": [("X", 0.1, 0.7), ("Y", 3.3)]}, {"A": 9_000_001})
    assert timed(problem, A=[3_000_000, 6_000_001]).makespan == 29_700_004.1


def test_one_lot_takes_one_of_three_machines_unless_it_is_split():
    shop = {"routes": {"A": [("X", 2, 5)]}, "products": {"A": 6}, "machines": parallel("X", 3)}
    assert timed(small_shop(**shop), A=[6]).makespan == 5 + 12
    split = small_shop(**shop, stages=[{"stage": "X", "split": True}])
    assert timed(split, A=[6]).makespan == 5 + 4


def test_assembly_waits_for_a_whole_kit():
    products = {"P": {"demand": 2, "assembly_time": 10}}
    bom = [{"product": "P", "part": "A", "quantity": 3}]
    problem = small_shop({"A": [("X", 1), ("Y", 2)]}, products, bom=bom)
    assert rows(timed(problem, P=[2]), "assembly") == [("Assembly", 7, 27)]


def test_a_blocked_lot_leaves_when_the_next_setup_begins():
    stages = [{"stage": "X", "buffer": "none"}, {"stage": "Y", "setup": "on_arrival"}]
    routes = {part: [("X", 1), ("Y", 5)] for part in "AB"}
    tables = {"stages": stages, "changeovers": changeovers("Y", {"AB": 2})}
    result = timed(small_shop(routes, {"A": 1, "B": 1}, **tables), A=[1], B=[1])
    assert (rows(result, "blocked"), rows(result, "setup")) == ([("X", 2, 6)], [("Y", 6, 8)])


@pytest.mark.parametrize(
    ("maintenance", "demand", "makespan", "count"),
    [(None, 4, 15 + 20 + 25 + 30, 0), (12, 4, 35 + 12 + 35, 1), (12, 3, 15 + 20 + 25, 0)],
    ids=["not possible", "pays", "too little work is left"],
)
def test_aging_and_the_maintenance_rule(maintenance, demand, makespan, count):
    machines = parallel("X", 1, aging=0.5, maintenance=maintenance)
    result = timed(small_shop({"A": [("X", 10)]}, {"A": demand}, machines=machines), A=[demand])
    assert (result.makespan, len(rows(result, "maintenance"))) == (makespan, count)


def crossing_jobs(order):
    stages = [{"stage": stage, "buffer": "none"} for stage in "XY"]
    routes = {"A": [("X", 2), ("Y", 1)], "B": [("Y", 3), ("X", 1)]}
    problem = small_shop(routes, {"A": 1, "B": 1}, stages=stages)
    runs = [
        {"machine": routes[job][step - 1][0], "product": job, "block": 1, "part": job, "step": step}
        for job, step in order
    ]
    return problem, {"blocks": [{"product": job, "size": 1} for job in "AB"], "runs": runs}


def test_blocked_lots_may_swap_machines():
    assert evaluate(*crossing_jobs([("A", 1), ("B", 1), ("A", 2), ("B", 2)])).makespan == 4


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"machine": "Y"}, "runs, row 1, column machine"),
        ({"block": 2}, "no such lot"),
        ({"step": 3}, "no step 3"),
        ({"quantity": 10**30}, "pieces 1 to 1"),
        ({"first": 0}, "pieces 1 to 1"),
        ({"maintenance": "soon"}, "runs, row 1, column maintenance"),
    ],
)
def test_a_wrong_run_is_refused_by_row(change, words):
    problem, plan = crossing_jobs([("A", 1), ("B", 1), ("A", 2), ("B", 2)])
    plan["runs"][0] |= change
    with pytest.raises(InputError, match=words):
        evaluate(problem, plan)


@pytest.mark.parametrize(
    "order", [[("A", 1), ("A", 2), ("B", 1)], [("A", 2), ("B", 2), ("A", 1), ("B", 1)]]
)
def test_missing_or_misplaced_runs_are_refused(order):
    with pytest.raises(InputError, match="runs"):
        evaluate(*crossing_jobs(order))


def test_runs_need_to_be_in_order_only_on_each_machine():
    early, late = [("A", 2), ("A", 1)], [("B", 1), ("B", 2)]
    in_flow = evaluate(*crossing_jobs(early[::-1] + late))
    assert evaluate(*crossing_jobs(early + late)).schedule == in_flow.schedule


def test_a_deadlock_in_given_runs_is_refused():
    stages = [{"stage": "X", "buffer": "none"}]
    problem = small_shop({p: [("X", 1), ("Y", 1)] for p in "AB"}, {"A": 1, "B": 1}, stages=stages)
    runs = [
        {"machine": "XY"[step - 1], "product": job, "block": 1, "part": job, "step": step}
        for job, step in [("A", 1), ("B", 1), ("B", 2), ("A", 2)]
    ]
    with pytest.raises(InputError, match="wait for each other"):
        evaluate(problem, {"blocks": [{"product": j, "size": 1} for j in "AB"], "runs": runs})
