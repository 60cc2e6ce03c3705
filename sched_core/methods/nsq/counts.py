"""The N slot: how many blocks each product gets."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from sched_core.methods.nsq.bench import Bench
from sched_core.methods.nsq.evolution import evolve
from sched_core.timing.layout import Array

# Gives a product's blocks, as they are cut on the bench, their sizes and order: the S and Q slots.
Complete = Callable[[int], float]
SH_RATE = 0.75


@dataclass(frozen=True)
class Interval:
    """One step of SH: its two ends, the counts that they round to, and those counts' makespans."""

    low: float
    high: float
    low_count: int
    high_count: int
    low_makespan: float
    high_makespan: float


def narrow(
    most: int, makespan: Callable[[int], float], rate: float = SH_RATE
) -> Iterator[Interval]:
    """Moves the worse end of 1 ... `most` towards the better one, timing each count once."""
    makespan = cache(makespan)
    low, high = 1.0, float(most)
    while True:
        counts = _rounded(low), _rounded(high)
        interval = Interval(low, high, *counts, makespan(counts[0]), makespan(counts[1]))
        yield interval
        if _rounded(high - low) <= 1:
            return
        if interval.high_makespan >= interval.low_makespan:
            high = low + rate * (high - low)
        else:
            low = high - rate * (high - low)


def _rounded(number: float) -> int:
    return math.floor(number + 0.5)


def _cut_and_complete(bench: Bench, counts: list[int], complete: Complete) -> None:
    for product in bench.products:
        bench.cut(product, counts[product])
    for done, product in enumerate(bench.products):
        # With nothing to choose for a product, the plan needs timing only once, at the end.
        if bench.has_choices(product) or product == bench.products[-1]:
            complete(product)
            bench.search.own_share = (done + 1) / len(bench.products)
            if bench.search.over():
                return


def fixed(bench: Bench, complete: Complete) -> None:
    wanted = bench.search.settings["blocks"]
    _cut_and_complete(bench, [min(wanted, most) for most in bench.most_blocks], complete)


def _product_by_product(
    bench: Bench, complete: Complete, scan: Callable[[int, Callable[[int], float]], Iterator[float]]
) -> None:
    """Scans each product's counts in turn, and keeps its best. A scan yields its progress."""
    search = bench.search
    seen: list[tuple[float, int, list[int], Array]] = []  # makespan, count, sizes and order

    def makespan(product: int, count: int) -> float:
        if seen and search.over():
            return math.inf
        bench.cut(product, count)
        found = complete(product)
        seen.append((found, count, bench.sizes[product], bench.orders[product].copy()))
        return found

    for done, product in enumerate(bench.products):
        if not (bench.has_choices(product) or bench.most_blocks[product] > 1 or done == 0):
            continue
        seen.clear()
        for share in scan(bench.most_blocks[product], partial(makespan, product)):
            search.own_share = (done + share) / len(bench.products)
            if search.over():
                return
        _, _, bench.sizes[product], bench.orders[product] = min(seen, key=lambda entry: entry[:2])


def narrowing(bench: Bench, complete: Complete) -> None:
    rate = bench.search.settings.get("rate", SH_RATE)

    def scan(most: int, makespan: Callable[[int], float]) -> Iterator[float]:
        for interval in narrow(most, makespan, rate):
            yield 1 - math.log(interval.high - interval.low + 1, most + 1)

    _product_by_product(bench, complete, scan)


def sweep(bench: Bench, complete: Complete) -> None:
    def scan(most: int, makespan: Callable[[int], float]) -> Iterator[float]:
        for count in range(1, most + 1):
            makespan(count)
            yield (count / most) ** 2  # later counts take longer

    _product_by_product(bench, complete, scan)


def genetic(bench: Bench, complete: Complete) -> None:
    """Evolves the products' counts, judged with equal sizes. The best counts are then sized."""
    search, most = bench.search, np.array(bench.most_blocks)
    known: dict[tuple[int, ...], float] = {}

    def makespan(counts: tuple[int, ...]) -> float:
        if counts not in known and not (known and search.over()):
            for product, count in enumerate(counts):
                bench.cut(product, count)
            known[counts] = bench.makespan()
        return known.get(counts, math.inf)

    def mutate(counts: Array) -> None:
        product = search.rng.integers(len(counts))
        counts[product] = search.rng.integers(most[product]) + 1

    def time(population: Array) -> Array:
        return np.array([makespan(tuple(counts)) for counts in population.tolist()])

    start = search.rng.integers(most, size=(search.settings["population"], len(most))) + 1
    best, _ = evolve(search, start, lambda children: children, mutate, time)
    if not search.over():
        _cut_and_complete(bench, best.tolist(), complete)
