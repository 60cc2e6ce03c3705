"""Dates, times of day and weekdays, and how they map to time units from the start."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

Moment = float | str  # time units from the start, or a date in ISO form with or without a time

DAY_SECONDS = 86_400
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_FULL_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
WEEKS_IN_A_YEAR = 52.18
UNIT_SECONDS = {"ms": 0.001, "s": 1, "min": 60, "h": 3_600, "d": DAY_SECONDS, "week": 604_800}
# Each spelling of a unit, with its key in `UNIT_SECONDS`.
UNITS = {
    spelling: unit
    for unit, others in {
        "ms": "millisecond milliseconds",
        "s": "sec secs second seconds sek sekunden secondes segundos",
        "min": "mins minute minutes minuten minutos",
        "h": "hr hrs hour hours std stunde stunden heure heures hora horas",
        "d": "day days",
        "week": "weeks",
    }.items()
    for spelling in (unit, *others.split())
}
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_TIME_OF_DAY = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?")


def unit_seconds(time_unit: str) -> float | None:
    """The seconds in a unit such as `min` or `Hours`. None for one that is only a label."""
    return UNIT_SECONDS.get(UNITS.get(time_unit.casefold().rstrip("."), ""))


def parse_date(cell: object) -> str:
    """A date as the tables hold it: `2027-01-04` or `2027-01-04T06:00`. Raises `ValueError`."""
    if isinstance(cell, str) and _ISO_DATE.match(text := cell.strip()):
        day, clock = date.fromisoformat(text[:10]), text[10:].lstrip("Tt ")
        if not clock:
            return day.isoformat()
        try:
            cell = datetime.combine(day, time()) + timedelta(seconds=seconds_of_day(clock))
        except ValueError:
            cell = datetime.combine(day, time.fromisoformat(clock))
        except OverflowError as error:
            raise ValueError("past the last date") from error
    if isinstance(cell, datetime):
        if cell.tzinfo is not None:
            raise ValueError("dates are wall-clock time, without zones")
        return cell.isoformat(timespec="seconds" if cell.second else "minutes")
    if isinstance(cell, date):
        return cell.isoformat()
    raise ValueError("not a date")


def seconds_of_day(text: str) -> int:
    """`06:00` as seconds from midnight; `24:00` is the day's end. Raises `ValueError`."""
    if found := _TIME_OF_DAY.fullmatch(text.strip()):
        hours, minutes, seconds = (int(number or 0) for number in found.groups())
        if (total := hours * 3_600 + minutes * 60 + seconds) <= DAY_SECONDS:
            return total
    raise ValueError("not a time of day")


def parse_time_of_day(cell: object) -> str:
    """A time of day as the tables hold it: `06:00`. Raises `ValueError`."""
    total = seconds_of_day(cell.isoformat("seconds") if isinstance(cell, time) else str(cell))
    text = f"{total // 3_600:02}:{total // 60 % 60:02}"
    return f"{text}:{total % 60:02}" if total % 60 else text


def weekdays(text: str) -> list[int]:
    """The days, Monday being 0, of `Mon-Fri` or `Mon, Wed`. Raises `ValueError`."""
    days = set[int]()
    ranges = re.sub(r"\s*(?:[-\u2010-\u2015]|\bto\b)\s*", "-", text.casefold())
    for entry in re.findall(r"[^,;/&+\s]+", re.sub(r"\band\b", ",", ranges)):
        first, dash, last = entry.partition("-")
        begins = _weekday(first)
        span = (_weekday(last) - begins) % 7 if dash else 0
        days.update((begins + offset) % 7 for offset in range(span + 1))
    if not days:
        raise ValueError("no weekday")
    return sorted(days)


def _weekday(word: str) -> int:
    word = word.rstrip(".")
    for day, name in enumerate(_FULL_WEEKDAYS):
        if len(word) > 1 and name.startswith(word):
            return day
    raise ValueError("not a weekday")


@dataclass(frozen=True)
class Clock:
    """Wall-clock time: every day has 24 hours."""

    start: datetime
    unit_seconds: float

    @property
    def week(self) -> float:
        return 7 * DAY_SECONDS / self.unit_seconds

    def time_of(self, when: datetime) -> float:
        return (when - self.start).total_seconds() / self.unit_seconds

    def date_of(self, moment: float) -> datetime:
        """To the second. A time beyond the years that dates have gives the first or last date."""
        try:
            return self.start + timedelta(seconds=round(moment * self.unit_seconds))
        except OverflowError:
            return datetime.max.replace(microsecond=0) if moment > 0 else datetime.min

    def shown_date_of(self, moment: float) -> datetime:
        """As people read it: to the nearest minute, unless the unit is shorter than that."""
        if self.unit_seconds < 60:
            return self.date_of(moment)
        return self.date_of(moment + 30 / self.unit_seconds).replace(second=0)


def time_of(moment: Moment, clock: Clock | None, *, day_ends: bool = False) -> float:
    """A moment in time units. A date alone is the day's beginning, or with `day_ends` its end."""
    if not isinstance(moment, str):
        return moment
    assert clock is not None, "validation refuses dates without a start"
    rest_of_day = DAY_SECONDS if day_ends and "T" not in moment else 0
    return clock.time_of(datetime.fromisoformat(moment)) + rest_of_day / clock.unit_seconds


def make_clock(start: str | None, time_unit: str) -> Clock | None:
    seconds = unit_seconds(time_unit)
    return Clock(datetime.fromisoformat(start), seconds) if start and seconds else None
