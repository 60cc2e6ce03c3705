"""The lists that are handed to each machine and to the setters, as tables."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from sched_core.analysis.lists.work_lists import WorkLine, WorkLists, work_lists
from sched_core.analysis.periods import ranges
from sched_core.io.exports.listings import (
    EndOfDay,
    Listing,
    RowLook,
    TimeOfDay,
    dated_heading,
    dated_time,
)
from sched_core.model.result import Result
from sched_core.model.words import order_name, step_numbers

_Columns = dict[str, Callable[[WorkLine], Any]]

_WORK = {
    "setup": "Set up",
    "process": "Process",
    "assembly": "Assemble",
    "maintenance": "Maintenance",
    "blocked": "Hold (blocked)",
    "downtime": "Downtime",
}


def dispatch_lists(result: Result) -> Iterator[Listing]:
    """The setters' lists, then each machine's. An idle machine's list has no rows."""
    lists = work_lists(result)
    yield from _setter_lists(result, lists)
    every = [line for lines in lists.by_machine.values() for line in lines]
    columns = _days(result) if lists.is_by_day else _times(result)
    columns |= _work(result, lists.is_by_day)
    if any(line.to_begin is not None for line in every):
        columns = _inserted(columns, "Pieces", {"To begin": lambda line: line.to_begin})
    if any(line.tools for line in every):
        columns = _inserted(columns, "Step", {"Tool": _tools})
    if any(line.next_machines for line in every):
        columns["Next"] = lambda line: ", ".join(line.next_machines) or None
    for name, lines in lists.by_machine.items():
        stage = result.problem.shop.machines[name].stage
        looks: list[RowLook] = ["quiet" if line.pieces is None else "plain" for line in lines]
        yield Listing(
            name if stage in name else f"{name} ({stage})",
            list(columns),
            [[cell(line) for cell in columns.values()] for line in lines],
            looks,
            _new_days(lines if lists.is_by_day else ()),
        )


def _setter_lists(result: Result, lists: WorkLists) -> Iterator[Listing]:
    times = _days(result) if lists.is_by_day else _times(result)
    steps = step_numbers(result.problem) if lists.setups else {}
    for crew, setups in lists.setups.items():
        lines = [setup.line for setup in setups]
        work: _Columns = {
            "Part": lambda line: line.part,
            "Step": lambda line: steps.get((line.part, line.step)),
        }
        if any(line.tools or line.take_off for line in lines):
            work |= {
                "Take off": lambda line: ", ".join(line.take_off) or None,
                "Put on": lambda line: ", ".join(line.put_on) or None,
                "From": lambda line: ", ".join(dict.fromkeys(line.fetch_from)) or None,
                "Stays on": lambda line: ", ".join(_staying(line)) or None,
            }
        rows = [
            [*(cell(line) for cell in times.values()), machine, *(c(line) for c in work.values())]
            for machine, line in setups
        ]
        yield Listing(
            f"Setups for {crew}" if crew else "Setups on all machines",
            [*times, "Machine", *work],
            rows,
            groups=_new_days(lines if lists.is_by_day else ()),
        )


def _staying(line: WorkLine) -> list[str]:
    return [tool for tool in line.tools if tool not in line.put_on]


def _tools(line: WorkLine) -> str | None:
    """A setup's line tells whether there is a tool to fetch."""
    staying = _staying(line) if line.kind == "setup" else []
    return ", ".join(f"{t} (stays on)" if t in staying else t for t in line.tools) or None


def _inserted(columns: _Columns, after: str, new: _Columns) -> _Columns:
    items, position = list(columns.items()), list(columns).index(after) + 1
    return dict(items[:position]) | new | dict(items[position:])


def _new_days(lines: Sequence[WorkLine]) -> frozenset[int]:
    return frozenset(at for at, line in enumerate(lines) if not at or line.day > lines[at - 1].day)


def _times(result: Result) -> _Columns:
    return {
        dated_heading("Start", result): lambda line: dated_time(result, line.start),
        dated_heading("End", result): lambda line: dated_time(result, line.end),
    }


def _days(result: Result) -> _Columns:
    clock = result.problem.shop.clock
    assert clock is not None

    def day(line: WorkLine) -> dt.date:
        return clock.start.date() + dt.timedelta(
            min(line.day, (dt.datetime.max - clock.start).days)
        )

    def time_of_day(line: WorkLine, time: float) -> TimeOfDay:
        when = dated_time(result, time)
        assert isinstance(when, dt.datetime)
        return (EndOfDay if when.date() > day(line) else TimeOfDay).combine(when, when.time())

    return {
        "Day": day,
        "Start": lambda line: time_of_day(line, line.start),
        "End": lambda line: time_of_day(line, line.end),
    }


def _work(result: Result, is_by_day: bool) -> _Columns:
    """Orders say more than blocks do. Without a start, the columns keep their released places."""
    names = [order_name(result.problem, index) for index in range(len(result.problem.orders))]
    steps = step_numbers(result.problem)
    columns: _Columns = {
        "Work": lambda line: _WORK[line.kind],
        "Product": lambda line: "; ".join(line.blocks) or None,
        "Block": _blocks,
        "Part": lambda line: line.part,
        "Step": lambda line: steps.get((line.part, line.step)),
        "Pieces": lambda line: line.pieces,
    }
    if is_by_day:
        product, block = columns.pop("Product"), columns.pop("Block")
        columns["Part"] = lambda line: line.part or product(line)
        columns["To follow"] = lambda line: line.to_follow or None
        columns |= {} if names else {"Product": product, "Block": block}
    else:
        columns["From piece"] = lambda line: line.first
    if names:
        columns["Orders"] = lambda line: _orders(line, names)
    return columns


def _blocks(line: WorkLine) -> int | str | None:
    """A number, or for several lots the ranges of each product in turn."""
    numbers = [number for own in line.blocks.values() for number in own]
    if len(numbers) < 2:
        return next(iter(numbers), None)
    runs = (("–".join(map(str, run)) for run in ranges(own)) for own in line.blocks.values())
    return "; ".join(map(", ".join, runs))


def _orders(line: WorkLine, names: Sequence[str]) -> str | None:
    """`SO-1`, or `SO-1 (80), SO-2 (20)` where the pieces are not all for one."""
    if list(line.orders.values()) == [line.pieces]:
        return names[next(iter(line.orders))]
    return ", ".join(f"{names[at]} ({pieces:,})" for at, pieces in line.orders.items()) or None
