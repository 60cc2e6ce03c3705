"""Work as plain filled shapes, without hover or labels. A browser draws thousands in no time."""

from collections.abc import Iterator, Mapping

import numpy as np

from sched_core.analysis.timeline import PROCESS, Floats, Ints, Timeline
from sched_core.charts import palette
from sched_core.charts.gantt.colouring import Colouring
from sched_core.charts.gantt.folded_axis import FoldedAxis
from sched_core.charts.style import Spec

_MOST_COLOURED = 3000  # rows
_STEPS = 600  # across the whole schedule: closer work is joined once the colours are given up


def joined(lanes: Ints, starts: Floats, ends: Floats, gap: float) -> tuple[Ints, Floats, Floats]:
    """Each lane's stretches in order, with those that are at most `gap` apart made one."""
    if not len(lanes):
        return lanes, starts, ends
    order = np.lexsort((starts, lanes))
    lanes, starts, ends = lanes[order], starts[order], ends[order]
    edges = np.flatnonzero(np.diff(lanes)) + 1
    reached = np.concatenate([np.maximum.accumulate(own) for own in np.split(ends, edges)])
    is_first = np.append(True, (np.diff(lanes) != 0) | (starts[1:] - reached[:-1] > gap))
    return lanes[is_first], starts[is_first], reached[np.append(is_first[1:], True)]


def filled(lanes: Ints, starts: Floats, ends: Floats, colour: str, half_height: float) -> Spec:
    """One trace for stretches in order. A lane is one outline, flat between its stretches."""
    x = np.column_stack([starts, starts, ends, ends])
    y = lanes[:, None] + half_height * np.array([1, -1, -1, 1])
    breaks = 4 * (np.flatnonzero(np.diff(lanes)) + 1)
    gap = np.array([None])
    points = (np.insert(z.ravel().round(6).astype(object), breaks, gap) for z in (x, y))
    quiet = {"type": "scatter", "mode": "none", "hoverinfo": "skip", "showlegend": False}
    outline = {name: values.tolist() for name, values in zip("xy", points, strict=True)}
    return quiet | outline | {"fill": "toself", "fillcolor": colour, "line": {"simplify": False}}


def outside_window(
    line: Timeline,
    rows: Ints,
    lane_of: Mapping[int, int],
    colouring: Colouring,
    axis: FoldedAxis,
    window: tuple[float, float],
) -> Iterator[Spec]:
    """The rows' parts before and after the window, so that panning never shows an idle shop."""
    before, after = rows[line.start[rows] < window[0]], rows[line.end[rows] > window[1]]
    starts = axis.xs(np.append(line.start[before], np.maximum(line.start[after], window[1])))
    ends = axis.xs(np.append(np.minimum(line.end[before], window[0]), line.end[after]))
    rows = np.append(before, after)
    lanes = np.array([lane_of[machine] for machine in line.machine[rows].tolist()], np.int64)
    if len(rows) > _MOST_COLOURED:
        # Never across the window, whose own bars tell what happens in it.
        gap = min(axis.x(line.makespan) / _STEPS, axis.extent(*window) / 2)
        parts = joined(lanes, starts, ends, gap)
        yield filled(*parts, palette.translucent(palette.MIXED, 0.6), 0.36)
        return
    keys = np.where(line.kind[rows] == PROCESS, colouring.key[rows], -1 - line.kind[rows])
    for key in np.unique(keys):
        own = keys == key
        colour = palette.translucent(colouring.paint(int(rows[own][0])).colour, 0.7)
        yield filled(*joined(lanes[own], starts[own], ends[own], 0.0), colour, 0.36)
