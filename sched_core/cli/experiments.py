"""The commands `compare` and `study`, which run methods on problems with several seeds."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sched_core.cli.common import DecimalOption, EncodingOption, load_problem
from sched_core.cli.generate import DrawsOption, SizeOption, parse_sizes
from sched_core.cli.terminal import print_table, progress_bar, say, warn
from sched_core.model.faults import Fault, InputError

if TYPE_CHECKING:
    import pandas as pd

    from sched_core.experiments import Instance
    from sched_core.experiments.designs import Design
    from sched_core.experiments.effects import Effects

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

# For problems from files. A design has its paper's number.
_COMPARISON_SEEDS = 3
_STUDY_SEEDS = 5  # with 3, even a large effect is seldom clear


def _check_sources(command: str, problems: list[str] | None, has_grid: bool, shaped: bool) -> None:
    if bool(problems) == has_grid:
        remedy = f"Give one of the two, as in blockshop {command} --design blocks"
        raise InputError(Fault(f"{command} takes either problems or a --design", remedy))
    if problems and shaped:
        raise InputError(Fault("--size and --draws shape a design's grid", "Leave them out"))


def _draw_instances(
    design: "Design", seed: int, draws: int | None, sizes: list[str] | None
) -> list["Instance"]:
    from sched_core.experiments.designs import draw_grid

    return draw_grid(design, seed, draws, parse_sizes(design.name, sizes))


def _read_instances(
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
def _run_progress(label: str, folder: Path) -> Iterator[Callable[[int, int], None]]:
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


def _print_tables(*tables: "pd.DataFrame") -> None:
    """With an empty line around each."""
    for table in tables:
        say()
        print_table(list(table.columns), table.to_numpy().tolist())
    say()


def compare(
    problems: ProblemsArgument = None,
    design: DesignOption = None,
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
    seed: FirstSeedOption = 0,
    time_limit: TimeLimitOption = None,
    iterations: IterationsOption = None,
    by: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FACTOR",
            help="Group by instance, bottleneck, largest_bound, or a grid's class or size. "
            "May be repeated.",
        ),
    ] = None,
    output: FolderOption = Path("comparison"),
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
) -> None:
    """Run methods on problems with several seeds. Run it again to go on after a stop."""
    shaped = bool(size) or draws is not None
    _check_sources("compare", problems, design is not None, shaped)
    if problems and not method:
        raise InputError(Fault("no method is named", "Give --method for each one to compare"))
    from sched_core import experiments
    from sched_core.experiments.designs import find_design
    from sched_core.experiments.readable import protocol
    from sched_core.io.exports.comparison import REPORT, write_comparison

    if design is None:
        instances = _read_instances(problems or [], encoding, decimal)
        usual_seeds = _COMPARISON_SEEDS
    else:
        grid = find_design(design)
        instances = _draw_instances(grid, seed, draws, size)
        method, usual_seeds = method or list(grid.methods), grid.seeds
    factors = _factors(by, instances)
    with _run_progress("Comparing", output) as progress:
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
    _print_comparison(runs, factors)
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


def _print_comparison(runs: "pd.DataFrame", factors: list[str]) -> None:
    from sched_core.experiments import differences, summarize
    from sched_core.experiments.measures import MEASURES
    from sched_core.experiments.readable import readable_pairs, readable_summary, verdict_meanings

    overall, grouped, pairs = summarize(runs), summarize(runs, factors), differences(runs)
    tables = [readable_summary(overall)]
    if len(grouped) > len(overall):
        tables.append(readable_summary(grouped))
    if not pairs.empty:
        tables.append(readable_pairs(pairs))
    _print_tables(*tables)
    for name in filter(grouped.__contains__, MEASURES):
        say(f"{name}: {MEASURES[name]}")
    for line in verdict_meanings(pairs):
        say(line)


def study(
    problems: ProblemsArgument = None,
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
    design: DesignOption = None,
    size: SizeOption = None,
    draws: DrawsOption = None,
    seeds: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Runs of each variant on each problem.  [default: the paper's, or 5]"
        ),
    ] = None,
    seed: FirstSeedOption = 0,
    time_limit: TimeLimitOption = None,
    iterations: IterationsOption = None,
    output: FolderOption = Path("study"),
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
) -> None:
    """Find out which of a method's parameters matter. Run it again to go on after a stop."""
    from sched_core import experiments
    from sched_core.experiments.designs import find_design
    from sched_core.experiments.effects import Effects
    from sched_core.experiments.readable import protocol
    from sched_core.experiments.study import Study, find_preset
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
    _check_sources("study", problems, grid is not None, bool(size) or draws is not None)
    if method is None:
        raise InputError(Fault("no method is named", "Give --method, or a paper's --preset"))
    planned = Study.parse(method, factor or [], array)
    planned.check_iterations(iterations)
    if grid is None:
        instances = _read_instances(problems or [], encoding, decimal)
    else:
        instances = _draw_instances(grid, seed, draws, size)
    usual_seeds = grid.seeds if grid else _STUDY_SEEDS
    with _run_progress(f"Running {len(planned.rows):,} variants", output) as progress:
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
    _print_effects(effects)
    say(f"\nPlots are in {output / REPORT}, beside the tables as CSV.")


def _print_effects(effects: "Effects") -> None:
    from sched_core.experiments.readable import EFFECT_TERMS, readable_effects, verdict_meanings

    _print_tables(readable_effects(effects.levels), readable_effects(effects.factors))
    say("\n".join([*EFFECT_TERMS, *verdict_meanings(effects.factors)]))
    say(f"\n{effects.conclusion()}")


def _list_presets() -> None:
    from sched_core.experiments.study import PRESETS, Study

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
