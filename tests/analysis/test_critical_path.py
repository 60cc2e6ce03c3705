from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from sched_core import Block, Plan, evaluate, solve
from sched_core.analysis import critical_path
from sched_core.checker.pieces import piece_times
from tests.analysis.results import in_equal_blocks, line, random_result, worked_example

SEEDS = range(250)


def totals(result):
    return {kind: time for kind, time in critical_path(result).totals.items() if time}


def assert_is_a_critical_path(result):
    """Against the checker's pieces: the links tile the makespan, and each is what it claims."""
    links = critical_path(result).links
    assert sum(critical_path(result).totals.values()) == pytest.approx(result.makespan, abs=1e-5)
    for before, after in pairwise(links):
        assert before.start < before.end == pytest.approx(after.start, abs=1e-6)
    pieces = {id(result.operations[p.row]): p for p in piece_times(result.problem, result.schedule)}
    for link in links:
        row, length = link.operation, pytest.approx(link.end - link.start, abs=1e-5)
        windows = result.problem.shop.machines[row.machine].downtime
        down = sum(max(0, min(up, link.end) - max(start, link.start)) for start, up in windows)
        if link.kind == "downtime":
            assert down == length
            continue
        assert down == pytest.approx(0, abs=1e-5)
        assert link.kind == {"process": "processing"}.get(row.kind, row.kind)
        own = pieces.get(id(row))
        starts, ends = (own.starts, own.ends) if own else (row.start, row.end)
        worked = np.clip(ends, link.start, link.end) - np.clip(starts, link.start, link.end)
        assert worked.sum() == length


def test_the_path_adds_up_to_the_makespan_under_every_rule():
    kinds = set()
    for seed in SEEDS:
        assert_is_a_critical_path(random_result(seed))
        kinds |= set(totals(random_result(seed)))
    assert kinds == {"setup", "processing", "assembly", "downtime", "maintenance"}


def test_the_path_adds_up_when_stages_keep_the_product_order():
    for seed in SEEDS:
        result = random_result(seed)
        if len(result.problem.shop.products) > 1:
            in_turn = sorted(result.plan.blocks, key=lambda block: block.product)
            for blocks in (in_turn, result.plan.blocks):
                plan = Plan(blocks, keep_product_order=True)
                assert_is_a_critical_path(evaluate(result.problem, plan))


def test_the_path_adds_up_when_a_search_chose_the_machines():
    results = [solve(random_result(seed).problem, iterations=150, workers=1) for seed in range(40)]
    assert any(result.plan.runs for result in results)
    for result in results:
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
