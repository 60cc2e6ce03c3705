"""Dates, times of day, durations and weekdays, typed or stored. Day and month are never guessed."""

import datetime as dt
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from sched_core.io.reading.cells.values import as_name
from sched_core.io.reading.sheets import Header
from sched_core.model.clock import DAY_SECONDS, UNIT_SECONDS, WEEKDAYS, weekdays
from sched_core.model.faults import Fault, InputError, quote

DATE_ORDERS = {"dmy": "day first", "mdy": "month first"}
_LONGEST = 80
_FARTHEST_YEARS = 3  # from the start, for a reading of a date with two digits of the year

# In English, German, French and Spanish, without accents.
_MONTHS = (
    *("january januar janvier enero", "february februar fevrier febrero"),
    *("march marz mrz mars marzo", "april avril abril", "may mai mayo", "june juni juin junio"),
    *("july juli juillet julio", "august aout agosto", "september septembre septiembre"),
    *("october oktober octobre octubre", "november novembre noviembre"),
    "december dezember decembre diciembre",
)
_DAYS = (
    *("monday montag lundi lunes", "tuesday dienstag mardi martes"),
    *("wednesday mittwoch mercredi miercoles", "thursday donnerstag jeudi jueves"),
    *("friday freitag vendredi viernes", "saturday samstag samedi sabado"),
    "sunday sonntag dimanche domingo",
)
_DAY_GROUPS = {
    **dict.fromkeys(("weekdays", "weekday", "workdays", "working days", "m-f"), "Mon-Fri"),
    **dict.fromkeys(("daily", "all", "all days", "every day", "everyday"), "Mon-Sun"),
    **dict.fromkeys(("weekend", "weekends"), "Sat-Sun"),
}
_CLOCK = r"(\d{1,2})(?:[:.h]([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)?)?\s*(?:([ap])\.?m\.?|h|uhr)?"
_CLOCK_AFTER_DATE = re.compile(
    r"(.*\d.*?)(?:t|,?\s+(?:at\s+)?)(\d{1,2}(?:[:h]\d\d[\d:.,]*|\.\d\d|(?=\s*[ap]\.?m))"
    r"\s*(?:[ap]\.?m\.?|h|uhr)?)\s*(z|utc|gmt|[-+]\d\d(?::?\d\d)?)?"
)

# Excel shows a duration of a day or more as a date in the first days of its calendar.
_DAYS_ZERO = (dt.datetime(1899, 12, 31), dt.datetime(1904, 1, 1))
_LONGEST_DURATION = dt.timedelta(days=59)
ISO_DURATION = re.compile(
    r"P(?:(\d{1,9})D)?T(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d{1,9}(?:\.\d+)?)S)?"
)


@dataclass(frozen=True)
class TypedDate:
    """The day that a text means under each order of day, month and year that it allows."""

    readings: dict[str, dt.date]  # under "" alone if the order plays no part
    seconds: int | None = None  # the time of day
    has_zone: bool = False
    has_year: bool = True

    def moment(self, order: str | None) -> str | None:
        """As the tables hold it. None if the order is needed and unknown, or does not fit."""
        days = set(self.readings.values())
        day = self.readings.get("") or (self.readings.get(order) if order else None)
        day = day or (min(days) if len(days) == 1 and not order else None)
        return iso_moment(day, self.seconds) if day else None


def iso_moment(day: dt.date, seconds: float | None) -> str:
    """As the tables hold it: the day alone, or with the time so many seconds into it."""
    if seconds is None:
        return day.isoformat()
    when = dt.datetime.combine(day, dt.time())
    with suppress(OverflowError):
        when += dt.timedelta(seconds=round(seconds))
    return when.isoformat(timespec="seconds" if when.second else "minutes")


def clock_text(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + f":{rest:02}" * bool(rest)


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text[:_LONGEST].casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def _begun(word: str, names: tuple[str, ...], shortest: int) -> int | None:
    """The position of the only name that begins so."""
    fits = [i for i, all_ in enumerate(names) if any(n.startswith(word) for n in all_.split())]
    return fits[0] if len(fits) == 1 and len(word) >= shortest else None


def read_clock(text: str) -> int | None:
    """The seconds from midnight of `6:00`, `6.00`, `0600`, `6h30` or `2 pm`."""
    plain = re.sub(r"^(\d\d?)(\d\d)$", r"\1:\2", _plain(text).removeprefix("'"))
    found = re.fullmatch(_CLOCK, {"noon": "12", "midnight": "0"}.get(plain, plain))
    if not found or (found[4] and not 1 <= int(found[1]) <= 12):
        return None
    hours = int(found[1]) % 12 + 12 * (found[4] == "p") if found[4] else int(found[1])
    seconds = hours * 3_600 + int(found[2] or 0) * 60 + int(found[3] or 0)
    return seconds if seconds <= DAY_SECONDS else None


def read_hours(text: str) -> list[tuple[int, int]] | None:
    """The stretches in `06:00-14:00` or `8-12, 13-17`."""
    parts = re.split("[,;/&+]| and ", _plain(text))
    ends = [[read_clock(t) for t in re.split("[-\u2010-\u2015]| to ", part)] for part in parts]
    spans = [(e[0], e[1]) for e in ends if len(e) == 2 and e[0] is not None and e[1] is not None]
    return spans if len(spans) == len(ends) else None


def weekday_of(text: str) -> str | None:
    day = _begun(_plain(text).rstrip("."), _DAYS, 2)
    return None if day is None else WEEKDAYS[day]


def read_days(text: str) -> str:
    """Weekdays as the tables hold them. What cannot be read is left for the model to refuse."""
    with suppress(ValueError):
        weekdays(text)
        return text
    plain = _plain(text)
    if plain in _DAY_GROUPS:
        return _DAY_GROUPS[plain]
    if re.fullmatch(r"[0-7]([-,;|/ ]+[0-7])+|[0-7]{5,7}", plain):
        return _numbered_days(plain) or text
    plain = re.sub(r" (bis|a|au|through|thru) ", "-", plain.replace("|", ","))
    words = re.findall(r"[^\W\d]+", plain)
    for language in zip(*map(str.split, _DAYS), strict=True):  # Di is Tuesday, or Sunday
        days = {w: WEEKDAYS[day] for w in words if (day := _begun(w, language, 2)) is not None}
        if days and days.keys() == set(words):
            return "".join(days.get(piece, piece) for piece in re.split(r"([^\W\d]+)", plain))
    return text


def _numbered_days(text: str) -> str | None:
    """A mask such as 1111100, or numbers in which Monday is 1, or 0 if they begin there."""
    if re.fullmatch("[01]{7}", text):
        return ", ".join(day for day, bit in zip(WEEKDAYS, text, strict=True) if bit == "1")
    if "0" in text and "7" in text:
        return None
    first = 0 if "0" in text else 1
    spaced = re.sub(r"(?<=\d)[,;|/ ]*(?=\d)", ", ", text)
    return re.sub(r"\d", lambda digit: WEEKDAYS[int(digit[0]) - first], spaced)


@lru_cache(maxsize=4_096)
def read_date(text: str, near: dt.date) -> TypedDate | None:
    """None if the text is no date. `near` is the start, which tells a missing century or year."""
    plain, seconds, zone = _plain(text).removeprefix("'"), None, None
    if timed := _CLOCK_AFTER_DATE.fullmatch(plain):
        plain, seconds, zone = timed[1], read_clock(timed[2]), timed[3]
        if seconds is None:
            return None
    plain = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\b(of|de)\b|[年月日]", " ", plain)
    plain = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", plain)
    if len(text) > _LONGEST or not re.fullmatch(r"[a-z0-9 ,./()-]+", plain):
        return None
    numbers, month, weekday = re.findall(r"\d+", plain), None, None
    for word in re.findall("[a-z]+", plain):
        if month is None and len(numbers) < 3 and (found := _begun(word, _MONTHS, 3)) is not None:
            month = found + 1
        elif weekday is not None or (weekday := _begun(word, _DAYS, 2)) is None:
            return None
    readings = _named_month(numbers, month, near) if month else _all_numbers(numbers, near)
    readings = {order: day for order, day in readings.items() if weekday in (None, day.weekday())}
    has_year = len(numbers) > 1
    return TypedDate(readings, seconds, bool(zone), has_year) if readings else None


def _day(year: str, month: str | int, day: str) -> dt.date | None:
    with suppress(ValueError):
        if len(year) in (2, 4) and len(day) <= 2 and len(str(month)) <= 2:
            return dt.date(int(year) + 2_000 * (len(year) == 2), int(month), int(day))
    return None


def _named_month(numbers: list[str], month: int, near: dt.date) -> dict[str, dt.date]:
    if len(numbers) == 1:
        years = (str(near.year + offset) for offset in (-1, 0, 1))
        days = [day for year in years if (day := _day(year, month, numbers[0]))]
        return {"": min(days, key=lambda day: abs(day - near))} if days else {}
    if len(numbers) != 2:
        return {}
    number, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return {"": found} if (found := _day(year, month, number)) else {}


def _all_numbers(numbers: list[str], near: dt.date) -> dict[str, dt.date]:
    if len(numbers) != 3:
        return {}
    one, two, three = numbers
    if len(one) == 4:
        return {"": day} if (day := _day(one, two, three)) else {}
    tried = {"dmy": _day(three, two, one), "mdy": _day(three, one, two)}
    readings = {order: day for order, day in tried.items() if day}
    if len(three) == 2:  # 27-01-04 is a day in 2027, not in 2004
        readings |= {"ymd": day} if (day := _day(one, two, three)) else {}
        close = {o: d for o, d in readings.items() if abs(d.year - near.year) <= _FARTHEST_YEARS}
        return close or readings
    return readings


def in_words(day: dt.date) -> str:
    return f"{day.day} {_MONTHS[day.month - 1].split()[0].title()} {day.year}"


def ambiguous_date(text: str, typed: TypedDate) -> str:
    days = " or ".join(map(in_words, dict.fromkeys(typed.readings.values())))
    return f"{quote(text)} is ambiguous: it may be {days}"


def parse_moment(text: str, *, order: str | None = None) -> str:
    """The date typed into one cell, as the tables hold it. Raises `InputError`."""
    typed = read_date(text, dt.date.today())
    if typed is None:
        remedy = "Enter one such as 2027-01-04 or 4 Jan 2027 06:00"
        raise InputError(Fault(f"{quote(text)} is not a date", remedy))
    moment = typed.moment(order) or typed.moment(None)
    if moment is None:
        remedy = f"Write it as in {next(iter(typed.readings.values()))}, or name the month"
        raise InputError(Fault(ambiguous_date(text, typed), remedy))
    return moment


def duration_of(cell: Any) -> dt.timedelta | None:
    if isinstance(cell, str) and (found := ISO_DURATION.fullmatch(cell)):
        days, hours, minutes, seconds = (float(number or 0) for number in found.groups())
        return dt.timedelta(days=min(days, 10**8), hours=hours, minutes=minutes, seconds=seconds)
    if isinstance(cell, dt.time):
        return dt.datetime.combine(_DAYS_ZERO[0], cell) - _DAYS_ZERO[0]
    if isinstance(cell, dt.date):
        moment = cell if isinstance(cell, dt.datetime) else dt.datetime.combine(cell, dt.time())
        spans = (moment - zero for zero in _DAYS_ZERO)
        return next((span for span in spans if dt.timedelta() <= span <= _LONGEST_DURATION), None)
    return cell if isinstance(cell, dt.timedelta) else None


def time_of_day(header: Header, cell: Any) -> Any:
    """A time of day: typed, stored as a time or a share of the day, or counted from midnight."""
    span, text, unit = duration_of(cell), as_name(cell), header.unit.name
    seconds: float | None
    if span is not None:
        seconds = span.total_seconds()
    elif unit in UNIT_SECONDS and re.fullmatch(r"\d{1,9}([.,]\d{1,9})?", text):
        seconds = float(text.replace(",", ".")) * UNIT_SECONDS[str(unit)]
    elif isinstance(cell, float) and 0 < cell < 1:
        seconds = cell * DAY_SECONDS
    elif isinstance(cell, float) and cell % 1:  # 6.30 or six and a half?
        seconds = None
    else:
        seconds = read_clock(text)
    is_next_day = seconds is not None and DAY_SECONDS < round(seconds) < 2 * DAY_SECONDS
    return text if seconds is None else clock_text(seconds - DAY_SECONDS * is_next_day)
