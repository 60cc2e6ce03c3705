"""Axes of time: dates, hours and days where the problem has a start, else its own numbers."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from sched_core.charts import style
from sched_core.charts.style import Spec
from sched_core.model.clock import DAY_SECONDS, Clock
from sched_core.model.faults import Fault, InputError, quote
from sched_core.model.problem import Problem

# By the milliseconds from one tick to the next. Plotly leaves out a second line that repeats.
_TICK_FORMATS = (
    (None, 999, "%H:%M:%S.%L\n%a %-d %b"),
    (999, 59_999, "%H:%M:%S\n%a %-d %b"),
    (59_999, DAY_SECONDS * 1000 - 1, "%H:%M\n%a %-d %b"),
    (DAY_SECONDS * 1000 - 1, 20 * DAY_SECONDS * 1000, "%a %-d\n%b %Y"),
    (20 * DAY_SECONDS * 1000, None, "%b\n%Y"),
)
_LARGER_UNITS = (("d", DAY_SECONDS), ("h", 3_600), ("min", 60))
_LEAST_UNITS = 3  # that an axis must span to count in them


class LengthUnit(NamedTuple):
    """What an axis of durations counts in. `size` is in the problem's own unit."""

    name: str
    size: float

    @classmethod
    def of(cls, problem: Problem, lengths: Iterable[float], is_work: bool = False) -> "LengthUnit":
        """Work never counts in days, which would be taken for working days."""
        if clock := problem.shop.clock:
            seconds = max(map(abs, lengths), default=0.0) * clock.unit_seconds
            for name, size in _LARGER_UNITS[is_work:]:
                if seconds >= _LEAST_UNITS * size:
                    return cls(name, size / clock.unit_seconds)
        return cls(problem.time_unit, 1.0)

    def counts(self, lengths: Iterable[float]) -> list[float]:
        return [length / self.size for length in lengths]


@dataclass(frozen=True)
class TimeAxis:
    clock: Clock | None
    unit: str

    @classmethod
    def of(cls, problems: Iterable[Problem]) -> "TimeAxis":
        """Problems that share an axis get dates only if their times mean the same."""
        units = {(problem.shop.clock, problem.time_unit): None for problem in problems}
        clocks = {clock for clock, _ in units}
        unit = " or ".join(dict.fromkeys(unit for _, unit in units))
        return cls(clocks.pop() if len(clocks) == 1 else None, unit)

    def x(self, time: float) -> float | str:
        """A date is text: a browser would shift a number by its own time zone."""
        if self.clock is None:
            return time
        try:
            when = self.clock.start + timedelta(seconds=time * self.clock.unit_seconds)
        except OverflowError:
            when = self.clock.date_of(time)
        return when.isoformat(" ", "milliseconds")

    def length(self, time: float) -> float:
        return time if self.clock is None else time * self.clock.unit_seconds * 1000

    def extent(self, start: float, end: float) -> float:
        """The length of a bar between two times."""
        return self.length(end - start)

    def share(self, start: float, end: float, window: tuple[float, float]) -> float:
        """How much of a window's width lies between two times."""
        return (end - start) / (window[1] - window[0])

    def spec(self, note: str = "", **settings: object) -> Spec:
        if self.clock is None:
            title = ". ".join(filter(None, [f"Time ({self.unit})", note]))
            return style.value_axis(title, type="linear", hoverformat=",.2~f", **settings)
        stops = [{"dtickrange": [low, high], "value": text} for low, high, text in _TICK_FORMATS]
        dates = {"type": "date", "tickformatstops": stops, "hoverformat": "%a %-d %b %H:%M"}
        return style.value_axis(note, **dates, **settings)


def axis_time(problem: Problem, x: float | str) -> float:
    """The time from the start at an x that Plotly reports for a chart of this problem."""
    with suppress(ValueError, TypeError):
        clock = problem.shop.clock
        if clock is None or not isinstance(x, str):
            return float(x)
        # Plotly leaves out what is zero at the end, down to the hours.
        return clock.time_of(datetime.fromisoformat(x))
    raise InputError(Fault(f"{quote(x)} is no place on the time axis", "Give a value of its x"))
