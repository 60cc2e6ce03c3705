"""The commands, and the exit status of bad input."""

import io
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from sched_core.cli import catalogue, experiments, files, generate, scheduling
from sched_core.cli.common import BAD_INPUT
from sched_core.cli.terminal import say, warn
from sched_core.model.faults import InputError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    scheduling.solve,
    scheduling.evaluate,
    scheduling.check,
    files.convert,
    files.template,
    catalogue.samples,
    catalogue.methods,
    generate.generate,
    experiments.compare,
    experiments.study,
):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"blockshop {version('blockshop')}")
        raise typer.Exit


@app.callback()
def _blockshop(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Block scheduling for shops with setups and assembly. Try: blockshop solve worked-example"""


def main(arguments: Sequence[str] | None = None) -> None:
    """Runs a command. Bad input ends it with its message and the status `BAD_INPUT`."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console may lack a name's letters
            stream.reconfigure(errors="backslashreplace")
    try:
        app(args=arguments, prog_name="blockshop")
    except InputError as error:
        warn(str(error))
        for note in getattr(error, "notes", ()):
            warn(f"Note: {note}")
        sys.exit(BAD_INPUT)
