"""The model alone, with no start from `best` and no lower bounds to hide a fault behind."""

from collections import Counter
from itertools import permutations

import pytest

pytest.importorskip("ortools")
from ortools.sat.python import cp_model

from sched_core import check, read
from sched_core.methods.exact import outline, plans
from sched_core.methods.exact.constraints import build, by_piece
from sched_core.methods.exact.outline import Outline, whole_outline, with_downtime_until
from sched_core.methods.exact.plans import cut_into_smallest, fixed_model
from sched_core.model.objective import Score
from sched_core.timing.schedule import schedule_plan, score_plan, with_runs
from tests.brute_force import optimum, piece_steps
from tests.exact_alone import solve_alone
from tests.random_problems import random_plan, random_problem
from tests.small_shops import changeovers, down, parallel, small_shop
from tests.tiny_problems import brute_force_disputes, sandwich_disputes, tiny_problems

AMPLE = 200_000
# Rules under which a product may have to be timed piece by piece.
UNEVEN = ("split", "aging", "shifts", "downtime", "wide_downtime", "loads", "stock", "bought_parts")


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
    assert proven_optimum(problem) == optimum(problem)[1] == 11


def test_blocked_lots_swap_machines():
    routes = {"A": [("S", 2), ("T", 2)], "B": [("T", 2), ("S", 2)]}
    stages = [{"stage": name, "buffer": "none"} for name in "ST"]
    assert proven_optimum(small_shop(routes, {"A": 1, "B": 1}, stages=stages)) == 4


def test_downtime_holds_up_a_piece_inside_a_lot():
    routes = {"A": [("S", 1), ("T", 3)]}
    problem = small_shop(routes, {"A": {"demand": 4, "max_blocks": 1}}, downtime=down("S", (1, 10)))
    assert proven_optimum(problem) == 11 + 3 * 3


def test_it_agrees_with_brute_force():
    for problem in tiny_problems(120, 3, 6):
        assert brute_force_disputes(problem, iteration_limit=AMPLE) == []


def test_no_bound_is_above_its_optimum_and_no_method_below():
    for problem in tiny_problems(14, 7, 11):
        search = solve_alone(problem, hint=True, iteration_limit=AMPLE)
        assert search.proven, problem.name
        assert sandwich_disputes(problem, search) == []


def least(model, objective):
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    model.minimize(objective)
    assert solver.solve(model) == cp_model.OPTIMAL
    return int(solver.objective_value)


def compare_one_schedule(problem, seed):
    """Given a schedule's decisions, the model must find its figures. False if it is too large."""
    plan = random_plan(problem, seed)
    score = score_plan(problem.shop, plan)
    whole = whole_outline(with_downtime_until(problem.shop, score.makespan))
    blocks = Counter(block.product for block in plan.blocks)
    with_a_spare = {name: min(blocks[name] + 1, most) for name, most in whole.blocks.items()}
    if (fitted := Outline(whole.shop, with_a_spare, whole.piecewise)).size > 3_000:
        return False
    cp = build(fitted, score.makespan)
    model = fixed_model(cp, problem.shop, plan)
    late = cp.ticks.tardiness(least(model, cp.tardiness()) if cp.late else 0)
    found = late, cp.ticks.time(least(model, cp.makespan))
    assert found == pytest.approx(score[:2]), problem.name
    return True


def test_it_holds_every_schedule_at_just_its_figures(monkeypatch):
    """No rule is missing or added."""
    for module in (plans, by_piece):
        monkeypatch.setattr(module, "numbering", lambda *_: None)
    assert sum(compare_one_schedule(random_problem(n, demand=4), n) for n in range(100)) >= 60


def test_a_few_pieces_stand_for_a_large_lot():
    problems = (random_problem(n, without=UNEVEN[: 5 + n % 4], demand=60) for n in range(60))
    assert sum(compare_one_schedule(problem, n) for n, problem in enumerate(problems)) >= 30


def test_the_finest_blocks_do_as_well_as_any():
    cut = 0
    for seed in range(80):
        problem = random_problem(seed, without=("split", "loads", "blocking", "max_blocks"))
        shop, plan = problem.shop, with_runs(problem.shop, random_plan(problem, seed))
        in_smallest_blocks = cut_into_smallest(
            shop, plan, whole_outline(with_downtime_until(shop, 0)).in_smallest_blocks
        )
        assert check(problem, schedule_plan(problem.shop, in_smallest_blocks)) == [], seed
        assert not Score(*score_plan(problem.shop, plan)[:3]).beats(
            Score(*score_plan(problem.shop, in_smallest_blocks)[:3])
        )
        cut += len(in_smallest_blocks.blocks) > len(plan.blocks)
    assert cut >= 20


def test_whole_lots_and_single_pieces_give_the_same_optimum(monkeypatch):
    problems = [random_problem(n, 1, without=UNEVEN[:2], demand=4) for n in range(70)]
    problems = [p for p in problems if piece_steps(p) <= 10 and not whole_outline(p.shop).piecewise]
    assert len(problems) >= 15

    def optima():
        searches = [solve_alone(problem, iteration_limit=AMPLE) for problem in problems]
        assert all(search.proven for search in searches)
        return [figure for search in searches for figure in search.score[:2]]

    by_lot = optima()
    monkeypatch.setattr(outline, "_needs_pieces", lambda *_: True)
    monkeypatch.setattr(outline, "smallest_blocks_suffice", lambda *_: False)
    assert optima() == pytest.approx(by_lot)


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
