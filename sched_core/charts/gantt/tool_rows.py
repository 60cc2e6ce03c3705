"""The Gantt chart with a row for each tool: which machine has it, and when."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence

from sched_core.charts import palette, style
from sched_core.charts.gantt.folded_axis import FoldedAxis
from sched_core.charts.style import Spec, literal
from sched_core.checker.resources import Use, resource_uses
from sched_core.model.result import Result
from sched_core.model.shop import Shop
from sched_core.model.words import span

_LANE_HEIGHT = 0.76
_PIXELS_PER_LETTER = 7


def used_tools(shop: Shop) -> list[str]:
    """Those that some work may need, in table order."""
    modes = (mode for step in shop.workload for mode in step.modes if mode.needs)
    needed = {name for mode in modes for name in shop.tools_of(mode)}
    return [name for name in shop.resources if name in needed]


def tool_traces(result: Result, tools: Sequence[str], axis: FoldedAxis, width: float) -> list[Spec]:
    """A bar for each time that a lot holds a tool, in its machine's colour.

    `width` is that of the window along the axis. The copies of a tool share its row.
    """
    shop, by_tool = result.problem.shop, defaultdict[str, list[Use]](list)
    for use in resource_uses(shop, result.schedule):
        if use.end > use.start:
            by_tool[use.resource].append(use)
    bars: dict[str, list[Spec]] = defaultdict(list)
    for lane, tool in enumerate(tools):
        placed = list(_side_by_side(by_tool[tool]))
        height = _LANE_HEIGHT / max((turn + 1 for turn, _ in placed), default=1)
        for turn, use in placed:
            start, end = axis.x(use.start), axis.x(use.end)
            part = use.row.operation.part if use.row else None
            letters = (end - start) / width * axis.pixels / _PIXELS_PER_LETTER
            what = f"For {part}" if part else "Still on from before the start"
            when = span(result.problem, use.start, use.end)
            bars[use.machine].append(
                {
                    "y": lane - _LANE_HEIGHT / 2 + (turn + 0.5) * height,
                    "base": start,
                    "x": end - start,
                    "width": height,
                    "text": literal(use.machine) if len(use.machine) <= letters else "",
                    "hovertext": style.hover(f"{tool} on {use.machine}", what, when),
                }
            )
    machines = [name for name in shop.machines if name in bars]
    return [_trace(name, palette.series_colour(n), bars[name]) for n, name in enumerate(machines)]


def _side_by_side(uses: list[Use]) -> Iterator[tuple[int, Use]]:
    """Each use with the first place in the row that is free by then."""
    taken: list[tuple[float, int]] = []
    free: list[int] = []
    for use in sorted(uses, key=lambda use: use.start):
        while taken and taken[0][0] <= use.start + 1e-6:
            heapq.heappush(free, heapq.heappop(taken)[1])
        turn = heapq.heappop(free) if free else len(taken)
        heapq.heappush(taken, (use.end, turn))
        yield turn, use


def _trace(machine: str, colour: str, bars: list[Spec]) -> Spec:
    return {name: [bar[name] for bar in bars] for name in bars[0]} | {
        "type": "bar",
        "orientation": "h",
        "name": literal(style.shortened(machine)),
        "showlegend": True,
        "marker": {"color": colour, "line": {"color": palette.MUTED, "width": 0.5}},
        "hoverinfo": "text",
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "textfont": {"size": 11},
    }
