"""The terminal: lines and tables with users' text as it is, a progress bar, and Ctrl-C to stop."""

import re
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from typing import TextIO, TypeVar

_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_NUMBER = re.compile(r"[-+]?[\d,.]+%?")

Value = TypeVar("Value")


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


@contextmanager
def stop_on_interrupt() -> Iterator[threading.Event]:
    """An event that the first Ctrl-C sets. A second one interrupts as usual."""
    stop = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield stop
        return

    def interrupted(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    before = signal.signal(signal.SIGINT, interrupted)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, before)


def run_attentively(work: Callable[[], Value]) -> Value:
    """Works in a thread: Python hears Ctrl-C only in the main one, and not inside a solver."""
    outcome: Future[Value] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    worker = threading.Thread(target=run, daemon=True)
    worker.start()
    while worker.is_alive():
        worker.join(0.1)
    return outcome.result()


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float, str], None]]:
    """A function that shows a share from 0 to 1 and a text, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield lambda share, text: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    with Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(bar_width=20),
        TimeElapsedColumn(),
        TextColumn("{task.fields[text]}", markup=False),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(label, total=None, text="preparing; a first run compiles")
        yield lambda share, text: bar.update(task, total=1, completed=share, text=text)
