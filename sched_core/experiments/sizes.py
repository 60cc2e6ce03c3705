"""A design's size parameters, and the seeded draws from them."""

import random
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from sched_core.model.faults import Fault, InputError, quote

Item = TypeVar("Item")

_SPAN = re.compile(r"\s*([0-9]{1,15})\s*(?:[-–]\s*([0-9]{1,15})\s*)?")


class Span(NamedTuple):
    """The whole numbers from `low` to `high`, all equally likely."""

    low: int
    high: int

    def __str__(self) -> str:
        return str(self.low) if self.low == self.high else f"{self.low}-{self.high}"


@dataclass(frozen=True)
class Size:
    """One size of a design. It is given as a number, or as a range to draw from."""

    name: str
    default: str
    help: str
    most: int
    least: int = 1

    def parse(self, given: object) -> Span:
        """The span that 5, "5", "3-7" or (3, 7) stands for."""
        text = "-".join(map(str, given)) if isinstance(given, tuple | list) else str(given)
        if match := _SPAN.fullmatch(text):
            span = Span(int(match[1]), int(match[2] or match[1]))
            if self.least <= span.low <= span.high <= self.most:
                return span
        remedy = f"Enter a whole number from {self.least} to {self.most:,}, or a range such as 3-7"
        raise InputError(Fault(f"{self.name} cannot be {quote(text)}", remedy))


class Dice:
    """Draws that stay the same in every release: Python promises that of `random()` alone."""

    def __init__(self, seed: str) -> None:
        self._random = random.Random(seed).random

    def roll(self, low: int, high: int) -> int:
        return low + int(self._random() * (high - low + 1))

    def shuffled(self, items: Sequence[Item]) -> list[Item]:
        return sorted(items, key=lambda _: self._random())
