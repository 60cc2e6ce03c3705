"""What a result says about its orders: when each ends, how late that is, and the tardiness."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from sched_core.checker.times import Traces
from sched_core.checker.violations import TOLERANCE, Report, Violation, is_after, show
from sched_core.model.faults import quote
from sched_core.model.shop import Order, Shop


def check_order_ends(shop: Shop, ends: Sequence[float], traces: Traces, report: Report) -> None:
    """Each order's stated end is when its last unit is done."""
    if len(ends) != len(shop.orders):
        message = f"it lists {len(ends):,} orders, but the problem has {len(shop.orders):,}"
        report.violations.append(Violation("orders", message))
        return
    for order, end, due in zip(shop.orders, ends, traces[0].order_ends, strict=True):
        if math.isfinite(end) and not _differs(end, due):
            continue
        earliest, latest = (traces[by].order_ends[order.index] for by in (-TOLERANCE, TOLERANCE))
        if not _is_between(end, earliest, latest, TOLERANCE):
            _add(report, order, f"its end is given as {show(end)}, but it is done at {show(due)}")


def check_stated_figures(
    shop: Shop, document: Mapping[str, Any], ends: Sequence[float], traces: Traces, report: Report
) -> None:
    """Checks the due dates, lateness and tardiness in a result's JSON, as far as it gives them."""
    for order, row, end in zip(shop.orders, document.get("orders") or (), ends, strict=False):
        facts = {"order": order.name, "product": order.product, "quantity": order.quantity}
        for key, value in (facts | {"due": order.due, "late": order.late(end)}).items():
            if (given := row.get(key)) is not None and not _agrees(given, value):
                true = "blank" if value is None else quote(value)
                _add(report, order, f"{quote(key)} is given as {quote(given)}, but is {true}")
    if (given := document.get("tardiness")) is None:
        return
    least, due, most = (
        _tardiness(shop, ends or traces[by].order_ends, 2 * by) for by in (-TOLERANCE, 0, TOLERANCE)
    )
    if not _is_between(_number(given), least, most, TOLERANCE):
        message = f"the tardiness is given as {quote(given)}, but adds up to {show(due)}"
        report.violations.append(Violation("orders", message))


def _tardiness(shop: Shop, ends: Sequence[float], shift: float) -> float:
    pairs = zip(shop.orders, ends, strict=True)
    return sum(order.weight * order.late(end + shift) for order, end in pairs)


def _add(report: Report, order: Order, message: str) -> None:
    name = f" ({quote(order.name)})" if order.name else ""
    message = f"order line {order.index + 1:,}{name}: {message}"
    report.violations.append(Violation("orders", message, product=order.product))


def _number(given: object) -> float:
    if isinstance(given, int | float) and not isinstance(given, bool) and abs(given) < 1e300:
        return given
    return math.nan


def _agrees(given: object, value: str | float | None) -> bool:
    if value is None or isinstance(value, str):
        return isinstance(given, str | int) and str(given) == value
    return _is_between(_number(given), value, value, 2 * TOLERANCE)


def _differs(time: float, other: float) -> bool:
    return not _is_between(time, other, other, 2 * TOLERANCE)


def _is_between(time: float, low: float, high: float, margin: float) -> bool:
    return math.isfinite(time) and not (is_after(low, time, margin) or is_after(time, high, margin))
