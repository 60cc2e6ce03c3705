"""How early work can reach a step, and how long it must take from there to the end."""

import math
from collections import defaultdict
from collections.abc import Callable
from functools import cache, cached_property
from typing import NamedTuple

from sched_core.bounds.relaxation.best_cases import BestCase, best_cases_of
from sched_core.bounds.relaxation.capacity import ALWAYS, Pool, Uptime
from sched_core.bounds.relaxation.delays import first_release, first_supply
from sched_core.model.calendars import any_up
from sched_core.model.shop import Place, Product, Shop


class Tail(NamedTuple):
    """The least time from a lot's end at a step to the end of its units."""

    work: float  # on machines
    elapsed: float  # with the waits


class Visit(NamedTuple):
    """A product's work at one step of one place."""

    best_case: BestCase
    product: Product
    place: Place
    pieces: int
    work: float  # at speed 1
    head: float  # no piece arrives earlier
    tail: Tail
    unit_tail: Tail  # from one unit's pieces to the end of that unit

    @property
    def lots(self) -> int:
        """The most machines that it can keep busy."""
        return self.pieces if self.best_case.splits else self.product.max_blocks


class Passage(NamedTuple):
    """A lot with the shop to itself."""

    heads: list[float]  # its first arrival at each step
    starts: list[float]  # and the start of its first piece
    kit: float  # when the first piece above it has what it needs of this lot
    last: float  # when all of it has arrived there


class TimeScale(NamedTuple):
    """A way to count time: by the clock, or only while some machine is up.

    Waits go on through nights, so in working time they count as 0.
    """

    uptime: Uptime

    def wait(self, wait: float) -> float:
        return 0.0 if self.uptime.pauses else wait

    def tail(self, tail: Tail) -> float:
        return tail.work if self.uptime.pauses else tail.elapsed

    def passage(self, best_case: BestCase) -> float:
        return best_case.time if self.uptime.pauses else best_case.passage

    def on_the_clock(self, time: float) -> float:
        return self.uptime.finish(0.0, time)


CLOCK = TimeScale(ALWAYS)


class RelaxedShop:
    """The shop with no queues: each step's best case, heads and tails, whatever the blocks.

    A head is the earliest time that a piece can arrive at a step. A tail is the least time from a
    lot's end there to the end of its units.
    """

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        shared = {id(calendar): Uptime(calendar) for calendar in shop.calendars}
        self.uptimes = {name: shared[id(m.calendar)] for name, m in shop.machines.items()}
        self.best_cases = best_cases_of(shop, self.uptimes)
        in_use = {
            way.uptime: None for best_case in self.best_cases.values() for way in best_case.ways
        }
        self.any_up = Uptime(any_up(uptime.calendar for uptime in in_use))
        self.any_machine = Pool([(self.any_up, 1.0)])
        self.has_calendars = any(uptime.pauses for uptime in in_use)
        self.pool: Callable[[tuple[str, ...]], Pool] = cache(self._pool)
        self.travel: Callable[[Product, int, float], list[Passage]] = cache(self._travel)
        self.tails: Callable[[Product, int], list[list[Tail]]] = cache(self._tails)

    @cached_property
    def scale(self) -> TimeScale:
        """Working time counts pauses but not waits. Waits matter more, unless there are shifts."""
        has_waits = any(case.passage > case.time for case in self.best_cases.values())
        if not self.any_up.pauses or (has_waits and not self.any_up.calendar.closed):
            return CLOCK
        return TimeScale(self.any_up)

    @cached_property
    def visits(self) -> list[Visit]:
        """In the order of products, places and steps."""
        return [visit for product in self.shop.products.values() for visit in self._visits(product)]

    def ends(self, time: float, tail: Tail) -> float:
        """When units are done at the earliest whose lot ends a step at this time."""
        return max(time + tail.elapsed, self.any_up.finish(time, tail.work))

    def _pool(self, machines: tuple[str, ...]) -> Pool:
        return Pool([(self.uptimes[name], self.shop.machines[name].speed) for name in machines])

    def _travel(self, product: Product, size: int, release: float) -> list[Passage]:
        """For each place, the earliest times of so many units of a block that is released then."""
        passages: list[Passage] = []
        for place in product.places:
            feeds = [(product.places[index], passages[index]) for index in place.feeds]
            kits = [passage.kit for feed, passage in feeds if first_kit(feed)]
            supplied = first_supply(place, place.made(product.demand))
            first = max(release, supplied, self._shared_kit(feeds), *kits)
            last = max([first, *(passage.last for feed, passage in feeds if feed.made(size))])
            passages.append(self._passage(place, max(place.made(size), 1), first, last))
        return passages

    def _passage(self, place: Place, pieces: int, first: float, last: float) -> Passage:
        heads, starts, kit, kit_pieces = [], [], first, max(first_kit(place), 1)
        for step in place.steps:
            best_case, options = self.best_cases[step], []
            # On a split stage the latest piece may take another machine than the most pieces do.
            kit = best_case.passes(kit) if kit > first else 0
            last = best_case.passes(last) if last > first else 0
            for way in best_case.ways:
                start, finish, wait = way.begins(first), way.uptime.finish, way.mode.wait
                one = some = every = finish(start, way.time) + wait
                if kit_pieces > 1:
                    some = finish(start, way.duration(kit_pieces)) + wait
                if pieces > 1:
                    every = finish(start, way.duration(pieces)) + wait
                every = max(every, last)
                if way.mode.stage.moves_whole:
                    one = every
                options.append((start, one, max(some, kit, one), every))
            heads.append(first)
            least = map(min, *options) if len(options) > 1 else options[0]
            start, first, kit, last = least
            starts.append(start)
        return Passage(heads, starts, kit, last)

    def _shared_kit(self, feeds: list[tuple[Place, Passage]]) -> float:
        """The parts of one kit queue for the stages that they share."""
        by_stage = defaultdict(list)
        for feed, passage in feeds:
            best_cases, pieces = [self.best_cases[step] for step in feed.steps], first_kit(feed)
            onward = sum(best_case.passage for best_case in best_cases)
            for best_case, head in zip(best_cases, passage.heads, strict=True):
                onward -= best_case.passage
                mode, *alternatives = best_case.step.modes
                if pieces and not alternatives:
                    entry = best_case, head, best_case.time * math.ceil(pieces / mode.load)
                    by_stage[mode.stage.machines].append((*entry, max(onward, 0) + best_case.wait))
        done = 0.0
        for machines, entries in by_stage.items():
            if len(entries) > 1:
                sharing, heads, works, onwards = zip(*entries, strict=True)
                setups = sum(best_case.setup for best_case in dict.fromkeys(sharing)) / len(
                    machines
                )
                done = max(
                    done, max(min(heads), setups) + sum(works) / len(machines) + min(onwards)
                )
        return done

    def _tails(self, product: Product, size: int) -> list[list[Tail]]:
        """For each place and step, if the lot has at least so many units."""
        tails: list[list[Tail]] = [[] for _ in product.places]
        for index, place in reversed(list(enumerate(product.places))):
            pieces, after, work, elapsed = max(place.made(size), 1), None, 0.0, 0.0
            if place.parent is not None and (above := product.places[place.parent].steps):
                after, (work, elapsed) = self.best_cases[above[0]], tails[place.parent][0]
            for step in reversed(place.steps):
                best_case, kits = self.best_cases[step], -(-pieces // place.quantity)
                if not after or not best_case.moves_whole:
                    gap = after.time if after else 0.0
                elif tails[index]:
                    gap = after.after_arrival(pieces)
                elif first_kit(place):
                    gap = after.after_arrival(kits)
                else:  # the lot above may have begun with pieces from stock
                    gap = min(way.duration(kits) for way in after.ways)
                after, work, elapsed = best_case, work + gap, elapsed + gap + best_case.wait
                tails[index].append(Tail(work, elapsed))
            tails[index].reverse()
        return tails

    def _visits(self, product: Product) -> list[Visit]:
        size, visits = smallest_block(product), []
        passages = self.travel(product, size, first_release(product))
        tails = zip(self.tails(product, size), self.tails(product, 1), strict=True)
        for place, passage, own_tails in zip(product.places, passages, tails, strict=True):
            pieces = place.made(product.demand)
            for step, head, tail, unit_tail in zip(
                place.steps, passage.heads, *own_tails, strict=True
            ):
                best_case = self.best_cases[step]
                times = best_case.work(pieces), head, tail, unit_tail
                visits.append(Visit(best_case, product, place, pieces, *times))
        return visits


def smallest_block(product: Product) -> int:
    """The fewest units that any of the product's blocks can have."""
    if product.max_blocks == 1:
        return product.demand
    sizes = product.sizes
    left_over = product.demand - (product.max_blocks - 1) * sizes.largest
    return max(min(sizes.inner[0], sizes.last[0]), left_over)


def first_kit(place: Place) -> int:
    """The fewest pieces made here that a piece above needs."""
    return max(place.quantity - place.spared, 0)


def least_tail(tails: list[Tail]) -> Tail:
    return Tail(min(tail.work for tail in tails), min(tail.elapsed for tail in tails))


def flat_parts(product: Product) -> list[Place]:
    """Its parts, if they go straight into a product that has no route, and none is in stock."""
    *parts, top = product.places
    if not top.has_components:
        return [top]
    plain = all(not part.has_components and not part.offset for part in parts)
    distinct = len({part.item for part in parts}) == len(parts)
    return parts if plain and distinct and all(step.is_assembly for step in top.steps) else []
