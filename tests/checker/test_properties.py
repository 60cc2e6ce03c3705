"""The fast timing and the checker agree on random problems, and damage does not get through."""

import random
from dataclasses import replace

import numpy as np
import pytest

from sched_core import Plan, Schedule, check, evaluate
from sched_core.checker import pieces
from sched_core.timing.schedule import schedule_plan
from tests.random_problems import random_plan, random_problem


@pytest.fixture(scope="module")
def cases():
    problems = [random_problem(seed, size=1 + seed % 3) for seed in range(300)]
    problems += [random_problem(seed, demand=90) for seed in range(300, 340)]
    timed = [(p, schedule_plan(p.shop, random_plan(p, seed))) for seed, p in enumerate(problems)]
    return [(problem, schedule) for problem, schedule in timed if schedule.operations]


def broken_rules(problem, schedule, at, rows):
    """With one row replaced. That the makespan no longer fits must not be what gives it away."""
    operations = (*schedule.operations[:at], *rows, *schedule.operations[at + 1 :])
    damaged = replace(schedule, operations=operations, order_ends=())
    return {violation.rule for violation in check(problem, damaged)} - {"makespan"}


def retimed(schedule, change):
    rows = [
        replace(row, start=change(row.start), end=change(row.end)) for row in schedule.operations
    ]
    ends = tuple(map(change, schedule.order_ends))
    return Schedule(schedule.blocks, tuple(rows), change(schedule.makespan), ends)


def test_the_timing_passes_the_checker(cases):
    for problem, schedule in cases:
        assert check(problem, schedule) == [], problem.name


def test_large_lots_pass_the_checker():
    for seed in range(6):
        problem = random_problem(seed, without=("aging", "split"), demand=200_000)
        assert check(problem, schedule_plan(problem.shop, random_plan(problem, seed))) == [], seed


def test_other_ways_to_write_a_schedule_pass(cases):
    rng = random.Random(0)
    for problem, schedule in cases:
        unblocked = tuple(row for row in schedule.operations if row.kind != "blocked")
        assert check(problem, replace(schedule, operations=unblocked)) == [], problem.name
        noisy = retimed(schedule, lambda time: time + rng.uniform(-0.00099, 0.00099))
        assert check(problem, noisy) == [], problem.name
        if not (problem.downtime or problem.shifts or problem.stock or problem.orders):
            assert check(problem, retimed(schedule, lambda time: time + 7.5)) == [], problem.name


def test_arrays_and_loops_time_pieces_alike(cases, monkeypatch):
    def all_ends(few, slice_size):
        monkeypatch.setattr(pieces, "_FEW", few)
        monkeypatch.setattr(pieces, "_SLICE", slice_size)
        rows = (row for problem, own in cases for row in pieces.piece_times(problem.shop, own))
        return np.concatenate([row.ends for row in rows])

    assert all_ends(0, 7) == pytest.approx(all_ends(10**9, 7), abs=1e-6)


def damages(row, problem):
    """Ways to spoil one row, each as the rows that replace it."""
    if row.kind == "blocked":
        return [[replace(row, end=row.end - 0.01)], [replace(row, start=row.start + 0.01)]]
    stage = problem.shop.machines[row.machine].stage
    used = {stage, *(step.stage for step in problem.routes if step.part == row.part)}
    elsewhere = next((m.machine for m in problem.machines if m.stage not in used), "Unknown")
    ways = [
        [replace(row, end=row.end + 0.01)],
        [replace(row, end=row.end - 0.01)],
        [replace(row, machine="Unknown")],
    ]
    if row.kind != "maintenance":
        ways += [[], [row, row], [replace(row, block=row.block + 1)]]
        ways += [[replace(row, machine=elsewhere)]]
    if row.quantity:
        ways += [[replace(row, quantity=row.quantity + n)] for n in (-1, 1)]
        ways += [[replace(row, first=row.first + 1)], [replace(row, into=("Unknown",))]]
    return ways


def test_damaged_rows_are_rejected(cases):
    rng = random.Random(1)
    for problem, schedule in cases[:300]:
        rows = schedule.operations
        at = rng.randrange(len(rows))
        for damage in damages(rows[at], problem):
            assert broken_rules(problem, schedule, at, damage), (problem.name, rows[at], damage)


def test_no_row_can_start_earlier(cases):
    """The timing leaves no slack, so this fails if either side misses a rule."""
    rng = random.Random(2)
    for problem, schedule in cases[:300]:
        rows = schedule.operations
        for at in rng.sample(range(len(rows)), min(len(rows), 5)):
            for end in (rows[at].end, rows[at].end - 0.01):
                moved = replace(rows[at], start=rows[at].start - 0.01, end=end)
                assert broken_rules(problem, schedule, at, [moved]), (problem.name, rows[at])


def test_wrong_figures_in_a_result_are_rejected(cases):
    rng = random.Random(3)
    for problem, schedule in [case for case in cases if case[0].orders][:60]:
        result = evaluate(problem, Plan(schedule.blocks)).to_dict()
        assert check(problem, result) == [], problem.name
        order = rng.choice(result["orders"])
        margin = 0.01 + 0.002 * sum(row.weight for row in problem.shop.orders)
        for figures, key in (
            (result, "makespan"),
            (result, "tardiness"),
            (order, "end"),
            (order, "late"),
        ):
            true = figures[key]
            for figures[key] in (true - margin, true + margin):
                assert check(problem, result), (problem.name, key)
            figures[key] = true
