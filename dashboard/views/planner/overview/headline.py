"""The key figures above the planner's chart."""

from collections import Counter

from dashboard.widgets.objective import timespan
from dashboard.widgets.text import Figure, count, number, percent
from sched_core import Result
from sched_core.io.exports.listings import gap
from sched_core.model.words import moment

_MOST_SIZES_SHOWN = 60
_LAST_UNIT = "When the last unit is done"


def is_plain(result: Result) -> bool:
    """Without dates and orders the figures are short, which leaves room for more."""
    return not (result.problem.shop.clock or result.problem.orders)


def key_figures(result: Result, change: str) -> list[Figure]:
    shop = result.problem.shop
    orders = [_on_time(result)] if any(order.due is not None for order in shop.orders) else []
    end = _time(result, "All done" if shop.clock else "Makespan", result.makespan, _LAST_UNIT)
    if shop.minimises_tardiness:
        return [*orders, end, _tardiness(result), _gap_with_due_dates(result)]
    if orders:
        return [*orders, end, _gap(result)]
    bound = _time(result, "Lower bound", result.lower_bound, "No plan can finish sooner")
    return [end._replace(unit=end.unit + change), bound, _gap(result), _block_sizes(result)]


def _gap_with_due_dates(result: Result) -> Figure:
    problem, (of, value) = result.problem, gap(result)
    if of == "tardiness":
        least = timespan(problem, result.tardiness_bound)
        help = f"At most this can be saved: no plan has less than {least}"
        return Figure("Gap", timespan(problem, value or 0.0), "of tardiness", help)
    if result.status == "optimal":
        return Figure("Gap", percent(0), "optimal", "No plan is better")
    help = "No plan has less tardiness. This is how far the makespan is above its lower bound"
    return Figure("Gap", "unknown" if value is None else percent(value), "in length", help)


def _time(result: Result, label: str, time: float, help: str) -> Figure:
    problem = result.problem
    if problem.shop.clock:
        after = f"{number(time)} {problem.time_unit} from the start"
        return Figure(label, moment(problem, time), help=f"{help}: {after}")
    return Figure(label, number(time), problem.time_unit, help)


def _on_time(result: Result) -> Figure:
    lines = [line for line in result.orders if line.due is not None]
    names = [line.order for line in lines if line.order]
    label = "Orders on time" if len(set(names)) == len(names) else "Order lines on time"
    on_time = sum(not line.late for line in lines)
    return Figure(label, f"{on_time:,} of {len(lines):,}", help="Of those with a due date")


def _tardiness(result: Result) -> Figure:
    weighted = any(line.weight != 1 for line in result.orders)
    help = f"The time that the orders are late, {'times their weights, ' * weighted}added up"
    label = "Weighted tardiness" if weighted else "Tardiness"
    value = timespan(result.problem, result.tardiness) if result.tardiness else "none"
    return Figure(label, value, help=help)


def _gap(result: Result) -> Figure:
    optimal = result.status == "optimal"
    return Figure(
        "Gap",
        percent(result.gap) if result.lower_bound or optimal else "unknown",
        "optimal" if optimal else "",
        "How far the makespan is above the lower bound. The best possible plan lies between",
    )


def _block_sizes(result: Result) -> Figure:
    blocks = result.plan.blocks
    products = Counter(block.product for block in blocks)
    if len(products) == len(blocks) > 1:
        order = ", ".join(list(products)[:_MOST_SIZES_SHOWN])
        return Figure("One block each, in the order", order, help=order)
    if len(products) > 1:
        sizes = "\n".join(
            f"{product}: {', '.join(str(b.size) for b in blocks if b.product == product)}"
            for product in list(products)[:_MOST_SIZES_SHOWN]
        )
        if len(blocks) > 12 or not is_plain(result):
            return Figure("Blocks", f"{len(blocks):,}", f"of {len(products):,} products", sizes)
        return Figure("Block sizes", ", ".join(str(b.size) for b in blocks), "in plan order", sizes)
    listed = ", ".join(str(block.size) for block in blocks[:_MOST_SIZES_SHOWN]) or "none"
    listed += ", …" if blocks[_MOST_SIZES_SHOWN:] else ""
    return Figure("Block sizes", listed, f"in {count(len(blocks), 'block')}", listed)
