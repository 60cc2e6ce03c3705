"""What a running search reports."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """`share` runs from 0 to 1; `makespan` and `tardiness` are those of the best plan so far."""

    seconds: float
    iterations: int
    share: float
    makespan: float
    lower_bound: float
    tardiness: float | None = None  # None unless the search minimises it
    tardiness_bound: float | None = None
