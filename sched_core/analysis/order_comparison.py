"""How the orders fare in one plan against another, also if the two have other orders."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from sched_core.model.result import Delivery, Result
from sched_core.model.words import counted, listed, order_name

_MOST_NAMED = 4


@dataclass(frozen=True)
class ComparedOrder:
    """An order line, with its delivery in each of the results that have it."""

    order: str
    product: str
    deliveries: Mapping[str, Delivery]


def compare_orders(results: Mapping[str, Result]) -> tuple[ComparedOrder, ...]:
    """Lines are matched by order and product. Those that are late anywhere come first."""
    found: dict[tuple[str, str, int], dict[str, Delivery]] = {}
    for name, result in results.items():
        seen = Counter[tuple[str, str]]()
        for index, line in enumerate(result.orders):
            key = order_name(result.problem, index), line.product
            seen[key] += 1
            found.setdefault((*key, seen[key]), {})[name] = line
    orders = (ComparedOrder(order, product, own) for (order, product, _), own in found.items())
    return tuple(sorted(orders, key=lambda own: -max(d.late for d in own.deliveries.values())))


def on_time(result: Result) -> str:
    """`5 of 6 orders on time`. Empty without due dates."""
    dated = [line for line in result.orders if line.due is not None]
    kept = sum(not line.late for line in dated)
    return f"{kept:,} of {counted(len(dated), 'order')} on time" if dated else ""


def turned_orders(before: Result, after: Result) -> str:
    """`No longer late: SO-1. Newly late: SO-4 and SO-7.` Empty if there are none."""
    turned: dict[str, list[str]] = {"No longer late": [], "Newly late": []}
    for own in compare_orders({"before": before, "after": after}):
        late = [line.late > 0 for line in own.deliveries.values()]
        if len(set(late)) == 2:
            turned["Newly late" if late[1] else "No longer late"].append(own.order)
    return " ".join(f"{how}: {listed(own, _MOST_NAMED)}." for how, own in turned.items() if own)
