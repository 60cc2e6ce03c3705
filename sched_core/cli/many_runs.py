"""What `compare` and `study` share: their options, their problems and their progress."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sched_core.cli.common import load_problem
from sched_core.cli.generate import parse_sizes
from sched_core.cli.printing import print_table, say, warn
from sched_core.cli.progress import progress_bar
from sched_core.model.faults import Fault, InputError

if TYPE_CHECKING:
    import pandas as pd

    from sched_core.experiments import Instance
    from sched_core.experiments.designs import Design

ProblemsArgument = Annotated[
    list[str] | None,
    typer.Argument(metavar="PROBLEM", help="Files, CSV folders or samples' names."),
]
DesignOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Run a paper's grid instead; see blockshop generate."),
]
FirstSeedOption = Annotated[
    int, typer.Option(metavar="N", help="The first seed, of the runs and of a grid's problems.")
]
TimeLimitOption = Annotated[
    float | None, typer.Option(metavar="S", help="At most this many seconds for each run.")
]
IterationsOption = Annotated[
    int | None, typer.Option(metavar="N", help="Stop each run after N iterations, repeatably.")
]
FolderOption = Annotated[
    Path, typer.Option("--output", "-o", metavar="FOLDER", help="For the runs, tables and report.")
]
WorkersOption = Annotated[
    int | None, typer.Option(metavar="N", help="Use at most N cores.  [default: all]")
]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]


def check_sources(command: str, problems: list[str] | None, has_grid: bool, shaped: bool) -> None:
    if bool(problems) == has_grid:
        remedy = f"Give one of the two, as in blockshop {command} --design blocks"
        raise InputError(Fault(f"{command} takes either problems or a --design", remedy))
    if problems and shaped:
        raise InputError(Fault("--size and --draws shape a design's grid", "Leave them out"))


def draw_instances(
    design: "Design", seed: int, draws: int | None, sizes: list[str] | None
) -> list["Instance"]:
    from sched_core.experiments.designs import draw_grid

    return draw_grid(design, seed, draws, parse_sizes(design.name, sizes))


def read_instances(
    sources: list[str], encoding: str | None, decimal: str | None
) -> list["Instance"]:
    """Instances are named by their files, with the folder only where two would be alike."""
    from sched_core.experiments import Instance

    stems = {source: Path(source).stem or source for source in sources}
    uses = Counter(stems.values())
    instances = []
    for source, stem in stems.items():
        try:
            problem = load_problem(source, None, encoding, decimal)
        except InputError:
            warn(f"Cannot use {source}:")
            raise
        instances.append(Instance(stem if uses[stem] == 1 else source, problem))
    return instances


@contextmanager
def run_progress(label: str, folder: Path) -> Iterator[Callable[[int, int], None]]:
    started = False

    def progress(done: int, total: int) -> None:
        nonlocal started
        if done and not started:
            warn(f"{done:,} of {total:,} runs are in {folder} already.")
        started = True
        show(done / total, f"{done:,} of {total:,} runs")

    try:
        with progress_bar(label) as show:
            yield progress
    except KeyboardInterrupt:
        warn(f"Stopped. The finished runs are in {folder}: the same command goes on from there.")
        raise


def print_tables(*tables: "pd.DataFrame") -> None:
    """With an empty line around each."""
    for table in tables:
        say()
        print_table(list(table.columns), table.to_numpy().tolist())
    say()
