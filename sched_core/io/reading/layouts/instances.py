"""The public benchmarks' text layouts, recognised by content. A job is a product of demand 1."""

import re
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

from sched_core.model import limits
from sched_core.model.faults import Fault, InputError, quote, suggest
from sched_core.model.problem import Problem

_NAMED_START = re.compile(r"[\s#]*instance\s+(\S+)\s*$", re.IGNORECASE)
_TAILLARD_START = re.compile(r"\s*(number|nb) of jobs", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?\d{1,15}(\.\d+)?")
_MOST_LISTED = 40

Lines = list[tuple[int, str]]  # each with its number in the file
Route = Sequence[tuple[int, float]]  # each step's stage, from 0, and its time


class SeveralInstances(InputError):
    """The file holds several problems. Read it again with one of `instances` as `instance`."""

    def __init__(self, fault: Fault, instances: tuple[str, ...] = ()) -> None:
        super().__init__(fault)
        self.instances = instances


def is_layout(text: str) -> bool:
    """Whether a line of whole numbers is followed by more lines of numbers."""
    rows = [line.split() for line in text[:200_000].splitlines() if _holds_numbers(line)]
    return len(rows) > 1 and len(rows[0]) <= 6 and all(word.isdecimal() for word in rows[0])


def read_layout(file: str, text: str, instance: str | int | None) -> Problem:
    sections = _sections(PurePath(file).stem, text)
    name = _pick(file, tuple(sections), instance)
    title = name if not name.isdecimal() or len(sections) == 1 else f"{PurePath(file).stem} {name}"
    return Problem(name=title[: limits.MAX_NAME_LENGTH], **_tables(file, sections[name]))


def _sections(stem: str, text: str) -> dict[str, Lines]:
    """The lines of each instance, under its own name or else its position."""
    found: list[tuple[str, Lines]] = [("", [])]
    for number, line in enumerate(text.splitlines(), 1):
        if named := _NAMED_START.match(line):
            found.append((named[1], []))
        elif _TAILLARD_START.match(line):
            found.append(("", []))
        elif not line.lstrip().startswith("#"):
            found[-1][1].append((number, line))
    found = [s for s in found[1:] if any(_holds_numbers(line) for _, line in s[1])] or found[:1]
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


def _holds_numbers(line: str) -> bool:
    """Tells data, even with a slip in it, from the prose around it."""
    words = line.split(maxsplit=8)[:8]
    numbers = sum(_NUMBER.fullmatch(word) is not None for word in words)
    return not line.lstrip().startswith("#") and 2 * numbers > len(words)


def _number_rows(file: str, lines: Lines) -> list[list[float]]:
    rows, faults = [], []
    for number, line in lines:
        if _holds_numbers(line):
            words = line.partition("#")[0].split()
            if bad := [word for word in words if word[0] == "-" or not _NUMBER.fullmatch(word)]:
                message = f"{quote(bad[0])} is not allowed here"
                faults.append(Fault(message, "Enter a number from 0", file, number))
            else:
                rows.append([float(word) for word in words])
    if faults:
        raise InputError(*faults)
    return rows


def _tables(file: str, lines: Lines) -> dict[str, Any]:
    rows = _number_rows(file, lines)
    sizes_apart = len(rows) > 1 and len(rows[0]) == len(rows[1]) == 1
    head, body = (rows[0] + rows[1], rows[2:]) if sizes_apart else (rows[0], rows[1:])
    if len(head) < 2 or min(head[:2]) < 1:
        raise _misfit(file, "it does not begin with the numbers of jobs and machines")
    jobs, stages = int(head[0]), int(head[1])
    values = [value for row in body for value in row]
    steps = jobs * stages
    if len(values) > 2 * limits.MAX_ROWS:
        raise _misfit(file, f"it has {len(values):,} numbers; the limit is {2 * limits.MAX_ROWS:,}")
    if sizes_apart and len(values) == stages + steps:
        return _shop(_flow(_cut(values[stages:], stages)), _counts(file, values[:stages]))
    if sizes_apart and len(values) == steps + steps * jobs:
        flow = _shop(_flow(_cut(values[:steps], stages)), [1] * stages)
        return flow | {"changeovers": _changeovers(_cut(_cut(values[steps:], jobs), jobs))}
    if len(values) == steps:
        by_machine = len(head) > 2 or (not sizes_apart and _row_per_machine(file, body, jobs))
        times = list(zip(*_cut(values, jobs), strict=True)) if by_machine else _cut(values, stages)
        return _shop(_flow(times), [1] * stages)
    if len(values) == 2 * steps and not sizes_apart:
        two_blocks = any(line.strip(" \t:").casefold() == "machines" for _, line in lines)
        machines = values[steps:] if two_blocks else values[::2]
        durations = values[:steps] if two_blocks else values[1::2]
        visits = list(zip(_from_zero(file, machines, stages), durations, strict=True))
        return _shop(_cut(visits, stages), [1] * stages)
    raise _misfit(
        file, f"{len(values):,} numbers fit no layout of {jobs} jobs and {stages} machines"
    )


def _misfit(file: str, reason: str) -> InputError:
    remedy = "Check that the file is whole and as its authors publish it"
    return InputError(Fault(f"this looks like a benchmark file, but {reason}", remedy, file))


def _row_per_machine(file: str, body: list[list[float]], jobs: int) -> bool:
    if len(body) == len(body[0]) == jobs > 1:
        raise _misfit(
            file, "with as many jobs as machines, nothing tells which of them the rows are"
        )
    return len(body) != jobs


def _counts(file: str, given: list[float]) -> list[int]:
    if any(n < 1 or not n.is_integer() for n in given) or sum(given) > limits.MAX_MACHINES:
        raise _misfit(
            file, f"each stage needs a machine, and {limits.MAX_MACHINES:,} in all is the most"
        )
    return [int(count) for count in given]


def _from_zero(file: str, machines: list[float], count: int) -> list[int]:
    first = 1 if max(machines) == count else 0
    if any(not first <= number < count + first or number % 1 for number in machines):
        raise _misfit(file, f"its machines are numbered neither 0 to {count - 1} nor 1 to {count}")
    return [int(number) - first for number in machines]


def _cut(values: list[Any], length: int) -> list[Any]:
    return [values[start : start + length] for start in range(0, len(values), length)]


def _flow(times: Sequence[Sequence[float]]) -> list[Route]:
    return [list(enumerate(row)) for row in times]


def _shop(routes: Sequence[Route], machine_counts: list[int]) -> dict[str, Any]:
    return {
        "machines": [
            {"machine": f"Stage {stage} M{number}", "stage": f"Stage {stage}"}
            for stage, count in enumerate(machine_counts, 1)
            for number in range(1, count + 1)
        ],
        "routes": [
            {"part": f"Job {job}", "stage": f"Stage {stage + 1}", "time": time}
            for job, route in enumerate(routes, 1)
            for stage, time in route
        ],
        "products": [{"product": f"Job {job + 1}", "demand": 1} for job in range(len(routes))],
    }


def _changeovers(grids: list[list[list[float]]]) -> list[dict[str, Any]]:
    return [
        {"stage": f"Stage {stage}", "from": f"Job {before}", "to": f"Job {after}", "setup": setup}
        for stage, grid in enumerate(grids, 1)
        for before, row in enumerate(grid, 1)
        for after, setup in enumerate(row, 1)
        if before != after
    ]
