"""The searches of whole jobs: their projection, their own timing, and the plans that they lift."""

import random
from dataclasses import replace
from functools import partial
from itertools import permutations
from threading import Event

import numpy as np
import pytest

from sched_core import Plan, Problem, evaluate, read, solve
from sched_core.methods.best.parameters import Parameters
from sched_core.methods.best.stand_ins.whole_jobs import JobSearch, WholeJobs
from sched_core.methods.best.stand_ins.whole_jobs.due_insertion import deadlines_of
from sched_core.methods.best.stand_ins.whole_jobs.due_reinsertion import DueReinsertion
from sched_core.methods.best.stand_ins.whole_jobs.iterated_greedy import IteratedGreedy, flow_line
from sched_core.methods.best.stand_ins.whole_jobs.lifting import lift, listing_of
from sched_core.methods.best.stand_ins.whole_jobs.listings import first_listing, place_in_order
from sched_core.methods.best.stand_ins.whole_jobs.reinsertion import Reinsertion
from sched_core.methods.best.stand_ins.whole_jobs.tabu import TabuSearch
from sched_core.methods.best.stand_ins.working_time import WorkingTime
from sched_core.methods.search import Search
from sched_core.model.objective import WORST
from sched_core.model.plan import fewest_blocks
from sched_core.timing.compiled_shop import compile_shop
from sched_core.timing.schedule import score_plan
from tests.random_problems import random_problem


def job_tables(seed, *rules, count=6, stages=4):
    """Jobs of one piece. Without rules, a flow shop."""
    rng, names = random.Random(seed), [f"S{n}" for n in range(stages)]
    products = [f"J{n}" for n in range(count)]
    tables = {
        "machines": [
            {"machine": f"{stage}{letter}", "stage": stage}
            | ({"speed": rng.choice([1, 2])} if "speeds" in rules else {})
            for stage in names
            for letter in ("ab" if "parallel" in rules else "a")
        ],
        "stages": [
            {
                "stage": stage,
                "buffer": "none"
                if "blocking" in rules or ("mixed_buffers" in rules and rng.random() < 0.6)
                else None,
                "setup": rng.choice(["ahead", "on_arrival"]) if "setups" in rules else None,
            }
            for stage in names
        ],
        "routes": [],
        "products": [{"product": name, "demand": 1} for name in products],
    }
    has_buffer = {row["stage"]: row["buffer"] is None for row in tables["stages"]}
    for name in products:
        for stage in rng.sample(names, stages) if "own_routes" in rules else names:
            row = {"part": name, "stage": stage, "time": rng.randint(5, 60)}
            if "setups" in rules:
                row["setup"] = rng.choice([0, 4, 15])
            if "delays" in rules and has_buffer[stage]:
                row["wait"] = rng.choice([0, 10, 40])
            tables["routes"].append(row)
    if "setups" in rules:
        tables["changeovers"] = [
            {"stage": stage, "from": one, "to": other, "setup": rng.randint(0, 30)}
            for stage in names[1:]
            for one, other in permutations(products, 2)
            if rng.random() < 0.7
        ]
    if "delays" in rules:
        tables["orders"] = [
            {"product": name, "quantity": 1, "release": rng.choice([0, 30, 150])}
            for name in products
        ]
    if "trees" in rules:
        tables["products"], tables["orders"] = tables["products"][::3], []
        tables["bom"] = [
            {"product": products[n - n % 3], "part": products[n]} for n in range(count) if n % 3
        ]
    return tables


def job_problem(seed, *rules, **size):
    return Problem.from_dict(job_tables(seed, *rules, **size))


class Recorder:
    """In place of the gate: notes each proposed makespan, with its plan's maker."""

    parameters, latest = Parameters(), WORST

    def __init__(self, search, is_late=False):
        self.search, self.is_late, self.found = search, is_late, []
        plan = Plan(fewest_blocks(search.shop))
        search.offer(score_plan(search.shop, plan), lambda: plan)

    def propose(self, stand_in, solution, expected, source):
        self.found.append((expected.makespan, partial(stand_in.lift, solution)))

    def flush(self):
        """Nothing is timed."""


def offers(problem, iterations=300, seed=0, **limits):
    gate = Recorder(Search(problem.shop, {}, {}, seed, iteration_limit=iterations, **limits))
    JobSearch(gate, found(problem), compile_shop(problem.shop)).run(1.0)
    return gate.found


def found(problem):
    return WholeJobs.project(problem.shop, Parameters().whole_jobs)


@pytest.mark.parametrize(
    "rules",
    [
        (),
        ("blocking",),
        ("setups", "delays", "mixed_buffers"),
        ("parallel",),
        ("parallel", "delays"),
        ("own_routes",),
        ("own_routes", "parallel", "speeds", "setups", "delays"),
        ("own_routes", "parallel", "setups", "trees"),
        ("own_routes", "blocking"),
        ("own_routes", "parallel", "speeds", "setups", "delays", "mixed_buffers"),
    ],
)
def test_whole_jobs_take_just_as_long_as_projected(rules):
    for seed in range(3):
        problem = job_problem(seed, *rules)
        offered = offers(problem)
        makespans = [makespan for makespan, _ in offered]
        assert makespans == sorted(set(makespans), reverse=True)
        for makespan, make in (offered[0], offered[-1]):
            assert evaluate(problem, make()).makespan == pytest.approx(makespan, abs=0.02)


def test_lifted_plans_pass_the_check_under_any_rules():
    tried = 0
    for seed in range(80):
        problem = random_problem(seed, 2 + seed % 2)
        problem = replace(problem, objective="makespan")
        if found(problem):
            plan = offers(problem, 40)[-1][1]()
            assert len(plan.runs) == len(found(problem).projection.tasks)
            evaluate(problem, plan)
            tried += 1
    assert tried >= 20


@pytest.mark.parametrize("rules", [(), ("blocking",), ("setups", "delays", "mixed_buffers")])
def test_greedy_finds_the_best_job_order(rules):
    for seed in range(3):
        known = found(job_problem(seed, *rules, count=5))
        projection, line = known.projection, known.line
        orders = (line.operations[list(order)].ravel() for order in permutations(range(5)))
        shortest = min(place_in_order(projection, order)[1] for order in orders)
        flow = flow_line(projection, line)
        chain = IteratedGreedy(projection, line, flow, np.random.default_rng(seed))
        chain.advance(1_000, 0.0)
        assert chain.shortest == chain._orders.state["best"][0] == shortest


@pytest.mark.parametrize("rules", [(), ("blocking",), ("setups", "delays", "mixed_buffers")])
def test_greedy_knows_the_makespan_of_every_order_that_it_tries(rules):
    known = found(job_problem(0, *rules, count=12))
    projection, line = known.projection, known.line
    chain = IteratedGreedy(projection, line, flow_line(projection, line), np.random.default_rng(0))
    orders, complete = chain._orders, 0
    for _ in range(200):
        chain.advance(1, 0.0)
        if orders.state["placed"][0] == 12:
            complete += 1
            timed = place_in_order(projection, line.operations[orders.trial].ravel())[1]
            assert orders.state["trial"][0] == timed
    assert complete > 100


def test_blocked_lots_swap_machines():
    routes = {"A": "XY", "B": "YX"}
    problem = Problem.from_dict(
        {
            "machines": [{"machine": stage, "stage": stage} for stage in "XY"],
            "stages": [{"stage": stage, "buffer": "none"} for stage in "XY"],
            "routes": [{"part": p, "stage": s, "time": 5} for p in routes for s in routes[p]],
            "products": [{"product": name, "demand": 1} for name in routes],
        }
    )
    makespan, make = offers(problem)[-1]
    assert makespan == evaluate(problem, make()).makespan == 10


@pytest.mark.parametrize(("rule", "kind"), [("setups", TabuSearch), ("blocking", Reinsertion)])
def test_a_search_goes_on_from_its_own_plan(rule, kind):
    projection = found(job_problem(1, "own_routes", "parallel", rule, count=10)).projection
    first = kind(projection, first_listing(projection), np.random.default_rng(0))
    first.advance(1, 0.0)
    begun = first.shortest
    first.advance(500, 0.5)
    listing = listing_of(projection, lift(projection, first.listing))
    second = kind(projection, listing, np.random.default_rng(0))
    second.advance(1, 1.0)
    assert second.shortest <= first.shortest < begun


def with_due_dates(tables, seed):
    rng, releases = random.Random(seed), {o["product"]: o for o in tables.get("orders", ())}
    orders = [
        releases.get(row["product"], {"product": row["product"], "quantity": 1})
        | {"due": rng.randint(0, 200), "weight": rng.choice([0, 1, 2, 5]) if number else 5}
        for number, row in enumerate(tables["products"])
    ]
    return Problem.from_dict(tables | {"orders": orders})


@pytest.mark.parametrize(
    "rules",
    [
        (),
        ("own_routes",),
        ("own_routes", "parallel", "speeds", "setups", "delays"),
        ("own_routes", "parallel", "setups", "trees"),
    ],
)
def test_orders_are_just_as_late_as_projected(rules):
    for seed in range(3):
        problem = with_due_dates(job_tables(seed, *rules, count=9), seed)
        projection = found(problem).projection
        deadlines = deadlines_of(projection, problem.shop, float)
        rng = np.random.default_rng(seed)
        chain = DueReinsertion(projection, deadlines, first_listing(projection), rng)
        begun = chain.cost
        chain.advance(500, 0.5)
        result = evaluate(problem, lift(projection, chain.listing))
        late = chain.cost - int(deadlines.weights[0]) * chain.shortest
        per_unit = projection.ticks_per_unit * deadlines.weights.max() / 5
        assert result.tardiness == pytest.approx(late / per_unit, abs=0.1)
        assert result.makespan == pytest.approx(projection.makespan(chain.shortest), abs=0.02)
        assert chain.cost < begun


def test_one_machine_with_setups_gets_its_least_tardiness():
    for seed in range(3):
        tables = job_tables(seed, "setups", count=5, stages=2)
        tables["routes"] = tables["routes"][1::2]
        problem = with_due_dates(tables, seed)
        projection = found(problem).projection
        listings = (place_in_order(projection, np.array(o))[0] for o in permutations(range(1, 6)))
        least = min(evaluate(problem, lift(projection, own)).tardiness for own in listings)
        deadlines, rng = deadlines_of(projection, problem.shop, float), np.random.default_rng(0)
        chain = DueReinsertion(projection, deadlines, first_listing(projection), rng)
        chain.advance(300, 0.0)
        assert evaluate(problem, lift(projection, chain.listing)).tardiness == least


def test_plans_for_tardiness_pass_the_check_under_any_rules():
    tried = 0
    for seed in range(150):
        problem = random_problem(seed, 2 + seed % 2)
        if problem.shop.minimises_tardiness:
            time = WorkingTime.project(problem.shop, 10_000) or WorkingTime.uncut(problem.shop)
            gate = Recorder(Search(problem.shop, {}, {}, iteration_limit=40), is_late=True)
            if jobs := WholeJobs.project(time.compiled.shop, Parameters().whole_jobs):
                JobSearch(gate, jobs, time.compiled).run(1.0)
            for _, make in gate.found[-1:]:
                evaluate(problem, make())
                tried += 1
    assert tried >= 10


def test_due_dates_that_cannot_be_missed_change_nothing():
    tables = job_tables(0, "own_routes", count=12, stages=6)
    orders = [{"product": p["product"], "quantity": 1, "due": 10**5} for p in tables["products"]]
    plain, dated = (Problem.from_dict(tables | more) for more in ({}, {"orders": orders}))
    assert solve(dated, iterations=20_000).makespan == solve(plain, iterations=20_000).makespan


def add_late_downtime(tables):
    tables["downtime"] = [{"machine": "S1a", "start": 90_000, "end": 90_060}]


def add_empty_assembly(tables):
    tables["machines"].append({"machine": "Bench", "stage": "Assembly"})
    for row in tables["products"]:
        row["assembly_time"] = 0


def add_second_parts(tables, count=1):
    tables["machines"].append({"machine": "Printer", "stage": "Printing"})
    tables["bom"] = []
    for name in [row["product"] for row in tables["products"][:count]]:
        tables["routes"].append({"part": f"Label {name}", "stage": "Printing", "time": 20})
        tables["bom"] += [{"product": name, "part": part} for part in (name, f"Label {name}")]


def add_kits(tables):
    add_second_parts(tables, 6)
    add_empty_assembly(tables)


def double_the_demand(tables):
    for row in tables["routes"]:
        row["time"] /= 2
    for row in tables["products"]:
        row["demand"] = 2
    for row in tables["stages"]:
        row["transfer"] = "lot"


@pytest.mark.parametrize(
    "detail", [add_late_downtime, add_empty_assembly, add_second_parts, add_kits, double_the_demand]
)
@pytest.mark.parametrize("rules", [("own_routes",), (), ("blocking",), ("setups",), ("parallel",)])
def test_a_harmless_detail_changes_nothing(rules, detail):
    tables = job_tables(0, *rules)
    plain = Problem.from_dict(tables)
    detail(tables)
    detailed = Problem.from_dict(tables)
    one, other = found(plain), found(detailed)
    assert np.array_equal(one.projection.operations, other.projection.operations)
    assert np.array_equal(one.projection.choices, other.projection.choices)
    assert (one.line is None) == (other.line is None) == ("own_routes" in rules)
    makespan, make = offers(detailed, 100)[-1]
    assert evaluate(detailed, make()).makespan == pytest.approx(makespan)


@pytest.mark.parametrize("rules", [(), ("parallel",)])
def test_a_line_is_still_one_if_a_job_skips_a_stage(rules):
    tables = job_tables(0, *rules)
    del tables["routes"][5]
    problem = Problem.from_dict(tables)
    assert found(problem).line.misfit == pytest.approx(1 / 24)
    makespan, make = offers(problem)[-1]
    assert evaluate(problem, make()).makespan == pytest.approx(makespan)


@pytest.mark.parametrize("rules", [("own_routes",), ("own_routes", "parallel", "blocking")])
def test_several_blocks_of_a_product_start_in_their_order(rules):
    tables = job_tables(2, *rules, count=3)
    for row in tables["products"]:
        row |= {"demand": 3, "max_size": 1}
    problem = Problem.from_dict(tables)
    makespan, make = offers(problem)[-1]
    assert evaluate(problem, make()).makespan == pytest.approx(makespan)


def test_a_product_that_is_only_packed_from_stock_keeps_its_block():
    tables = job_tables(0, "own_routes")
    tables["products"].append({"product": "Kit", "demand": 2})
    tables |= {"bom": [{"product": "Kit", "part": "Screw"}], "stock": [{"item": "Screw"}]}
    problem = Problem.from_dict(tables)
    assert evaluate(problem, offers(problem)[-1][1]()).plan.blocks[-1].product == "Kit"


def test_streaming_and_aging_are_judged_by_their_weight():
    def suits(demand=1, aging=None):
        tables = job_tables(0, count=8)
        tables["machines"][0]["aging"] = aging
        for row in tables["products"][:1] if demand == 2 else tables["products"]:
            row["demand"] = demand
        return found(Problem.from_dict(tables))

    assert suits(demand=2)
    assert suits(aging=0.001)
    assert not suits(demand=100)
    assert not suits(aging=0.5)
    assert not found(read("press-shop"))


@pytest.mark.parametrize("rules", [(), ("parallel",), ("own_routes",), ("own_routes", "blocking")])
def test_the_same_seed_and_iterations_give_the_same_plan(rules):
    problem = job_problem(0, *rules, count=12)
    assert offers(problem, workers=1)[-1][1]() == offers(problem, workers=2)[-1][1]()


def test_the_stop_signal_ends_it():
    problem, stop = job_problem(0, "own_routes", count=12), Event()
    search = Search(problem.shop, {}, {}, time_limit=600, stop=stop)
    gate = Recorder(search)
    gate.propose = lambda *_: stop.set()
    JobSearch(gate, found(problem), compile_shop(problem.shop)).run(1.0)
    assert search.share < 0.1
    assert stop.is_set()


def test_many_equal_machines_do_not_hold_the_tabu_search_on_a_plateau():
    rng, names = random.Random(12), [f"M{n}" for n in range(8)]
    routes = [
        {"part": f"J{job}", "stage": "Shop", "time": rng.randint(10, 100)}
        | {"machines": rng.sample(names, rng.randint(3, 6))}
        for job in range(14)
        for _ in range(rng.randint(12, 18))
    ]
    problem = Problem(
        machines=[{"machine": name, "stage": "Shop"} for name in names],
        routes=routes,
        products=[{"product": f"J{job}", "demand": 1} for job in range(14)],
    )
    assert solve(problem, iterations=20_000).gap < 0.02
