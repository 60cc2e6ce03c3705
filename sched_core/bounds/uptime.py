"""When machines have been up for long enough to get some work done."""

from collections import defaultdict
from collections.abc import Iterable

from sched_core.model.calendars import Calendar
from sched_core.model.shop import Machine

# Work that overshoots the start of a downtime by so little may be rounding noise. It must count as
# done, or a bound would wait for a morning that the schedule does not wait for.
OVERSHOOT = 1e-5


def finish(calendar: Calendar, start: float, work: float) -> float:
    """No machine with this calendar ends the work earlier."""
    if work <= OVERSHOOT or not calendar:
        return start + work
    return calendar.finish(start, work - OVERSHOOT) + OVERSHOOT


class Pool:
    """Machines that share work perfectly. Work is measured in time at speed 1."""

    def __init__(self, machines: Iterable[Machine]) -> None:
        calendars: dict[int, Calendar] = {}
        speeds: dict[int, float] = defaultdict(float)
        for machine in machines:
            calendars[id(machine.calendar)] = machine.calendar
            speeds[id(machine.calendar)] += machine.speed
        self._crews = list(zip(calendars.values(), speeds.values(), strict=True))
        self.speed = sum(speeds.values())
        self.pauses = any(calendars.values())

    def worked_by(self, time: float) -> float:
        return sum(speed * calendar.worked_by(time) for calendar, speed in self._crews)

    def finish(self, start: float, work: float) -> float:
        ends = [finish(calendar, start, work / self.speed) for calendar, _ in self._crews]
        low, high = min(ends), max(ends)
        if low == high:
            return low
        needed = self.worked_by(start) + work
        surely = self._reaches(needed - OVERSHOOT * self.speed, low, high)
        exactly = self._reaches(needed, surely, high)
        return exactly if exactly - surely < 100 * OVERSHOOT else surely

    def _reaches(self, worked: float, low: float, high: float) -> float:
        while high - low > 1e-14 * high + 1e-12:
            middle = (low + high) / 2
            low, high = (middle, high) if self.worked_by(middle) < worked else (low, middle)
        return low
