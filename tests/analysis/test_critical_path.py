import random
from dataclasses import replace
from typing import get_args

import pytest

from sched_core import Block, InputError, Plan, Result, evaluate, io
from sched_core.analysis import critical_path
from sched_core.analysis.explain.causes import Causes
from sched_core.analysis.explain.critical_path import LinkKind
from sched_core.timing.schedule import schedule_plan
from tests.analysis.results import (
    assert_is_a_critical_path,
    checked,
    in_equal_blocks,
    line,
    random_result,
    searched_result,
    stored,
    week,
    worked_example,
)

SEEDS = range(150)


def totals(result, order=None):
    return {kind: time for kind, time in critical_path(result, order).totals.items() if time}


def test_the_path_adds_up_to_the_makespan_under_every_rule():
    kinds = set()
    for seed in SEEDS:
        assert_is_a_critical_path(random_result(seed))
        kinds |= set(totals(random_result(seed)))
    assert kinds == set(get_args(LinkKind)) - {"tool", "crew"}


def test_an_orders_path_adds_up_to_its_end():
    results = [random_result(seed) for seed in SEEDS[:120]]
    assert sum(len(result.orders) for result in results) > 100
    for result in results:
        for order in range(len(result.orders)):
            assert_is_a_critical_path(result, order)


def test_why_an_order_ends_when_it_does():
    result = in_equal_blocks(week(), 1)
    assert totals(result, "SO-1") == {"processing": 10 * 60 + 30, "closed": 16 * 60}
    assert totals(result, 1) == totals(result)
    with pytest.raises(InputError, match=r'no order "SO1"\. Did you mean "SO-1"'):
        critical_path(result, "SO1")


def test_what_needs_no_machine_is_named():
    orders = [{"order": "SO-1", "product": "P", "quantity": 2, "release": 7}]
    routes = [{"part": "P", "stage": "A", "time": 5, "load": 2, "wait": 20}]
    links = critical_path(in_equal_blocks(line([1], 2, orders=orders, routes=routes), 1)).links
    assert [(link.kind, link.end, link.subject) for link in links] == [
        ("release", 7, "SO-1"),
        ("processing", 12, None),
        ("wait", 32, None),
    ]
    from_stock = line([1], 2, orders=orders, stock=[{"item": "P", "from": 9}])
    [link] = critical_path(evaluate(from_stock, Plan([])), 0).links
    assert (link.kind, link.end, link.subject, link.operation) == ("stock", 9, "P", None)


def test_the_path_adds_up_when_stages_keep_the_product_order():
    for seed in SEEDS[:120]:
        result = random_result(seed)
        if len(result.problem.shop.products) > 1:
            in_turn = sorted(result.plan.blocks, key=lambda block: block.product)
            for blocks in (in_turn, result.plan.blocks):
                plan = Plan(blocks, keep_product_order=True)
                assert_is_a_critical_path(checked(result.problem, plan))


def test_the_path_adds_up_when_a_search_chose_the_machines():
    for result in map(searched_result, range(40)):
        assert_is_a_critical_path(result)


def test_the_worked_example_by_hand():
    # Stage 1 never rests until 36; then one piece of Part 1 takes 2, and its unit 6.
    assert totals(worked_example()) == {"setup": 8, "processing": 30, "assembly": 6}


def test_only_the_pieces_that_matter_are_on_the_path():
    links = critical_path(in_equal_blocks(line([1, 3, 2], demand=1000), 1)).links
    stays = [(link.operation.machine, link.start, link.end) for link in links]
    assert stays == [("A", 0, 1), ("B", 1, 3001), ("C", 3001, 3003)]


def test_downtime_counts_whether_it_pauses_work_or_delays_a_start():
    downtime = [("A", 5, 8), ("B", 12, 15)]
    rows = [{"machine": machine, "start": start, "end": end} for machine, start, end in downtime]
    result = in_equal_blocks(line([10, 1], demand=1, downtime=rows), 1)
    assert totals(result) == {"processing": 11, "downtime": 3 + 2}


def test_a_blocked_machine_passes_the_blame_to_the_one_after_it():
    problem = line([1, 5], demand=3, stages=[{"stage": "A", "buffer": "none"}])
    links = critical_path(in_equal_blocks(problem, 3)).links
    assert [link.operation.machine for link in links] == ["A", "B", "B", "B"]


def test_lots_that_swap_machines_while_one_is_down():
    steps = [("P", "A", 3), ("P", "B", 4), ("Q", "B", 1), ("Q", "A", 9)]
    problem = replace(
        line([1, 1], 1),
        routes=[{"part": part, "stage": stage, "time": time} for part, stage, time in steps],
        products=[{"product": name, "demand": 1} for name in "PQ"],
        stages=[{"stage": stage, "buffer": "none"} for stage in "AB"],
        downtime=[{"machine": "B", "start": 2, "end": 8}],
    )
    places = [("A", "P", 1), ("B", "Q", 1), ("B", "P", 2), ("A", "Q", 2)]
    runs = [{"machine": m, "product": p, "block": 1, "part": p, "step": s} for m, p, s in places]
    plan = Plan([Block("P", 1), Block("Q", 1)]).to_dict() | {"runs": runs}
    assert totals(evaluate(problem, plan)) == {"processing": 3 + 9, "downtime": 5}


def test_nothing_to_make_has_an_empty_path():
    assert critical_path(evaluate(line([1], demand=0), Plan([]))).links == ()


def test_steps_a_billion_times_shorter_than_the_plan_are_on_its_path():
    result = in_equal_blocks(stored("path-with-tiny-steps"), 1)
    links = critical_path(result).links
    assert [(link.operation.machine, link.end) for link in links] == [
        ("M2", 100_000_000),
        ("M1", pytest.approx(100_000_000.001, abs=1e-6)),
        ("M0", 100_000_000.002),
    ]
    assert b"chain of work" in io.export(result, "html")


def test_the_path_is_unbroken_whatever_the_sizes_of_the_times():
    for seed in SEEDS:
        result, rng = random_result(seed), random.Random(seed)
        scales = [1e-9, 1e-7, 1e-5, 1e-3, 1, *([] if result.problem.start else [1e3, 1e6])]
        routes = [
            row._replace(time=row.time * rng.choice(scales), wait=row.wait and rng.choice(scales))
            for row in result.problem.routes
        ]
        problem = replace(result.problem, routes=routes)
        result = Result(problem, result.plan, schedule_plan(problem.shop, result.plan), {}, "timed")
        edges = [edge for link in critical_path(result).links for edge in (link.start, link.end)]
        assert [0, *edges[1::2]] == [*edges[::2], result.makespan]
        assert edges == sorted(edges)


@pytest.mark.parametrize(
    "problem",
    [
        stored("path-through-many-loads"),
        stored("path-through-many-pieces"),
        line([1], 20_000, machines=[{"machine": "A", "stage": "A", "aging": 0.001}]),
    ],
    ids=["loads", "pieces", "aging"],
)
def test_unbroken_work_is_passed_in_one_move(problem, monkeypatch):
    result, moves, causes_of = in_equal_blocks(problem, 1), [], Causes.of

    def counted(causes, start):
        moves.append(start)
        assert len(moves) < 200
        return causes_of(causes, start)

    monkeypatch.setattr(Causes, "of", counted)
    path = critical_path(result)
    assert len(moves) <= len(path.links)
    assert sum(path.totals.values()) == pytest.approx(result.makespan)
