"""When could we deliver? Dates for a further order, each with a plan and the orders it delays.

A product's units go to its orders by due date, so the date that is promised is part of the
problem. Each try therefore gives the order a date, searches, and keeps the date only if it holds.
"""

import datetime as dt
import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

from sched_core.analysis.what_if.limits import Answers, Limits, timed
from sched_core.editing.block_edits import move_block
from sched_core.editing.carry_over import carry_over
from sched_core.model.cells import parse_table
from sched_core.model.clock import Moment, time_of
from sched_core.model.faults import Fault, InputError
from sched_core.model.objective import meets, without_noise
from sched_core.model.plan import Block, Plan, numbered
from sched_core.model.problem import Problem, varied
from sched_core.model.progress import Progress
from sched_core.model.result import Result
from sched_core.model.shop import Shop
from sched_core.model.tables import TABLES, OrderRow
from sched_core.solving import evaluate
from sched_core.timing.schedule import score_plan, with_runs

_SOON_SEARCHES, _HARMLESS_SEARCHES = 4, 2  # for the soonest date, and for one that delays no order
# The new order's weight in a search, as a multiple of the heaviest other order's.
_FIRST = 1_000.0  # the plan is made anew around it, however many orders that delays
_FITTED_IN = 5.0  # the old plan makes room for it
_LAST = 0.001  # it gets only the time that no other order needs
_DAYS_FROM = 2  # in a plan of more days than this, whole days are promised
_REDATINGS = 3
_PLACES = (0, 1 / 8, 1 / 4, 1 / 2)  # how far into the old blocks the new ones are tried
_MOST_MOVED = 4  # of the new blocks


@dataclass(frozen=True)
class Delay:
    """An order that ends late, and later than it did. `index` is its row in `result.orders`."""

    index: int
    was_late: float
    late: float


@dataclass(frozen=True)
class Offer:
    """A plan that keeps a date. The new order is the last of `result.orders`, due at that date."""

    result: Result
    delays: tuple[Delay, ...]  # the longest first

    @property
    def due(self) -> float:
        return self.result.orders[-1].due or 0.0

    @property
    def end(self) -> float:
        return self.result.orders[-1].end


def when_could_we_deliver(
    result: Result,
    product: str,
    quantity: int,
    *,
    order: str | None = None,
    wanted: Moment | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    stop: threading.Event | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Answers[Offer]:
    """The soonest date first. Each later one costs the other orders less.

    There is always at least one offer. `time_limit` (10 s) is for all the work, and `iterations`
    for each search.
    """
    limits = Limits(time_limit, iterations, seed, workers, stop, progress)
    row = OrderRow(product, quantity, order, due=wanted)
    asked = _with_order(result.problem, row).shop.orders[-1].due  # refuses a faulty order
    limits.planned = _SOON_SEARCHES + _HARMLESS_SEARCHES + (asked is not None)
    tries = _Tries(result, row, limits)
    tries.search(0.0, _FIRST)
    last, soonest = tries.offers[0].due, min(offer.due for offer in tries.offers)
    tries.search(soonest, _FITTED_IN)
    tries.search(soonest, _FIRST)
    tries.search(soonest + (last - soonest) / 3 if asked is None else asked, _FITTED_IN)
    if asked is not None:
        tries.search(asked, _FIRST)
    too_soon = min(offer.end for offer in tries.offers)
    for _ in range(_HARMLESS_SEARCHES):
        harmless = [offer.due for offer in tries.offers if not offer.delays]
        known = min(harmless, default=max(offer.due for offer in tries.offers))
        if harmless and known <= too_soon:
            break
        aim = (too_soon + known) / 2
        tries.search(aim, _LAST)
        if all(offer.delays or offer.end > aim for offer in tries.offers):
            too_soon = aim
    limits.finish(result.makespan, result.lower_bound)
    undone = ""
    if tries.left_out:
        undone = "some dates were not tried, so a sooner or a less harmful one may be possible"
    return Answers(_worth_offering(tries.offers), limits.caveat(undone))


def offer_for(wanted: Moment, base: Result, offers: Sequence[Offer]) -> Offer | None:
    """The least harmful of the offers that still hold with the wanted date as the due date.

    A product's units go to its orders by due date, so another date can give the order other units.
    """
    due = time_of(wanted, base.problem.shop.clock, day_ends=True)
    for offer in reversed([offer for offer in offers if offer.end <= due]):
        new = offer.result.problem.orders[-1]
        problem, results = _with_order(base.problem, new._replace(due=wanted)), []
        for plan in (offer.result.plan, carry_over(offer.result, problem)):
            with suppress(InputError):  # its runs may not fit the lots any more
                results.append(evaluate(problem, plan))
        if in_time := [result for result in results if not result.orders[-1].late]:
            kept = min(in_time, key=lambda result: result.rank)
            return Offer(kept, _delays(base, kept))
    return None


def _with_order(problem: Problem, order: OrderRow) -> Problem:
    """Units that were to be made without an order still are."""
    faults: list[Fault] = []
    [added] = parse_table(TABLES["orders"], [order], faults)
    if faults:
        raise InputError(*(replace(fault, table="new order", row=None) for fault in faults))
    products = (
        row._replace(demand=row.demand + added.quantity)
        if row.product == added.product and row.demand is not None
        else row
        for row in problem.products
    )
    tables: dict[str, Any] = {"products": tuple(products), "orders": (*problem.orders, added)}
    try:
        return varied(problem, **tables)
    except InputError:  # the whole tables give each fault its true row
        return replace(problem, **tables)


class _Tries:
    def __init__(self, base: Result, order: OrderRow, limits: Limits) -> None:
        self.base, self.order, self.limits = base, order, limits
        self.offers: list[Offer] = []
        self.left_out = 0  # searches for which there was no time
        dues = [line.due for line in base.orders if line.due is not None]
        last = self._problem(max([base.makespan, *dues]))
        self._offer(timed(last, self._start(last, _sparing(last.shop, base, _LAST))))

    def search(self, due: float, weight: float) -> None:
        if not self.limits.is_over():
            problem = self._problem(due)
            searched = _sparing(problem.shop, self.base, weight)
            start = self._start(problem, searched)
            if not self.limits.is_over():
                plan = self.limits.find_plan(searched, start, {})
                if not self.limits.is_overdue():
                    self._offer(timed(problem, plan))
                    return
        self.left_out += 1

    def _problem(self, due: float) -> Problem:
        return _with_order(self.base.problem, self.order._replace(due=self._date(due)))

    def _date(self, time: float) -> Moment:
        """The first that one would promise for this time: a day, a full hour or a round number."""
        if (clock := self.base.problem.shop.clock) is None:
            return math.ceil(without_noise(time) * 100) / 100 if time < 100 else math.ceil(time)
        when = clock.date_of(time) - dt.timedelta(seconds=1)
        if self.base.makespan > _DAYS_FROM * clock.week / 7:
            return when.date().isoformat()
        hour = when.replace(minute=0, second=0) + dt.timedelta(hours=1)
        return hour.isoformat(timespec="minutes")

    def _start(self, problem: Problem, judged_in: Shop) -> Plan:
        """The best of the plans that take no search, as far as there is time to make them."""
        earlier = (_moved(offer.result, problem) for offer in self.offers)
        others = self.limits.until_over(chain(_appended(self.base, problem), earlier))
        plans = chain([carry_over(self.base, problem)], others)
        return min(plans, key=lambda plan: score_plan(judged_in, plan))

    def _offer(self, found: Result) -> None:
        """Dates the order by its end. That may give it other units, and so a later end."""
        for _ in range(_REDATINGS):
            problem = self._problem(found.orders[-1].end)
            found = timed(problem, _moved(found, problem))
            if not found.orders[-1].late:
                break
            if self.offers and self.limits.is_overdue():
                self.left_out += 1
                return
        while found.orders[-1].late:  # as the last order of all, it gets the same units each time
            dues = (line.due or 0.0 for line in found.orders)
            problem = self._problem(max([2 * found.makespan, 2 * found.orders[-1].end, *dues]))
            found = timed(problem, _moved(found, problem))
        checked = evaluate(problem, found.plan)
        self.offers.append(Offer(checked, _delays(self.base, checked)))


def _appended(base: Result, problem: Problem) -> Iterator[Plan]:
    """The plan with the new units in further blocks after all others, and further forward.

    There are none if the size rules allow no such blocks.
    """
    blocks = list(base.plan.blocks)
    for name, product in problem.shop.products.items():
        planned = sum(block.size for block in base.plan.blocks if block.product == name)
        whole, rest = divmod(max(product.demand - planned, 0), product.sizes.largest)
        blocks += (Block(name, size) for size in [product.sizes.largest] * whole + [rest] if size)
    new = {(block.product, number) for number, block in numbered(tuple(blocks))}
    new -= {(block.product, number) for number, block in numbered(base.plan.blocks)}
    with suppress(InputError):
        dispatched = with_runs(problem.shop, Plan(tuple(blocks))).runs
        further = (run for run in dispatched if (run.product, run.block) in new)
        plan = Plan(tuple(blocks), runs=(*with_runs(base.problem.shop, base.plan).runs, *further))
        score_plan(problem.shop, plan)
        yield plan
        yield from _brought_forward(problem, plan, len(base.plan.blocks))


def _brought_forward(problem: Problem, plan: Plan, first_new: int) -> Iterator[Plan]:
    """The plan with its new blocks at some earlier places, and all else in its old sequence."""
    for place in sorted({int(first_new * share) for share in _PLACES}):
        moved = plan
        with suppress(InputError):  # a block that is no whole pack has to stay the last
            for offset in range(min(len(plan.blocks) - first_new, _MOST_MOVED)):
                moved = move_block(problem, moved, first_new + offset, place + offset)
            yield moved


def _sparing(shop: Shop, base: Result, new_weight: float) -> Shop:
    """The shop to search in, where no late order is delayed further for the good of another.

    Its late orders are due when they end now. No problem's tables could say that, as other dates
    would deal the units out anew, so plans are taken back to the true problem to be judged.
    """
    heaviest = max(order.weight for order in shop.orders) or 1.0
    pairs = zip(shop.orders, base.orders, strict=False)
    orders = (
        *(replace(order, due=line.end) if line.late else order for order, line in pairs),
        replace(shop.orders[-1], weight=new_weight * heaviest),
    )
    products = {
        name: replace(product, orders=tuple(orders[order.index] for order in product.orders))
        for name, product in shop.products.items()
    }
    return replace(shop, orders=orders, products=products, objective="tardiness")


def _allocation(problem: Problem) -> object:
    """Which units each order gets, and what is made for them."""
    shop = problem.shop
    return [(o.first, o.stop) for o in shop.orders], [p.places for p in shop.products.values()]


def _moved(result: Result, problem: Problem) -> Plan:
    is_alike = _allocation(result.problem) == _allocation(problem)
    return result.plan if is_alike else carry_over(result, problem)


def _delays(base: Result, found: Result) -> tuple[Delay, ...]:
    pairs = enumerate(zip(base.orders, found.orders, strict=False))
    delays = (Delay(at, a.late, b.late) for at, (a, b) in pairs if not meets(b.late, a.late + 1e-6))
    return tuple(sorted(delays, key=lambda delay: delay.was_late - delay.late))


def _worth_offering(offers: list[Offer]) -> Iterator[Offer]:
    def harm(offer: Offer) -> float:
        orders = offer.result.orders
        return sum((d.late - d.was_late) * (orders[d.index].weight or _LAST) for d in offer.delays)

    least = math.inf
    for offer in sorted(offers, key=lambda offer: (offer.due, harm(offer), offer.result.rank)):
        if harm(offer) < least:
            least = harm(offer)
            yield offer
