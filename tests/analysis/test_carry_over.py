import random
from collections import Counter
from dataclasses import replace
from itertools import permutations

from sched_core import Block, InputError, Plan
from sched_core.analysis import carry_over
from tests.analysis.results import checked, floor_result, line, random_result, searched_result
from tests.analysis.turns import blocks_machines, turns


def without_one(rng, rows):
    gone = rng.randrange(len(rows) or 1)
    return [row for index, row in enumerate(rows) if index != gone]


def changes(rng, problem):
    """Tables as a planner might change them. Some of the changes are faults."""
    for name in ("machines", "routes", "bom", "orders", "stock", "stages", "products"):
        yield {name: without_one(rng, getattr(problem, name))}
    route, product = rng.choice(problem.routes), rng.choice(list(problem.shop.products))
    yield {"routes": [route._replace(step=None), *(r._replace(step=None) for r in problem.routes)]}
    yield {
        "routes": [*problem.routes, route._replace(part="New", step=None)],
        "bom": [*problem.bom, {"product": product, "part": "New", "quantity": 2}],
    }
    yield {"orders": [*problem.orders, {"product": product, "quantity": 3, "due": 4}]}
    yield {"stock": [*problem.stock, {"item": route.part, "quantity": 2}]}
    for cells in {"demand": rng.randint(1, 20)}, {"max_size": 2, "max_blocks": None}, {"pack": 2}:
        yield {"products": [row._replace(**cells) for row in problem.products]}
    yield {"stages": [{"stage": stage, "buffer": "none"} for stage in problem.shop.stages]}
    yield {"machines": [row._replace(maintenance=None) for row in problem.machines]}
    yield {"block_order": None if problem.block_order else "free"}


def test_after_any_change_the_plan_is_valid():
    carried = Counter()
    for seed in range(20):
        result, rng = searched_result(seed), random.Random(seed)
        for kind, tables in enumerate(changes(rng, result.problem) if result.plan.blocks else ()):
            try:
                problem = replace(result.problem, **tables)
            except InputError:
                continue
            checked(problem, carry_over(result, problem))
            carried[kind] += 1
    assert len(carried) == 17
    assert carried.total() > 150


def test_a_plan_carries_over_to_quite_another_shop():
    for seed in range(60):
        problem = random_result(seed + 1).problem
        assert checked(problem, carry_over(random_result(seed), problem)).plan.blocks or (
            not problem.shop.products
        )


def test_other_times_leave_every_turn_as_it_was():
    for result in map(searched_result, range(40)):
        slower = [row._replace(time=2 * row.time) for row in result.problem.routes]
        problem = replace(result.problem, routes=slower)
        if not blocks_machines(problem):
            assert turns(checked(problem, carry_over(result, problem))) == turns(result)
        renamed = replace(result.problem, name="Another name")
        assert checked(renamed, carry_over(result, renamed)).schedule == result.schedule


def test_a_plan_with_tools_and_people_carries_over():
    for seed in range(60):
        result = floor_result(seed)
        renamed = replace(result.problem, name="Another name")
        assert checked(renamed, carry_over(result, renamed)).schedule == result.schedule
        for old, new in permutations([result, random_result(seed), floor_result(seed + 1)], 2):
            checked(new.problem, carry_over(old, new.problem))


def test_blocks_go_on_serving_their_orders():
    def shop(**quantities):
        orders = [{"order": name, "product": "P", "quantity": n} for name, n in quantities.items()]
        return line([1], None, orders=orders)

    result = checked(shop(A=4, B=6, C=2), Plan([Block("P", size) for size in (4, 6, 2)]))
    for problem, sizes in [
        (shop(A=4, C=2), [4, 2]),
        (shop(A=7, B=6, C=2), [7, 6, 2]),
        (shop(A=4, B=6, New=1, C=2), [4, 7, 2]),
        (line([1], 24), [8, 12, 4]),
    ]:
        assert [block.size for block in carry_over(result, problem).blocks] == sizes
