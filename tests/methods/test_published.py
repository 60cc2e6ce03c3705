"""The papers' methods, against the papers."""

from itertools import pairwise

import numpy as np
import pytest

from sched_core import read, solve
from sched_core.methods import batch_ga
from sched_core.methods.nsq import rules
from sched_core.methods.nsq.counts import narrow
from sched_core.methods.nsq.evolution import tournament
from sched_core.methods.nsq.sizes import repair_sizes
from sched_core.methods.nsq.watching import watching
from sched_core.methods.random_keys import HGA, Population
from sched_core.methods.search import Search
from tests.small_shops import parallel, small_shop


def sizes(result):
    return [block.size for block in result.plan.blocks]


def test_the_part_orders_of_the_worked_example():
    problem = read("worked-example")
    orders = {
        q: solve(problem, f"Fixed/Equal/{q}").plan.blocks[0].order for q in ("Johnson", "NEH")
    }
    assert orders == {
        "Johnson": ("Part 2", "Part 3", "Part 1"),
        "NEH": ("Part 1", "Part 3", "Part 2"),
    }


@pytest.mark.parametrize("method", ["SH/SA/Johnson", "SH/GA/Johnson", "Sweep/SA/Insertion"])
def test_the_papers_best_plan_is_found(method):
    result = solve(read("worked-example"), method)
    assert (result.makespan, sizes(result)) == (44, [3, 1])


def test_fixed_equal_blocks():
    assert sizes(solve(read("press-shop"), "Fixed/Equal/Given", blocks=3)) == [67, 67, 66]


def test_johnson_compares_the_halves_of_a_longer_route():
    problem = small_shop({"A": [("X", 1), ("Y", 4), ("Z", 6)]}, {"A": 1})
    assert rules.halves(problem.shop.routes["A"]) == (3, 8)


def test_sh_moves_the_worse_end_by_a_quarter_and_times_each_count_once():
    timed = []

    def makespan(count):
        timed.append(count)
        return abs(count - 30)

    steps = list(narrow(101, makespan))
    assert [(s.low, s.high) for s in steps[:4]] == [(1, 101), (1, 76), (1, 57.25), (15.0625, 57.25)]
    assert len(timed) == len(set(timed))
    assert 30 in timed


def counts_tried(most, makespan, inner):
    steps = list(narrow(most, makespan, inner=inner))
    return {count for step in steps for count in (step.low_count, step.high_count)}


def test_inner_compares_the_quarter_points_and_drops_the_quarter_beyond_the_worse():
    steps = list(narrow(101, lambda count: abs(count - 30), inner=True))
    assert [(s.low, s.low_count, s.high_count, s.high) for s in steps[:3]] == [
        (1, 26, 76, 101),
        (1, 20, 57, 76),
        (1, 15, 43, 57.25),
    ]


def test_inner_finds_the_floor_of_every_single_valley_and_sh_does_not():
    def valley(floor):  # waiting falls with the count, and setups grow
        return lambda count: floor**2 / count + count

    for most in [*range(1, 60), 200, 500]:
        for floor in range(1, most + 1):
            assert floor in counts_tried(most, valley(floor), inner=True), (most, floor)
    assert min(counts_tried(200, valley(8), inner=False) - {1}) > 8


def test_inner_is_a_choice_for_the_count():
    inner, sweep = (solve(read("press-shop"), f"{n}/Equal/Johnson") for n in ("Inner", "Sweep"))
    assert inner.makespan == sweep.makespan


@pytest.mark.parametrize("size", [2, 7, 20])
def test_a_tournament_pairs_off_the_population_in_each_round(size):
    costs, matches = np.arange(size, dtype=float), size // 2
    winners = tournament(np.random.default_rng(size), costs, 40 * matches).reshape(40, matches)
    assert all(len(set(winners_of_a_round)) == matches for winners_of_a_round in winners.tolist())
    assert size - 1 not in winners
    assert size % 2 or (winners == 0).sum() == 40


def watched(method, **parameters):
    options = {"blocks": 5, "seed": 3, "parameters": parameters}
    with watching() as steps:
        result = solve(read("press-shop"), method, **options)
    taken = len(steps)
    assert result.plan == solve(read("press-shop"), method, **options).plan
    assert len(steps) == taken
    return result, steps


def test_watching_sa_shows_every_move_and_changes_nothing():
    result, moves = watched("Fixed/SA/Johnson", moves=3)
    assert len(moves) == 90 * 3
    assert [move.temperature for move in moves[2:4]] == [1000, 950]
    for move, following in pairwise(moves):
        kept = (move.proposal, move.proposal_cost) if move.accepted else (move.sizes, move.cost)
        assert (following.sizes, following.cost) == kept
        assert sum(move.proposal) == 200
        assert move.accepted or move.proposal_cost > move.cost
    assert {m.accepted for m in moves if m.proposal_cost > m.cost} == {True, False}
    assert moves[-1].least_cost == pytest.approx(result.makespan)


@pytest.mark.parametrize("selection", ["roulette", "tournament"])
def test_watching_the_ga_shows_every_birth_and_changes_nothing(selection):
    result, generations = watched("Fixed/GA/Johnson", selection=selection, population=9)
    assert [generation.number for generation in generations] == [*range(len(generations))]
    for old, new in pairwise(generations):
        for birth in new.births:
            parents = [old.population[parent] for parent in birth.parents]
            assert birth.crossed == tuple(parents[at in birth.exchanged][at] for at in range(5))
            assert sum(birth.repaired) == sum(birth.genes) == 200
        assert sorted(b.genes for b in new.births if b.lives_on) == sorted(new.population[6:])
    assert min(generations[-1].costs) == pytest.approx(result.makespan)
    assert result.makespan < min(generations[0].costs)


def test_watching_insertion_shows_every_position_tried():
    result, tried = watched("Fixed/Equal/Insertion")
    order = result.plan.blocks[0].order
    assert [len(t.parts) for t in tried] == [n for n in range(2, len(order) + 1) for _ in range(n)]
    best = min(tried[-len(order) :], key=lambda t: t.cost)
    assert (best.parts, best.cost) == (order, pytest.approx(result.makespan))


def test_nsh_at_three_quarters_is_sh():
    problem = read("press-shop")
    nsh = solve(problem, "NSH/Equal/NEH", parameters={"rate": 0.75})
    assert nsh.plan == solve(problem, "SH/Equal/NEH").plan


def test_sa_makes_the_papers_number_of_moves():
    reports = []
    solve(read("press-shop"), "Fixed/SA/NEH", blocks=5, progress=reports.append)
    assert reports[-1].iterations == 1 + 90 * 25


def test_repair_restores_the_sum_and_leaves_right_rows_alone():
    rows = np.random.default_rng(0).integers(1, 30, (200, 5))
    repaired = repair_sizes(rows, 60)
    assert (repaired.sum(axis=1) == 60).all()
    assert repaired.min() >= 1
    assert (repair_sizes(repaired, 60) == repaired).all()


def two_stage_products():
    routes = {"A": [("X", 2), ("Y", 9)], "B": [("X", 6), ("Y", 3)], "C": [("X", 4), ("Y", 6)]}
    bom = [{"product": "P", "part": part} for part in routes]
    machines = parallel("X", 4) + parallel("Y", 2)
    return small_shop(routes, {"P": {"demand": 1, "assembly_time": 18}}, machines=machines, bom=bom)


def test_the_four_estimates_of_making_time():
    routes = list(two_stage_products().shop.routes.values())
    estimates = [estimate(routes) for estimate in rules.MAKING_TIME.values()]
    assert estimates == [30, 10, 12 / 3 + 18 / 2, 11]


def test_the_bottleneck_index():
    assert rules.bottleneck_index(two_stage_products().shop) == 2


def test_j1_is_short_for_its_combination_and_keeps_the_product_order():
    short, long = (solve(read("aging"), name) for name in ("J1", "J1/Fixed/Equal/NEH"))
    assert short.plan == long.plan
    assert short.plan.keep_product_order
    assert any(row.kind == "maintenance" for row in short.operations)


def crossed(left, right, point):
    child = np.zeros(len(left), np.int64)
    batch_ga.cross(np.array(left), np.array(right), point, child, np.zeros(11, bool))
    return child


def test_the_batch_papers_crossover_and_mutation():
    mother, father = [4, 6, 8, 3, 1, 5, 2, 10, 7, 9], [3, 10, 7, 4, 2, 6, 8, 5, 9, 1]
    first, second = crossed(mother, father, 5), crossed(father, mother, 5)
    assert first.tolist() == [4, 6, 8, 3, 1, 10, 7, 2, 5, 9]
    # Its Table 2 repeats the parent here; Table 3 has the child that its rule gives.
    assert second.tolist() == [3, 10, 7, 4, 2, 6, 8, 1, 5, 9]
    for child in (first, second):
        batch_ga.mutate(child, 2)
    assert first.tolist() == [4, 8, 6, 3, 1, 10, 7, 2, 5, 9]
    assert second.tolist() == [3, 7, 10, 4, 2, 6, 8, 1, 5, 9]


def test_batch_ga_solves_its_example():
    assert solve(read("batch-example"), "BatchGA", iterations=2_000).makespan == 92


@pytest.fixture
def population():
    return Population(Search(read("blocking").shop, HGA.settings({"population": 20}), {}))


def test_a_key_holds_the_first_machine_and_the_order(population):
    table = population.decode(np.array([[1.5, 0.9, 0.1, 1.2, 0.6, 1.7]]))
    assert table.product_orders.tolist() == [[2, 3, 0, 4, 5, 1]]
    assert table.first_machines.tolist() == [[1, 0, 0, 1, 0, 1]]


@pytest.mark.parametrize("kind", ["swap", "shift"])
def test_swap_and_shift_move_keys_and_lose_none(population, kind):
    mutated = population.mutate(population.keys.copy(), kind)
    changed = (mutated != population.keys).sum(axis=1)
    assert (np.sort(mutated) == np.sort(population.keys)).all()
    assert changed.min() == 2
    assert (changed.max() > 2) == (kind == "shift")


def test_a_restart_keeps_the_best_fifth(population):
    elite = population.keys[population.costs.argsort(kind="stable")[:4]]
    old = {tuple(keys) for keys in population.keys}
    population.restart()
    assert len(population.keys) == 20
    assert old & {tuple(keys) for keys in population.keys} == {tuple(keys) for keys in elite}


def test_the_local_search_improves_some_and_worsens_none(population):
    before = population.costs.copy()
    for row in range(20):
        population.improve(row)
    assert (population.costs <= before).all()
    assert population.costs.sum() < before.sum()
    assert (population.time(population.keys) == population.costs).all()


@pytest.mark.parametrize("crossover", ["one_point", "two_point", "uniform"])
@pytest.mark.parametrize("mutation", ["swap", "shift", "random"])
def test_every_pair_of_operators_improves_on_the_first_generation(crossover, mutation):
    parameters = {"crossover": crossover, "mutation": mutation, "population": 30}
    result = solve(read("batches"), "HGA", iterations=25, parameters=parameters)
    assert result.makespan < result.history[0][1]


def test_evaluations_end_the_generation_that_reaches_them():
    reports, parameters = [], {"population": 100, "evaluations": 100 + 3 * 80 - 1}
    solve(read("batches"), "RKGA", iterations=99, parameters=parameters, progress=reports.append)
    assert reports[-1].iterations == 3


def test_the_random_key_methods_stop_at_the_papers_time():
    assert HGA.time_limit(read("blocking")) == pytest.approx(6 * 4 * 0.1)
