"""`exact` as a user meets it: proofs, limits, stopping and refusals."""

import math
import threading
from pathlib import Path

import pytest

pytest.importorskip("ortools")
from sched_core import Block, InputError, Plan, evaluate, read, solve
from sched_core.methods import exact
from sched_core.methods.exact import EXACT, rounds
from sched_core.methods.exact.constraints import build
from sched_core.methods.exact.formulation import InterruptedBuildError
from sched_core.methods.exact.outline import whole_outline
from sched_core.model.rules import Rule
from sched_core.timing.schedule import score_plan
from tests.exact_alone import proven_score, solve_alone
from tests.small_shops import changeovers, down, parallel, small_shop


@pytest.mark.parametrize(("sample", "best"), [("worked-example", 43), ("batch-example", 92)])
def test_it_proves_the_papers_optima(sample, best):
    result = solve(read(sample), "exact", iterations=10**6)
    assert (result.makespan, result.status) == (best, "optimal")
    assert evaluate(result.problem, result.to_dict()).makespan == best


def test_it_builds_nothing_if_the_start_is_proven(monkeypatch):
    monkeypatch.setattr(rounds, "build", lambda *_: pytest.fail("a model was built"))
    assert solve(small_shop({"A": [("S", 2)]}, {"A": 3}), "exact").status == "optimal"


def test_it_returns_nothing_worse_than_its_start():
    problem = read("worked-example")
    orders = [("Part 2", "Part 3", "Part 1"), ("Part 1", "Part 3", "Part 2")]
    start = Plan((Block("Product", 3, orders[0]), Block("Product", 1, orders[1])))
    assert solve(problem, "exact", start=start, time_limit=0).makespan == 43


def test_the_same_iterations_give_the_same_result():
    problem = read("batch-example")
    first, second = (solve(problem, "exact", iterations=300, seed=3) for _ in range(2))
    assert (first.plan, first.bounds) == (second.plan, second.bounds)
    assert first.status == "feasible"


def test_it_reports_the_solvers_progress_and_can_be_stopped(monkeypatch):
    monkeypatch.setattr(rounds, "_limits_for_the_start", lambda search: (None, 1))
    stop, reports = threading.Event(), []

    def stop_at_an_improvement(progress):
        reports.append(progress)
        if progress.makespan < reports[0].makespan:
            stop.set()

    limits = {"time_limit": 60, "stop": stop, "progress": stop_at_an_improvement}
    result = solve(read("batches"), "exact", **limits)
    assert result.makespan < reports[0].makespan
    assert result.status == "feasible"
    assert result.seconds < 60


def test_building_stops_when_the_search_is_over():
    with pytest.raises(InterruptedBuildError):
        build(whole_outline(read("worked-example").shop), 50, lambda: True)


def test_a_model_with_fewer_blocks_improves_a_plan_but_proves_nothing():
    stages = [{"stage": "S", "transfer": "lot"}]
    search = solve_alone(
        small_shop({"A": [("S", 1, 1), ("T", 1)]}, {"A": 1000}, stages=stages),
        hint=True,
        iteration_limit=20_000,
    )
    assert search.makespan < search.history[0].score.makespan
    assert search.bounds == {}


@pytest.mark.parametrize(("time", "proves"), [(1 / 3, True), (0.125, True), (math.pi / 7, False)])
def test_rounded_times_prove_nothing(time, proves):
    routes = {"A": [("S", time), ("T", 3)], "B": [("S", 3), ("T", 1)], "C": [("S", 2), ("T", 2)]}
    search = solve_alone(small_shop(routes, dict.fromkeys("ABC", 1)), iteration_limit=10_000)
    assert search.makespan == pytest.approx(time + 6)
    assert ("exact" in search.bounds) == proves


def test_a_huge_demand_costs_nothing_if_blocks_are_few():
    product = {"demand": 900_000, "max_blocks": 2}
    stages = [{"stage": "S", "transfer": "lot"}]
    problem = small_shop({"A": [("S", 1), ("T", 2)]}, {"A": product}, stages=stages)
    search = solve_alone(problem, iteration_limit=100_000)
    assert (search.makespan, search.proven) == (300_000 + 1_800_000, True)


@pytest.mark.parametrize(
    ("up_again", "known", "best"),
    [(14, 0, (0, 30)), (14.1, 0, (0.3, 30.1)), (14.1, 0.2, (0.3, 30.1)), (20, 1.5, (2, 6))],
)
def test_less_tardiness_may_take_far_longer_than_the_start(up_again, known, best):
    """The start ends at 6. Downtime after that decides whether the long way is better."""
    problem = small_shop(
        {"A": [("S", 5)], "B": [("S", 1)]},
        {"A": 1, "B": 1},
        orders=[
            {"product": "A", "quantity": 1, "due": 5, "weight": 2},
            {"product": "B", "quantity": 1, "due": 30, "weight": 3},
        ],
        changeovers=changeovers("S", {"AB": 20}),
        downtime=down("S", (10, up_again)),
    )
    start = Plan((Block("B", 1), Block("A", 1)))
    search = solve_alone(problem, plan=start, tardiness_bound=known, iteration_limit=10_000)
    assert search.score[:2] == pytest.approx(best)
    assert proven_score(search) == pytest.approx(best)
    assert search.bounds == {}  # the start is shorter


def test_a_result_is_optimal_once_tardiness_and_makespan_are_proven():
    result = solve(read(Path(__file__).parents[2] / "real/orders.json"), "exact", iterations=10**5)
    assert (result.tardiness, result.tardiness_bound, result.status) == (5, 5, "optimal")
    assert result.lower_bound <= 40 < result.makespan


@pytest.mark.parametrize("weight", [1 / 3, math.pi])
def test_rounded_weights_prove_nothing(weight):
    orders = [
        {"product": name, "quantity": 1, "due": 1, "weight": own}
        for name, own in (("A", 1), ("B", weight))
    ]
    problem = small_shop({"A": [("S", 1)], "B": [("S", 1)]}, {"A": 1, "B": 1}, orders=orders)
    search = solve_alone(problem, iteration_limit=10_000)
    assert search.score.tardiness == pytest.approx(min(weight, 1))
    assert search.proven == (weight < 1)


def test_an_equal_plan_has_no_more_setups_or_blocks_than_the_start():
    problem = read("worked-example")
    start = solve(problem, iterations=20_000, workers=1)
    before = score_plan(problem.shop, start.plan)
    after = solve_alone(problem, plan=start.plan, hint=True, iteration_limit=5_000).score
    assert (before.makespan, after) == (43, before)


def test_a_better_plan_has_no_needless_blocks():
    problem = small_shop({"A": [("S", 1, 3)]}, {"A": 8}, machines=parallel("S", 2))
    search = solve_alone(problem, plan=Plan((Block("A", 8),)), iteration_limit=50_000)
    assert search.score == (0, 7, 6, 2)


def test_it_refuses_what_is_too_large_and_says_why():
    problem = small_shop({"A": [("S", 1)]}, {"A": 500}, machines=parallel("S", 1, aging=0.1))
    with pytest.raises(InputError, match=r"500 steps to order .* aging .* the limit is 100,000"):
        solve(problem, "exact")


def test_it_refuses_by_name_the_rules_that_it_does_not_know(monkeypatch):
    monkeypatch.setattr(exact, "KNOWN_RULES", exact.KNOWN_RULES - {Rule.AGING, Rule.SPEEDS})
    assert solve(small_shop({"A": [("S", 1)]}, {"A": 2}), "exact").makespan == 2
    machines = parallel("S", 1, aging=0.1, speed=2)
    with pytest.raises(InputError, match="does not know aging and maintenance or machine speeds"):
        solve(small_shop({"A": [("S", 1)]}, {"A": 2}, machines=machines), "exact")


def test_downtime_after_the_end_does_not_count_towards_the_size():
    nights = down("S", *((24 * day + 16, 24 * day + 24) for day in range(20_000)))
    problem = small_shop({"A": [("S", 5), ("T", 1)]}, {"A": 4}, downtime=nights)
    assert EXACT.unsuited(problem) is None
    assert solve_alone(problem, iteration_limit=10_000).bounds == {"exact": 29}
