"""One person's folder of saved work. A file is never written over before it has been read."""

import os
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Literal, TypeVar

from platformdirs import user_data_path

from dashboard.state import scenario_file
from dashboard.state.ledger import Ledger
from dashboard.state.work import Work
from sched_core import InputError
from sched_core.io.exports.atomic import write_atomically

Shelf = Literal["current", "scenarios"]
Stamp = tuple[int, int, int]
Value = TypeVar("Value")

# On Windows, a virus scanner or a backup locks a file for a moment, above all a new one.
_PAUSES = (0.02, 0.05, 0.15, 0.3, 0.5)


def data_folder() -> Path:
    chosen = os.environ.get("BLOCKSHOP_DATA_DIR")
    return Path(chosen).expanduser() if chosen else user_data_path("blockshop", appauthor=False)


class DamagedFileError(Exception):
    """A saved file makes no sense and was set aside. The message says where it is now."""


class UnavailableError(Exception):
    """The system refuses to read or write a file for now. The file is as it was."""


class SavedFile:
    """A file that knows whether its present content has been read."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._seen: Stamp | None = None
        self._is_failing = False

    def stamp(self) -> Stamp | None:
        """What changes with every write, or None if there is no file."""
        try:
            status = self.path.stat()
        except (FileNotFoundError, NotADirectoryError):
            return None
        return status.st_mtime_ns, status.st_size, status.st_ino

    def news(self, parse: Callable[[bytes], Value]) -> Value | None:
        """The content if it is unread, or if another server that shares the folder wrote it."""
        stamp, content = self._patiently(self._unread, "read")
        if content is None:
            return None
        try:
            value = parse(content)
        except Exception as error:  # whatever it is, it would come back at every visit
            reason = error.faults[0].message if isinstance(error, InputError) else error
            aside = self.path.with_suffix(f".damaged-{time.time_ns()}.json")
            self._patiently(lambda: self.path.rename(aside), "set aside")
            raise DamagedFileError(f"{reason}. The file is set aside as {aside}") from None
        self._seen, self._is_failing = stamp, False
        return value

    def write(self, content: bytes) -> None:
        def replace() -> None:
            if self.stamp() not in (None, self._seen):
                raise UnavailableError(f"{self.path} holds work that has not been read yet")
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            write_atomically(self.path, content)

        self._patiently(replace, "written")
        self._is_failing = False
        with suppress(OSError):  # it is then read again
            self._seen = self.stamp()

    def _unread(self) -> tuple[Stamp | None, bytes | None]:
        stamp = self.stamp()
        return stamp, None if stamp in (None, self._seen) else self.path.read_bytes()

    def _patiently(self, step: Callable[[], Value], done: str) -> Value:
        """Tries for a second. Once that has failed, later calls try once and keep pages quick."""
        pauses = iter(() if self._is_failing else _PAUSES)
        while True:
            try:
                return step()
            except (OSError, InputError) as error:
                if (pause := next(pauses, None)) is None:
                    self._is_failing = True
                    cause = error if isinstance(error, OSError) else error.__context__
                    reason = getattr(cause, "strerror", None) or cause
                    raise UnavailableError(f"{self.path} cannot be {done} ({reason})") from None
                time.sleep(pause)


class Store:
    """Two files, so that an edit does not write all scenarios again, nor damage take both."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.ledger = Ledger()  # as it was last read with the current work
        shelves: tuple[Shelf, ...] = ("current", "scenarios")
        self.files = {shelf: SavedFile(folder / f"{shelf}.json") for shelf in shelves}

    def tidy(self) -> None:
        """Deletes what a kill during a save has left. A server that is saving just tries again."""
        with suppress(OSError):
            for spare in self.folder.glob(f".{'[0-9a-f]' * 32}.tmp"):
                spare.unlink()

    def news(self, shelf: Shelf) -> dict[str, Work] | None:
        try:
            content = self.files[shelf].news(lambda data: scenario_file.read(data, trusted=True))
        except DamagedFileError as error:
            what = "work" if shelf == "current" else "scenarios"
            raise DamagedFileError(f"Your saved {what} could not be read: {error}") from None
        if content and shelf == "current":
            self.ledger = content.ledger or Ledger()
        return content.scenarios if content else None

    def write(
        self, shelf: Shelf, scenarios: Mapping[str, Work], ledger: Ledger | None = None
    ) -> None:
        self.files[shelf].write(scenario_file.dump(scenarios, ledger))
