"""What-ifs in shops with tools, crews, families and machines that are set up."""

from collections import Counter
from dataclasses import replace

import pytest

from sched_core import Problem, analysis, evaluate
from sched_core.analysis.what_if.changes import possible_changes
from sched_core.analysis.what_if.limits import Limits
from sched_core.analysis.what_if.what_would_help import Entrant, _Contest
from tests.analysis.results import (
    assert_agrees_with_its_tables,
    changed_problems,
    in_equal_blocks,
    week,
)
from tests.random_floors import random_floor

TOOL = {"resource": "Mould", "kind": "tool", "mount": 10}
EARLY = {"days": "Mon-Fri", "start": "06:00", "end": "14:00", "shift": "Early"}
LATE = EARLY | {"start": "14:00", "end": "22:00", "shift": "Late"}


def presses(**tables):
    """Two jobs of 100 min for two presses."""
    given = {
        "machines": [{"machine": name, "stage": "Press"} for name in ("P1", "P2")],
        "routes": [{"part": part, "stage": "Press", "time": 100} for part in "XY"],
        "products": [{"product": part, "demand": 1} for part in "XY"],
    }
    return Problem(**given | tables)


def crew(name="Operator", **counts):
    rows = [{"resource": name, "kind": "crew", "count": n, "shift": s} for s, n in counts.items()]
    return {"resources": rows, "needs": [{"resource": name}]}


def changed(problem):
    return changed_problems(in_equal_blocks(problem, 1))


def weekly_hours(problem, name="Operator"):
    """For each strength of the crew, the hours in which it has at least that."""
    levels = problem.shop.resources[name].levels
    return {size: round(168 * calendar.share_up) for size, calendar in levels}


@pytest.mark.parametrize(
    ("resource", "name", "before", "after"),
    [
        (TOOL, "One more copy of Mould", 210, 110),
        ({"resource": "Operator", "kind": "crew"}, "One more Operator", 200, 100),
    ],
)
def test_one_more_of_what_both_presses_need_helps_most(resource, name, before, after):
    problem = presses(resources=[resource], needs=[{"resource": resource["resource"]}])
    what_if = analysis.what_would_help(in_equal_blocks(problem, 1), iterations=500, workers=1)
    best = next(own for own in what_if.variants if not own.name.startswith("Demand"))
    assert (what_if.base.makespan, best.name, best.result.makespan) == (before, name, after)
    assert best.verdict.startswith("Proven")
    assert best.problem == replace(problem, resources=[resource | {"count": 2}])


def test_many_tools_take_no_search_away_from_the_stages():
    parts = [f"Part {number}" for number in range(20)]
    problem = presses(
        machines=[{"machine": f"{s}{n}", "stage": s} for s in "ABCDEFGHIJ" for n in (1, 2)],
        routes=[{"part": p, "stage": "ABCDEFGHIJ"[n % 10], "time": 9} for n, p in enumerate(parts)],
        products=[{"product": part, "demand": 1} for part in parts],
        resources=[{"resource": part, "kind": "tool"} for part in parts],
        needs=[{"resource": part, "part": part} for part in parts],
    )
    result = in_equal_blocks(problem, 1)
    contest = _Contest(
        Entrant.of(result), list(possible_changes(result)), Limits(None, 1, 0, 1, None, None)
    )
    contest.run()
    searched = Counter(change.kind for change, own in contest.entrants.items() if own.is_searched)
    assert searched == {"machine": 10, "tool": 4, "demand": 2}


def test_what_never_runs_short_is_not_tried():
    spare = [TOOL | {"count": 2}, {"resource": "Idle", "kind": "crew"}]
    names = changed(presses(resources=spare, needs=[{"resource": "Mould"}]))
    assert [name for name in names if "One more" in name] == ["One more machine in Press"]


def test_a_person_is_tried_in_each_shift_that_is_short_even_if_it_has_nobody():
    def tried(**counts):
        problems = changed(week(shifts=[EARLY, LATE], **crew(**counts))).items()
        return {name: weekly_hours(own) for name, own in problems if "Operator" in name}

    assert tried(Early=2, Late=1) == {"One more Operator in shift Late": {2: 80}}
    assert tried(Early=1) == {
        "One more Operator in shift Early": {2: 40},
        "One more Operator in shift Late": {1: 80},
    }


def test_a_further_machine_is_empty_and_free_but_has_the_needs_and_changeovers_of_its_model():
    busy = {"machine": "P1", "stage": "Press", "set_up_for": "X", "free_from": 30}
    problem = presses(
        machines=[busy],
        resources=[TOOL],
        needs=[{"resource": "Mould", "stage": "P1"}],
        changeovers=[{"stage": "P1", "from": "X", "to": "Y", "setup": 8}],
    )
    problems = changed(problem)
    shop = problems["One more machine in Press"].shop
    twin = shop.machines["Press M2"]
    assert (twin.set_up_for, twin.free_from, twin.calendar.downtime) == (None, 0, ())
    assert shop.tools_of(shop.routes["Y"][0].mode_on("Press M2")) == {"Mould": 1}
    assert shop.machine_changeovers["Press M2", "X", "Y"] == 8
    halved = problems["Setups halved in Press"]
    assert (halved.changeovers[0].setup, halved.resources[0].mount) == (4, 5)


def test_halved_setups_say_so_if_a_tool_serves_other_stages_too():
    problems = changed(week(resources=[TOOL], needs=[{"resource": "Mould"}]))
    assert (
        problems["Setups halved in A, and its tools' mounting everywhere"].resources[0].mount == 5
    )


@pytest.mark.parametrize("name", ["Operator", "B"])
def test_overtime_keeps_the_crew_as_strong_as_it_was_and_can_be_adopted_twice(name):
    problem = week(shifts=[EARLY, LATE], **crew(name, Early=3, Late=2))
    once = changed(problem)["Overtime for all, Mon-Fri 22:00–24:00"]
    twice = changed(once)["Overtime in A, Tue-Sat 00:00–02:00"]
    assert [weekly_hours(own, name) for own in (once, twice)] == [{2: 90, 3: 40}, {2: 100, 3: 40}]
    assert [round(168 * own.calendar.share_up) for own in twice.shop.machines.values()] == [100, 90]


def test_overtime_adds_only_the_people_who_are_missing():
    shifts = [EARLY, LATE | {"machines": ["Operator"]}]
    problems = changed(week(shifts=shifts, **crew(Early=3, Late=1)))
    assert weekly_hours(problems["Overtime in A, Mon-Fri 14:00–16:00"]) == {1: 80, 3: 50}


def test_machines_that_never_close_get_the_overtime_of_their_crew():
    problem = week(shifts=[EARLY | {"machines": ["Operator"]}], **crew(Early=1))
    longer = changed(problem)["Overtime for all, Mon-Fri 14:00–16:00"]
    assert weekly_hours(longer) == {1: 50}
    assert longer.shop.machines == problem.shop.machines


@pytest.mark.parametrize("seed", range(40))
def test_each_change_gives_valid_tables_and_takes_nothing_away(seed):
    problem = random_floor(seed)
    before = problem.shop
    for name, kind, apply in possible_changes(in_equal_blocks(problem, 1)):
        if kind == "demand":
            continue
        own = apply(problem)
        assert_agrees_with_its_tables(own)
        assert own != problem, name
        for machine in before.machines.values():
            assert machine.calendar.joined(own.shop.machines[machine.name].calendar) == (
                machine.calendar
            ), name
        for resource in before.resources.values():
            for size, calendar in resource.levels:
                now = own.shop.resources[resource.name].level_for(size).calendar
                assert calendar.joined(now) == calendar, name


@pytest.mark.parametrize("seed", range(4))
def test_each_answer_has_a_plan_that_gives_its_figures_in_the_true_shop(seed):
    problem, effort = random_floor(seed), {"iterations": 20, "workers": 1}
    result, product = in_equal_blocks(problem, 2), next(iter(problem.shop.products))
    what_if = analysis.what_would_help(result, **effort)
    assert {own.name: own.problem for own in what_if.variants} == changed_problems(result)
    assert what_if.base.rank <= result.rank
    for curve in (
        analysis.block_curve(problem, **effort),
        analysis.product_curve(result, product, **effort),
    ):
        for point in curve.points:
            assert evaluate(problem, point.shortest.plan).makespan == point.shortest.makespan
    for simpler in analysis.simpler_plans(result, **effort):
        assert len(simpler.result.plan.blocks) < len(result.plan.blocks)
    units = problem.shop.products[product].demand
    for offer in analysis.when_could_we_deliver(result, product, units, **effort):
        assert evaluate(replace(offer.result.problem), offer.result.plan).orders[-1].late == 0
