import random
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from sched_core.methods.best.greedy import IteratedGreedy, flow_line
from sched_core.methods.best.moves import Freedom
from sched_core.methods.best.structure import whole_lot_jobs
from sched_core.methods.best.sweeps import StageSweeps
from sched_core.methods.best.tabu import TabuSearch
from sched_core.timing.arrays import Timing

from sched_core import Block, Plan, evaluate, read, solve
from sched_core.experiments import generate
from sched_core.methods.best.annealing import Annealing
from sched_core.methods.best.firsts import first_drafts
from sched_core.methods.search import Search
from tests.random_problems import random_problem
from tests.small_shops import changeovers, down, parallel, small_shop

JOBS, STAGES = "ABCDE", "WXYZ"


def jobs_problem(seed, *, setups=False, rules=False, own_routes=False, machines=1):
    """Five whole-lot jobs, with zero and decimal times among them."""
    rng = random.Random(seed)

    def time():
        return rng.choice([0, 1, 2, 3, 5, 8, 9, 2.5 if seed % 2 else 4])

    def route():
        stages = rng.choices(STAGES, k=4) if own_routes else STAGES
        return [(stage, time(), time() * setups) for stage in stages]

    routes = {job: route() for job in JOBS}
    tables = {"machines": [row for stage in STAGES for row in parallel(stage, machines)]}
    if setups and seed % 3:
        pairs = [a + b for a, b in permutations(JOBS, 2)]
        tables["changeovers"] = [
            row
            for s in STAGES
            for row in changeovers(s, {p: time() for p in rng.sample(pairs, 12)})
        ]
    if rules:
        choices = {"buffer": ["none", "unlimited"], "setup": ["ahead", "on_arrival"]}
        tables["stages"] = [
            {"stage": s} | {name: rng.choice(values) for name, values in choices.items()}
            for s in STAGES
        ]
    return small_shop(routes, dict.fromkeys(JOBS, 1), **tables)


def started(problem):
    timing = Timing(problem.shop)
    return timing, timing.draft([Block(job, 1) for job in JOBS]), np.random.default_rng(0)


def assert_is_as_claimed(problem, chain):
    assert evaluate(problem, chain.plan_maker()()).makespan == pytest.approx(chain.makespan)


@pytest.mark.parametrize(
    ("sample", "makespan"),
    [("worked-example", 43), ("streaming-example", 52), ("batch-example", 92)],
)
def test_it_finds_the_optimum_of_each_worked_example(sample, makespan):
    assert {solve(read(sample), iterations=30_000, seed=s).makespan for s in range(4)} == {makespan}


def test_it_returns_as_soon_as_it_meets_the_bound():
    assert solve(read("worked-example"), time_limit=10**6).status == "optimal"


@pytest.mark.parametrize(
    ("design", "method"),
    [
        ("blocks", "SH/GA/Johnson"),
        ("lot-streaming", "JS/NSH/GA/NEH"),
        ("aging", "J4"),
        ("blocking", "HGA"),
        ("batches", "BatchGA"),
    ],
)
def test_no_papers_method_beats_it(design, method):
    problem = generate(design, seed=5)
    theirs = solve(problem, method, iterations=100 if method == "HGA" else 20_000)
    assert solve(problem, iterations=40_000).makespan <= theirs.makespan


def test_it_keeps_one_part_order_on_request():
    result = solve(read("worked-example"), iterations=20_000, parameters={"same_order": True})
    assert (result.makespan, len({block.order for block in result.plan.blocks})) == (44, 1)


def test_it_keeps_a_given_block_count():
    blocks = solve(read("plant"), iterations=3_000, blocks=5).plan.blocks
    assert sorted(block.product[0] for block in blocks) == [*"GGGGG", *"IIIII", *"PPPP"]


def test_it_returns_nothing_worse_than_its_start():
    problem = read("plant")
    good = solve(problem, iterations=20_000)
    assert solve(problem, iterations=10, start=good.plan).makespan <= good.makespan


def test_a_million_units_need_no_more_rows_than_blocks():
    result = solve(generate("blocks", seed=2, demand=1_000_000), iterations=200)
    assert result.gap < 0.01
    assert len(result.operations) < 100_000


def test_a_large_demand_with_downtime_is_planned_without_it_first():
    problem = generate("blocks", seed=1, demand=30_000, parts=8, machines=5)
    problem = replace(problem, downtime=down(problem.machines[0].machine, (480, 540)))
    assert solve(problem, iterations=100).gap < 0.005


def test_annealing_times_its_drafts_as_the_timing_does():
    for seed in range(80):
        problem = random_problem(seed, 3, without=["no_demand"])
        search, timing = Search(problem, {}, {}), Timing(problem.shop)
        freedom = Freedom(0, same_order=seed % 4 == 0)
        for draft in first_drafts(search, timing, freedom):
            chain = Annealing(timing, draft, freedom, search.rng, heat=0.3)
            chain.advance(500, 1.0)
            assert_is_as_claimed(problem, chain)


@pytest.mark.parametrize("seed", range(24))
def test_iterated_greedy_finds_the_best_job_order_under_every_rule(seed):
    problem = jobs_problem(seed, setups=seed > 3, rules=seed > 7)
    timing, draft, rng = started(problem)
    chain = IteratedGreedy(timing, flow_line(timing, whole_lot_jobs(timing)), draft, rng)
    chain.advance(2_000, 0.0)
    orders = (Plan([Block(job, 1) for job in order]) for order in permutations(JOBS))
    assert chain.makespan == min(evaluate(problem, plan).makespan for plan in orders)
    assert_is_as_claimed(problem, chain)


@pytest.mark.parametrize("seed", range(40))
def test_tabu_search_keeps_a_valid_schedule(seed):
    problem = jobs_problem(seed, setups=seed % 4 > 1, own_routes=True, machines=1 + seed // 20)
    chain = TabuSearch(*started(problem))
    before = chain.makespan
    chain.advance(1_000, 0.0)
    assert chain.makespan <= before
    assert_is_as_claimed(problem, chain)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("shape", [{"own_routes": True}, {"machines": 2}], ids=["tabu", "sweeps"])
def test_job_shops_and_parallel_lines_reach_the_proven_optimum(seed, shape):
    problem = jobs_problem(seed, **shape)
    proven = solve(problem, "exact", workers=1)
    assert proven.status == "optimal"
    assert solve(problem, iterations=30_000).makespan == proven.makespan


def test_sweeps_improve_on_the_entry_order():
    draw, names = random.Random(0).randint, [f"J{number}" for number in range(30)]
    routes = {name: [(stage, draw(1, 99)) for stage in "STUVWXYZ"] for name in names}
    machines = [row for stage in "STUVWXYZ" for row in parallel(stage, 3)]
    problem = small_shop(routes, dict.fromkeys(names, 1), machines=machines)
    timing = Timing(problem.shop)
    chain = StageSweeps(timing, whole_lot_jobs(timing), np.random.default_rng(0))
    chain.advance(10_000, 0.5)
    before = chain.makespan
    chain.begin_sweeps()
    chain.advance(5_000, 0.8)
    assert chain.makespan < before
    assert_is_as_claimed(problem, chain)
