"""Shifts and holidays as they are kept: beside the machines, by weekday, or as lists of dates."""

import datetime as dt
from collections.abc import Iterator
from contextlib import suppress

from sched_core.io.reading.cells.dates import clock_text, iso_moment, read_hours
from sched_core.io.reading.cells.values import key, means_blank, read_flag
from sched_core.io.reading.derivation.source_lines import (
    LinesByTable,
    SourceLine,
    grouped,
    note_rows,
)
from sched_core.io.reading.findings import Findings
from sched_core.io.reading.recognition.fields import DAY_FIELDS
from sched_core.model.clock import DAY_SECONDS, WEEKDAYS, seconds_of_day, weekdays
from sched_core.model.faults import quote, suggest

Hours = tuple[str | None, str | None]  # times of day; None for a cell that is blank or faulty

_FREE = ("closed", "off", "free", "none", "frei")
_USUAL_DAYS = "Mon-Fri"


def settle_shifts(tables: LinesByTable, unit_seconds: float, log: Findings) -> None:
    """Leaves a row of days, start and end for each stretch of work, whichever table gave it."""
    given = tables["shifts"] + [
        line.derive(line.cells | {"machines": (line["machine"],)}, machines="machine")
        for line in tables["machines"]
        if line["machine"] and (line["start"] or line["end"] or line["hours"])
    ]
    shifts, undated, idle = [], [], []
    for line in given:
        spans = list(_spans(line, unit_seconds, log))
        idle += [] if spans else [line]
        for days, start, end in spans:
            if days is None and not line.has("days") and line.raw.sheet.kind != "json":
                days = _USUAL_DAYS
                undated.append(line)
            shifts += _around_break(line.changed(days=days, start=start, end=end), log)
    note_rows(log, undated, f"no column has the days, so the hours are for {_USUAL_DAYS}")
    note_rows(log, idle, "no hours are given, so there is no shift")
    tables["shifts"] = shifts + list(_by_name(tables["machines"], shifts, log))


def _spans(
    line: SourceLine, unit_seconds: float, log: Findings
) -> Iterator[tuple[str | None, str | None, str | None]]:
    """The days, start and end of each stretch of work in a row."""
    start, end = line["start"], line["end"]
    if start and end is None and line["length"]:
        end = _later(start, line["length"] * unit_seconds)
    own: list[Hours] = _hours(line, "hours", log) if line["hours"] else [(start, end)]
    if not any(map(line.has, DAY_FIELDS)):
        is_blank = not any(map(any, own)) and not line.raw.is_own
        if not is_blank or line.is_faulty("start"):
            yield from ((line["days"], begin, stop) for begin, stop in own)
        return
    ticked = [day.title() for day in DAY_FIELDS if read_flag(line[day])]
    yield from ((", ".join(ticked), *span) for span in own if ticked)
    for day in (day for day in DAY_FIELDS if line[day] and read_flag(line[day]) is None):
        with suppress(ValueError):
            hours = float(line[day].replace(",", "."))
            if start and 0 < hours <= 24:
                yield day.title(), start, _later(start, hours * 3_600)
                continue
        yield from ((day.title(), *span) for span in _hours(line, day, log))


def _hours(line: SourceLine, column: str, log: Findings) -> list[Hours]:
    text = line[column]
    if spans := read_hours(text):
        return [(clock_text(start), clock_text(end)) for start, end in spans]
    if not means_blank(text) and key(text) not in _FREE:
        message = f"{quote(text)} does not say when the work begins and ends"
        log.faults.append(line.fault(column, message, "Enter hours such as 06:00-14:00"))
    return []


def _later(start: str, seconds: float) -> str:
    return clock_text((seconds_of_day(start) + seconds) % DAY_SECONDS)


def _around_break(shift: SourceLine, log: Findings) -> list[SourceLine]:
    """The shift's work before its break and after it, which may be on the next day."""
    times = start, pause, resume, _ = [
        shift[n] for n in ("start", "break_start", "break_end", "end")
    ]
    if all(times):
        _, until_pause, until_resume, length = (
            (seconds_of_day(time) - seconds_of_day(start)) % DAY_SECONDS for time in times
        )
        if 0 < until_pause < until_resume < (length or DAY_SECONDS):
            later = shift.changed(start=_later(resume, 0))
            if later["start"] < start and shift["days"]:
                later.cells["days"] = _next_days(shift["days"])
            return [shift.changed(end=pause), later]
    if pause or resume:
        note_rows(log, [shift], "a break that is not inside its shift is ignored")
    return [shift]


def _next_days(days: str) -> str:
    return ", ".join(WEEKDAYS[(day + 1) % 7] for day in weekdays(days))


def _by_name(
    machines: list[SourceLine], shifts: list[SourceLine], log: Findings
) -> Iterator[SourceLine]:
    """Rows of their own for machines that say which of the shifts they work."""
    named = grouped((line for line in shifts if line["shift"]), "shift")
    choosy = [line for line in machines if line["shifts"] and line["machine"]]
    if choosy and not named:
        heading = quote(choosy[0].header("shifts").text)
        log.note(choosy[0].raw.sheet.label, f"column {heading} is ignored: no shift has a name.")
        return
    users: dict[str, list[str]] = {}
    for line in choosy:
        for name in line["shifts"]:
            users.setdefault(name, []).append(line["machine"])
            if name not in named:
                remedy = suggest(name, named, "Add it to the shifts table")
                log.faults.append(line.fault("shifts", f"there is no shift {quote(name)}", remedy))
    for name, own in users.items():
        yield from (line.changed(machines=tuple(own)) for line in named.get(name, ()))


def settle_downtime(tables: LinesByTable, unit_seconds: float, log: Findings) -> None:
    """Joins dates with times of day. A date without an end is that whole day."""
    kept, up, untimed = (list[SourceLine]() for _ in range(3))
    for line in tables["downtime"]:
        is_closed = line["closed"] if line.has("closed") else not line["working"]
        (kept if is_closed else up).append(line)
        start, end = line["start"], line["end"]
        day = start[:10] if isinstance(start, str) else None
        if day and line["start_clock"]:
            start = f"{day}T{line['start_clock']}"
        if day and line["end_clock"]:
            overnight = end is None and line["end_clock"] <= (line["start_clock"] or "")
            last = dt.date.fromisoformat(end[:10] if isinstance(end, str) else day)
            end = iso_moment(last, seconds_of_day(line["end_clock"]) + overnight * DAY_SECONDS)
        elif end is None and start is not None and line["length"] is not None:
            end = _after(start, line["length"], unit_seconds)
            if is_closed and start == day and line["length"] * unit_seconds % DAY_SECONDS:
                untimed.append(line)
        elif end is None and start == day and not line.is_faulty("end"):
            end = start
        line.cells |= {"start": start, "end": end}
    tables["downtime"] = kept
    note_rows(log, up, "working days are no downtime")
    note_rows(log, untimed, "without a time of day, these begin at 00:00 and may miss the shifts")


def _after(start: str | float, length: float, unit_seconds: float) -> str | float:
    if not isinstance(start, str):
        return start + length
    begun = seconds_of_day(start[11:] or "0:00")
    return iso_moment(dt.date.fromisoformat(start[:10]), begun + length * unit_seconds)
