"""Results for the tests of the analyses and the charts."""

from functools import cache

from sched_core import Block, Plan, Problem, evaluate, read
from sched_core.model.sizes import equal_sizes
from tests.random_problems import random_plan, random_problem


@cache
def worked_example(sizes=(3, 1), order=("Part 2", "Part 3", "Part 1")):
    """By default the plan that takes 44."""
    return evaluate(read("worked-example"), Plan([Block("Product", n, order) for n in sizes]))


def in_equal_blocks(problem, count):
    blocks = [
        Block(name, size)
        for name, product in problem.shop.products.items()
        for size in equal_sizes(product.demand, min(count, product.max_blocks))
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


def line(times, demand, **tables):
    """One part through a machine for each time, named A, B, ..."""
    stages = "ABCDEFG"[: len(times)]
    routes = [{"part": "P", "stage": s, "time": t} for s, t in zip(stages, times, strict=True)]
    machines = [{"machine": stage, "stage": stage} for stage in stages]
    products = [{"product": "P", "demand": demand}]
    return Problem(**{"machines": machines, "routes": routes, "products": products} | tables)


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
