"""One person's folder of saved work."""

import os
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

from platformdirs import user_data_path

from dashboard.state import scenario_file
from dashboard.state.work import Work
from sched_core import InputError
from sched_core.io.exports.atomic import write_atomically

Shelf = Literal["current", "scenarios"]


def data_folder() -> Path:
    chosen = os.environ.get("BLOCKSHOP_DATA_DIR")
    return Path(chosen).expanduser() if chosen else user_data_path("blockshop", appauthor=False)


class DamagedFileError(Exception):
    """A saved file could not be read. The message tells the user where it is now."""


class Store:
    """Two files, so that an edit does not write all scenarios again, nor damage take both."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._seen: dict[Shelf, tuple[int, int] | None] = {}

    def has_news(self, shelf: Shelf) -> bool:
        """Whether the file is unread, or was written by another server that shares the folder."""
        return self._stamp(shelf) not in (None, self._seen.get(shelf))

    def read(self, shelf: Shelf) -> dict[str, Work]:
        path = self._path(shelf)
        self._seen[shelf] = self._stamp(shelf)
        try:
            return scenario_file.load(path.read_bytes(), trusted=True)
        except InputError as error:
            reason = error.faults[0].message
        except Exception as error:  # whatever it is, it would come back at every visit
            reason = str(error)
        aside = path.with_name(f"{shelf}.damaged-{time.time_ns()}.json")
        try:
            path.rename(aside)
        except OSError:
            aside = path
        what = "work" if shelf == "current" else "scenarios"
        raise DamagedFileError(
            f"Your saved {what} could not be read: {reason}. The file is set aside as {aside}"
        )

    def write(self, shelf: Shelf, scenarios: Mapping[str, Work]) -> None:
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(self._path(shelf), scenario_file.dump(scenarios))
        self._seen[shelf] = self._stamp(shelf)

    def _path(self, shelf: Shelf) -> Path:
        return self.folder / f"{shelf}.json"

    def _stamp(self, shelf: Shelf) -> tuple[int, int] | None:
        try:
            status = self._path(shelf).stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size
