"""The Learn page's lessons, by their addresses. People bookmark those: keep them."""

from collections.abc import Callable
from typing import NamedTuple

from dashboard.lessons import (
    aging,
    batches,
    blocking,
    blocks,
    bounds,
    building,
    johnson,
    narrowing,
    streaming,
)


class Lesson(NamedTuple):
    title: str
    subject: str
    render: Callable[[], None]


LESSONS = {
    "blocks": Lesson("Blocks and part order", "Five plans, four units", blocks.render),
    "step-by-step": Lesson(
        "A schedule, step by step", "What starts when, and why", building.render
    ),
    "johnson": Lesson("Johnson's rule", "Which part goes first", johnson.render),
    "block-count": Lesson("The number of blocks", "How SH narrows it down", narrowing.render),
    "bounds": Lesson("Lower bounds", "How short a plan could be", bounds.render),
    "lot-streaming": Lesson("Lot streaming", "When the bottleneck moves", streaming.render),
    "batches": Lesson("Serial batches", "Whole in one stage, spread in the next", batches.render),
    "aging": Lesson("Aging and maintenance", "When a stop saves time", aging.render),
    "blocking": Lesson("Blocking", "A shop without buffers", blocking.render),
}
