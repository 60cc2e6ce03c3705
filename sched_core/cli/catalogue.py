"""The commands that list what there is."""

from typing import Annotated

import typer

from sample_data import SAMPLES
from sched_core.cli.terminal import print_table, say

_SLOT_TITLES = {
    "P": "P: order of products",
    "N": "N: number of blocks",
    "S": "S: block sizes",
    "Q": "Q: order of parts",
}


def samples() -> None:
    """List the samples, whose names stand in for a PROBLEM."""
    print_table(("Sample", "What it shows"), SAMPLES.items())


def methods(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Explain this method's parameters.")
    ] = None,
) -> None:
    """List the methods, or one method's parameters."""
    if name is not None:
        _explain(name)
        return
    from sched_core.methods.registry import DEFAULT_METHOD, METHODS, SLOTS

    rows = [
        (m.name + (" (default)" if m.name == DEFAULT_METHOD else ""), m.summary)
        for m in METHODS.values()
    ]
    print_table(("Method", "What it does"), rows)
    say("\nOr join one choice from each slot as N/S/Q or P/N/S/Q, such as SH/GA/Johnson.")
    for slot, choices in SLOTS.items():
        say()
        print_table((_SLOT_TITLES[slot], "What it does"), choices.items())
    say("\nblockshop methods NAME lists a method's parameters.")


def _explain(name: str) -> None:
    from sched_core.methods.registry import find_method

    method = find_method(name)
    say(f"{method.name}: {method.summary}\n")
    if not method.parameters:
        say("It has no parameters.")
        return
    rows = [(p.name, _setting(p.default), ", ".join(p.choices), p.help) for p in method.parameters]
    print_table(("Parameter", "Default", "Choices", "Meaning"), rows)
    say("\nChange one with --set NAME=VALUE.")


def _setting(value: object) -> object:
    return ("yes" if value else "no") if isinstance(value, bool) else value
