"""The Learn page's lessons, by their addresses. People bookmark those: keep them."""

from collections.abc import Callable
from typing import NamedTuple

from dashboard.lessons import (
    aging,
    annealing,
    batches,
    block_bound,
    block_count,
    blocking,
    blocks,
    bounds,
    due_dates,
    genetic,
    johnson,
    lot_streaming,
    neh,
    step_by_step,
    your_turn,
)


class Lesson(NamedTuple):
    title: str
    render: Callable[[], None]


EXERCISES = "your-turn"
CHAPTERS = {
    "First steps": {
        "blocks": Lesson("Blocks and part order", blocks.render),
        "step-by-step": Lesson("A schedule, step by step", step_by_step.render),
        EXERCISES: Lesson("Your turn", your_turn.render),
    },
    "Finding a plan": {
        "johnson": Lesson("Johnson's rule", johnson.render),
        "neh": Lesson("NEH against Johnson", neh.render),
        "block-count": Lesson("The number of blocks", block_count.render),
        "annealing": Lesson("Simulated annealing", annealing.render),
        "genetic": Lesson("The genetic algorithm", genetic.render),
    },
    "Judging a plan": {
        "bounds": Lesson("Lower bounds", bounds.render),
        "block-bound": Lesson("The block-count bound", block_bound.render),
    },
    "Other shops": {
        "lot-streaming": Lesson("Lot streaming", lot_streaming.render),
        "due-dates": Lesson("Due dates", due_dates.render),
        "batches": Lesson("Serial batches", batches.render),
        "aging": Lesson("Aging and maintenance", aging.render),
        "blocking": Lesson("Blocking", blocking.render),
    },
}
LESSONS = {address: lesson for own in CHAPTERS.values() for address, lesson in own.items()}
