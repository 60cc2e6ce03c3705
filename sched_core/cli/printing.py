"""Lines and tables on a terminal, with users' text shown as it is."""

import re
import sys
from collections.abc import Iterable, Sequence
from typing import TextIO

_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_NUMBER = re.compile(r"[-+]?[\d,.]+%?")


def say(text: str = "") -> None:
    _print(text, sys.stdout)


def warn(text: str) -> None:
    _print(text, sys.stderr)


def _print(text: str, stream: TextIO) -> None:
    print(_visible(text), file=stream)


def _visible(text: str) -> str:
    """A terminal would obey the control characters in a quoted cell."""
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Rows wrap on a terminal only. Numbers align right, and empty columns are left out."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    cells = [["" if cell is None else _visible(str(cell)) for cell in row] for row in rows]
    table = Table(box=None, pad_edge=False)
    used = [p for p in range(len(headers)) if not cells or any(row[p] for row in cells)]
    for position in used:
        numeric = all(not row[position] or _NUMBER.fullmatch(row[position]) for row in cells)
        table.add_column(
            Text(headers[position]), justify="right" if numeric else "left", overflow="fold"
        )
    for row in cells:
        table.add_row(*(Text(row[position]) for position in used))
    console = Console(width=None if sys.stdout.isatty() else 10_000)
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))
