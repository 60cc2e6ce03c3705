"""A result in a few lines, for a person."""

from collections import defaultdict
from itertools import groupby

from sched_core.analysis.words import number, percent
from sched_core.cli.common import say
from sched_core.model.plan import part_order
from sched_core.model.progress import Progress
from sched_core.model.result import Result

_MOST_PRODUCTS = 12
_MOST_ORDERS = 6
_MOST_ITEMS = 30


def standing(progress: Progress) -> str:
    return f"makespan {number(progress.makespan)}, bound {number(progress.lower_bound)}"


def print_summary(result: Result) -> None:
    unit = result.problem.time_unit
    searched = f" (seed {result.seed}, {result.seconds:.2f} s)" if result.history else ""
    proof = "optimal" if result.status == "optimal" else "feasible, not proven optimal"
    bounds = sorted(result.bounds.items(), key=lambda bound: -bound[1])
    lines = {
        "Problem": [result.problem.name],
        "Method": [result.method + searched],
        "Makespan": [f"{number(result.makespan, 3)} {unit}"],
        "Lower bound": [f"{number(result.lower_bound, 3)} {unit}"],
        "Gap": [f"{percent(result.gap)} ({proof})"],
        "Bounds": [", ".join(f"{name} {number(value, 3)}" for name, value in bounds)],
    } | _plan(result)
    for label, texts in lines.items():
        for position, text in enumerate(filter(None, texts)):
            say(f"{'' if position else label:<13}{text}")


def _plan(result: Result) -> dict[str, list[str]]:
    blocks, products = result.schedule.blocks, result.problem.shop.products
    sizes: dict[str, list[int]] = defaultdict(list)
    for block in blocks:
        sizes[block.product].append(block.size)
    if len(sizes) > 1 and all(product.demand == 1 for product in products.values()):
        return {"Plan order": [_few(list(sizes))]}
    lines = [f"{name}: {_few(_runs(own))}" for name, own in sizes.items()]
    if len(lines) > _MOST_PRODUCTS:
        lines[_MOST_PRODUCTS:] = [f"... and {len(lines) - _MOST_PRODUCTS:,} more products"]
    orders = [list(part_order(block, products[block.product])) for block in blocks]
    has_orders = len(sizes) == 1 and len(orders[0]) > 1
    return {"Block sizes": lines, "Part order": _orders(orders) if has_orders else []}


def _orders(orders: list[list[str]]) -> list[str]:
    if all(order == orders[0] for order in orders):
        return [_few(orders[0])]
    if len(orders) > _MOST_ORDERS:
        return ["differs by block; see --json or --output"]
    return [f"Block {position}: {_few(order)}" for position, order in enumerate(orders, 1)]


def _runs(sizes: list[int]) -> list[str]:
    """The sizes, with a long run of one size as `12 blocks of 5`."""
    runs = ((size, len(list(same))) for size, same in groupby(sizes))
    texts = ([f"{n:,} blocks of {size}"] if n > 4 else [str(size)] * n for size, n in runs)
    return [text for run in texts for text in run]


def _few(items: list[str]) -> str:
    rest = f" ... and {len(items) - _MOST_ITEMS:,} more" * (len(items) > _MOST_ITEMS)
    return ", ".join(items[:_MOST_ITEMS]) + rest
