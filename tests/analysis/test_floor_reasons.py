"""The explanations on shops with tools and people."""

from collections import Counter
from dataclasses import astuple, replace

import numpy as np
import pytest

from sched_core import Block, Plan, evaluate
from sched_core.analysis import critical_path, explain_order, machine_times, stage_loads, summary
from sched_core.checker.pieces import piece_times
from sched_core.model.plan import Run
from tests.analysis.results import (
    assert_is_a_critical_path,
    calendar_of,
    checked,
    floor_result,
    mode_of,
    two_presses,
)

SEEDS = range(150)
MOULD = {"resources": [{"resource": "Mould", "kind": "tool"}], "needs": [{"resource": "Mould"}]}


def planned(**tables):
    return evaluate(two_presses(**tables), Plan([Block("P", 1), Block("Q", 1)]))


def spans(links):
    return [(link.kind, link.start, link.end, link.subject) for link in links]


def test_every_path_adds_up_and_names_what_its_work_needs():
    seen = Counter()
    for result in map(floor_result, SEEDS):
        for order in (None, *range(len(result.orders))):
            assert_is_a_critical_path(result, order)
            path = critical_path(result, order)
            seen.update(link.kind for link in path.links)
            for queue in path.queues:
                seen["queue", queue.kind] += 1
                assert queue.start < queue.end <= queue.operation.start + 1e-6
                holder = min(path.links, key=lambda link: abs(link.end - queue.end))
                assert holder.end == pytest.approx(queue.end)
                for row in (queue.operation, holder.operation):
                    assert queue.subject in [need.resource for need in mode_of(result, row).needs]
    assert min(seen[kind] for kind in ("tool", "crew", ("queue", "tool"), ("queue", "crew"))) > 5


def test_the_path_adds_up_when_stages_keep_the_product_order():
    for result in map(floor_result, SEEDS[:60]):
        assert_is_a_critical_path(checked(result.problem, Plan(result.plan.blocks, True)))


def test_machine_times_and_loads_leave_out_the_pauses():
    for result in map(floor_result, SEEDS):
        pieces = {p.row: p for p in piece_times(result.problem.shop, result.schedule)}
        worked = Counter()
        for index, row in enumerate(result.operations):
            own, by = pieces.get(index), calendar_of(result, row).worked_by
            times = set(zip(own.starts, own.ends, strict=True)) if own else [(row.start, row.end)]
            worked[row.machine, "working" if own else row.kind] += sum(
                by(b) - by(a) for a, b in times
            )
        loads = Counter()
        for machine in machine_times(result):
            assert sum(astuple(machine)[2:]) == pytest.approx(result.makespan, abs=1e-4)
            for kind in ("working", "setup", "maintenance"):
                time = worked[machine.machine, kind]
                assert getattr(machine, kind) == pytest.approx(time, abs=1e-4)
                loads[machine.stage] += time
        for stage in stage_loads(result).stages:
            assert sum(stage.load) == pytest.approx(loads[stage.stage], abs=1e-3)
            assert np.all(np.subtract(stage.load, stage.capacity) < 1e-4)


def test_the_path_follows_the_mould_and_the_reasons_name_it():
    result = planned(**MOULD)
    path = critical_path(result, "SO-2")
    assert [link.operation.machine for link in path.links] == ["A", "A", "B", "B"]
    assert spans(path.queues) == [("tool", 0, 40, "Mould")]
    waits = " Within that time, work waits 40 min for Mould, in use elsewhere."
    assert explain_order(result, "SO-2").cause.endswith(waits)
    assert summary(result)[-2].endswith(waits)
    assert "Mould" not in explain_order(result, "SO-1").cause


def test_only_the_resource_that_was_short_is_named():
    crews = [("Helper", 2), ("Setter", 1)]
    result = planned(
        resources=[{"resource": name, "kind": "crew", "count": count} for name, count in crews],
        needs=[{"resource": name, "during": "setup"} for name, _ in crews],
    )
    assert spans(critical_path(result).queues) == [("crew", 0, 10, "Setter")]


def test_a_crew_that_is_away_is_named():
    result = planned(
        resources=[{"resource": "Setter", "kind": "crew", "count": 2}],
        needs=[{"resource": "Setter", "during": "setup"}],
        downtime=[{"machine": "Setter", "start": 4, "end": 24}],
    )
    assert spans(critical_path(result).links)[:2] == [
        ("setup", 0, 4, None),
        ("crew", 4, 24, "Setter"),
    ]
    assert "20 min without Setter" in explain_order(result, "SO-1").cause
    assert [(own.setup, own.waiting) for own in machine_times(result)] == [(10, 20)] * 2


def test_a_tool_on_a_machine_that_is_busy_at_the_start_is_named():
    problem = two_presses(**MOULD)
    busy = problem.machines[0]._replace(set_up_for="P", free_from=25)
    problem = replace(problem, machines=[busy, problem.machines[1]])
    runs = [Run("B", "Q", 1, "Q", 1, 1, 1), Run("A", "P", 1, "P", 1, 1, 1)]
    result = evaluate(problem, Plan([Block("Q", 1), Block("P", 1)], runs=runs))
    assert spans(critical_path(result, "SO-2").links)[0] == ("tool", 0, 25, "Mould")
    assert "25 min until Mould is available" in explain_order(result, "SO-2").cause
