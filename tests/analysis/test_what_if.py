import threading
from dataclasses import replace

import pytest

from sched_core import Plan, evaluate
from sched_core.analysis import carry_over, what_would_help
from sched_core.analysis.comparison import on_time, turned_orders
from sched_core.analysis.what_if.changes import possible_changes
from sched_core.analysis.what_if.limits import Limits
from sched_core.analysis.what_if.what_would_help import Entrant, _Contest, judge
from sched_core.timing.schedule import schedule_plan
from tests.analysis.results import (
    changed_problems,
    in_equal_blocks,
    line,
    random_result,
    sample,
    week,
    worked_example,
)


def test_the_worked_example():
    reports = []
    poor = worked_example((1, 1, 1, 1))
    what_if = what_would_help(poor, iterations=8_000, workers=1, progress=reports.append)
    assert (what_if.base.makespan, what_if.noise) == (43, 0)  # no credit for a better plan alone
    variants = {variant.name: variant for variant in what_if.variants}
    assert len(variants) == 3 + 2 + 2
    assert [v.change for v in what_if.variants] == sorted(v.change for v in what_if.variants)
    assert variants["One more machine in Stage 1"].verdict.startswith("Proven")
    assert what_if.variants[-1].name == "Demand up 25%, to 5"
    changed = changed_problems(poor)
    for variant in what_if.variants:
        assert evaluate(changed[variant.name], variant.result.plan).makespan == 43 + variant.change
    assert reports[-1].share == 1


def test_the_changes_to_the_plant():
    problem, changed = sample("plant").problem, changed_problems(sample("plant"))
    assert "Setups halved in Washing" not in changed  # it has none
    halved = changed["Setups halved in Painting"]
    assert [row.setup for row in halved.changeovers] == [
        row.setup / 2 for row in problem.changeovers
    ]
    assert [row.setup for row in halved.routes[:3]] == [15, 0, 4]
    assert changed["One more machine in Turning"].machines[-1].aging
    milling = changed["One more machine in Milling"].shop.routes["Impeller"][1]
    assert milling.machines == ("Mill 5-axis", "Milling M3")
    assert [row.demand for row in changed["Demand up 9.4%, to 35"].products] == [17, 11, 7]


def test_more_machines_and_shorter_setups_never_start_out_worse():
    dispatch_alone_was_worse = 0
    for result in map(random_result, range(20)):
        for name, problem in changed_problems(result).items():
            if not name.startswith("Demand"):
                plan = carry_over(result, problem)
                kept, dispatched = (
                    schedule_plan(problem.shop, p) for p in (plan, Plan(plan.blocks))
                )
                assert kept.makespan <= result.makespan + 1e-6, name
                dispatch_alone_was_worse += dispatched.makespan > result.makespan
    assert dispatch_alone_was_worse


def test_changes_reach_the_orders_and_the_shifts():
    own = {"days": "Mon-Fri", "start": "06:00", "end": "22:00", "machines": ["A"]}
    problem = week(
        shifts=[own],
        machines=[{"machine": "A", "stage": s} for s in "A"] + [{"machine": "B", "stage": "B"}],
    )
    changed = changed_problems(in_equal_blocks(problem, 1))
    twins = changed["One more machine in A"].shop.machines
    assert twins["A M2"].calendar == twins["A"].calendar
    assert [row.quantity for row in changed["Demand up 8.3%, to 13"].orders] == [11, 2]


def test_more_hours_go_to_their_stage_alone_and_take_none_away():
    """The start lies in a night, A has a lunch break, and B2 works round the clock on weekdays."""
    day = {"days": "Mon-Fri", "start": "06:00", "end": "14:00"}
    problem = week(
        start="2027-01-05T02:00",
        machines=[{"machine": name, "stage": name[0]} for name in ("A", "B1", "B2")],
        shifts=[
            day,
            day | {"end": "12:00", "machines": ["A"]},
            day | {"start": "13:00", "end": "20:00", "machines": ["A"]},
            day | {"end": "06:00", "machines": ["B2"]},
        ],
    )
    changed = changed_problems(in_equal_blocks(problem, 1))

    def hours(own):
        return [round(168 * m.calendar.share_up) for m in own.shop.machines.values()]

    assert hours(problem) == [65, 40, 120]
    assert hours(changed["Overtime in A, Mon-Fri 20:00–22:00"]) == [75, 40, 120]
    assert hours(changed["Another shift in A, Mon-Fri 20:00–04:00"]) == [105, 40, 120]
    assert hours(changed["Overtime in B, up to 2 h a day"]) == [65, 50, 122]
    assert hours(changed["Another shift for all, up to 8 h a day"]) == [105, 80, 128]


def test_the_further_machine_is_like_the_fastest():
    changed = changed_problems(sample("pump-factory"))["One more machine in Lathe"]
    assert changed.shop.machines["Lathe M3"].speed == 1


def test_with_late_orders_changes_are_measured_in_tardiness():
    what_if = what_would_help(in_equal_blocks(week(), 1), iterations=3000, workers=1)
    best = what_if.variants[0]
    assert turned_orders(what_if.base, best.result) == "No longer late: SO-1."
    assert on_time(best.result) == "2 of 2 orders on time"
    assert (what_if.measure, what_if.base.tardiness) == ("tardiness", 510)
    assert (best.name, best.change, best.trusted) == ("One more machine in A", -510, True)
    shift = next(v for v in what_if.variants if v.name.startswith("Another shift for all"))
    assert (shift.change, shift.trusted) == (-510, True)


def test_each_kind_of_change_has_its_finalists():
    base = Entrant.of(sample("pump-factory"))
    changes = list(possible_changes(sample("pump-factory")))
    contest = _Contest(base, changes, Limits(None, 1, 0, 1, None, None))
    contest.entrants = {change: base.in_shop(change.apply(base.problem)) for change in changes}
    found = {own: change for change, own in contest.entrants.items()}
    chosen = [found[own] for own in contest.choose_finalists(changes, 4)]
    assert [change.kind for change in chosen] == ["machine", "setups", "machine", "hours"]
    assert "One more machine in Lathe" in [change.name for change in chosen]


@pytest.mark.parametrize("seed", range(2))
def test_under_any_rules_each_change_is_tried_and_no_help_does_harm(seed):
    what_if = what_would_help(random_result(seed), iterations=20, workers=1)
    tried = {variant.name: variant.problem for variant in what_if.variants}
    assert tried == changed_problems(random_result(seed))
    for variant in what_if.variants:
        assert variant.change <= 0 or variant.name.startswith("Demand")


def test_a_starved_search_makes_no_help_look_harmful():
    what_if = what_would_help(worked_example((2, 1, 1)), iterations=1, workers=1)
    assert all(v.change <= 0 for v in what_if.variants if not v.name.startswith("Demand"))


@pytest.mark.parametrize(
    ("makespan", "bound", "demand", "trusted", "verdict"),
    [
        (89, 80, 1, True, "Proven: no plan for the shop as it is"),
        (94, 80, 1, True, "Larger than"),
        (96, 80, 1, False, "Too small"),
        (100, 80, 1, False, "No difference"),
        (100, 100, 1, True, "Proven: this cannot shorten"),
        (103, 101, 2, True, "Proven: no plan can avoid"),
        (103, 95, 2, False, "Too small"),
        (110, 95, 2, True, "Larger than"),
        (110, 95, 1, False, "Too small"),
    ],
)
def test_verdicts_with_a_base_of_100_a_bound_of_90_and_a_noise_of_5(
    makespan, bound, demand, trusted, verdict
):
    base = replace(in_equal_blocks(line([100], 1), 1), bounds={"any": 90})
    other = replace(in_equal_blocks(line([makespan / demand], demand), 1), bounds={"any": bound})
    variant = judge("A change", base, other, noise=5)
    assert (variant.trusted, variant.verdict[: len(verdict)]) == (trusted, verdict)


def test_stopping_ends_the_searches_and_keeps_what_they_found(monkeypatch):
    monkeypatch.setattr("sched_core.analysis.what_if.limits._GRACE_SECONDS", 1e9)
    stop, searches = threading.Event(), set()

    def stop_in_the_third_search(progress):
        searches.add(progress.iterations)
        if progress.iterations >= 2:
            stop.set()

    options = {"stop": stop, "progress": stop_in_the_third_search}
    what_if = what_would_help(worked_example(), iterations=2_000, workers=1, **options)
    assert (max(searches), len(what_if.variants)) == (3, 7)
    assert what_if.caveat.startswith("Stopped early: some searches were left out")
    for variant in what_if.variants:
        assert variant.verdict != "No difference was found"
