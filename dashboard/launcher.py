"""The `blockshop-dashboard` command."""

import gc
import sys
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sched_core import Problem

_APP = Path(__file__).with_name("app.py")
_OWN_WELCOME = "--logger.hideWelcomeMessage=true"
_USAGE = """\
Usage: blockshop-dashboard [PROBLEM] [streamlit options]

Opens the Blockshop dashboard in your browser.

  PROBLEM                  a file, a folder of CSV files or a sample's name to open
  --server.port 8600       use this port
  --server.headless true   do not open a browser
  --server.address 0.0.0.0 let other computers connect (default: this one only)

`streamlit run --help` lists the other options. Work is saved in your user data folder,
or in the folder that BLOCKSHOP_DATA_DIR names. BLOCKSHOP_SHARED=1 keeps
people apart who all connect from this computer."""


def main() -> None:
    options = sys.argv[1:]
    if {"--help", "-h"} & set(options):
        print(_USAGE)
        return
    gc.disable()  # until the first solve: loading makes many objects and little garbage
    # Streamlit and the library load only now, so that --help is instant.
    from streamlit.web import cli

    from dashboard.startup import this_server
    from dashboard.state.launch import Launch

    this_server().begin(Launch(_take_problem(options)))
    try:
        cli.main(["run", str(_APP), _OWN_WELCOME, *options], prog_name="blockshop-dashboard")
    finally:
        this_server().end()


def _take_problem(options: list[str]) -> "Problem | None":
    """Reads the argument that is neither an option nor an option's value, and removes it."""
    for index, (before, word) in enumerate(pairwise(["", *options])):
        if not word.startswith("-") and (not before.startswith("-") or "=" in before):
            from sched_core import InputError, io

            try:
                imported = io.load(options.pop(index))
            except InputError as error:
                print(error, file=sys.stderr)
                sys.exit(2)
            for note in imported.notes:
                print(note, file=sys.stderr)
            return imported.problem
    return None


if __name__ == "__main__":
    main()
