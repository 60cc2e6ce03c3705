"""Gives each row of a schedule its colour and its legend entry."""

from typing import NamedTuple

import numpy as np

from sched_core.analysis.timeline import PROCESS, Timeline
from sched_core.charts import palette
from sched_core.charts.gantt.view import ColourBy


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
        else:
            blocks = sorted(timeline.blocks, key=lambda block: (products[block[0]], block[1]))
            if self.by == "product":
                names, keys = list(products), {block: products[block[0]] for block in blocks}
            else:
                names = [block_name(timeline, *block) for block in blocks]
                keys = {block: index for index, block in enumerate(blocks)}
            self.key = np.array([*(keys[block] for block in timeline.blocks), -1])[timeline.block]
        self.paints = [Paint("process", n, palette.series_colour(i)) for i, n in enumerate(names)]

    def paint(self, row: int) -> Paint:
        if self._timeline.kind[row] == PROCESS:
            return self.paints[int(self.key[row])]
        return FIXED[self._timeline.operations[row].kind]


def block_name(timeline: Timeline, product: str, number: int) -> str:
    if len(timeline.shop.products) == 1:
        return f"Block {number}"
    only_block = number == 1 and (product, 2) not in timeline.block_index
    return product if only_block else f"{product}, block {number}"
