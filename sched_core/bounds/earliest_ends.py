"""When an order or a block can be done at the earliest, with the shop to itself."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from sched_core.bounds.bound import Bound, shown
from sched_core.bounds.relaxation.best_cases import BestCase
from sched_core.bounds.relaxation.capacity import Pool
from sched_core.bounds.relaxation.delays import (
    LatePieces,
    first_release,
    passed_up,
    strongest,
    supply_delays,
)
from sched_core.bounds.relaxation.relaxed_shop import RelaxedShop, Tail, least_tail, smallest_block
from sched_core.model.faults import quote
from sched_core.model.shop import Place, Product


class _Span(NamedTuple):
    """A product's made units `first` ... `stop - 1`, none of which is released earlier."""

    first: int
    stop: int
    release: float


class _Share(NamedTuple):
    """A span's work at one step of one place."""

    tail: Tail
    head: float
    work: float
    best_case: BestCase


_Shares = dict[tuple[str, ...], list[_Share]]  # by the machines that they are confined to


class _Output(NamedTuple):
    """What a place delivers for a span: when the last piece arrives above, and the late pieces."""

    last: float
    delays: list[LatePieces]


def route_bound(relaxed: RelaxedShop) -> Bound:
    """The time of the largest block that cannot be avoided, alone in the shop."""
    candidates = []
    for product in relaxed.shop.products.values():
        size = math.ceil(product.demand / product.max_blocks)
        end = relaxed.travel(product, size, first_release(product))[-1].last
        candidates.append((end, product.name, size))
    end, name, size = max(candidates, key=lambda candidate: candidate[0])
    return Bound(
        "route",
        end,
        "The longest route, with the shop to itself",
        f"a block of {size:,} of {quote(name)} takes {shown(end)} from the start to its end",
    )


def made_ends(relaxed: RelaxedShop) -> dict[int, float]:
    """By the order's row: when its made units are done at the earliest."""
    ends = {}
    for product in relaxed.shop.products.values():
        if not product.orders:
            continue
        alone = _Alone(relaxed, product)
        for order in product.orders:
            ends[order.index] = alone.end(_Span(order.first, order.stop, order.release))
    return ends


def delivery_bound(relaxed: RelaxedShop, ends: dict[int, float]) -> Iterator[Bound]:
    """The latest of the orders' earliest ends, and of those of units without an order."""
    orders = relaxed.shop.orders
    candidates = [
        (end, orders[index].stop - orders[index].first, orders[index].product)
        for index, end in ends.items()
    ]
    for product in relaxed.shop.products.values():
        rest = _Span(product.orders[-1].stop if product.orders else 0, product.demand, 0.0)
        is_held_up = relaxed.has_calendars or any(place.supplies for place in product.places)
        if is_held_up and rest.stop > rest.first:
            end = _Alone(relaxed, product).end(rest)
            candidates.append((end, rest.stop - rest.first, product.name))
    if candidates:
        end, units, name = max(candidates)
        yield Bound(
            "delivery",
            end,
            "One order with the shop to itself, after its release, its supplies and the shifts",
            f"{units:,} of {quote(name)} cannot be done before {shown(end)}",
        )


class _Alone:
    """When some of one product's units are done at the earliest, with no other work about."""

    def __init__(self, relaxed: RelaxedShop, product: Product) -> None:
        self.relaxed, self.product = relaxed, product
        self.best_cases = [
            [relaxed.best_cases[step] for step in place.steps] for place in product.places
        ]
        self.in_order = self._steps_in_order()
        self.first_release = first_release(product)

    def _steps_in_order(self) -> list[int]:
        """For each place, how many of its first steps must also do all earlier units' pieces."""
        product, counts = self.product, [0] * len(self.best_cases)
        for index, place in reversed(list(enumerate(product.places))):
            if place.parent is not None and counts[place.parent]:
                counts[index] = len(place.steps)
            for number, best_case in enumerate(self.best_cases[index], 1):
                if self._takes_units_in_turn(place, best_case):
                    counts[index] = max(counts[index], number)
        return counts

    def _takes_units_in_turn(self, place: Place, best_case: BestCase) -> bool:
        step = best_case.step
        keeps_order = self.relaxed.shop.keeps_block_order and place.keeps_block_order(step)
        in_one_queue = self.product.max_blocks == 1 or (keeps_order and len(step.machines) == 1)
        return in_one_queue and not best_case.splits

    def _is_in_order(self, place: int | None) -> bool:
        return place is not None and self.in_order[place] > 0

    def end(self, span: _Span) -> float:
        relaxed, product = self.relaxed, self.product
        any_block = relaxed.travel(product, smallest_block(product), span.release)[-1].kit
        size = math.ceil((span.stop - span.first) / product.max_blocks)
        one_block = relaxed.travel(product, size, span.release)[-1].last
        end = max(any_block, one_block, self._own_work(span, with_earlier_units=False))
        if span.first and any(self.in_order):
            end = max(end, self._own_work(span, with_earlier_units=True))
        return end

    def _own_work(self, span: _Span, with_earlier_units: bool) -> float:
        """Each step's machines share its pieces, and steps queue for the machines they share."""
        shares: _Shares = defaultdict(list)
        outputs: list[_Output] = []  # by place
        for index, place in enumerate(self.product.places):
            if place.made(span.stop) > place.made(span.first):
                feeds = [outputs[feed] for feed in place.feeds]
                outputs.append(self._output(index, span, feeds, shares, with_earlier_units))
            else:  # the span's pieces, and all earlier ones, come from stock
                outputs.append(_Output(0.0, []))
        pool = self.relaxed.pool
        queues = (self._queue(pool(names), own) for names, own in shares.items() if len(own) > 1)
        return max([outputs[-1].last, *queues])

    def _output(
        self,
        index: int,
        span: _Span,
        feeds: list[_Output],
        shares: _Shares,
        with_earlier_units: bool,
    ) -> _Output:
        """Takes the span's pieces through one place's steps, and adds their work to `shares`."""
        product, place = self.product, self.product.places[index]
        release = self.first_release if with_earlier_units else span.release
        passage = self.relaxed.travel(product, smallest_block(product), release)[index]
        tails = self.relaxed.tails(product, 1)[index]
        first, stop = place.made(span.first), place.made(span.stop)
        in_order = self.in_order[index] if with_earlier_units else 0
        delays = supply_delays(place, 0 if in_order else first, stop)
        delays = strongest(delays + [delay for feed in feeds for delay in feed.delays])
        last = max([span.release, *(feed.last for feed in feeds)])
        for number, best in enumerate(self.best_cases[index]):
            pieces = stop if number < in_order else stop - first
            batches = [(passage.starts[number], pieces), *delays]
            last = max(best.passes(last), *(self._all_pass(best, *batch) for batch in batches))
            delays = [LatePieces(best.passes(time), late) for time, late in delays]
            if number + 1 == in_order and not self._is_in_order(place.parent):
                # From here on, the earlier units' pieces need not go first.
                delays = [LatePieces(time, late - first) for time, late in delays if late > first]
            share = _Share(tails[number], passage.heads[number], best.work(pieces), best)
            for machines in best.groups:
                shares[machines].append(share)
        return _Output(max([last, *(delay.time for delay in delays)]), passed_up(delays, place))

    def _all_pass(self, best_case: BestCase, start: float, pieces: int) -> float:
        """When so many pieces, none of which begins earlier, can all arrive at the next step."""
        machines = best_case.step.machines
        pool = self.relaxed.pool(machines)
        if len(best_case.ways) > 1:
            return pool.finish(start, best_case.work(pieces)) + best_case.wait
        [way] = best_case.ways
        in_a_row = -(-pieces // (len(machines) * way.mode.load))
        time = max(best_case.work(pieces) / pool.speed, in_a_row * way.time)
        return way.uptime.finish(start, time) + best_case.wait

    def _queue(self, pool: Pool, shares: list[_Share]) -> float:
        """At best the lots with the longest way to go come first."""
        shares.sort(key=lambda share: -share.tail.elapsed)
        work, longest, count = 0.0, 0.0, 0
        for number, share in enumerate(shares, 1):
            work += share.work + pool.slowest * share.best_case.setup
            if work / pool.speed + share.tail.elapsed >= longest:
                longest, count = work / pool.speed + share.tail.elapsed, number
        shares = shares[:count]
        work, head = sum(share.work for share in shares), min(share.head for share in shares)
        setups = sorted(best_case.setup for best_case in {share.best_case for share in shares})
        end = pool.finish(0.0, work + pool.slowest * sum(setups))
        if head:  # each machine can be set up for one of the steps beforehand
            after_head = work + pool.slowest * sum(setups[: -len(pool.speeds)])
            end = max(end, pool.finish(head, after_head))
        return self.relaxed.ends(end, least_tail([share.tail for share in shares]))
