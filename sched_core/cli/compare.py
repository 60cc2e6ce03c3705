"""The command that runs instances x methods x seeds."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sched_core.cli.common import DecimalOption, EncodingOption, load_problem
from sched_core.cli.generate import DrawsOption, SizeOption, parse_sizes
from sched_core.cli.printing import print_table, say, warn
from sched_core.cli.progress import progress_bar
from sched_core.model.faults import Fault, InputError

if TYPE_CHECKING:
    import pandas as pd

    from sched_core.experiments import Instance

_SEEDS_FOR_FILES = 3


def compare(
    problems: Annotated[
        list[str] | None,
        typer.Argument(metavar="PROBLEM", help="Files, CSV folders or samples' names."),
    ] = None,
    design: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Run a paper's grid instead; see blockshop generate."),
    ] = None,
    size: SizeOption = None,
    draws: DrawsOption = None,
    method: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Such as HGA or best:blocks=3. May be repeated.  [default: the paper's]",
        ),
    ] = None,
    seeds: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Runs of each method on each problem.  [default: the paper's, or 3]"
        ),
    ] = None,
    seed: Annotated[
        int, typer.Option(metavar="N", help="The first seed, of the runs and of a grid's problems.")
    ] = 0,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="At most this many seconds for each run.")
    ] = None,
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="Stop each run after N iterations, repeatably.")
    ] = None,
    by: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FACTOR",
            help="Group by instance, bottleneck, or a grid's class or size. May be repeated.",
        ),
    ] = None,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FOLDER", help="For the runs, tables and report."),
    ] = Path("comparison"),
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Use at most N cores.  [default: all]")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
) -> None:
    """Run methods on problems with several seeds. Run it again to go on after a stop."""
    _check_sources(problems, design, bool(size) or draws is not None, method)
    from sched_core import experiments
    from sched_core.experiments.designs import find_design
    from sched_core.io.exports.comparison import REPORT, write_comparison

    if design is None:
        instances, usual_seeds = _read(problems or [], encoding, decimal), _SEEDS_FOR_FILES
    else:
        instances = experiments.grid(design, seed=seed, draws=draws, **parse_sizes(design, size))
        method, usual_seeds = method or list(find_design(design).methods), find_design(design).seeds
    factors = _factors(by, instances)
    with _progress(output) as progress:
        runs = experiments.compare(
            instances,
            method or [],
            seeds=usual_seeds if seeds is None else seeds,
            first_seed=seed,
            time_limit=time_limit,
            iterations=iterations,
            folder=output,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    protocol = _protocol(runs, time_limit, iterations)
    write_comparison(output, runs, factors, protocol)
    say(f"{protocol} Means are given ± half their 95% interval.")
    _print_tables(runs, factors)
    say(f"\nPlots are in {output / REPORT}, beside the tables as CSV.")


def _check_sources(
    problems: list[str] | None, design: str | None, shapes_grid: bool, methods: list[str] | None
) -> None:
    if bool(problems) == (design is not None):
        remedy = "Give one of the two, as in blockshop compare --design blocks"
        raise InputError(Fault("compare takes either problems or a --design", remedy))
    if problems and shapes_grid:
        raise InputError(Fault("--size and --draws shape a design's grid", "Leave them out"))
    if problems and not methods:
        raise InputError(Fault("no method is named", "Give --method for each one to compare"))


def _read(sources: list[str], encoding: str | None, decimal: str | None) -> list["Instance"]:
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


def _factors(by: list[str] | None, instances: Sequence["Instance"]) -> list[str]:
    """Checked before the runs, so that a slip is not found hours later."""
    from sched_core.experiments.measures import check_factors

    known = ["instance", *instances[0].factors, "bottleneck", "largest_bound"]
    check_factors(by or [], known)
    return by or ["class" if "class" in known else "bottleneck"]


@contextmanager
def _progress(folder: Path) -> Iterator[Callable[[int, int], None]]:
    started = False

    def progress(done: int, total: int) -> None:
        nonlocal started
        if done and not started:
            warn(f"{done:,} of {total:,} runs are in {folder} already.")
        started = True
        show(done / total, f"{done:,} of {total:,} runs")

    try:
        with progress_bar("Comparing") as show:
            yield progress
    except KeyboardInterrupt:
        warn(f"Stopped. The finished runs are in {folder}: the same command goes on from there.")
        raise


def _protocol(runs: "pd.DataFrame", time_limit: float | None, iterations: int | None) -> str:
    from sched_core.analysis.words import counted

    counts = [counted(runs[noun].nunique(), noun) for noun in ("instance", "method", "seed")]
    limits = [] if time_limit is None else [f"{time_limit:g} s"]
    limits += [] if iterations is None else [counted(iterations, "iteration")]
    end = f"of at most {' and '.join(limits)}" if limits else "to its method's own end"
    return f"{' x '.join(counts)}, each run {end}."


def _print_tables(runs: "pd.DataFrame", factors: list[str]) -> None:
    from sched_core.experiments import differences, summarize
    from sched_core.experiments.measures import MEASURES
    from sched_core.experiments.readable import readable_pairs, readable_summary

    overall, grouped, pairs = summarize(runs), summarize(runs, factors), differences(runs)
    tables = [readable_summary(overall)]
    if len(grouped) > len(overall):
        tables.append(readable_summary(grouped))
    if not pairs.empty:
        tables.append(readable_pairs(pairs))
    for table in tables:
        say()
        print_table(list(table.columns), table.to_numpy().tolist())
    say()
    for name in filter(grouped.__contains__, MEASURES):
        say(f"{name}: {MEASURES[name]}")
