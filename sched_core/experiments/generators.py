"""One random shop for each paper, and the sizes that it is drawn with.

A change to the order of the draws changes every seed's problem.
"""

import random
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import NamedTuple, TypeVar

from sched_core.model.faults import Fault, InputError, quote
from sched_core.model.problem import Problem
from sched_core.model.tables import DEFAULT_ASSEMBLY_STAGE as ASSEMBLY
from sched_core.model.tables import (
    BomRow,
    ChangeoverRow,
    DowntimeRow,
    MachineRow,
    ProductRow,
    RouteRow,
    StageRow,
)

Item = TypeVar("Item")

_SPAN = re.compile(r"\s*([0-9]{1,15})\s*(?:[-–]\s*([0-9]{1,15})\s*)?")

FIRST, SECOND = "Stage 1", "Stage 2"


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


def blocks(name: str, dice: Dice, *, demand: Span, parts: Span, machines: Span) -> Problem:
    names = _numbered("Part ", dice.roll(*parts))
    routes = []
    for part in names:
        routes.append(RouteRow(part, FIRST, time=dice.roll(0, 100), setup=dice.roll(50, 150)))
        routes.append(RouteRow(part, SECOND, time=dice.roll(200, 400), setup=dice.roll(100, 200)))
    return Problem(
        name=name,
        machines=(*_stage(FIRST, 1), *_stage(SECOND, dice.roll(*machines)), *_stage(ASSEMBLY, 1)),
        routes=tuple(routes),
        products=(ProductRow("Product", dice.roll(*demand), dice.roll(500, 700)),),
        bom=tuple(BomRow("Product", part) for part in names),
    )


def lot_streaming(
    name: str,
    dice: Dice,
    *,
    products: Span,
    parts: Span,
    demand: Span,
    stages: Span,
    machines: Span,
    assemblers: Span,
) -> Problem:
    cells = {c: _stage(c, dice.roll(*machines)) for c in _numbered("Cell ", dice.roll(*stages))}
    ordered = {
        product: ProductRow(product, dice.roll(*demand), dice.roll(10, 40))
        for product in _numbered("P", dice.roll(*products))
    }
    bom = [
        BomRow(product, part, dice.roll(1, 2))
        for product in ordered
        for part in _numbered(f"{product}.", dice.roll(*parts))
    ]
    routes, work = [], Counter[str]()
    for product, part, quantity in bom:
        for step in _job_shop_route(dice, part, cells):
            routes.append(step)
            work[step.stage] += int(step.time * (quantity or 1)) * (ordered[product].demand or 0)
    shop = [machine for cell in cells.values() for machine in cell]
    # Each stop begins while its machine can be expected to have work left.
    starts = {m.machine: dice.roll(0, work[m.stage] // len(cells[m.stage])) for m in shop}
    return Problem(
        name=name,
        machines=(*shop, *_stage(ASSEMBLY, dice.roll(*assemblers))),
        routes=tuple(routes),
        products=tuple(ordered.values()),
        bom=tuple(bom),
        downtime=tuple(DowntimeRow(m, at, at + dice.roll(20, 120)) for m, at in starts.items()),
    )


def _job_shop_route(
    dice: Dice, part: str, cells: dict[str, list[MachineRow]]
) -> Iterator[RouteRow]:
    """Two or more cells in random order. One step in three is barred from one of its machines."""
    for cell in dice.shuffled(list(cells))[: dice.roll(2, len(cells))]:
        eligible = [row.machine for row in cells[cell]]
        if restricted := len(eligible) > 1 and dice.roll(1, 3) == 1:
            del eligible[dice.roll(0, len(eligible) - 1)]
        time, setup = dice.roll(1, 10), dice.roll(5, 30)
        yield RouteRow(part, cell, time, setup, machines=tuple(eligible) if restricted else None)


def aging(
    name: str, dice: Dice, *, products: Span, parts: Span, machines1: Span, machines2: Span
) -> Problem:
    shop = [
        machine._replace(aging=dice.roll(100, 150) / 1000, maintenance=dice.roll(200, 500))
        for stage, count in ((FIRST, machines1), (SECOND, machines2))
        for machine in _stage(stage, dice.roll(*count))
    ]
    names = _numbered("P", dice.roll(*products))
    bom = [BomRow(p, part) for p in names for part in _numbered(f"{p}.", dice.roll(*parts))]
    return Problem(
        name=name,
        machines=(*shop, *_stage(ASSEMBLY, 1)),
        routes=tuple(RouteRow(r.part, s, dice.roll(0, 100)) for r in bom for s in (FIRST, SECOND)),
        products=tuple(ProductRow(product, 1, dice.roll(100, 300)) for product in names),
        bom=tuple(bom),
    )


def blocking(
    name: str, dice: Dice, *, jobs: Span, stages: Span, setups: Span, machines: Span
) -> Problem:
    names, line = _numbered("Job ", dice.roll(*jobs)), _numbered("Stage ", dice.roll(*stages))
    return Problem(
        name=name,
        machines=tuple(row for stage in line for row in _stage(stage, dice.roll(*machines))),
        stages=tuple(StageRow(stage, buffer="none", setup="on_arrival") for stage in line),
        routes=tuple(
            RouteRow(job, stage, time=dice.roll(1, 99), setup=dice.roll(*setups))
            for job in names
            for stage in line
        ),
        products=tuple(ProductRow(job, 1) for job in names),
        changeovers=tuple(
            ChangeoverRow(stage, before, after, dice.roll(*setups))
            for stage in line
            for before, after in permutations(names, 2)
        ),
    )


def batches(name: str, dice: Dice, *, jobs: Span, machines: Span, batch: Span) -> Problem:
    left, count = dice.roll(*jobs), dice.roll(*machines)
    products: list[ProductRow] = []
    while left:
        size = min(left, dice.roll(*batch))  # the last batch takes what remains
        products.append(ProductRow(f"Batch {len(products) + 1}", size, max_blocks=1))
        left -= size
    return Problem(
        name=name,
        machines=(*_stage(FIRST, count), *_stage(SECOND, count)),
        stages=(StageRow(FIRST, transfer="lot"), StageRow(SECOND, split=True)),
        routes=tuple(
            RouteRow(row.product, stage, dice.roll(1, 15))
            for row in products
            for stage in (FIRST, SECOND)
        ),
        products=tuple(products),
    )


def _numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def _stage(stage: str, count: int) -> list[MachineRow]:
    return [MachineRow(machine, stage) for machine in _numbered(f"{stage} M", count)]
