"""What all kinds of file share: an instance's numbers, and the tables that they become."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from sched_core.model import limits
from sched_core.model.faults import Fault, InputError, quote

NUMBER = re.compile(r"[-+]?\d{1,15}(\.\d+)?")
NUMBER_WORDS = f"a number from 0 to {limits.MAX_TIME:,}"

NumberedLines = list[tuple[int, str]]  # each with its number in the file
Visit = tuple[int, float]  # a stage, from 0, and the time there
Tables = dict[str, list[dict[str, Any]]]


class Benchmark(NamedTuple):
    kind: str  # as the note names it: "a job shop"
    jobs: int
    tables: Tables


@dataclass(frozen=True)
class InstanceText:
    """The text of one problem."""

    file: str
    lines: NumberedLines

    @cached_property
    def rows(self) -> list[list[float]]:
        """The lines of numbers."""
        rows, faults = [], []
        for number, line in self.lines:
            if holds_numbers(line):
                words = line.partition("#")[0].split()
                if bad := [word for word in words if word[0] == "-" or not NUMBER.fullmatch(word)]:
                    message = f"{quote(bad[0])} is not allowed here"
                    faults.append(Fault(message, f"Enter {NUMBER_WORDS}", self.file, number))
                else:
                    rows.append([float(word) for word in words])
        if faults:
            raise InputError(*faults)
        if sum(map(len, rows)) > 2 * limits.MAX_ROWS:
            raise self.past_limit(f"{2 * limits.MAX_ROWS:,} numbers")
        return rows

    @property
    def sizes_apart(self) -> bool:
        """Whether the numbers of jobs and of machines have a line each."""
        return len(self.rows) > 1 and len(self.rows[0]) == len(self.rows[1]) == 1

    @cached_property
    def head(self) -> list[float]:
        head = [number for row in self.rows[: 1 + self.sizes_apart] for number in row]
        if len(head) < 2 or min(head[:2]) < 1:
            raise self.misfit("it does not begin with the numbers of jobs and machines")
        return head

    @property
    def sizes(self) -> tuple[int, int]:
        """The numbers of jobs and of stages."""
        return int(self.head[0]), int(self.head[1])

    @property
    def body(self) -> list[list[float]]:
        return self.rows[1 + self.sizes_apart :]

    @cached_property
    def values(self) -> list[float]:
        return [value for row in self.body for value in row]

    def has_label(self, label: str) -> bool:
        return any(line.strip(" \t:").casefold() == label for _, line in self.lines)

    def misfit(self, reason: str) -> InputError:
        remedy = "Check that the file is whole and as its authors publish it"
        message = f"this looks like a benchmark file, but {reason}"
        return InputError(Fault(message, remedy, self.file))

    def past_limit(self, limit: str) -> InputError:
        message = f"this instance has more than the limit of {limit}"
        return InputError(Fault(message, "Take a smaller one", self.file))

    def unschedulable(self, kind: str, reason: str) -> InputError:
        message = f"this is {kind}, which Blockshop cannot schedule: {reason}"
        remedy = "Give a flow shop, a job shop, a flexible job shop or assembly trees"
        return InputError(Fault(message, remedy, self.file))

    def machines(self, counts: Sequence[float]) -> list[dict[str, Any]]:
        """The machines table, for so many machines in each stage."""
        if any(n < 1 or n % 1 for n in counts):
            raise self.misfit("each stage needs a whole number of machines, from 1")
        if sum(counts) > limits.MAX_MACHINES:
            raise self.past_limit(f"{limits.MAX_MACHINES:,} machines")
        return [
            {"machine": f"{stage_name(stage)} M{number + 1}", "stage": stage_name(stage)}
            for stage, count in enumerate(counts)
            for number in range(int(count))
        ]

    def single_machines(self, stages: int) -> list[dict[str, Any]]:
        return self.machines([1] * min(stages, limits.MAX_MACHINES + 1))


def holds_numbers(line: str) -> bool:
    """Tells data, even with a slip in it, from the prose around it."""
    words = line.split(maxsplit=8)[:8]
    numbers = sum(NUMBER.fullmatch(word) is not None for word in words)
    return not line.lstrip().startswith("#") and 2 * numbers > len(words)


def job_name(index: int) -> str:
    return f"Job {index + 1}"


def stage_name(index: int) -> str:
    return f"Stage {index + 1}"


def cut(values: list[Any], length: int) -> list[Any]:
    return [values[start : start + length] for start in range(0, len(values), length)]


def one_of_each(jobs: int) -> list[dict[str, Any]]:
    """The products table."""
    return [{"product": job_name(job), "demand": 1} for job in range(jobs)]


def fixed_routes(routes: Sequence[Sequence[Visit]]) -> Tables:
    """The routes and products of jobs that have no choice of stage."""
    rows = [
        {"part": job_name(job), "stage": stage_name(stage), "time": time}
        for job, route in enumerate(routes)
        for stage, time in route
    ]
    return {"routes": rows, "products": one_of_each(len(routes))}


def flow_routes(times: Sequence[Sequence[float]]) -> Tables:
    return fixed_routes([list(enumerate(row)) for row in times])
