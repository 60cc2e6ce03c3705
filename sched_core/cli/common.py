"""What the commands share: their options, and reading a problem by them."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sched_core.cli.terminal import warn
from sched_core.model.faults import Fault, InputError, quote, suggest

if TYPE_CHECKING:
    from sched_core.model.problem import Problem

BROKEN_RULE, BAD_INPUT = 1, 2

_OBJECTIVES = ("tardiness", "makespan")

ProblemArgument = Annotated[
    str,
    typer.Argument(
        metavar="PROBLEM", help="A workbook, JSON or benchmark file, CSV folder or sample's name."
    ),
]
InstanceOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Which of a benchmark file's instances: name or position."),
]
EncodingOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Code page of text that is not Unicode, such as cp1250."),
]
DecimalOption = Annotated[
    str | None,
    typer.Option(metavar="MARK", help="Decimal mark, '.' or ',', where 1,234 is ambiguous."),
]
StartOption = Annotated[
    str | None,
    typer.Option(metavar="DATE", help='When the plan begins, such as "2027-01-04 06:00".'),
]
DatesOption = Annotated[
    str | None,
    typer.Option(metavar="ORDER", help="dmy or mdy, where 06/01/2027 is ambiguous."),
]
MappingOption = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="What the sheets and columns are, as the dashboard saves it."
    ),
]
ObjectiveOption = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="tardiness or makespan.  [default: tardiness, if there are due dates]"
    ),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Set a method's parameter. May be repeated."),
]


def load_problem(
    source: str,
    instance: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    *,
    start: str | None = None,
    dates: str | None = None,
    mapping: Path | None = None,
    objective: str | None = None,
) -> "Problem":
    """Reads a problem, and prints the reader's notes on standard error."""
    from sched_core.io import load

    imported = load(
        source,
        instance=instance,
        encoding=encoding,
        decimal=decimal,
        start=start,
        dates=dates,
        mapping=mapping,
    )
    for note in imported.notes:
        warn(f"Note: {note}")
    return imported.problem if objective is None else _aimed(imported.problem, objective)


def _aimed(problem: "Problem", objective: str) -> "Problem":
    name = objective.strip().lower()
    if name not in _OBJECTIVES:
        remedy = suggest(name, _OBJECTIVES, f"Use {' or '.join(_OBJECTIVES)}")
        raise InputError(Fault(f"there is no objective {quote(objective)}", remedy, "--objective"))
    if name == "tardiness" and all(order.due is None for order in problem.orders):
        warn("Note: no order has a due date, so the makespan alone decides.")
    return problem if name == problem.shop.objective else replace(problem, objective=name)


def refuse_to_replace(source: str, mapping: Path | None, output: Path) -> None:
    """An export holds less than the planner's own file did, so it must not take its place."""
    from sched_core.io.reading.reader import table_named

    is_table = output.suffix.lower() in (".csv", ".xlsx") and table_named(output.name)
    with suppress(OSError):  # one of the two may not exist
        if (is_table and output.parent.samefile(source)) or output.samefile(source):
            message = "writing this would replace the problem's own data"
            raise InputError(Fault(message, "Choose another name", str(output)))
    with suppress(OSError):
        if mapping and output.samefile(mapping):
            message = "writing this would replace the mapping"
            raise InputError(Fault(message, "Choose another name", str(output)))


def parse_settings(given: Iterable[str] | None) -> dict[str, str]:
    settings = {}
    for setting in given or ():
        name, equals, value = setting.partition("=")
        if not equals:
            remedy = "Write --set NAME=VALUE; blockshop methods NAME lists the parameters"
            raise InputError(Fault(f"{quote(setting)} gives no value", remedy, "--set"))
        settings[name.strip().lower().replace("-", "_")] = value.strip()
    return settings
