"""Lets the lessons watch each step of SA, the GA and Insertion. A run ends as it would unwatched.

with watching() as steps:
    solve(problem, "Fixed/SA/Johnson", blocks=3)
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

Genes = tuple[int, ...]  # one product's block sizes; for the GA in the N slot, the counts


@dataclass(frozen=True)
class Move:
    """A move of SA. A cost is the makespan, or the tardiness where that is the objective."""

    temperature: float
    sizes: Genes  # before the move
    cost: float
    proposal: Genes
    proposal_cost: float  # infinite if a block would be too large
    accepted: bool
    least_cost: float  # of this run of SA, the proposal included


@dataclass(frozen=True)
class Birth:
    """How a child came about. Its parents are positions in the generation before."""

    parents: tuple[int, int]  # the second gave the genes in `exchanged`
    exchanged: tuple[int, ...]  # positions; none if the parents were not crossed
    crossed: Genes
    repaired: Genes  # scaled back to the demand
    genes: Genes  # after mutation, if there was one
    cost: float
    lives_on: bool


@dataclass(frozen=True)
class Generation:
    """A population of the GA: survivors first, then children. Number 0 is drawn at random."""

    number: int
    population: tuple[Genes, ...]
    costs: tuple[float, ...]
    births: tuple[Birth, ...] = ()


@dataclass(frozen=True)
class PartialOrder:
    """An order of some parts that Insertion tries. Of each length, the first cheapest is kept."""

    parts: tuple[str, ...]
    cost: float


Step = Move | Generation | PartialOrder
_STEPS: ContextVar[list[Step] | None] = ContextVar("steps", default=None)


@contextmanager
def watching() -> Iterator[list[Step]]:
    """Collects the steps of the searches that this thread runs meanwhile."""
    steps: list[Step] = []
    token = _STEPS.set(steps)
    try:
        yield steps
    finally:
        _STEPS.reset(token)


def watched_steps() -> list[Step] | None:
    """Where a search records its steps, or None if nobody watches."""
    return _STEPS.get()
