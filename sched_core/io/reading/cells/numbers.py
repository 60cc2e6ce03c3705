"""Numbers as people type them: either decimal mark, thousands separators, units and clock times."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from sched_core.io.reading.cells.values import key
from sched_core.model.cells import plain_number
from sched_core.model.clock import UNIT_SECONDS, UNITS
from sched_core.model.faults import Fault, InputError, quote

_LONGEST = 400
_WITH_UNIT = re.compile(r"(.*?[\d.,]) ?(%|[^\W\d_]+)\.?(?: ?/ ?(?:pc|pcs|piece|unit|ea))?")
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?", re.ASCII)
_ZERO = re.compile(r"0+([.,:]0+)*")
_PIECES = ("pc", "pcs", "piece", "pieces", "unit", "units", "ea", "x", "stk")


def _spelling(mark: str, group: str) -> re.Pattern[str]:
    western = rf"[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+"
    indian = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    digits = rf"(?:{western}|{indian}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+"
    return re.compile(rf"[-+]?(?:{digits})(?:[eE][-+]?\d{{1,3}})?", re.ASCII)


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}


class NotANumber(InputError):
    """The text is no number in any spelling."""


@dataclass(frozen=True)
class NumberStyle:
    """What is known about a cell beforehand.

    `decimal` is its file's decimal mark. Without one, `point` lets 1.234 be a decimal. `clock` is
    the seconds that the 1 of 1:30 stands for.
    """

    decimal: str | None = None
    point: bool = False
    clock: int | None = None

    def read(self, given: str, whole: bool) -> tuple[float, str | None]:
        """The number, and the unit that was written with it."""
        text = _tidy(given)
        if clock := _CLOCK.fullmatch(text):
            return self._seconds(given, *clock.groups()), "s"
        digits, unit = _split_unit(text)
        readings = _readings(digits)
        if not readings:
            raise NotANumber(Fault(f"{quote(given)} is not a number", "Enter one such as 2.5"))
        if len(set(readings.values())) == 1:
            return next(iter(readings.values())), unit
        return self._choose(given, readings, whole), unit

    def _choose(self, given: str, readings: dict[str, float], whole: bool) -> float:
        """Settles 1,234 and 1.234, whose one mark may be of either kind."""
        small, large = sorted(readings.values(), key=abs)
        if self.decimal:
            return readings[self.decimal]
        if whole and not small.is_integer():
            return large
        if self.point and whole == ("," in given):
            return readings["."]
        decimal = plain_number(small) if small.is_integer() else f"{small:.4f}"
        message = f"{quote(given)} is ambiguous: its mark may separate decimals or thousands"
        remedy = f"Write {decimal} or {plain_number(large)}"
        raise InputError(Fault(message, remedy))

    def _seconds(self, given: str, first: str, second: str, third: str | None) -> float:
        if third is not None:
            return int(first) * 3600 + int(second) * 60 + float(third.replace(",", "."))
        if self.clock is None:
            message = f"{quote(given)} is ambiguous: hours and minutes, or minutes and seconds"
            remedy = f"Write {first}:{second}:00 or 0:{int(first):02}:{second}, or a plain number"
            raise InputError(Fault(message, remedy))
        return (int(first) * 60 + int(second)) * self.clock / 60


def _tidy(text: str) -> str:
    # Only spaces and full-width forms: normalising everything would make 102 of 10².
    plain = (unicodedata.normalize("NFKC", c) if c >= "\uff00" else c for c in text[:_LONGEST])
    spaced = " ".join((text if text.isascii() else "".join(plain)).split())
    return spaced.replace("\u2212", "-").removeprefix("'") if len(text) <= _LONGEST else ""


def _split_unit(text: str) -> tuple[str, str | None]:
    if match := _WITH_UNIT.fullmatch(text):
        digits, word = match[1], match[2].casefold()
        if word in _PIECES:
            return digits, None
        if word == "%" or word in UNITS:
            return digits, UNITS.get(word, "%")
    return text, None


def _readings(text: str) -> dict[str, float]:
    """The text's value under each decimal mark that it can have been written with."""
    return {
        mark: float(re.sub(f"[^-+eE0-9{mark}]", "", text).replace(",", "."))
        for mark, spelling in _SPELLINGS.items()
        if spelling.fullmatch(text)
    }


def is_number(text: str) -> bool:
    """Whether the text is a number or a duration in any spelling."""
    tidy = _tidy(text)
    return tidy[-1:] != "" and bool(_CLOCK.fullmatch(tidy) or _readings(_split_unit(tidy)[0]))


def is_zero(cell: object) -> bool:
    if isinstance(cell, str):
        return _ZERO.fullmatch(cell.strip()) is not None
    return cell in (0, dt.time(), dt.timedelta())


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove: 2,5 proves the comma, and 1,234 nothing."""
    marked = (text for text in texts if "." in text or "," in text)
    readings = (_readings(_split_unit(_tidy(text))[0]) for text in marked)
    return {mark for found in readings if len(found) == 1 for mark in found}


def in_unit(value: float, unit: str, time_unit: str) -> float:
    """A time given in `unit`, in the problem's `time_unit`."""
    target = UNITS.get(key(time_unit))
    if target is None:
        message = f"a time in {unit} cannot be converted to the time unit {quote(time_unit)}"
        raise InputError(Fault(message, "Enter plain numbers, or set time_unit to s, min, h or d"))
    return scaled(value, Fraction(str(UNIT_SECONDS[unit])) / Fraction(str(UNIT_SECONDS[target])))


def scaled(value: float, factor: Fraction) -> float:
    """Multiplies the number as written, so that 1.1 h is 66 min and not 66.00000000000001."""
    return float(Fraction(str(value)) * factor) if abs(value) < 1e100 else value


def parse_number(text: str, *, whole: bool = False, time_unit: str = "min") -> float:
    """The number typed into one cell, such as `23,4`, `.07`, `1 200`, `90 s` or `3%`.

    Raises `InputError` for text that is no number or, like `1,234`, could be two.
    `whole` says that the cell holds a count. The caller checks the range.
    """
    value, unit = NumberStyle(point=True).read(text, whole)
    if unit is None:
        return value
    if whole:
        raise NotANumber(Fault(f"{quote(text)} is not a count", "Enter a whole number"))
    return scaled(value, Fraction(1, 100)) if unit == "%" else in_unit(value, unit, time_unit)
