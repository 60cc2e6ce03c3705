"""How early work can reach a step, and how long it must take from there to the end."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sched_core.bounds.bound import Bound, shown
from sched_core.bounds.paces import Pace, paces_of
from sched_core.bounds.uptime import Pool, finish
from sched_core.model.faults import quote
from sched_core.model.shop import Place, Product, Shop


@dataclass(frozen=True)
class Visit:
    """A product's work at one step of one place."""

    pace: Pace
    pieces: int
    lots: int  # the most machines that it can keep busy
    head: float  # no piece arrives earlier
    tail: float  # after any of its lots ends here, the schedule lasts at least this long


class Passage(NamedTuple):
    """A lot with the shop to itself."""

    heads: list[float]  # its first arrival at each step
    kit: float  # when the first piece above it has what it needs of this lot
    last: float  # when all of it has arrived there


class Reach:
    """Heads, tails and unavoidable setups, whatever the blocks."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.paces = paces_of(shop)
        self._pools: dict[tuple[str, ...], Pool] = {}

    def pool(self, machines: tuple[str, ...]) -> Pool:
        if machines not in self._pools:
            self._pools[machines] = Pool(self.shop.machines[name] for name in machines)
        return self._pools[machines]

    @cached_property
    def visits(self) -> list[Visit]:
        return [visit for product in self.shop.products.values() for visit in self._visits(product)]

    def travel(self, product: Product, size: int) -> list[Passage]:
        """For each place, the earliest times of any lot whose block has at least so many units."""
        passages: list[Passage] = []
        release = _first_release(product)
        for place in product.places:
            feeds = [(product.places[index], passages[index]) for index in place.feeds]
            kits = [passage.kit for feed, passage in feeds if _first_kit(feed)]
            first = max(release, _first_supply(place, place.made(product.demand)), *kits)
            first = max(first, self._shared_kit(feeds))
            last = max([first, *(passage.last for feed, passage in feeds if feed.made(size))])
            passages.append(self._passage(place, max(place.made(size), 1), first, last))
        return passages

    def _passage(self, place: Place, pieces: int, first: float, last: float) -> Passage:
        heads, kit, kit_pieces = [], first, max(_first_kit(place), 1)
        for step in place.steps:
            heads.append(first)
            options = []
            for way in self.paces[step].ways:
                start, calendar, wait = way.begins(first), way.calendar, way.mode.wait
                one = finish(calendar, start, way.time)
                some = finish(calendar, start, way.duration(kit_pieces))
                every = finish(calendar, start, way.duration(pieces))
                options.append((way, one + wait, some + wait, every + wait))
            ways = self.paces[step].ways
            kit = min(finish(w.calendar, kit, w.time) + w.mode.wait for w in ways)
            last = min(finish(w.calendar, last, w.time) + w.mode.wait for w in ways)
            firsts, kits, lasts = [], [], []
            for way, one, some, every in options:
                lasts.append(max(every, last))
                firsts.append(lasts[-1] if way.mode.stage.moves_whole else one)
                kits.append(max(some, kit, firsts[-1]))
            first, kit, last = min(firsts), min(kits), min(lasts)
        return Passage(heads, kit, last)

    def _shared_kit(self, feeds: list[tuple[Place, Passage]]) -> float:
        """The parts of one kit queue for the stages that they share."""
        by_stage = defaultdict(list)
        for feed, passage in feeds:
            onward = sum(self.paces[step].passage for step in feed.steps)
            for step, head in zip(feed.steps, passage.heads, strict=True):
                pace = self.paces[step]
                onward -= pace.passage
                if len(step.modes) == 1 and (pieces := _first_kit(feed)):
                    work = pace.time * math.ceil(pieces / step.modes[0].load)
                    entry = pace, head, work, max(onward, 0) + pace.wait
                    by_stage[step.modes[0].stage].append(entry)
        done = 0.0
        for stage, entries in by_stage.items():
            paces, heads, works, onwards = zip(*entries, strict=True)
            machines, setups = len(stage.machines), sum(p.setup for p in dict.fromkeys(paces))
            done = max(
                done, max(min(heads), setups / machines) + sum(works) / machines + min(onwards)
            )
        return done

    def tails(self, product: Product, size: int) -> list[list[float]]:
        """For each place and step, the time from the end of a lot there to the end of its units."""
        tails: list[list[float]] = [[] for _ in product.places]
        for index, place in reversed(list(enumerate(product.places))):
            pieces, after, tail = max(place.made(size), 1), None, 0.0
            if place.parent is not None and (above := product.places[place.parent].steps):
                after, tail = self.paces[above[0]], tails[place.parent][0]
            for step in reversed(place.steps):
                pace = self.paces[step]
                if not after or not pace.moves_whole:
                    tail += after.time if after else 0.0
                elif tails[index]:
                    tail += after.after_arrival(pieces)
                elif _first_kit(place):
                    tail += after.after_arrival(math.ceil(pieces / place.quantity))
                else:  # the lot above may have begun with pieces from stock
                    kits = math.ceil(pieces / place.quantity)
                    tail += min(way.duration(kits) for way in after.ways)
                tail += pace.wait
                tails[index].append(tail)
                after = pace
            tails[index].reverse()
        return tails

    def _visits(self, product: Product) -> list[Visit]:
        size, visits = smallest_block(product), []
        passages, tails = self.travel(product, size), self.tails(product, size)
        for place, passage, own_tails in zip(product.places, passages, tails, strict=True):
            pieces = place.made(product.demand)
            for step, head, tail in zip(place.steps, passage.heads, own_tails, strict=True):
                pace = self.paces[step]
                lots = pieces if pace.splits else product.max_blocks
                visits.append(Visit(pace, pieces, lots, head, tail))
        return visits


def smallest_block(product: Product) -> int:
    if product.max_blocks == 1:
        return product.demand
    sizes = product.sizes
    left_over = product.demand - (product.max_blocks - 1) * sizes.largest
    return max(min(sizes.inner[0], sizes.last[0]), left_over)


def _first_kit(place: Place) -> int:
    """The fewest pieces made here that a piece above needs."""
    return max(place.quantity - place.spared, 0)


def _first_release(product: Product) -> float:
    all_ordered = product.orders and product.orders[-1].stop == product.demand
    return min(order.release for order in product.orders) if all_ordered else 0.0


def _first_supply(place: Place, pieces: int) -> float:
    """No piece has its supplies earlier."""
    covered = 0
    for supply in sorted(place.supplies, key=lambda supply: supply.first):
        if supply.first <= covered:
            covered = max(covered, supply.stop)
    return min(supply.time for supply in place.supplies) if covered >= pieces else 0.0


def route_bound(reach: Reach) -> Bound:
    """The largest block that cannot be avoided, alone in the shop."""
    candidates = []
    for product in reach.shop.products.values():
        size = math.ceil(product.demand / product.max_blocks)
        candidates.append((reach.travel(product, size)[-1].last, product.name, size))
    end, name, size = max(candidates, key=lambda candidate: candidate[0])
    return Bound(
        "route",
        end,
        "The longest route, with the shop to itself",
        f"a block of {size:,} of {quote(name)} takes {shown(end)} from the start to its end",
    )


def flat_parts(product: Product) -> list[Place]:
    """Its parts, if they go straight into a product that has no route, and none is in stock."""
    *parts, top = product.places
    if not top.has_components:
        return [top]
    plain = all(not part.has_components and not part.offset for part in parts)
    distinct = len({part.item for part in parts}) == len(parts)
    return parts if plain and distinct and all(step.is_assembly for step in top.steps) else []
