"""What each order that can be late needs of the busiest groups of machines."""

from collections import defaultdict
from typing import NamedTuple

from sched_core.bounds.relaxation.best_cases import BestCase
from sched_core.bounds.relaxation.machine_groups import Group
from sched_core.bounds.relaxation.relaxed_shop import Tail, Visit, least_tail
from sched_core.model.shop import Order, Product

_MOST_GROUPS = 24


class Need(NamedTuple):
    """An order's work on a group of machines."""

    order: Order
    due: float  # or its earliest end, if that is later
    work: float  # at speed 1. A load is shared between its pieces
    best_cases: list[BestCase]
    speed: float  # of all the machines that it can use at once
    head: float
    tail: Tail  # from any of its pieces here to the order's end


def contested_groups(
    groups: list[Group], ends: tuple[float, ...]
) -> list[tuple[Group, list[Need]]]:
    """The groups that several such orders need. `ends` are the orders' earliest ends."""

    def load(group: Group) -> float:
        return sum(visit.work for visit in group.visits) / group.pool.speed

    busiest = sorted(groups, key=load, reverse=True)[:_MOST_GROUPS]
    found = ((group, _needs(group, ends)) for group in busiest)
    return [(group, needs) for group, needs in found if len(needs) > 1]


def _needs(group: Group, ends: tuple[float, ...]) -> list[Need]:
    by_product: dict[Product, list[Visit]] = defaultdict(list)
    for visit in group.visits:
        by_product[visit.product].append(visit)
    needs = []
    for product, visits in by_product.items():
        head = min([visit.head for visit in visits])
        tail = least_tail([visit.unit_tail for visit in visits])
        speed = min(group.pool.speed, sum([visit.lots for visit in visits]) * group.pool.fastest)
        for order in product.orders:
            if order.due is None or not order.weight:
                continue
            work, best_cases = 0.0, []
            for visit in visits:
                if pieces := visit.place.made(order.stop) - visit.place.made(order.first):
                    work += pieces * visit.best_case.share
                    best_cases.append(visit.best_case)
            if best_cases:
                due = max(order.due, ends[order.index])
                needs.append(
                    Need(order, due, work, best_cases, speed, max(head, order.release), tail)
                )
    return needs
