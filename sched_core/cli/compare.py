"""The command that runs instances x methods x seeds."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sched_core.cli import many_runs
from sched_core.cli.common import DecimalOption, EncodingOption
from sched_core.cli.generate import DrawsOption, SizeOption
from sched_core.cli.printing import say
from sched_core.model.faults import Fault, InputError

if TYPE_CHECKING:
    import pandas as pd

    from sched_core.experiments import Instance

_SEEDS_FOR_FILES = 3


def compare(
    problems: many_runs.ProblemsArgument = None,
    design: many_runs.DesignOption = None,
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
    seed: many_runs.FirstSeedOption = 0,
    time_limit: many_runs.TimeLimitOption = None,
    iterations: many_runs.IterationsOption = None,
    by: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FACTOR",
            help="Group by instance, bottleneck, largest_bound, or a grid's class or size. "
            "May be repeated.",
        ),
    ] = None,
    output: many_runs.FolderOption = Path("comparison"),
    workers: many_runs.WorkersOption = None,
    scheduler: many_runs.SchedulerOption = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
) -> None:
    """Run methods on problems with several seeds. Run it again to go on after a stop."""
    shaped = bool(size) or draws is not None
    many_runs.check_sources("compare", problems, design is not None, shaped)
    if problems and not method:
        raise InputError(Fault("no method is named", "Give --method for each one to compare"))
    from sched_core import experiments
    from sched_core.experiments.designs import find_design
    from sched_core.experiments.protocol import protocol
    from sched_core.io.exports.comparison import REPORT, write_comparison

    if design is None:
        instances = many_runs.read_instances(problems or [], encoding, decimal)
        usual_seeds = _SEEDS_FOR_FILES
    else:
        grid = find_design(design)
        instances = many_runs.draw_instances(grid, seed, draws, size)
        method, usual_seeds = method or list(grid.methods), grid.seeds
    factors = _factors(by, instances)
    with many_runs.run_progress("Comparing", output) as progress:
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
    ran = protocol(instances, runs, time_limit, iterations)
    write_comparison(output, runs, factors, ran)
    say(f"{ran} Means are given ± half their 95% interval.")
    _print_results(runs, factors)
    say(f"\nPlots are in {output / REPORT}, beside the tables as CSV.")


def _factors(by: list[str] | None, instances: Sequence["Instance"]) -> list[str]:
    """Checked before the runs, so that a slip is not found hours later."""
    from sched_core.bounds import lower_bounds
    from sched_core.experiments.measures import LARGEST_BOUND, check_factors

    known = ["instance", *instances[0].factors, "bottleneck"]
    if LARGEST_BOUND in (by or []) and any("LB1" in lower_bounds(i.problem) for i in instances):
        known.append(LARGEST_BOUND)
    check_factors(by or [], known)
    return by or ["class" if "class" in known else "bottleneck"]


def _print_results(runs: "pd.DataFrame", factors: list[str]) -> None:
    from sched_core.experiments import differences, summarize
    from sched_core.experiments.measures import MEASURES
    from sched_core.experiments.readable import readable_pairs, readable_summary, verdict_meanings

    overall, grouped, pairs = summarize(runs), summarize(runs, factors), differences(runs)
    tables = [readable_summary(overall)]
    if len(grouped) > len(overall):
        tables.append(readable_summary(grouped))
    if not pairs.empty:
        tables.append(readable_pairs(pairs))
    many_runs.print_tables(*tables)
    for name in filter(grouped.__contains__, MEASURES):
        say(f"{name}: {MEASURES[name]}")
    for line in verdict_meanings(pairs):
        say(line)
