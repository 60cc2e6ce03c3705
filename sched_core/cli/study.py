"""The command that finds out which of a method's parameters matter, and at what level."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sched_core.cli import many_runs
from sched_core.cli.common import DecimalOption, EncodingOption
from sched_core.cli.generate import DrawsOption, SizeOption
from sched_core.cli.printing import print_table, say
from sched_core.model.faults import Fault, InputError

if TYPE_CHECKING:
    from sched_core.experiments.effects import Effects

_SEEDS_FOR_FILES = 5  # with 3, even a large effect is seldom clear


def study(
    problems: many_runs.ProblemsArgument = None,
    method: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="With any parameters that stay fixed: HGA:bias=0.6."),
    ] = None,
    factor: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=LEVELS",
            help="Such as population=10,20,40, or a name alone for levels around its default. "
            "May be repeated.",
        ),
    ] = None,
    array: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="orthogonal for the smallest such array, one such as L18, or full."
        ),
    ] = "orthogonal",
    preset: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A paper's study; blockshop study alone lists them."),
    ] = None,
    design: many_runs.DesignOption = None,
    size: SizeOption = None,
    draws: DrawsOption = None,
    seeds: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Runs of each variant on each problem.  [default: the paper's, or 5]"
        ),
    ] = None,
    seed: many_runs.FirstSeedOption = 0,
    time_limit: many_runs.TimeLimitOption = None,
    iterations: many_runs.IterationsOption = None,
    output: many_runs.FolderOption = Path("study"),
    workers: many_runs.WorkersOption = None,
    scheduler: many_runs.SchedulerOption = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
) -> None:
    """Find out which of a method's parameters matter. Run it again to go on after a stop."""
    from sched_core import experiments
    from sched_core.experiments.designs import find_design
    from sched_core.experiments.effects import Effects
    from sched_core.experiments.protocol import protocol
    from sched_core.experiments.study import Study
    from sched_core.experiments.study_presets import find_preset
    from sched_core.io.exports.comparison import REPORT, write_study

    if not (problems or method or factor or preset or design):
        _list_presets()
        return
    grid = None if design is None else find_design(design)
    if preset is not None:
        paper = find_preset(preset)
        method = method or paper.method
        factor = paper.factors_with(method, factor or [])
        grid = grid if grid or problems else paper.design
    many_runs.check_sources("study", problems, grid is not None, bool(size) or draws is not None)
    if method is None:
        raise InputError(Fault("no method is named", "Give --method, or a paper's --preset"))
    planned = Study.parse(method, factor or [], array)
    planned.check_iterations(iterations)
    if grid is None:
        instances = many_runs.read_instances(problems or [], encoding, decimal)
    else:
        instances = many_runs.draw_instances(grid, seed, draws, size)
    usual_seeds = grid.seeds if grid else _SEEDS_FOR_FILES
    with many_runs.run_progress(f"Running {len(planned.rows):,} variants", output) as progress:
        runs = experiments.compare(
            instances,
            planned.variants,
            seeds=usual_seeds if seeds is None else seeds,
            first_seed=seed,
            time_limit=time_limit,
            iterations=iterations,
            folder=output,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    effects = Effects(planned, runs)
    ran = protocol(instances, runs, time_limit, iterations, "variant")
    write_study(output, effects, ran)
    say(f"{planned.describe()}\n{ran}")
    _print_results(effects)
    say(f"\nPlots are in {output / REPORT}, beside the tables as CSV.")


def _print_results(effects: "Effects") -> None:
    from sched_core.experiments.readable import EFFECT_TERMS, readable_effects, verdict_meanings

    many_runs.print_tables(readable_effects(effects.levels), readable_effects(effects.factors))
    say("\n".join([*EFFECT_TERMS, *verdict_meanings(effects.factors)]))
    say(f"\n{effects.conclusion()}")


def _list_presets() -> None:
    from sched_core.experiments.study import Study
    from sched_core.experiments.study_presets import PRESETS

    for name, preset in PRESETS.items():
        planned = Study.parse(preset.method, preset.factors)
        say(f"{name}: {preset.title}. {planned.describe()}\n{preset.summary}")
        rows = [
            (factor.name, ", ".join(factor.levels), factor.level_in(planned.base.settings))
            for factor in planned.factors
        ]
        print_table(("Factor", "Levels", "The paper chose"), rows)
        say()
    say("Try: blockshop study --preset batches --seeds 2")
    say("Or:  blockshop study press-shop --method SH/GA/Johnson --factor population --factor stall")
