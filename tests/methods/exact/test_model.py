"""The model alone, with no start from `best` and no lower bounds to hide a fault behind."""

from itertools import permutations

import pytest
from ortools.sat.python import cp_model

from sched_core import read
from sched_core.methods.exact import flow, outline, plans
from sched_core.methods.exact.building import build
from sched_core.methods.exact.outline import Outline, until, whole_outline
from sched_core.methods.exact.proving import fixed_model
from sched_core.timing.schedule import schedule_plan
from tests.brute_force import optimum
from tests.exact_alone import solve_alone
from tests.random_problems import random_plan, random_problem
from tests.small_shops import changeovers, down, parallel, small_shop
from tests.tiny_problems import brute_force_disputes, sandwich_disputes, tiny_problems

AMPLE = 200_000


def proven_optimum(problem):
    search = solve_alone(problem, iteration_limit=AMPLE)
    assert search.proven
    return search.makespan


@pytest.mark.parametrize(("sample", "best"), [("worked-example", 43), ("streaming-example", 52)])
def test_the_papers_examples(sample, best):
    assert proven_optimum(read(sample)) == best


def test_a_detour_beats_the_direct_changeover():
    setups = dict.fromkeys(permutations("ABC", 2), 100) | {("A", "B"): 1, ("B", "C"): 1}
    routes = {part: [("S", 1)] for part in "CAB"}
    problem = small_shop(routes, dict.fromkeys("CAB", 1), changeovers=changeovers("S", setups))
    assert proven_optimum(problem) == 5


def test_maintenance_inside_a_lot():
    machines = parallel("S", 1, aging=1, maintenance=1.5)
    problem = small_shop(
        {"A": [("S", 1)]}, {"A": {"demand": 4, "max_blocks": 1}}, machines=machines
    )
    assert proven_optimum(problem) == 2 + 3 + 1.5 + 2 + 3


def test_maintenance_after_a_setup_frees_the_blocked_machine_sooner():
    routes = {"A": [("S", 1), ("T", 2)], "B": [("S", 1), ("T", 2, 1)], "C": [("S", 6)]}
    problem = small_shop(
        routes,
        dict.fromkeys("ABC", 1),
        machines=parallel("T", 1, aging=1, maintenance=1),
        stages=[{"stage": "S", "buffer": "none"}, {"stage": "T", "setup": "on_arrival"}],
    )
    assert proven_optimum(problem) == optimum(problem) == 11


def test_blocked_lots_swap_machines():
    routes = {"A": [("S", 2), ("T", 2)], "B": [("T", 2), ("S", 2)]}
    stages = [{"stage": name, "buffer": "none"} for name in "ST"]
    assert proven_optimum(small_shop(routes, {"A": 1, "B": 1}, stages=stages)) == 4


def test_downtime_holds_up_a_piece_inside_a_lot():
    routes = {"A": [("S", 1), ("T", 3)]}
    problem = small_shop(routes, {"A": {"demand": 4, "max_blocks": 1}}, downtime=down("S", (1, 10)))
    assert proven_optimum(problem) == 11 + 3 * 3


def test_it_agrees_with_brute_force():
    for problem in tiny_problems(150, 4, 7):
        assert brute_force_disputes(problem, iteration_limit=AMPLE) == []


def test_no_bound_is_above_its_optimum_and_no_method_below():
    for problem in tiny_problems(25, 8, 14):
        search = solve_alone(problem, hint=True, iteration_limit=AMPLE)
        assert search.proven, problem.name
        assert sandwich_disputes(problem, search) == []


def test_it_holds_every_schedule_at_just_its_makespan(monkeypatch):
    """Given a schedule's decisions, the model finds its makespan: no rule is missing or added."""
    for module in (flow, plans):
        monkeypatch.setattr(module, "numbering", lambda *_: None)
    for seed in range(90):
        problem = random_problem(seed, demand=4)
        schedule = schedule_plan(problem, random_plan(problem, seed))
        whole = whole_outline(until(problem.shop, schedule.makespan))
        if whole.size < 3_000:
            canvas, solver = build(whole, schedule.makespan), cp_model.CpSolver()
            solver.parameters.num_workers = 1
            assert solver.solve(fixed_model(canvas, problem, schedule)) == cp_model.OPTIMAL, seed
            assert canvas.ticks.time(int(solver.objective_value)) == schedule.makespan, seed


def test_whole_lots_and_single_pieces_give_the_same_optimum(monkeypatch):
    problems = [random_problem(n, 1, without=("split", "aging"), demand=4) for n in range(60)]
    problems = [p for p in problems if sum(p.shop.workload.values()) <= 15]
    by_lot = [proven_optimum(problem) for problem in problems]
    monkeypatch.setattr(outline, "_needs_pieces", lambda *_: True)
    assert [proven_optimum(problem) for problem in problems] == by_lot


def test_downtime_alone_needs_no_single_pieces_where_lots_move_whole():
    routes, windows = {"A": [("S", 1), ("T", 1)]}, down("S", (5, 8))
    by_piece = small_shop(routes, {"A": 9}, downtime=windows)
    by_lot = small_shop(
        routes, {"A": 9}, downtime=windows, stages=[{"stage": "S", "transfer": "lot"}]
    )
    assert whole_outline(by_piece.shop).piecewise == {"A"}
    assert whole_outline(by_lot.shop).piecewise == set()
    assert not Outline(by_piece.shop, {"A": 9}, frozenset()).is_whole_problem
    assert not Outline(by_lot.shop, {"A": 8}, frozenset()).is_whole_problem
