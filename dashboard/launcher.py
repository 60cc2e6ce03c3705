"""The `blockshop-dashboard` command."""

import sys
from pathlib import Path

_APP = Path(__file__).with_name("app.py")
_USAGE = """\
Usage: blockshop-dashboard [PROBLEM] [streamlit options]

Opens the Blockshop dashboard in your browser.

  PROBLEM                  a file, a folder of CSV files or a sample's name to open
  --server.port 8600       use this port
  --server.headless true   do not open a browser
  --server.address 0.0.0.0 let other computers connect (default: this one only)

`streamlit run --help` lists the other options. Work is saved in your user data folder,
or in the folder that BLOCKSHOP_DATA_DIR names."""


def main() -> None:
    options = sys.argv[1:]
    if {"--help", "-h"} & set(options):
        print(_USAGE)
        return
    # Streamlit and the library load only now, so that --help is instant.
    from streamlit import net_util
    from streamlit.web import cli

    from dashboard import startup
    from sched_core import InputError

    problem = None
    if options and not options[0].startswith("-"):
        from sched_core.io import read

        try:
            problem = read(options.pop(0))
        except InputError as error:
            print(error, file=sys.stderr)
            sys.exit(2)
    # Streamlit would ask a web service for this computer's address to judge a foreign origin.
    net_util.get_external_ip = lambda: None  # type: ignore[assignment]
    startup.begin(problem)
    cli.main(["run", str(_APP), *options], prog_name="blockshop-dashboard")


if __name__ == "__main__":
    main()
