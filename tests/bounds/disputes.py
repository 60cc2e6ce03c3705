"""Holds every bound against the best value that brute force or a search can reach."""

import math
import random
from dataclasses import replace

from sched_core import lower_bounds
from sched_core.bounds import order_bounds
from sched_core.bounds.relaxation.machine_groups import groups_of
from sched_core.bounds.relaxation.relaxed_shop import RelaxedShop
from sched_core.bounds.tardiness.order_queues import queued_tardiness
from sched_core.bounds.tardiness.order_work import contested_groups
from sched_core.methods.best import BEST
from sched_core.methods.search import Search
from sched_core.model.objective import tardiness_of
from sched_core.timing.schedule import schedule_plan
from tests.brute_force import optimum
from tests.random_problems import RULES, random_problem

NOISE = 1e-6


def by_brute_force(problem, bound):
    """The optimum if it is at most the bound. Only better schedules are tried, which is quick."""
    if problem.shop.objective == "tardiness":
        return optimum(problem, below=(bound + 0.001, -math.inf))[0]
    return optimum(problem, below=(0, bound + 0.001))[1]


def by_search(problem, bound=None, iterations=3_000):
    # Without its bounds the search cannot stop at one that is too high.
    search = Search(problem.shop, BEST.settings({}), {}, iteration_limit=iterations)
    BEST.run(search)
    schedule = schedule_plan(problem.shop, search.best_plan())
    if problem.shop.objective == "tardiness":
        return tardiness_of(problem.shop, schedule.order_ends)
    return schedule.makespan


def only_this_order(problem, row):
    """A problem with the same schedules, whose tardiness is the order's end plus the number."""
    dues = [order.due for order in problem.shop.orders]
    last = max((due for due in dues if due is not None), default=0) + 1
    dues = [0 if due is None else due - last for due in dues]
    orders = [
        order._replace(due=due, weight=int(number == row))
        for number, (order, due) in enumerate(zip(problem.orders, dues, strict=True))
    ]
    return replace(problem, orders=orders, objective="tardiness"), -dues[row]


def largest_bound(problem):
    bounds = lower_bounds(problem)
    return max(bounds, key=bounds.get, default=None)


def claims(problem):
    """What is bounded, the problem that has it as its objective, and the bound."""
    shop, bounds, orders = problem.shop, lower_bounds(problem), order_bounds(problem)
    if not shop.products:
        return
    name = largest_bound(problem)
    yield f"makespan ({name})", replace(problem, objective="makespan"), bounds[name]
    if any(order.due is not None for order in shop.orders):
        # A few orders do not get this bound by themselves.
        relaxed, ends = RelaxedShop(shop), orders.earliest_ends
        queued = queued_tardiness(relaxed, contested_groups(groups_of(relaxed), ends), ends)
        yield "tardiness", replace(problem, objective="tardiness"), max(orders.tardiness, queued)
    for order in shop.orders:
        if order.stop > order.first:
            alone, offset = only_this_order(problem, order.index)
            yield f"end of order {order.index}", alone, orders.earliest_ends[order.index] + offset


def trials(problem, best_value):
    """Each claim, its bound, and the best value found."""
    return [(what, bound, best_value(posed, bound)) for what, posed, bound in claims(problem)]


def disputes(problem, trials):
    return [
        f"{problem.name}: the bound on the {what} is {bound}, but {value} can be reached"
        for what, bound, value in trials
        if bound > value + NOISE
    ]


def shaped(seed, largest):
    """Of every size up to `largest`. One in three has few rules, as bounds are then tight."""
    size, draw = 1 + seed % largest, random.Random(seed)
    demand = draw.choice((1, 2, 3, 4, 6, 12)[: 2 + largest])
    rules = [*draw.sample(RULES, 5), "orders", "products"] if seed % 3 == 0 else None
    return random_problem(seed, size, rules, demand=demand)
