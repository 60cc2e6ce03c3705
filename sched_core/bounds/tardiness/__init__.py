"""The lower bound on the tardiness, from orders that need the same machines."""

from sched_core.bounds.prices.lagrangian import priced_tardiness
from sched_core.bounds.relaxation.machine_groups import Group
from sched_core.bounds.relaxation.relaxed_shop import RelaxedShop
from sched_core.bounds.rounding import rounded_tardiness
from sched_core.bounds.tardiness.order_queues import queued_tardiness
from sched_core.bounds.tardiness.order_sequences import MOST_ORDERS, sequenced_tardiness
from sched_core.bounds.tardiness.order_work import contested_groups
from sched_core.model.objective import tardiness_of


def tardiness_bound(
    relaxed: RelaxedShop,
    groups: list[Group],
    granularity: float,
    ends: tuple[float, ...],
    makespan: float,
) -> float:
    """The best of four arguments, from the orders' earliest `ends` and the makespan's bound."""
    alone = tardiness_of(relaxed.shop, ends)
    dated = [order for order in relaxed.shop.orders if order.due is not None]
    if not dated or not (contested := contested_groups(groups, ends)):
        return alone
    best = max(
        sequenced_tardiness(relaxed, contested, ends),
        priced_tardiness(relaxed, granularity, ends, makespan),
    )
    if len(dated) > MOST_ORDERS:
        best = max(best, queued_tardiness(relaxed, contested, ends))
    return max(rounded_tardiness(max(best, alone), dated, granularity, makespan), alone)
