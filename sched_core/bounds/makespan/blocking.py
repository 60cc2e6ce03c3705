"""The blocking bound, for lots that go from one machine without a buffer straight to another."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from sched_core.bounds.bound import Bound, shown
from sched_core.bounds.relaxation.relaxed_shop import RelaxedShop, TimeScale, Visit
from sched_core.model.faults import quote


def blocking_bound(relaxed: RelaxedShop) -> Iterator[Bound]:
    """The bound of the pair of machines that lose most. Only products in one block count."""
    moves: dict[tuple[str, ...], list[tuple[Visit, Visit]]] = defaultdict(list)
    for here, there in pairwise(relaxed.visits):
        step = here.best_case.step
        if step.modes[0].blocks and here.product.max_blocks == 1:
            machines = *step.machines, *there.best_case.step.machines
            if len(machines) == 2:
                moves[machines].append((here, there))
    scale = relaxed.scale
    candidates = [
        (scale.on_the_clock(_hand_overs(scale, lots)), len(lots), machines)
        for machines, lots in moves.items()
        if len(lots) > 1
    ]
    if candidates:
        value, count, (one, other) = max(candidates)
        yield Bound(
            "blocking",
            value,
            "Without a buffer, a lot moves on only when it is done and the next machine is free",
            f"{count:,} lots go from {quote(one)} to {quote(other)}. Paired so that the two wait "
            f"least for each other, they take {shown(value)}",
            relaxed.shop.machines[one].stage,
        )


def _hand_overs(scale: TimeScale, lots: list[tuple[Visit, Visit]]) -> float:
    """Between two hand-overs, one machine makes the later lot and the other the earlier one.

    The longer of the two counts, and the sum of those is least if both are paired in order of size.
    """
    rows = []
    for here, there in lots:
        making, taking = (visit.best_case.after_arrival(visit.pieces) for visit in (here, there))
        first = scale.uptime.worked_by(here.head) + making
        rows.append((making + _ahead(here), _ahead(there), taking, first, scale.tail(there.tail)))
    makings, setups, takings, first_ends, tails = np.array(rows).T
    first_ends = np.maximum(np.maximum(first_ends, makings), setups)
    head, tail = (first_ends - np.maximum(makings, setups)).min(), tails.min()
    # The first lot has no lot before it, and the last none after it.
    laters = np.append(makings - setups, (takings + tails).min() - tail)
    earliers = np.append(takings, (first_ends - setups).min() - head)
    return float(head + setups.sum() + np.maximum(np.sort(laters), np.sort(earliers)).sum() + tail)


def _ahead(visit: Visit) -> float:
    """The setup that its machine needs before the lot arrives."""
    best_case = visit.best_case
    return best_case.setup if best_case.lots == 1 and not best_case.on_arrival else 0.0
