"""Pieces that wait for assembly, and finished units, over time."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from sched_core.analysis.series import Series, spread
from sched_core.analysis.timeline import Floats, Ints, Timeline, timeline_of
from sched_core.model.result import Result

_MOST_TIMES = 2000
_MOST_EXACT_PIECES = 500_000


@dataclass(frozen=True)
class Stock:
    """The counts at each time. If `exact`, they hold until the next; if not, they are samples."""

    times: tuple[float, ...]
    waiting: tuple[int, ...]  # pieces past their last step whose unit's assembly has not begun
    finished: tuple[int, ...]  # units of all products
    exact: bool


def stock_over_time(result: Result) -> Stock:
    """The counts at every change, or at evenly spaced times where the changes are too many."""
    line = timeline_of(result)
    made, taken, finished = np.zeros((3, len(line.operations)), np.int64)  # for each piece of a row
    kits: dict[int, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for index in np.flatnonzero(line.makes_pieces).tolist():
        row = line.operations[index]
        product = line.shop.products[row.product or ""]
        if row.part is None:
            taken[index], finished[index] = sum(product.parts.values()), 1
        elif row.step != len(line.shop.routes[row.part]):
            continue
        elif product.assembly:
            made[index] = 1
        elif sum(product.parts.values()) == 1:
            finished[index] = 1
        else:
            kits[line.block[index]][row.part].append(index)

    starts = line.series.take((made + finished)[line.series.row] > 0)
    ends = starts._replace(start=starts.start + starts.duration)
    kit_ends = np.sort(np.concatenate([[], *(_kit_ends(line, *kit) for kit in kits.items())]))
    times, exact = _times(line, starts.take(taken[starts.row] > 0), ends, kit_ends)
    by = times + line.tolerance
    waiting = _count(ends, made[ends.row], by) - _count(starts, taken[starts.row], by)
    units = _count(ends, finished[ends.row], by) + np.searchsorted(kit_ends, by, side="right")
    return Stock(tuple(times.tolist()), tuple(waiting.tolist()), tuple(units.tolist()), exact)


def _kit_ends(line: Timeline, block: int, lots: dict[str, list[int]]) -> Floats:
    """Without assembly, a unit is finished when the last of its pieces is."""
    parts = line.shop.products[line.blocks[block][0]].parts
    ends = np.zeros(line.schedule.blocks[block].size)
    for part, rows in lots.items():
        in_order = np.array(sorted(rows, key=lambda index: line.operations[index].first or 1))
        own = spread(*np.searchsorted(line.series.row, [in_order, in_order + 1]))[1]
        pieces = line.series.take(own).singly()
        ends = np.maximum(ends, (pieces.start + pieces.duration).reshape(-1, parts[part]).max(1))
    return ends


def _times(line: Timeline, starts: Series, ends: Series, kit_ends: Floats) -> tuple[Floats, bool]:
    if ends.pieces.sum() + len(kit_ends) <= _MOST_EXACT_PIECES:
        limits = np.array([0.0, line.makespan])
        changes = [limits, starts.singly().start, ends.singly().start, kit_ends]
        times = np.unique(np.concatenate(changes).round(9))
        if len(times) <= _MOST_TIMES:
            return times, True
    return np.linspace(0.0, line.makespan, _MOST_TIMES), False


def _count(series: Series, weights: Ints, times: Floats) -> Ints:
    """The weight of the pieces that have started by each time, without listing the pieces."""
    begun = np.searchsorted(times, series.start)
    complete = np.searchsorted(times, series.start + (series.pieces - 1) * series.pitch)
    counts = np.zeros(len(times) + 1, np.int64)
    np.add.at(counts, complete, weights * series.pieces)
    counts = np.cumsum(counts[:-1])
    under_way, at = spread(begun, complete)
    np.add.at(counts, at, weights[under_way] * series.take(under_way).started_by(times[at]))
    return counts
