"""Results for the tests of the analyses and the charts."""

import json
import random
from collections import defaultdict
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path

import pytest

from sched_core import Block, Plan, Problem, Result, check, evaluate, read, solve
from sched_core.analysis import critical_path
from sched_core.analysis.what_if.changes import possible_changes
from sched_core.checker.pieces import piece_times
from sched_core.model.clock import time_of
from sched_core.model.lots import Lots
from sched_core.model.words import order_name
from sched_core.timing.schedule import schedule_plan, with_runs
from tests.random_floors import random_floor
from tests.random_problems import random_plan, random_problem


@cache
def worked_example(sizes=(3, 1), order=("Part 2", "Part 3", "Part 1")):
    """By default the plan that takes 44."""
    return evaluate(read("worked-example"), Plan([Block("Product", n, order) for n in sizes]))


def checked(problem, plan):
    """As `evaluate`, without the time that the bounds take."""
    schedule = schedule_plan(problem.shop, plan)
    assert check(problem, schedule) == []
    return Result(problem, replace(plan, blocks=schedule.blocks), schedule, {}, "given plan")


def stored(name):
    """A problem on which a release failed."""
    return Problem.from_dict(json.loads((Path(__file__).parent / f"data/{name}.json").read_text()))


def changed_problems(result):
    return {change.name: change.apply(result.problem) for change in possible_changes(result)}


def in_equal_blocks(problem, count):
    blocks = [
        Block(name, size)
        for name, product in problem.shop.products.items()
        for size in product.sizes.equal(max(min(count, product.max_blocks), product.min_blocks))
    ]
    return evaluate(problem, Plan(blocks))


@cache
def sample(name, blocks=2):
    return in_equal_blocks(read(name), blocks)


@cache
def random_result(seed):
    """A random plan under a random mix of all rules. Every fifth has long lots."""
    problem = random_problem(seed, demand=40 if seed % 5 == 0 else None)
    return evaluate(problem, random_plan(problem, seed))


@cache
def searched_result(seed):
    """A plan with runs, as a short search leaves it."""
    start = random_result(seed)
    found = solve(start.problem, iterations=200, seed=seed, workers=1)
    return checked(start.problem, with_runs(start.problem.shop, found.plan))


@cache
def floor_result(seed):
    """A random plan with tools and people. Two in three have runs, in a shuffled order."""
    problem = random_floor(seed, demand=40 if seed % 5 == 0 else None)
    plan = random_plan(problem, seed)
    if seed % 3:
        plan, queues = with_runs(problem.shop, plan), defaultdict(list)
        for run in reversed(plan.runs):
            queues[run.machine].append(run)
        machines = random.Random(seed).sample([run.machine for run in plan.runs], len(plan.runs))
        plan = replace(plan, runs=[queues[machine].pop() for machine in machines])
    return checked(problem, plan)


def line(times, demand, **tables):
    """One part through a machine for each time, named A, B, ..."""
    stages = "ABCDEFG"[: len(times)]
    routes = [{"part": "P", "stage": s, "time": t} for s, t in zip(stages, times, strict=True)]
    machines = [{"machine": stage, "stage": stage} for stage in stages]
    products = [{"product": "P", "demand": demand}]
    return Problem(**{"machines": machines, "routes": routes, "products": products} | tables)


def week(**tables):
    """P takes 60 min on A, then 30 on B, in day shifts from Monday. SO-1 is late, SO-2 is not."""
    given = {
        "start": "2027-01-04T06:00",
        "shifts": [{"days": "Mon-Fri", "start": "06:00", "end": "14:00"}],
        "orders": [
            {"order": "SO-1", "product": "P", "quantity": 10, "due": "2027-01-04"},
            {"order": "SO-2", "product": "P", "quantity": 2, "due": "2027-01-05T10:30"},
        ],
    }
    return line([60, 30], None, **given | tables)


def two_presses(**tables):
    """P runs on A for SO-1, and Q on B for SO-2. Each takes 30 min after a setup of 10."""
    jobs = [("P", "A", "SO-1"), ("Q", "B", "SO-2")]
    return Problem(
        machines=[{"machine": at, "stage": at} for _, at, _ in jobs],
        routes=[{"part": part, "stage": at, "time": 30, "setup": 10} for part, at, _ in jobs],
        orders=[
            {"order": name, "product": part, "quantity": 1, "due": 40} for part, _, name in jobs
        ],
        **tables,
    )


AWKWARD = ("007", "Tür", "冲压件", "=1+1", "<b>x</b>", "%{x}", "![a](b)", "$a$", "&amp;")


def awkward_names():
    """A job, a machine and a stage of each name that a chart might read as markup."""
    problem = Problem(
        time_unit="<i>h</i>",
        machines=[{"machine": name, "stage": name} for name in AWKWARD],
        routes=[{"part": name, "stage": name, "time": 5, "setup": 1} for name in AWKWARD],
        products=[{"product": name, "demand": 1} for name in AWKWARD],
    )
    return in_equal_blocks(problem, 1)


def assert_agrees_with_its_tables(problem):
    rebuilt = replace(problem)
    assert (problem, hash(problem), problem.shop) == (rebuilt, hash(rebuilt), rebuilt.shop)
    for name in ("stages", "routes", "products"):
        assert list(getattr(problem.shop, name)) == list(getattr(rebuilt.shop, name))
    for step in problem.shop.workload:
        assert step.is_assembly or step is problem.shop.routes[step.part][step.number - 1]


def covered(windows, link):
    return sum(max(0, min(end, link.end) - max(start, link.start)) for start, end in windows)


def assert_is_a_delay(problem, link):
    """Something that needs no machine, and that the tables call for."""
    if link.kind == "wait":
        row = link.operation
        mode = problem.shop.routes[row.part][row.step - 1].mode_on(row.machine)
        assert link.end - link.start == pytest.approx(mode.wait, abs=1e-5)
        return
    if link.kind == "release":
        times = [
            o.release for o in problem.shop.orders if order_name(problem, o.index) == link.subject
        ]
    else:
        rows = (row for row in problem.stock if row.item == link.subject)
        times = [time_of(row.available_from or 0, problem.shop.clock) for row in rows]
    assert link.start == 0
    assert pytest.approx(link.end, abs=1e-5) in times


def calendar_of(result, row):
    """By which a row pauses."""
    shop = result.problem.shop
    if not shop.resources or row.kind in ("maintenance", "blocked"):
        return shop.machines[row.machine].calendar
    return shop.calendar_of(row.machine, mode_of(result, row), row.kind == "setup")


def mode_of(result, row):
    return Lots(result.problem.shop, result.schedule.blocks).find(row)[1].mode_on(row.machine)


def assert_is_a_critical_path(result, order=None):
    """Against the checker's pieces: the links tile the time, and each is what it claims."""
    path = critical_path(result, order)
    end = result.makespan if order is None else result.orders[order].end
    assert sum(path.totals.values()) == pytest.approx(end, abs=1e-5)
    for before, after in pairwise(path.links):
        assert before.start < before.end == pytest.approx(after.start, abs=1e-6)
    pieces = {
        id(result.operations[p.row]): p for p in piece_times(result.problem.shop, result.schedule)
    }
    for link in path.links:
        row, length = link.operation, pytest.approx(link.end - link.start, abs=1e-5)
        if link.kind in ("wait", "release", "stock"):
            assert_is_a_delay(result.problem, link)
            continue
        if link.kind in ("tool", "crew"):
            assert link.subject in [need.resource for need in mode_of(result, row).needs]
            assert result.problem.shop.resources[link.subject].is_tool == (link.kind == "tool")
            continue
        calendar = result.problem.shop.machines[row.machine].calendar
        down = covered(calendar.windows(link.end), link)
        if link.kind in ("downtime", "closed"):
            assert down == length
            closed = covered(replace(calendar, downtime=()).windows(link.end), link)
            assert closed == (length if link.kind == "closed" else pytest.approx(0, abs=1e-5))
            continue
        paused = covered(calendar_of(result, row).windows(link.end), link)
        assert paused == pytest.approx(0, abs=1e-5)
        assert link.kind == {"process": "processing"}.get(row.kind, row.kind)
        own = pieces.get(id(row))
        spans = set(zip(own.starts, own.ends, strict=True)) if own else [(row.start, row.end)]
        assert covered(spans, link) == length
