"""The commands that write problem files."""

from pathlib import Path
from typing import Annotated

import typer

from sched_core.cli.common import (
    DatesOption,
    DecimalOption,
    EncodingOption,
    InstanceOption,
    MappingOption,
    ObjectiveOption,
    ProblemArgument,
    StartOption,
    load_problem,
    refuse_to_replace,
)
from sched_core.cli.terminal import say
from sched_core.model.faults import Fault, InputError


def convert(
    problem: ProblemArgument,
    out: Annotated[
        str, typer.Argument(metavar="OUT", help="A .json, .xlsx or .zip file, or a CSV folder.")
    ],
    instance: InstanceOption = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    start: StartOption = None,
    dates: DatesOption = None,
    mapping: MappingOption = None,
    objective: ObjectiveOption = None,
) -> None:
    """Write a problem as JSON, a workbook or CSV files."""
    from sched_core.io import write

    if not out.strip():
        raise InputError(Fault("OUT is empty", "Give the name of a file or a folder"))
    refuse_to_replace(problem, mapping, Path(out))
    write(
        load_problem(
            problem,
            instance,
            encoding,
            decimal,
            start=start,
            dates=dates,
            mapping=mapping,
            objective=objective,
        ),
        out,
    )
    say(f"Wrote {out}")


def template(
    out: Annotated[
        Path, typer.Argument(metavar="OUT.xlsx", help="A file that does not exist yet.")
    ] = Path("template.xlsx"),
) -> None:
    """Write a workbook to fill in, with notes and drop-downs."""
    from sched_core.io.exports import writer
    from sched_core.io.exports.atomic import write_atomically

    writer.output_format(out, ("xlsx",))
    if out.exists():  # it may be the template as the planner has filled it in
        raise InputError(Fault("the file exists", "Choose another name, or delete it", str(out)))
    write_atomically(out, writer.template())
    say(f"Wrote {out}. Replace its example rows with your own, then run: blockshop solve {out}")
