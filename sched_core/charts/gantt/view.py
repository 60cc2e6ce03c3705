"""Which part of a schedule a Gantt chart shows, and how."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from sched_core.analysis.timeline import BlockKey, Timeline
from sched_core.model.faults import Fault, InputError, quote, suggest
from sched_core.model.problem_tables import product_rows

ColourBy = Literal["part", "product", "block"]
Highlight = BlockKey | Literal["critical"]


@dataclass(frozen=True, kw_only=True)
class View:
    """The options of `gantt`. A filter that is None or empty lets everything through."""

    colour_by: ColourBy | None = None
    window: tuple[float, float] | None = None
    stages: Collection[str] | None = None
    products: Collection[str] | None = None
    blocks: Collection[int] | None = None
    highlight: Highlight | None = None
    until: float | None = None
    order: int | None = None  # its work is highlighted, with the path that leads to its end

    def __post_init__(self) -> None:
        if self.colour_by not in (None, *get_args(ColourBy)):
            message = f"bars cannot be coloured by {quote(self.colour_by)}"
            raise InputError(Fault(message, "Use part, product or block"))
        if self.window is not None and not -math.inf < self.window[0] < self.window[1] < math.inf:
            message = f"the time window runs from {self.window[0]} to {self.window[1]}"
            raise InputError(Fault(message, "Give a start and a later end"))
        if isinstance(self.highlight, str) and self.highlight != "critical":
            message = f"{quote(self.highlight)} cannot be highlighted"
            raise InputError(Fault(message, 'Give "critical", or a product and a block number'))

    def machines(self, timeline: Timeline) -> list[int]:
        stages = _known("stage", self.stages, timeline.shop.stages)
        return [index for index, m in enumerate(timeline.machines) if m.stage in stages]

    def product_names(self, timeline: Timeline) -> set[str]:
        return _known("product", self.products, product_rows(timeline.problem))

    def rows(self, timeline: Timeline, start: float, end: float) -> NDArray[np.bool_]:
        """Which rows pass the filters and lie at least partly between two times."""
        products = self.product_names(timeline)
        numbers = set(self.blocks or ())
        wanted = [
            product in products and (not numbers or number in numbers)
            for product, number in timeline.blocks
        ]
        shown = np.array([*wanted, True])[timeline.block]  # maintenance belongs to no block
        shown &= np.isin(timeline.machine, self.machines(timeline))
        return np.asarray(shown & (timeline.end > start) & (timeline.start < end))


def _known(what: str, chosen: Collection[str] | None, known: Collection[str]) -> set[str]:
    names = {chosen} if isinstance(chosen, str) else set(chosen or known)
    for name in names.difference(known):
        remedy = suggest(str(name), known, f"Choose among the problem's {what}s")
        raise InputError(Fault(f"there is no {what} {quote(name)}", remedy))
    return names
