"""The sizes that a product's blocks may have."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property


def equal_sizes(demand: int, count: int) -> list[int]:
    """Sizes that differ by at most 1, the larger ones first."""
    size, larger = divmod(demand, count)
    return [size + 1] * larger + [size] * (count - larger)


@dataclass(frozen=True)
class Sizes:
    """`demand` units in blocks from `smallest` to `largest`, all but the last in whole packs.

    A product's only block may be smaller.
    """

    demand: int
    smallest: int
    largest: int
    pack: int

    @property
    def are_free(self) -> bool:
        return self.smallest == self.pack == 1 and self.largest >= self.demand

    @cached_property
    def inner(self) -> range:
        """The sizes of a block that is not the last."""
        return range(self.smallest + -self.smallest % self.pack, self.largest + 1, self.pack)

    @cached_property
    def last(self) -> range:
        """The sizes of the last of several blocks."""
        least = self.smallest + (self.demand - self.smallest) % self.pack
        return range(least, self.largest + 1, self.pack)

    @cached_property
    def counts(self) -> range:
        """The numbers of blocks that can meet the rules. Empty if none can."""
        fits_one = self.demand <= self.largest
        if not (self.inner and self.last):
            return range(1, 1 + fits_one)
        most = 1 + (self.demand - self.last[0]) // self.inner[0]
        if fits_one:
            return range(1, max(most, 1) + 1)
        return range(1 + math.ceil((self.demand - self.last[-1]) / self.inner[-1]), most + 1)

    def allow(self, sizes: Sequence[int]) -> bool:
        if len(sizes) == 1:
            return sizes[0] == self.demand <= self.largest
        inner_fit = all(size in self.inner for size in sizes[:-1])
        return sum(sizes) == self.demand and inner_fit and sizes[-1] in self.last

    def equal(self, count: int) -> list[int]:
        """So many blocks, as nearly equal as the rules allow."""
        return self.fit(equal_sizes(self.demand, count))

    def fit(self, wanted: Sequence[float]) -> list[int]:
        """Allowed sizes, as many as wanted, whose running totals follow those of `wanted`."""
        assert len(wanted) in self.counts
        sizes, done, target = [], 0, 0.0
        for later, size in zip(range(len(wanted) - 2, -1, -1), wanted, strict=False):
            left, target = self.demand - done, target + size
            least = max(self.inner[0], left - self.last[-1] - later * self.inner[-1])
            most = min(self.inner[-1], left - self.last[0] - later * self.inner[0])
            nearest = math.floor((target - done) / self.pack + 0.5) * self.pack
            sizes.append(min(max(nearest, least), most))
            done += sizes[-1]
        return [*sizes, self.demand - done]


def apportion(total: int, shares: Sequence[float]) -> list[int]:
    """Whole numbers in proportion to `shares` that add up to `total`, by largest remainder."""
    whole = sum(map(Fraction, shares))
    exact = [Fraction(share) * total / whole for share in shares]
    parts = [int(part) for part in exact]
    by_remainder = sorted(range(len(shares)), key=lambda index: parts[index] - exact[index])
    for index in by_remainder[: total - sum(parts)]:
        parts[index] += 1
    return parts
