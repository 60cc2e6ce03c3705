"""What a running search reports."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """`share` runs from 0 to 1; `makespan` is the best so far."""

    seconds: float
    iterations: int
    share: float
    makespan: float
    lower_bound: float
