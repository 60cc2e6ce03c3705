"""The time that a group of machines must lose to aging and maintenance."""

import math

import numpy as np

from sched_core.bounds.relaxation.relaxed_shop import Visit
from sched_core.model.shop import Machine


def least_aging_loss(visits: list[Visit], machines: list[Machine]) -> float:
    """Time lost to aging and maintenance, were all machines as good as the best of them.

    With k spells between maintenances in all, at best the k longest pieces come first in one, the
    next k second, and so on. Each machine's first spell is free.
    """
    aging = min(machine.aging for machine in machines)
    if not aging:
        return 0.0
    times = np.sort(np.repeat([v.best_case.work(1) for v in visits], [v.pieces for v in visits]))
    from_rank = np.cumsum(times)[::-1]  # the work of the pieces from each rank on, longest first
    maintenance = min((m.maintenance for m in machines if m.maintenance is not None), default=None)
    free, slowest = len(machines), min(machine.speed for machine in machines)
    if maintenance is None or len(times) <= free:
        return float(aging * from_rank[::free].sum())
    losses = np.full(len(times) + 1, from_rank[0])  # by the number of spells
    few = math.isqrt(len(times))
    for spells in range(1, few + 1):
        losses[spells] = from_rank[::spells].sum()
    for place in range(1, few + 2):
        pieces = from_rank[place * (few + 1) :: place]
        losses[few + 1 : few + 1 + len(pieces)] += pieces
    return float(
        (aging * losses[free:] + slowest * maintenance * np.arange(len(losses) - free)).min()
    )
