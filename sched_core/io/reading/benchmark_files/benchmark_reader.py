"""Picks one of a benchmark file's instances, and tells its kind by its content."""

import re
from pathlib import PurePath
from typing import Any

from sched_core.io.reading.benchmark_files.instance_text import (
    InstanceText,
    NumberedLines,
    holds_numbers,
)
from sched_core.io.reading.benchmark_files.layouts import is_project, is_test_suite, recognised
from sched_core.model import limits
from sched_core.model.faults import Fault, InputError, quote, suggest
from sched_core.model.words import counted

_NAMED_START = re.compile(r"[\s#]*(?:problem )?instance:?\s+(\S+)\s*$", re.IGNORECASE)
_TAILLARD_START = re.compile(r"\s*(number|nb) of jobs", re.IGNORECASE)
_MOST_LISTED = 40


class SeveralInstances(InputError):
    """The file holds several problems. Read it again with one of `instances` as `instance`."""

    def __init__(self, fault: Fault, instances: tuple[str, ...] = ()) -> None:
        super().__init__(fault)
        self.instances = instances


def is_benchmark(text: str) -> bool:
    """Whether a line that begins with whole numbers is followed by more lines of numbers."""
    rows = [line.split() for line in text[:200_000].splitlines() if holds_numbers(line)]
    sized = len(rows) > 1 and len(rows[0]) <= 6 and all(word.isdecimal() for word in rows[0][:2])
    return sized or is_project(text[:200_000]) or is_test_suite(text[:200_000])


def read_benchmark(file: str, text: str, instance: str | int | None) -> tuple[dict[str, Any], str]:
    """The problem's name and tables, and a note on the kind that it was read as."""
    stem = PurePath(file).stem
    sections = _sections(stem, text)
    name = _pick(file, tuple(sections), instance)
    numbered = stem if len(sections) == 1 else f"{stem} {name}"
    title = numbered if name.isdecimal() else name
    kind, jobs, tables = recognised(InstanceText(file, sections[name]))
    sizes = f"{counted(jobs, 'job')} and {counted(len(tables['machines']), 'machine')}"
    return {"name": title[: limits.MAX_NAME_LENGTH], **tables}, f"read as {kind}, with {sizes}."


def _sections(stem: str, text: str) -> dict[str, NumberedLines]:
    """The lines of each instance, under its own name or else its position."""
    found: list[tuple[str, NumberedLines]] = [("", [])]
    for number, line in enumerate(text.splitlines(), 1):
        if named := _NAMED_START.match(line):
            found.append((named[1], []))
        elif _TAILLARD_START.match(line):
            found.append(("", []))
        else:
            found[-1][1].append((number, line))
    found = [s for s in found[1:] if any(holds_numbers(line) for _, line in s[1])] or found[:1]
    if len(found) == 1:
        return {found[0][0] or stem: found[0][1]}
    distinct = len({name for name, _ in found if name}) == len(found)
    return {name if distinct else str(n): lines for n, (name, lines) in enumerate(found, 1)}


def _pick(file: str, names: tuple[str, ...], instance: str | int | None) -> str:
    listing = f"Pick an instance: {', '.join(names[:_MOST_LISTED])}"
    listing += f" ... {names[-1]}" if len(names) > _MOST_LISTED else ""
    if instance is None:
        if len(names) == 1:
            return names[0]
        raise SeveralInstances(
            Fault(f"the file holds {len(names)} instances", listing, file), names
        )
    positions = {str(position): name for position, name in enumerate(names, 1)}
    spellings = positions | {name.casefold(): name for name in names}
    if picked := spellings.get(str(instance).strip().casefold()):
        return picked
    remedy = suggest(str(instance), names, listing)
    raise InputError(Fault(f"there is no instance {quote(instance)}", remedy, file))
