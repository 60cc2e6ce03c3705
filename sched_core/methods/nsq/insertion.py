"""The Q slot's full NEH (Nawaz, Enscore and Ham, 1983).

The order begins with the part of the longest total time. Each next longest part is tried in every
position, timed without the parts that still wait, and stays where the plan is cheapest.
"""

import numpy as np

from sched_core.methods.nsq.candidate import Candidate
from sched_core.methods.nsq.rules import longest_first
from sched_core.methods.nsq.watching import PartialOrder, watched_steps


def insert_parts(candidate: Candidate, number: int) -> None:
    """Takes a product's parts longest first, and puts each where its blocks alone do best."""
    product = candidate.shop.products[number]
    offsets = {part: offset for offset, part in enumerate(product.parts)}
    waiting = [offsets[part] for part in longest_first(candidate.shop.shop, product)]
    table, steps, names = candidate.timetable([number]), watched_steps(), list(offsets)

    def cost(order: list[int]) -> float:
        if candidate.search.over():
            return 0.0
        table.state.head["skipped_parts"] = len(waiting) - len(order)
        table.state.part_orders[:] = np.tile(order + waiting[len(order) :], len(table.state.blocks))
        found = table.dispatch()
        if steps is not None:
            steps.append(PartialOrder(tuple(names[offset] for offset in order), found))
        return found

    order = waiting[:1]
    for part in waiting[1:]:
        if candidate.search.over():
            order.append(part)
            continue
        order = min(([*order[:at], part, *order[at:]] for at in range(len(order) + 1)), key=cost)
    candidate.orders[number] = order
