"""A result in a few lines, for a person."""

from collections import defaultdict
from itertools import groupby

from sched_core.cli.terminal import print_table, say
from sched_core.io.exports.listings import gap_text, verdict
from sched_core.model.objective import meets
from sched_core.model.plan import part_order
from sched_core.model.problem import Problem
from sched_core.model.progress import Progress
from sched_core.model.result import Result
from sched_core.model.words import (
    due_moment,
    duration,
    listed,
    moment,
    number,
    order_name,
)

_MOST_PRODUCTS = 12
_MOST_PART_ORDERS = 6
_MOST_ITEMS = 30
_MOST_DELIVERIES = 40
_MOST_LINES_OF_WORK = 20


def progress_line(problem: Problem, progress: Progress) -> str:
    """The best figures so far and their bound, to show beside the progress bar."""

    def length(time: float) -> str:
        return duration(problem, time) if problem.start else number(time)

    if progress.tardiness is None:
        return f"makespan {length(progress.makespan)}, bound {length(progress.lower_bound)}"
    tardiness = f"tardiness {length(progress.tardiness)}"
    bound = f"bound {length(progress.tardiness_bound or 0)}"
    return f"{tardiness}, {bound}, makespan {length(progress.makespan)}"


def print_summary(result: Result) -> None:
    searched = f" (seed {result.seed}, {result.seconds:.2f} s)" if result.history else ""
    head = {"Problem": [result.problem.name], "Method": [result.method + searched]}
    for label, texts in (
        head | _lateness(result) | _length(result) | _plan(result) | _resources(result.problem)
    ).items():
        for position, text in enumerate(filter(None, texts)):
            say(f"{'' if position else label:<13}{text}")
    if result.orders:
        say()
        _print_deliveries(result)
    if result.problem.resources or any(row.scrap for row in result.problem.routes):
        _print_work(result)


def _time(problem: Problem, time: float) -> str:
    return duration(problem, time) if problem.start else f"{number(time, 3)} {problem.time_unit}"


def _lateness(result: Result) -> dict[str, list[str]]:
    problem, dated = result.problem, [row for row in result.orders if row.due is not None]
    if not dated:
        return {}
    weighted = ", weighted" if any(row.weight != 1 for row in dated) else ""
    if result.objective != "tardiness":
        proof = "the objective is the makespan"
    elif meets(result.tardiness, result.tardiness_bound):
        proof = "the least possible"
    else:
        proof = f"lower bound {_time(problem, result.tardiness_bound)}"
    return {
        "Late orders": [f"{sum(row.late > 0 for row in dated):,} of {len(dated):,}"],
        "Tardiness": [f"{_time(problem, result.tardiness)}{weighted} ({proof})"],
    }


def _length(result: Result) -> dict[str, list[str]]:
    problem = result.problem
    proof = "optimal" if result.status == "optimal" else "feasible, not proven optimal"
    if result.status == "optimal" and result.gap:
        proof = "optimal: no plan with the least tardiness is shorter"
    bounds = sorted(result.bounds.items(), key=lambda bound: -bound[1])
    texts = (f"{n} {duration(problem, v) if problem.start else number(v, 3)}" for n, v in bounds)
    dates = {"Start": 0, "Finish": result.makespan} if problem.start else {}
    return {label: [moment(problem, time)] for label, time in dates.items()} | {
        "Makespan": [_time(problem, result.makespan)],
        "Lower bound": [_time(problem, result.lower_bound)],
        "Gap": [f"{gap_text(result)} ({proof})"],
        "Bounds": [", ".join(texts)],
    }


def _print_deliveries(result: Result) -> None:
    """In table order. Of a long order book, those that are latest."""
    problem, orders = result.problem, result.orders
    latest = sorted(range(len(orders)), key=lambda index: -orders[index].late)
    rows = [
        (
            *(row.order or index + 1, row.customer, row.product, f"{row.quantity:,}"),
            None if row.due is None else due_moment(problem, row.due),
            *(moment(problem, row.end), duration(problem, row.late) if row.late else None),
            verdict(row),
        )
        for index in sorted(latest[:_MOST_DELIVERIES])
        for row in [orders[index]]
    ]
    print_table(("Order", "Customer", "Product", "Units", "Due", "Done", "Late by", "Status"), rows)
    if (rest := len(orders) - len(rows)) > 0:
        say(f"... and {rest:,} more, none of them later; see --json or --output")
    if hopeless := [
        order_name(problem, i) for i, row in enumerate(orders) if row.cannot_be_on_time
    ]:
        say(f"\nNo plan can deliver {listed(hopeless, _MOST_ITEMS)} on time.")


def _resources(problem: Problem) -> dict[str, list[str]]:
    resources = problem.shop.resources.values()
    return {
        "Tools": [_few([own.name for own in resources if own.is_tool])],
        "Crews": [_few([own.name for own in resources if not own.is_tool])],
    }


def _print_work(result: Result) -> None:
    """The first setups and lots across machines, with their tools and the pieces to begin."""
    from sched_core.analysis.lists.work_lists import work_lists

    problem, lists = result.problem, work_lists(result).by_machine
    work = [(line, name) for name, own in lists.items() for line in own if line.blocks]
    work.sort(key=lambda own: own[0].start)
    rows = [
        (
            *(moment(problem, line.start), machine, line.kind, line.part or ", ".join(line.blocks)),
            *(None if n is None else f"{n:,}" for n in (line.pieces, line.to_begin)),
            *(", ".join(line.tools), ", ".join(line.crews)),
        )
        for line, machine in work[:_MOST_LINES_OF_WORK]
    ]
    if rows:
        say()
        print_table(
            ("Start", "Machine", "Work", "Part", "Pieces", "To begin", "Tool", "Crew"), rows
        )
    if (rest := len(work) - len(rows)) > 0:
        say(f"... and {rest:,} more; --output writes all lists as .xlsx or .html")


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
    return {"Block sizes": lines, "Part order": _part_orders(orders) if has_orders else []}


def _part_orders(orders: list[list[str]]) -> list[str]:
    if all(order == orders[0] for order in orders):
        return [_few(orders[0])]
    if len(orders) > _MOST_PART_ORDERS:
        return ["differs by block; see --json or --output"]
    return [f"Block {position}: {_few(order)}" for position, order in enumerate(orders, 1)]


def _runs(sizes: list[int]) -> list[str]:
    """The sizes, with a long run of one size as `12 blocks of 5`."""
    runs = ((size, len(list(same))) for size, same in groupby(sizes))
    texts = ([f"{n:,} blocks of {size}"] if n > 4 else [str(size)] * n for size, n in runs)
    return [text for run in texts for text in run]


def _few(items: list[str]) -> str:
    rest = f" ... and {len(items) - _MOST_ITEMS:,} more" if len(items) > _MOST_ITEMS else ""
    return ", ".join(items[:_MOST_ITEMS]) + rest
