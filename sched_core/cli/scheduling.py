"""The commands that make, time and check schedules."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sched_core.cli.common import (
    BROKEN_RULE,
    DatesOption,
    DecimalOption,
    EncodingOption,
    InstanceOption,
    MappingOption,
    ObjectiveOption,
    ProblemArgument,
    SetOption,
    StartOption,
    load_problem,
    parse_settings,
    refuse_to_replace,
)
from sched_core.cli.terminal import progress_bar, run_attentively, say, stop_on_interrupt, warn
from sched_core.model.faults import Fault, InputError

if TYPE_CHECKING:
    from sched_core.model.result import Result

_MOST_VIOLATIONS = 50

JsonOption = Annotated[bool, typer.Option("--json", help="Print the result as JSON, and no more.")]
OutputOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write a .json, .csv, .xlsx, .html, .svg or .png file. May be repeated.",
    ),
]


def solve(
    problem: ProblemArgument,
    method: Annotated[
        str, typer.Option(metavar="NAME", help="Such as SH/GA/Johnson; see blockshop methods.")
    ] = "best",
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Search for at most this many seconds.")
    ] = None,
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="Stop after N iterations, repeatably.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Seed of the random choices.")] = 0,
    blocks: Annotated[
        int | None, typer.Option(metavar="N", help="Cut each product into N blocks.")
    ] = None,
    settings: SetOption = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Use at most N cores.  [default: all]")
    ] = None,
    as_json: JsonOption = False,
    output: OutputOption = None,
    instance: InstanceOption = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    start: StartOption = None,
    dates: DatesOption = None,
    mapping: MappingOption = None,
    objective: ObjectiveOption = None,
) -> None:
    """Search for a good schedule. Ctrl-C stops and keeps the best so far."""
    parameters = parse_settings(settings)
    _check_outputs(problem, mapping, output)
    loaded = load_problem(
        problem,
        instance,
        encoding,
        decimal,
        start=start,
        dates=dates,
        mapping=mapping,
        objective=objective,
    )
    from sched_core import solving
    from sched_core.cli.summary import progress_line

    with stop_on_interrupt() as stop, progress_bar(method) as show:
        result = run_attentively(
            lambda: solving.solve(
                loaded,
                method,
                time_limit=time_limit,
                iterations=iterations,
                seed=seed,
                blocks=blocks,
                parameters=parameters,
                workers=workers,
                stop=stop,
                progress=lambda progress: show(progress.share, progress_line(loaded, progress)),
            )
        )
    if stop.is_set():
        warn("Stopped. This is the best schedule so far.")
    _deliver(result, as_json, output)


def evaluate(
    problem: ProblemArgument,
    sizes: Annotated[
        list[str] | None,
        typer.Option(
            metavar="3,1",
            help="Block sizes, filling the products in turn; or PRODUCT=3,1, repeated.",
        ),
    ] = None,
    order: Annotated[
        str | None,
        typer.Option(metavar="A,B,C", help="The order of the parts in a block, or of products."),
    ] = None,
    plan: Annotated[
        Path | None, typer.Option(metavar="RESULT.json", help="Time this result's plan again.")
    ] = None,
    as_json: JsonOption = False,
    output: OutputOption = None,
    instance: InstanceOption = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    start: StartOption = None,
    dates: DatesOption = None,
    mapping: MappingOption = None,
    objective: ObjectiveOption = None,
) -> None:
    """Time a plan of your own."""
    if bool(sizes) == (plan is not None) or (plan is not None and order is not None):
        remedy = "Give either --sizes, with --order if you like, or --plan"
        raise InputError(Fault("evaluate takes exactly one plan", remedy))
    _check_outputs(problem, mapping, output)
    loaded = load_problem(
        problem,
        instance,
        encoding,
        decimal,
        start=start,
        dates=dates,
        mapping=mapping,
        objective=objective,
    )
    from sched_core.cli.given_plans import saved_plan, typed_plan

    given = typed_plan(loaded, sizes or [], order) if plan is None else saved_plan(plan)
    from sched_core import solving

    _deliver(solving.evaluate(loaded, given), as_json, output)


def check(
    problem: ProblemArgument,
    result: Annotated[Path, typer.Argument(metavar="RESULT.json", help="From any program.")],
    instance: InstanceOption = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    start: StartOption = None,
    dates: DatesOption = None,
    mapping: MappingOption = None,
) -> None:
    """Check a schedule against every rule. Exits with 1 if it breaks one."""
    loaded = load_problem(
        problem, instance, encoding, decimal, start=start, dates=dates, mapping=mapping
    )
    from sched_core import checker
    from sched_core.checker.violations import show
    from sched_core.io.reading.reader import read_document
    from sched_core.model.objective import tardiness_of
    from sched_core.model.schedule import Schedule
    from sched_core.model.words import duration, moment

    document = read_document(result)
    schedule = Schedule.from_dict(document)  # one that cannot be read is bad input, not a violation
    violations = checker.check(loaded, document)
    for violation in violations[:_MOST_VIOLATIONS]:
        say(str(violation))
    if len(violations) > _MOST_VIOLATIONS:
        say(f"... and {len(violations) - _MOST_VIOLATIONS:,} more.")
    if violations:
        raise typer.Exit(BROKEN_RULE)
    makespan = f"{show(schedule.makespan)} {loaded.time_unit}"
    ends = f": it ends {moment(loaded, schedule.makespan)}" if loaded.start else ""
    say(f"The schedule is valid. Its makespan is {makespan}{ends}.")
    if schedule.order_ends and any(order.due is not None for order in loaded.orders):
        say(f"Its tardiness is {duration(loaded, tardiness_of(loaded.shop, schedule.order_ends))}.")


def _check_outputs(source: str, mapping: Path | None, paths: list[Path] | None) -> None:
    """Before the search, so that a slip in a file's name does not cost its result."""
    from sched_core.io.exports.writer import RESULT_FORMATS, output_format

    for path in paths or ():
        output_format(path, RESULT_FORMATS)
        refuse_to_replace(source, mapping, path)


def _deliver(result: "Result", as_json: bool, paths: list[Path] | None) -> None:
    from sched_core.cli.summary import print_summary
    from sched_core.io import export, write

    # Files come first, as a closed pipe ends the program; a file that fails still leaves the print.
    faults: list[Fault] = []
    for path in paths or ():
        try:
            write(result, path)
        except InputError as error:
            faults += error.faults
    if as_json:
        sys.stdout.buffer.write(export(result, "json"))
        sys.stdout.buffer.flush()
    else:
        print_summary(result)
    if faults:
        raise InputError(*faults)
    if paths and not as_json:
        say(f"\nWrote {', '.join(map(str, paths))}")
