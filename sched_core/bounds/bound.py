"""A lower bound with its explanation."""

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Bound:
    """No schedule is shorter than `value`. Results store it under `name`."""

    name: str
    value: float
    reason: str  # one plain line
    working: str  # the sum, with this problem's numbers
    stage: str | None = None  # the bottleneck that it rests on
    published: bool = False


class Estimate(NamedTuple):
    """One of several arguments for a bound."""

    value: float
    working: str


def shown(number: float) -> str:
    """A number as a bound's working shows it."""
    return f"{number:,.2f}".rstrip("0").rstrip(".")
