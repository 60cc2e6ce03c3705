"""One bar of a Gantt chart, and how bars are cut."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from sched_core.analysis.timeline import BlockKey
from sched_core.charts.gantt.colouring import Paint


@dataclass(frozen=True, slots=True)
class Bar:
    """All text is plain. `bottom` and `height` are shares of a full bar's height."""

    machine: str
    start: float
    end: float
    paint: Paint
    hover: tuple[str, ...]  # a title, then lines
    labels: tuple[str, ...] = ()  # longest first: the drawing takes the first that fits
    block: BlockKey | None = None
    bottom: float = 0.0
    height: float = 1.0
    pale: bool = False  # the time that a lot holds its machine, behind the work done in it
    dimmed: bool = False  # something else is highlighted


class Stretch(NamedTuple):
    """A time on a machine: a block's work there, a part of the critical path, or downtime."""

    machine: str
    start: float
    end: float
    labels: tuple[str, ...] = ()  # longest first


def clipped(bars: Iterable[Bar], start: float, end: float) -> list[Bar]:
    """The bars' parts between two times. Their hover still tells the whole."""
    return [
        bar
        if start <= bar.start and bar.end <= end
        else replace(bar, start=max(bar.start, start), end=min(bar.end, end))
        for bar in bars
        if min(bar.end, end) > max(bar.start, start)
    ]


def divided(bars: Iterable[Bar], stretches: Iterable[Stretch]) -> Iterator[tuple[Bar, bool]]:
    """The bars, cut where stretches begin and end, each part with whether it lies in one.

    The stretches come in order of time. A bar's longest part outside them keeps its labels.
    """
    edges: dict[str, list[float]] = defaultdict(list)
    for stretch in stretches:
        edges[stretch.machine] += stretch.start, stretch.end
    for bar in bars:
        mine, noise = edges[bar.machine], (bar.end - bar.start) * 1e-6
        first = bisect_right(mine, bar.start + noise)
        cuts = mine[first : bisect_left(mine, bar.end - noise)]
        if not cuts:
            yield bar, first % 2 == 1
            continue
        parts = list(enumerate(pairwise([bar.start, *cuts, bar.end]), first))
        roomiest = max(parts[first % 2 :: 2], key=lambda part: part[1][1] - part[1][0])[0]
        for place, (start, end) in parts:
            labels = bar.labels if place == roomiest else ()
            yield replace(bar, start=start, end=end, labels=labels), place % 2 == 1
