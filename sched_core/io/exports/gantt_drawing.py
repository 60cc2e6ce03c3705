"""Places a Gantt chart's bars on a page, as boxes, lines and texts that SVG and PNG both draw."""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal, NamedTuple

from sched_core.charts import palette
from sched_core.charts.gantt.bars import Bar
from sched_core.charts.gantt.data import GanttData, Lane
from sched_core.charts.gantt.traces import DUE_KINDS
from sched_core.charts.gantt.view import Paint
from sched_core.charts.style import shortened
from sched_core.model.clock import DAY_SECONDS, Clock
from sched_core.model.words import day, moment, number

WIDTH = 1100
_MARGIN = 12
_GREY, _BAND, _GRID = "#5C626B", "#F4F5F7", "#DDE0E5"
_MOST_LEGEND_ENTRIES = 30
_HATCH_GAP = 6
_TALLEST = 4_000

_MOST_TICKS = 12
_STEP_SECONDS = (
    *(1, 5, 15, 30),
    *(60 * minutes for minutes in (1, 5, 15, 30, 60, 120, 180, 360, 720)),
    *(DAY_SECONDS * days for days in (1, 2, 7, 14, 28, 56, 91, 182, 364)),
)


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float
    fill: str
    outlined: bool = False
    hint: str = ""


class Line(NamedTuple):
    x1: float
    y1: float
    x2: float
    y2: float
    colour: str
    width: float = 1


class Text(NamedTuple):
    """`y` is the middle of the line of text."""

    x: float
    y: float
    text: str
    size: int = 12
    colour: str = palette.INK
    anchor: Literal["start", "middle", "end"] = "start"


Shape = Box | Line | Text


class Drawing(NamedTuple):
    height: int
    shapes: list[Shape]


def draw(data: GanttData, title: str = "", lanes: Sequence[Lane] | None = None) -> Drawing:
    """The chart, or those of its `lanes` that go on one page."""
    lanes = data.lanes if lanes is None else lanes
    shapes: list[Shape] = [Text(_MARGIN, 20, shortened(title, 100), 16)] if title else []
    legend_end = _legend(data.legend, 48 if title else 14, shapes)
    chart = _Chart(data, lanes, top=legend_end + 32)
    shapes += [
        *chart.lanes_and_stages(),
        *chart.closed_times(),
        *chart.axis(),
        *chart.bars(),
        *chart.marks(),
    ]
    return Drawing(math.ceil(chart.bottom + 46), shapes)


def _width(text: str, size: int) -> float:
    """A generous guess, since the viewer picks the font."""
    return size * sum(1.0 if c >= "\u2e80" or c in "MW@%" else 0.58 for c in text)


def _legend(paints: Sequence[Paint], y: float, shapes: list[Shape]) -> float:
    if len(paints) > _MOST_LEGEND_ENTRIES:
        paints = [paint for paint in paints if paint.kind != "process"]
    x: float = _MARGIN
    for paint in paints:
        name = shortened(paint.name, 40)
        if x + 20 + _width(name, 12) > WIDTH - _MARGIN:
            x, y = _MARGIN, y + 20
        shapes += _painted(Box(x, y - 7, x + 14, y + 7, paint.colour, outlined=True), paint)
        shapes.append(Text(x + 19, y, name))
        x += 30 + _width(name, 12)
    return y


def _painted(box: Box, paint: Paint) -> Iterator[Shape]:
    """The box, hatched if its kind of time has a pattern."""
    yield box
    if paint.kind not in palette.PATTERNS:
        return
    _, colour, pattern = palette.PATTERNS[paint.kind]
    height = box.bottom - box.top
    for x in range(math.floor(box.left - height), math.ceil(box.right), _HATCH_GAP):
        left, right = max(x, box.left), min(x + height, box.right)
        if left < right and pattern != "/":
            yield Line(left, box.top + left - x, right, box.top + right - x, colour, 0.8)
        if left < right and pattern != "\\":
            yield Line(left, box.bottom - left + x, right, box.bottom - right + x, colour, 0.8)


def _pale(colour: str) -> str:
    return "#{:02X}{:02X}{:02X}".format(*(round(178.5 + 0.3 * c) for c in palette.channels(colour)))


def _fitting(labels: Sequence[str], room: float, size: int) -> str:
    return next((label for label in labels if _width(label, size) + 3 <= room), "")


@dataclass
class _Chart:
    data: GanttData
    lanes: Sequence[Lane]
    top: float
    tops: dict[str, float] = field(init=False)

    def __post_init__(self) -> None:
        count = len(self.data.lanes)
        self.lane_height = 48 if count <= 6 else 38 if count <= 12 else min(24, _TALLEST / count)
        self.tops = {m: self.top + n * self.lane_height for n, (m, _) in enumerate(self.lanes)}
        self.bottom = self.top + len(self.lanes) * self.lane_height
        self.names_blocks = bool(self.data.boundaries) and self.lane_height > 30
        self.names_stages = not all(stage in machine for machine, stage in self.data.lanes)
        self.left = 20 + max(_width(shortened(lane.machine), 12) for lane in self.data.lanes)
        stage_room = max(_width(shortened(lane.stage, 16), 11) for lane in self.data.lanes)
        self.right = WIDTH - 24 - stage_room * self.names_stages

    def x(self, time: float) -> float:
        start, end = self.data.window
        return self.left + (time - start) / (end - start) * (self.right - self.left)

    def lanes_and_stages(self) -> Iterator[Shape]:
        for index, (stage, group) in enumerate(groupby(self.lanes, key=lambda lane: lane.stage)):
            tops = [self.tops[lane.machine] for lane in group]
            top, bottom = tops[0], tops[-1] + self.lane_height
            if index % 2 == 0:
                yield Box(self.left, top, self.right, bottom, _BAND)
            if self.names_stages and bottom - top >= 12:
                yield Text(self.right + 8, (top + bottom) / 2, shortened(stage, 16), 11, _GREY)
        for machine, _ in self.lanes[:: math.ceil(13 / self.lane_height)]:
            middle = sum(self._edges(machine)) / 2
            yield Text(self.left - 8, middle, shortened(machine), anchor="end")

    def axis(self) -> Iterator[Shape]:
        clock = self.data.problem.shop.clock
        for time, label in ticks(*self.data.window, clock):
            x = self.x(time)
            yield Line(x, self.top, x, self.bottom + 4, _GRID)
            yield Text(x, self.bottom + 14, label, 11, _GREY, "middle")
        # The note's second sentence is advice for a chart that can be zoomed.
        caption = f"{self.data.note.split('. ')[0]}."
        caption = caption if clock else f"Time ({shortened(self.data.time_unit)}). {caption}"
        if self.data.closed:
            caption += " Shaded: outside the shifts."
        if self.data.due:
            caption += " Dotted: due, in red if late."
        yield Text((self.left + self.right) / 2, self.bottom + 33, caption, 11, _GREY, "middle")

    def _edges(self, machine: str) -> tuple[float, float]:
        """A full bar's top and bottom. Block names go above it."""
        top, margin = self.tops[machine], self.lane_height / 8
        return top + (13 if self.names_blocks else margin), top + self.lane_height - margin * 0.7

    def bars(self) -> Iterator[Shape]:
        """Labels go above all work, but below the downtime that pauses it."""
        bars = [bar for bar in self.data.bars if bar.machine in self.tops]
        work = [bar for bar in bars if bar.paint.kind != "downtime"]
        for bar in work:
            yield from _painted(self._box(bar), bar.paint)
        for bar in work if self.lane_height >= 16 else ():
            box = self._box(bar)
            if label := _fitting(bar.labels, box.right - box.left, 11):
                x, y = (box.left + box.right) / 2, (box.top + box.bottom) / 2
                yield Text(x, y, label, 11, palette.text_on(box.fill), "middle")
        for bar in bars:
            if bar.paint.kind == "downtime":
                yield from _painted(self._box(bar), bar.paint)

    def _box(self, bar: Bar) -> Box:
        top, bottom = self._edges(bar.machine)
        floor = bottom - bar.bottom * (bottom - top)
        left, right = self.x(bar.start), self.x(bar.end)
        fill = _pale(bar.paint.colour) if bar.pale else bar.paint.colour
        outlined = not bar.pale and self.data.detail != "merged" and right - left >= 3
        ceiling = floor - bar.height * (bottom - top)
        return Box(left, ceiling, right, floor, fill, outlined, "\n".join(bar.hover))

    def marks(self) -> Iterator[Shape]:
        """Where machines turn to another block, the lower bound and the makespan."""
        for stay in (stay for stay in self.data.boundaries if stay.machine in self.tops):
            x, (top, bottom) = self.x(stay.start), self._edges(stay.machine)
            yield Line(x, top - (11 if self.names_blocks else 2), x, bottom + 1, _GREY, 1.2)
            if self.names_blocks and (name := _fitting(stay.labels, self.x(stay.end) - x, 9)):
                yield Text(x + 3, top - 6, name, 9, _GREY)
        problem, end = self.data.problem, self.x(self.data.makespan)
        yield Line(end, self.top - 4, end, self.bottom, palette.MAKESPAN, 2)
        makespan = f"Makespan {number(self.data.makespan)}"
        makespan = f"Finish {moment(problem, self.data.makespan)}" if problem.start else makespan
        yield Text(self.right, self.top - 13, makespan, 12, palette.MAKESPAN, "end")
        room = self.right - _width(makespan, 12) - 8
        yield from self._due_dates(room) if self.data.due else self._lower_bound(room)

    def _lower_bound(self, room: float) -> Iterator[Shape]:
        problem, bound = self.data.problem, self.data.lower_bound
        yield from self._dashes(self.x(bound), 6, palette.BOUND, 2)
        label = f"Lower bound {moment(problem, bound) if problem.start else number(bound)}"
        x = max(min(self.x(bound), room), _width(label, 12))
        yield Text(x, self.top - 13, label, 12, palette.BOUND, "end")

    def _due_dates(self, room: float) -> Iterator[Shape]:
        """Each is named if its name fits between the one before and the finish."""
        taken = self.left - 60
        for due in self.data.due:
            x, colour = self.x(due.time), DUE_KINDS[due.is_late][1]
            yield from self._dashes(x, 3, colour, 1.5)
            label = f"{shortened(due.label, 16)} due"
            if taken < x - _width(label, 11) and x < room:
                yield Text(x, self.top - 13, label, 11, colour, "end")
                taken = x

    def _dashes(self, x: float, length: int, colour: str, width: float) -> Iterator[Shape]:
        for y in range(int(self.top) - 4, int(self.bottom), length + 4):
            yield Line(x, y, x, min(y + length, self.bottom), colour, width)

    def closed_times(self) -> Iterator[Shape]:
        for closed in self.data.closed:
            if tops := [self.tops[name] for name in closed.machines if name in self.tops]:
                left, right = self.x(closed.start), self.x(closed.end)
                yield Box(
                    left, min(tops), right, max(tops) + self.lane_height, _pale(palette.CLOSED)
                )


def ticks(start: float, end: float, clock: Clock | None) -> Iterator[tuple[float, str]]:
    """Each tick's time and label."""
    seconds = (end - start) * clock.unit_seconds if clock else 0
    steps = [step for step in _STEP_SECONDS if 1 <= seconds / step <= _MOST_TICKS]
    return _dated(start, end, clock, steps[0]) if clock and steps else _plain(start, end)


def _plain(start: float, end: float) -> Iterator[tuple[float, str]]:
    power = 10 ** math.floor(math.log10((end - start) / _MOST_TICKS))
    steps = (power * n for n in (1, 2, 5, 10, 20))
    step = next(step for step in steps if (end - start) / step <= _MOST_TICKS)
    for tick in range(math.ceil(start / step), math.floor(end / step) + 1):
        yield tick * step, number(tick * step, 9)


def _dated(start: float, end: float, clock: Clock, seconds: int) -> Iterator[tuple[float, str]]:
    """Counted from a Monday's midnight. The first tick of each day names the day."""
    monday = clock.start.date() - dt.timedelta(days=clock.start.weekday())
    origin = clock.time_of(dt.datetime.combine(monday, dt.time()))
    step = seconds / clock.unit_seconds
    named = None
    for tick in range(math.ceil((start - origin) / step), math.floor((end - origin) / step) + 1):
        when = clock.date_of(origin + tick * step)
        hour = when.time().isoformat("seconds" if seconds < 60 else "minutes")
        is_midnight = when.time() == dt.time()
        label = day(clock, when) if is_midnight else f"{day(clock, when)} {hour}"
        yield origin + tick * step, hour if when.date() == named else label
        named = when.date()
