"""The N slot: how many blocks each product gets.

Few blocks leave later stages waiting, and many lose time to setups, so the makespan over the count
is roughly a valley. SH, NSH and Inner shrink an interval of counts around its floor, Sweep tries
every count, and the GA breeds the counts of all products together. The first four take one product
after another, and judge a count by the plan that the S and Q slots make of it.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from sched_core.jit.records import Floats, Ints
from sched_core.methods.nsq.candidate import Candidate
from sched_core.methods.nsq.evolution import evolve

# Gives a product's blocks, as they are cut, their sizes and order: the S and Q slots.
Complete = Callable[[int], float]
SH_RATE = 0.75


@dataclass(frozen=True)
class Interval:
    """One step of SH or Inner: its two ends, the counts that it compares, and their makespans."""

    low: float
    high: float
    low_count: int
    high_count: int
    low_makespan: float
    high_makespan: float


def narrow(
    most: int, makespan: Callable[[int], float], rate: float = SH_RATE, inner: bool = False
) -> Iterator[Interval]:
    """Moves the worse end of 1 ... `most` towards the better one, timing each count once.

    SH judges an end where it stands, and so can carry it past the best count. `inner` judges it
    where it would land, which keeps the floor of a single valley between the ends.
    """
    makespan = cache(makespan)
    low, high = 1.0, float(most)
    while True:
        next_low, next_high = high - rate * (high - low), low + rate * (high - low)
        compared = (next_low, next_high) if inner else (low, high)
        counts = _rounded(compared[0]), _rounded(compared[1])
        interval = Interval(low, high, *counts, makespan(counts[0]), makespan(counts[1]))
        yield interval
        if _rounded(high - low) <= 1:
            return
        if interval.high_makespan >= interval.low_makespan:
            high = next_high
        else:
            low = next_low


def _rounded(number: float) -> int:
    return math.floor(number + 0.5)


def _cut_and_complete(candidate: Candidate, counts: list[int], complete: Complete) -> None:
    for product in candidate.products:
        candidate.cut(product, counts[product])
    for done, product in enumerate(candidate.products):
        # With nothing to choose for a product, the plan needs timing only once, at the end.
        if candidate.has_choices(product) or product == candidate.products[-1]:
            complete(product)
            candidate.search.own_share = (done + 1) / len(candidate.products)
            if candidate.search.over():
                return


def fixed(candidate: Candidate, complete: Complete) -> None:
    wanted = candidate.search.settings["blocks"]
    _cut_and_complete(
        candidate, [min(max(wanted, c[0]), c[-1]) for c in candidate.counts], complete
    )


def _product_by_product(
    candidate: Candidate,
    complete: Complete,
    scan: Callable[[int, Callable[[int], float]], Iterator[float]],
) -> None:
    """Scans each product's counts in turn, and keeps its best.

    A scan numbers the counts that are allowed from 1, and yields its progress.
    """
    search = candidate.search
    seen: list[tuple[float, int, list[int], list[int]]] = []  # makespan, count, sizes and order

    def makespan(product: int, count: int) -> float:
        if seen and search.over():
            return math.inf
        candidate.cut(product, candidate.counts[product][count - 1])
        found = complete(product)
        seen.append((found, count, candidate.sizes[product], candidate.orders[product].copy()))
        return found

    for done, product in enumerate(candidate.products):
        if not (candidate.has_choices(product) or len(candidate.counts[product]) > 1 or done == 0):
            continue
        seen.clear()
        for share in scan(len(candidate.counts[product]), partial(makespan, product)):
            search.own_share = (done + share) / len(candidate.products)
            if search.over():
                return
        _, _, candidate.sizes[product], candidate.orders[product] = min(
            seen, key=lambda entry: entry[:2]
        )


def narrowing(candidate: Candidate, complete: Complete, inner: bool = False) -> None:
    rate = candidate.search.settings.get("rate", SH_RATE)

    def scan(most: int, makespan: Callable[[int], float]) -> Iterator[float]:
        for interval in narrow(most, makespan, rate, inner):
            yield 1 - math.log(interval.high - interval.low + 1, most + 1)

    _product_by_product(candidate, complete, scan)


def sweep(candidate: Candidate, complete: Complete) -> None:
    def scan(most: int, makespan: Callable[[int], float]) -> Iterator[float]:
        for count in range(1, most + 1):
            makespan(count)
            yield (count / most) ** 2  # later counts take longer

    _product_by_product(candidate, complete, scan)


def genetic(candidate: Candidate, complete: Complete) -> None:
    """Evolves the products' counts, judged with equal sizes. The best counts are then sized."""
    search, most = candidate.search, np.array([len(counts) for counts in candidate.counts])
    known: dict[tuple[int, ...], float] = {}

    def makespan(counts: tuple[int, ...]) -> float:
        if counts not in known and not (known and search.over()):
            for product, count in enumerate(counts):
                candidate.cut(product, candidate.counts[product][count - 1])
            known[counts] = candidate.cost()
        return known.get(counts, math.inf)

    def mutate(counts: Ints) -> None:
        product = search.rng.integers(len(counts))
        counts[product] = search.rng.integers(most[product]) + 1

    def time(population: Ints) -> Floats:
        return np.array([makespan(tuple(counts)) for counts in population.tolist()])

    start = search.rng.integers(most, size=(search.settings["population"], len(most))) + 1
    best, _ = evolve(search, start, lambda children: children, mutate, time)
    if not search.over():
        counts = [
            allowed[n - 1] for allowed, n in zip(candidate.counts, best.tolist(), strict=True)
        ]
        _cut_and_complete(candidate, counts, complete)
