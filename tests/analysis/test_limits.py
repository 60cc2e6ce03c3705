"""Time is counted in plans timed, so that these tests do not depend on the computer."""

import threading
from types import SimpleNamespace

import pytest

from sched_core import InputError, analysis
from sched_core.analysis.what_if import limits
from sched_core.analysis.what_if.changes import possible_changes
from sched_core.jit import compiled
from sched_core.timing.timetable import Timetable
from tests.analysis.results import in_equal_blocks, sample, stored, worked_example

ANALYSES = {
    "block_curve": lambda result, **given: analysis.block_curve(result.problem, **given),
    "product_curve": lambda result, **given: analysis.product_curve(result, "CP-65", **given),
    "simpler_plans": analysis.simpler_plans,
    "what_would_help": analysis.what_would_help,
    "when_could_we_deliver": lambda result, **given: analysis.when_could_we_deliver(
        result, "CP-65", 20, **given
    ),
}
QUICK = {"iterations": 20, "workers": 1}
# No single step of an analysis times more plans than this. Whole analyses time hundreds.
ONE_STEP = 20


@pytest.fixture
def clock(monkeypatch):
    """Each plan that is timed takes a second. At `stop_at` seconds, `stop` is set."""
    clock = SimpleNamespace(seconds=0, stop_at=None, stop=threading.Event())
    of_blocks = Timetable.of_blocks

    def counted(*given, **named):
        clock.seconds += 1
        if clock.seconds == clock.stop_at:
            clock.stop.set()
        return of_blocks(*given, **named)

    monkeypatch.setattr(Timetable, "of_blocks", counted)
    monkeypatch.setattr(compiled, "time", SimpleNamespace(perf_counter=lambda: clock.seconds))
    return clock


@pytest.mark.parametrize("name", ANALYSES)
def test_a_stop_at_any_point_ends_the_work_and_is_named(name, clock):
    result = sample("pump-factory", 3)
    clock.seconds = 0
    assert ANALYSES[name](result, **QUICK).caveat == ""
    whole = clock.seconds
    assert whole > 2 * ONE_STEP
    for clock.stop_at in (1, whole // 7, whole // 3, whole * 4 // 5):
        clock.seconds = 0
        clock.stop.clear()
        answer = ANALYSES[name](result, stop=clock.stop, **QUICK)
        assert clock.seconds - clock.stop_at <= ONE_STEP
        assert answer.caveat.startswith("Stopped early: ")


@pytest.mark.parametrize("name", ANALYSES)
@pytest.mark.parametrize("time_limit", [0, 15])
def test_the_time_limit_covers_the_work_between_the_searches(name, time_limit, clock):
    result = sample("pump-factory", 3)
    clock.seconds = 0
    answer = ANALYSES[name](result, time_limit=time_limit, **QUICK)
    assert clock.seconds <= time_limit + ONE_STEP
    assert answer.caveat.startswith("Time ran out: ")


def test_a_curve_of_large_plans_keeps_its_limit_and_names_the_counts_left_out(clock):
    curve = analysis.block_curve(stored("curve-overruns"), time_limit=3, **QUICK)
    assert clock.seconds <= 3 + ONE_STEP
    searched = {point.count for point in curve.points if point.optimised}
    assert len(curve.points) <= 2
    assert {4, 100} <= set(curve.untried) - searched
    assert "no search with a block count of" in curve.caveat


def test_a_stopped_what_if_names_every_change_that_it_left_out(clock):
    result = sample("pump-factory")
    names = [change.name for change in possible_changes(result)]
    clock.stop.set()
    what_if = analysis.what_would_help(result, stop=clock.stop)
    assert (what_if.variants, list(what_if.untried)) == ((), names)
    assert what_if.caveat.startswith(f"Stopped early: {len(names)} changes were not tried, and may")


def test_a_lucky_search_is_not_trusted_before_the_shop_as_it_is_has_had_its_own(monkeypatch):
    monkeypatch.setattr(limits, "_GRACE_SECONDS", 1e9)
    stop = threading.Event()
    options = {"stop": stop, "progress": lambda now: now.iterations >= 8 and stop.set()}
    poor = in_equal_blocks(sample("lot-streaming").problem, 8)
    what_if = analysis.what_would_help(poor, iterations=500, workers=1, **options)
    verdicts = {variant.verdict for variant in what_if.variants}
    assert "The searches ended too early to tell" in verdicts


@pytest.mark.parametrize("limit", [{"iterations": 0}, {"workers": 0}, {"seed": -1}])
def test_a_limit_that_makes_no_sense_is_refused(limit):
    with pytest.raises(InputError):
        analysis.what_would_help(worked_example(), **limit)
