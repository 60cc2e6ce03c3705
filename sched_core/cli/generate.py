"""The command that draws random problems from the papers' designs."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from sched_core.cli.terminal import print_table, say
from sched_core.model.faults import Fault, InputError, quote

SizeOption = Annotated[
    list[str] | None,
    typer.Option(
        "--size", metavar="NAME=VALUE", help="Such as demand=100 or parts=3-7. May be repeated."
    ),
]
DrawsOption = Annotated[
    int | None,
    typer.Option(metavar="N", help="Problems for each cell of the grid.  [default: the paper's]"),
]


def generate(
    design: Annotated[
        str | None, typer.Argument(metavar="[DESIGN]", help="Leave it out to list the designs.")
    ] = None,
    size: SizeOption = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Another seed, another problem.")] = 0,
    grid: Annotated[
        bool, typer.Option("--grid", help="Write the paper's whole grid into a folder.")
    ] = False,
    draws: DrawsOption = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="PATH",
            help="A .json or .xlsx file, or the folder for --grid.  [default: print JSON]",
        ),
    ] = None,
) -> None:
    """Draw random problems as the papers did."""
    if design is None:
        if size or grid or output or draws is not None:
            raise InputError(Fault("no design is named", "blockshop generate alone lists them"))
        _list_designs()
    elif grid:
        _write_grid(design, parse_sizes(design, size), seed, draws, output)
    elif draws is not None:
        raise InputError(Fault("--draws counts problems in a grid", "Add --grid, or leave it out"))
    else:
        _write_one(design, parse_sizes(design, size), seed, output)


def parse_sizes(design: str, given: list[str] | None) -> dict[str, Any]:
    from sched_core.experiments.designs import find_design

    sizes = {}
    for text in given or ():
        name, equals, value = text.partition("=")
        if not equals:
            remedy = "Write --size NAME=VALUE; blockshop generate lists the sizes"
            raise InputError(Fault(f"{quote(text)} gives no value", remedy, "--size"))
        sizes[name.strip().lower()] = value
    return find_design(design).spans(sizes)


def _list_designs() -> None:
    from sched_core.experiments.designs import DESIGNS

    for design in DESIGNS.values():
        say(f"{design.name}: {design.summary}.\nAfter {design.source}.")
        rows = [(s.name, s.default, ", ".join(design.levels(s.name)), s.help) for s in design.sizes]
        print_table(("Size", "Default", "In the grid", "Meaning"), rows)
        say()
    say("Try: blockshop generate blocks --size demand=100 --seed 1 --output shop.xlsx")


def _write_one(design: str, sizes: dict[str, Any], seed: int, output: Path | None) -> None:
    from sched_core import experiments, io

    problem = experiments.generate(design, seed=seed, **sizes)
    if output is None:
        sys.stdout.buffer.write(io.export(problem, "json"))
    else:
        io.write(problem, output)
        say(f"Wrote {output}: {problem.name}")


def _write_grid(
    design: str, sizes: dict[str, Any], seed: int, draws: int | None, folder: Path | None
) -> None:
    if folder is None:
        raise InputError(Fault("a grid is many files", "Give --output FOLDER"))
    from sched_core import experiments, io
    from sched_core.io.exports.atomic import reporting
    from sched_core.model.words import counted

    instances = experiments.grid(design, seed=seed, draws=draws, **sizes)
    with reporting(folder):
        folder.mkdir(parents=True, exist_ok=True)
    for instance in instances:
        io.write(instance.problem, folder / f"{instance.name.replace(' ', '_')}.json")
    say(f"Wrote {counted(len(instances), 'problem')} to {folder}")
