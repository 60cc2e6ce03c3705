from dataclasses import replace
from pathlib import Path

import pytest

from sched_core import Block, Plan, Problem, evaluate, read, solve
from sched_core.experiments import generate
from sched_core.methods.best.annealing.annealer import Annealer
from sched_core.methods.best.parameters import Freedom, Parameters, Style
from sched_core.methods.best.stand_ins.working_time import WorkingTime
from sched_core.methods.best.start.trials import first_entries
from sched_core.methods.search import Search
from sched_core.timing.schedule import score_plan, shortest_plan
from tests.random_problems import random_plan, random_problem
from tests.small_shops import down, small_shop


@pytest.mark.parametrize(
    ("sample", "makespan"),
    [("worked-example", 43), ("streaming-example", 52), ("batch-example", 92)],
)
def test_it_finds_the_optimum_of_each_worked_example(sample, makespan):
    assert {solve(read(sample), iterations=400_000, seed=s).makespan for s in range(4)} == {
        makespan
    }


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


def test_a_large_demand_with_downtime_is_planned_as_well():
    problem = generate("blocks", seed=1, demand=30_000, parts=8, machines=5)
    problem = replace(problem, downtime=down(problem.machines[0].machine, (480, 540)))
    assert solve(problem, iterations=100).gap < 0.005


@pytest.mark.parametrize("first_seed", range(0, 80, 40))
def test_the_annealing_claims_what_its_plan_gives_when_it_is_timed_afresh(first_seed):
    for seed in range(first_seed, first_seed + 40):
        problem = random_problem(seed, 3, without=["zero_times"], demand=[None, 25][seed % 2])
        if not problem.shop.workload:
            continue
        search, freedom = Search(problem.shop, {}, {}, iteration_limit=1), Freedom()
        search.start = random_plan(problem, seed)
        for entry in first_entries(search, freedom, Parameters()):
            cut = WorkingTime.project(problem.shop, 10 * entry.score.makespan + 10_000)
            time = cut or WorkingTime.uncut(problem.shop)
            style = Style(0.5, is_coarse=entry.is_lot_by_lot)
            chain = Annealer(search, time.compiled, entry.table, style, freedom, Parameters())
            chain.advance(800, 0.0)
            plan = shortest_plan(search.admit(time.lift(chain.best)))
            assert list(score_plan(problem.shop, plan)) == pytest.approx(list(chain.score)), seed
            evaluate(problem, plan)  # raises if the checker objects


def test_sorting_the_list_anew_gives_no_piece_another_machine():
    problem = read("plant")
    search, freedom = Search(problem.shop, {}, {}, iteration_limit=1), Freedom()
    table = first_entries(search, freedom, Parameters())[0].table
    chain = Annealer(search, table.shop, table, Style(0.5), freedom, Parameters())
    for _ in range(20):
        chain.advance(300, 0.0)
        tasks, now = chain._table.state.tasks, chain._walk.state
        before, now["accepted"] = tasks["machine"].copy(), now["sort_after"]
        chain.advance(1, 0.0)
        assert (tasks["machine"] == before).all()
    assert tasks["is_open"].any()


def test_it_never_loses_the_plan_that_it_starts_from():
    for seed in range(15):
        problem = random_problem(seed, 2)
        start = solve(problem, iterations=2_000, seed=1).plan
        found = solve(problem, iterations=20, start=start).plan
        assert not score_plan(problem.shop, start).beats(score_plan(problem.shop, found)), seed


def test_among_equal_plans_it_takes_less_setup_time_and_then_fewer_blocks():
    routes = {"Slow": [("Oven", 500)], "Pin": [("Saw", 1, 5)], "Bolt": [("Saw", 1, 5)]}
    problem = small_shop(
        routes | {"Nut": [("Drill", 1)]}, {"Slow": 1, "Pin": 6, "Bolt": 6, "Nut": 9}
    )
    small = [Block(name, 2) for name in ("Pin", "Bolt") * 3] + [Block("Nut", 1)] * 9
    result = solve(problem, start=Plan([Block("Slow", 1), *small]), iterations=20_000)
    assert score_plan(problem.shop, result.plan) == (0, 500, 10, 4)


def test_it_keeps_to_a_most_number_of_blocks():
    problem = read("press-shop")
    free = solve(problem, iterations=20_000)
    most = len(free.plan.blocks) - 1
    capped = solve(problem, iterations=20_000, start=free.plan, parameters={"most_blocks": most})
    assert len(problem.products) < len(capped.plan.blocks) <= most


def test_in_working_time_a_shop_with_shared_shifts_is_one_that_never_stops():
    plain = replace(read("plant"), downtime=())
    shifts = [{"days": "Mon-Fri", "start": "06:00", "end": "07:00"}]
    dated = replace(plain, start="2027-01-04T06:00", shifts=shifts)
    calendar = next(iter(dated.shop.machines.values())).calendar
    cut = WorkingTime.project(dated.shop, 10**6).compiled
    assert cut.shop.machines == plain.shop.machines
    plan = solve(plain, iterations=2_000).plan
    worked, on_the_clock = (score_plan(p.shop, plan).makespan for p in (plain, dated))
    assert calendar.worked_by(on_the_clock) == pytest.approx(worked)
    assert cut.on_the_clock(worked) == pytest.approx(on_the_clock)


def test_the_first_plans_keep_away_from_a_machine_that_is_down():
    problem = read(Path(__file__).with_name("faults") / "machine-down.json")
    assert solve(problem, time_limit=0).makespan == 40
    assert evaluate(problem, Plan([Block(name, 1) for name in "ABCD"])).makespan == 10_010


def test_however_short_its_limit_it_is_no_worse_than_working_by_due_date():
    problems = [read("pump-factory"), *(random_problem(seed, 3) for seed in range(60))]
    for problem in problems:
        for blocks in (None, 2):
            usual = solve(problem, "EDD/Fixed/Equal/Given", blocks=blocks)
            assert solve(problem, time_limit=0, blocks=blocks).rank <= usual.rank, problem.name


def test_a_block_is_split_to_rescue_an_order():
    problem = Problem.from_dict(
        {
            "machines": [{"machine": "Press", "stage": "Press"}],
            "routes": [{"part": part, "stage": "Press", "time": 1, "setup": 10} for part in "AB"],
            "orders": [
                {"product": "A", "quantity": 50, "due": 60},
                {"product": "B", "quantity": 100, "due": 170},
                {"product": "A", "quantity": 50, "due": 230},
            ],
        }
    )
    result = solve(problem, iterations=5_000)
    assert [(block.product, block.size) for block in result.plan.blocks] == [
        ("A", 50),
        ("B", 100),
        ("A", 50),
    ]
    assert (
        result.tardiness
        == 0
        < solve(replace(problem, objective="makespan"), iterations=5_000).tardiness
    )
