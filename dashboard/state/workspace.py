"""Everything that belongs to one person: work, history, scenarios and running jobs."""

import threading
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import count
from typing import Any

from dashboard.state.draft import Draft
from dashboard.state.jobs import Job
from dashboard.state.storage import DamagedFileError, Shelf, Store
from dashboard.state.work import Work
from sched_core import InputError, Problem, Result

_UNDO_STEPS = 50
_NOTHING = Work(Draft({}, {}))


class Workspace:
    """Every change is saved at once. Pages and jobs change it from different threads."""

    def __init__(self, store: Store, is_connected: Callable[[str], bool]) -> None:
        self.work = _NOTHING
        self.scenarios: dict[str, Work] = {}  # replaced, never changed, so pages can loop over it
        self.jobs: dict[str, Job] = {}
        self.tabs: set[str] = set()
        self.notices: list[str] = []
        self.save_error: str | None = None
        self.past: deque[Work] = deque(maxlen=_UNDO_STEPS)
        self.undone: list[Work] = []
        self.lock = threading.RLock()
        self.store = store
        self._is_connected = is_connected

    @property
    def problem(self) -> Problem | None:
        """None while the tables have faults."""
        return self.work.draft.problem

    @property
    def is_empty(self) -> bool:
        return self.work is _NOTHING

    @property
    def is_unkept(self) -> bool:
        """Whether there is effort in the work that no scenario holds."""
        return self.work.edited and not any(map(self.work.same_as, self.scenarios.values()))

    @property
    def previous_result(self) -> Result | None:
        """The result that the present one replaced, unless that was for another shop."""
        now = self.work
        for work in reversed(self.past.copy()):
            if work.origin != now.origin or not (work.result and now.result):
                break
            if work.result.schedule is not now.result.schedule:
                return work.result
        return None

    def refresh(self) -> None:
        """Reads what is new on disk."""
        with self.lock:
            if (current := self._news("current")) is not None:
                self.work = next(iter(current.values()), self.work)
            if (scenarios := self._news("scenarios")) is not None:
                self.scenarios = scenarios

    def change(self, edit: Callable[[Work], Work], *, undoable: bool = True) -> None:
        with self.lock:
            work = edit(self.work)
            if undoable and not self.is_empty and not work.same_as(self.work):
                self.past.append(self.work)
                self.undone.clear()
            self._set(work)

    def undo(self) -> None:
        with self.lock:
            if self.past:
                self.undone.append(self.work)
                self._set(replace(self.past.pop(), choice=self.work.choice))

    def redo(self) -> None:
        with self.lock:
            if self.undone:
                self.past.append(self.work)
                self._set(replace(self.undone.pop(), choice=self.work.choice))

    def keep(self, name: str, work: Work) -> str:
        """Adds a scenario, never in place of another, and returns the name that it got."""
        with self.lock:
            names = (f"{name} ({number})" if number > 1 else name for number in count(1))
            free = next(name for name in names if name not in self.scenarios)
            self.scenarios = self.scenarios | {free: work}
            self._save("scenarios", self.scenarios)
            return free

    def forget(self, name: str) -> None:
        with self.lock:
            self.scenarios = {
                other: work for other, work in self.scenarios.items() if other != name
            }
            self._save("scenarios", self.scenarios)

    def start(
        self, name: str, title: str, task: Callable[[Job], Any], subject: object = None
    ) -> Job:
        """Starts a job in place of the last one of that name."""
        with self.lock:
            self.cancel(name)
            job = self.jobs[name] = Job(title, task, self._is_watched)
            job.subject = subject
            return job

    def cancel(self, name: str) -> None:
        with self.lock:
            if job := self.jobs.pop(name, None):
                job.stop.set()

    def _is_watched(self) -> bool:
        return any(map(self._is_connected, self.tabs.copy()))

    def _set(self, work: Work) -> None:
        self.work = work
        self._save("current", {"current": work})

    def _news(self, shelf: Shelf) -> dict[str, Work] | None:
        try:
            return self.store.read(shelf) if self.store.has_news(shelf) else None
        except DamagedFileError as error:
            self.notices.append(str(error))
            return None

    def _save(self, shelf: Shelf, scenarios: Mapping[str, Work]) -> None:
        try:
            self.store.write(shelf, scenarios)
            self.save_error = None
        except (OSError, InputError) as error:
            self.save_error = (
                f"Your work is not being saved: {error}\nDownload your data before you leave, or "
                "start Blockshop with BLOCKSHOP_DATA_DIR set to a folder that it can write to."
            )
