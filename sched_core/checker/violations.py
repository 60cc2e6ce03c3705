"""A broken rule, and the report that collects them."""

from dataclasses import dataclass, field

from sched_core.model.faults import quote
from sched_core.model.schedule import Operation

# Each time in a schedule may be this far from the true one.
TOLERANCE = 0.001
# Differences below this come from floating point, not from the schedule's author.
NOISE = 1e-8
_RELATIVE_NOISE = 1e-12


@dataclass(frozen=True)
class Violation:
    """One broken rule, and where. `row` counts the schedule's operations from 1.

    `rule` is one of blocks, block sizes, machines, loads, transfer, setups, buffer, assembly,
    release, stock, block order, downtime, aging, tools, crews, makespan and orders; or `format` for
    a row that cannot be read, or `duration` for one whose end does not follow from its start.
    """

    rule: str
    message: str
    machine: str | None = None
    product: str | None = None
    block: int | None = None
    part: str | None = None
    row: int | None = None

    def __str__(self) -> str:
        names = {"machine": self.machine, "product": self.product, "part": self.part}
        place = [f"{noun} {quote(name)}" for noun, name in names.items() if name is not None]
        numbers = {"block": self.block, "operation": self.row}
        place += [f"{noun} {number}" for noun, number in numbers.items() if number is not None]
        where = f" ({', '.join(place)})" if place else ""
        return f"{self.rule.capitalize()} rule{where}: {self.message}."


@dataclass
class Report:
    """The violations so far, and whether any time passed only thanks to the tolerance."""

    violations: list[Violation] = field(default_factory=list)
    used_tolerance: bool = False

    def add(self, rule: str, message: str, index: int, at: Operation) -> None:
        violation = Violation(rule, message, at.machine, at.product, at.block, at.part, index + 1)
        self.violations.append(violation)

    def too_early(self, time: float, earliest: float) -> bool:
        """Whether `time` is before `earliest` even if both are off by the tolerance."""
        if earliest - time <= NOISE:
            return False
        self.used_tolerance = True
        return is_after(earliest, time, 2 * TOLERANCE)

    def differs(self, time: float, expected: float) -> bool:
        return self.too_early(time, expected) or self.too_early(expected, time)


def is_after(time: float, other: float, margin: float) -> bool:
    return time - other > margin + NOISE + _RELATIVE_NOISE * abs(other)


def show(time: float) -> str:
    """A time as it appears in a message."""
    return f"{time:,.3f}".rstrip("0").rstrip(".") if abs(time) < 1e18 else f"{time:g}"
