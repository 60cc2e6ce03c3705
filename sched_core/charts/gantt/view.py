"""Which part of a schedule a Gantt chart shows, and in which colours."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from sched_core.analysis.timeline import PROCESS, BlockKey, Timeline
from sched_core.charts import palette
from sched_core.model.faults import Fault, InputError, quote, suggest
from sched_core.model.problem_tables import product_rows

ColourBy = Literal["part", "product", "block", "tool", "family"]
Rows = Literal["machines", "orders", "tools"]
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
            raise InputError(Fault(message, "Use part, product, block, tool or family"))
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


class Paint(NamedTuple):
    """A legend entry. `kind` is a row's kind, or downtime; `palette.PATTERNS` hatches some."""

    kind: str
    name: str
    colour: str


MIXED = Paint("process", "Mixed work", palette.MIXED)
FIXED = {
    "setup": Paint("setup", "Setup", palette.SETUP),
    "assembly": Paint("assembly", "Assembly", palette.ASSEMBLY),
} | {kind: Paint(kind, kind.capitalize(), look[0]) for kind, look in palette.PATTERNS.items()}


class Colouring:
    """Colours follow the tables' order, so a part keeps its colour from plan to plan."""

    def __init__(self, timeline: Timeline, by: ColourBy | None) -> None:
        shop = timeline.shop
        used = {step.part for step in shop.workload if step.number}
        parts = list(dict.fromkeys(r.part for r in timeline.problem.routes if r.part in used))
        many = "product" if len(shop.products) > 1 else "block"
        self.by = by or ("part" if len(parts) <= len(palette.SERIES) else many)
        self._timeline = timeline

        products = {name: index for index, name in enumerate(shop.products)}
        if self.by == "part":
            names = parts
            places = {name: index for index, name in enumerate(parts)}
            self.key = np.array([places.get(r.part or "", -1) for r in timeline.operations], int)
        elif self.by in ("tool", "family"):
            own = list(_tools(timeline) if self.by == "tool" else _families(timeline))
            listed = [*shop.resources, *(row.family for row in timeline.problem.items)]
            turns = {name: turn for turn, name in enumerate(dict.fromkeys(listed))}
            names = sorted(set(own) - {""}, key=lambda name: (turns.get(name, len(turns)), name))
            places = {name: index for index, name in enumerate(names)}
            self.key = np.array([places.get(name, len(names)) for name in own], int)
        else:
            blocks = sorted(timeline.blocks, key=lambda block: (products[block[0]], block[1]))
            if self.by == "product":
                names, keys = list(products), {block: products[block[0]] for block in blocks}
            else:
                names = [block_name(timeline, *block) for block in blocks]
                keys = {block: index for index, block in enumerate(blocks)}
            self.key = np.array([*(keys[block] for block in timeline.blocks), -1])[timeline.block]
        self.paints = [Paint("process", n, palette.series_colour(i)) for i, n in enumerate(names)]
        if self.by in ("tool", "family"):
            self.paints.append(Paint("process", f"No {self.by}", palette.MIXED))

    def paint(self, row: int) -> Paint:
        if self._timeline.kind[row] == PROCESS:
            return self.paints[int(self.key[row])]
        return FIXED[self._timeline.operations[row].kind]


def _tools(timeline: Timeline) -> Iterator[str]:
    """For each row, the tools that its work needs, as one name."""
    for row in timeline.operations:
        mode = timeline.lots.find(row)[1].mode_on(row.machine) if row.kind == "process" else None
        yield " + ".join(timeline.shop.tools_of(mode))


def _families(timeline: Timeline) -> Iterator[str]:
    families = {row.item: row.family for row in timeline.problem.items}
    return (families.get(row.part or "") or "" for row in timeline.operations)


def block_name(timeline: Timeline, product: str, number: int) -> str:
    if len(timeline.shop.products) == 1:
        return f"Block {number}"
    only_block = number == 1 and (product, 2) not in timeline.block_index
    return product if only_block else f"{product}, block {number}"
