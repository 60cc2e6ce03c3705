"""The spans marked around a Gantt chart's bars: of each block, and of the critical path."""

from collections.abc import Iterator

import numpy as np

from sched_core.analysis.explain.critical_path import OFF_MACHINE, critical_path
from sched_core.analysis.timeline import Ints, Timeline
from sched_core.charts import palette
from sched_core.charts.gantt.bar import Stretch
from sched_core.charts.gantt.colouring import Colouring
from sched_core.model.result import Result

_MOST_IN_LANE = 60
_MOST_IN_CHART = 1500


def block_spans(line: Timeline, rows: Ints, colouring: Colouring, end: float) -> Iterator[Stretch]:
    """Each time that a machine turns to another block. None on a machine where they would crowd.

    With orders there are none at all: their many blocks would bury the bars in strokes.
    """
    if line.problem.orders or _plain_to_see(line, colouring):
        return
    shown = np.zeros(len(line.operations), bool)
    shown[rows] = line.block[rows] >= 0
    most = min(_MOST_IN_LANE, _MOST_IN_CHART // len(line.machines))
    for machine, on_machine in zip(line.machines, line.rows_on, strict=True):
        mine = on_machine[shown[on_machine]]
        turns = np.flatnonzero(np.diff(line.block[mine], prepend=-1))
        if not 0 < len(turns) <= most * machine.calendar.share_up:
            continue
        for first, last in zip(mine[turns], mine[np.append(turns[1:], 0) - 1], strict=True):
            span = float(line.start[first]), min(float(line.end[last]), end)
            yield Stretch(machine.name, *span, _labels(line, *line.blocks[line.block[first]]))


def _plain_to_see(line: Timeline, colouring: Colouring) -> bool:
    """Whether each product is one block, which its colour or its label tells."""
    products = line.shop.products.values()
    if len(line.blocks) > len(products):
        return False
    one_colour_each = colouring.by != "part" or all(
        len({step.part for _, step in product.steps if step.number}) == 1 for product in products
    )
    named = all(product.demand == 1 for product in products)
    distinct = len(colouring.paints) <= len(palette.SERIES)
    return len(products) <= 1 or (one_colour_each and (distinct or named))


def _labels(line: Timeline, product: str, number: int) -> tuple[str, ...]:
    if len(line.shop.products) == 1:
        return f"Block {number}", f"B{number}", f"{number}"
    initials = "".join(word[0].upper() if word.isalpha() else word for word in product.split())
    if (product, 2) not in line.block_index:
        return product, initials
    return f"{product} · {number}", f"{initials} · {number}", f"{initials}·{number}"


def path_spans(
    result: Result,
    machines: list[str],
    start: float,
    end: float,
    shortest_gap: float,
    order: int | None = None,
) -> list[Stretch]:
    """The critical path on these machines between two times, in order. Tiny gaps are closed."""
    spans: dict[str, list[Stretch]] = {machine: [] for machine in machines}
    for link in critical_path(result, order).links:
        if link.operation is None or link.kind in OFF_MACHINE:
            continue
        span = Stretch(link.operation.machine, max(link.start, start), min(link.end, end))
        if span.machine in spans and span.start < span.end:
            mine = spans[span.machine]
            if mine and span.start - mine[-1].end <= shortest_gap:
                span = span._replace(start=mine.pop().start)
            mine.append(span)
    return sorted((span for mine in spans.values() for span in mine), key=lambda span: span.start)
