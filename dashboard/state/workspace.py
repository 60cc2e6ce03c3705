"""Everything that belongs to one person: work, history, scenarios and running jobs."""

import threading
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import count
from typing import Any

from dashboard.state.draft import Draft
from dashboard.state.jobs import Job
from dashboard.state.storage import DamagedFileError, Shelf, Store, UnavailableError
from dashboard.state.work import Work
from sched_core import Problem, Result
from sched_core.model.faults import quote

_UNDO_STEPS = 50
_NOTHING = Work(Draft({}, {}))
_UNREAD = "Some saved work is not shown: {}.\nIt is safe, and comes back once the file can be read."
_UNSAVED = (
    "Your work is not being saved: {}.\nEach click tries again. If this stays, download your data "
    "and scenarios, and start Blockshop with BLOCKSHOP_DATA_DIR set to a folder that it can use."
)

_with_unsaved_work: set["Workspace"] = set()  # keeps them in memory after their last tab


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
        self._saved_work = _NOTHING
        self._saved_scenarios: dict[str, Work] = {}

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

    def is_saved(self, scenario: str) -> bool:
        return self._saved_scenarios.get(scenario) is self.scenarios.get(scenario, _NOTHING)

    def refresh(self) -> None:
        """Reads what is new on disk, and writes what is not there yet."""
        with self.lock:
            unread: list[str] = []
            if (scenarios := self._news("scenarios", unread)) is not None:
                self._take_scenarios(scenarios)
            if current := self._news("current", unread):
                self._take_work(next(iter(current.values())))
            try:
                self._save()
            except UnavailableError as error:
                self.save_error = _UNSAVED.format(unread[0] if unread else error)
                _with_unsaved_work.add(self)
            else:
                self.save_error = _UNREAD.format(unread[0]) if unread else None
                _with_unsaved_work.discard(self)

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
            self.refresh()
            free = self._put(name, work)
            self.refresh()
            return free

    def add(self, scenarios: Mapping[str, Work]) -> None:
        """Keeps those that are not there yet."""
        with self.lock:
            self._put_new(scenarios)
            self.refresh()

    def forget(self, name: str) -> None:
        with self.lock:
            self.scenarios = {
                other: work for other, work in self.scenarios.items() if other != name
            }
            self.refresh()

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
        self.refresh()

    def _put(self, name: str, work: Work) -> str:
        names = (f"{name} ({number})" if number > 1 else name for number in count(1))
        free = next(name for name in names if name not in self.scenarios)
        self.scenarios = self.scenarios | {free: work}
        return free

    def _put_new(self, scenarios: Mapping[str, Work]) -> None:
        for name, work in scenarios.items():
            namesakes = (own for title, own in self.scenarios.items() if title.startswith(name))
            if not any(map(work.same_as, namesakes)):
                self._put(name, work)

    def _take_scenarios(self, found: dict[str, Work]) -> None:
        """Those on disk, with what was kept and deleted here since the last save."""
        saved, own = self._saved_scenarios, self.scenarios
        deleted = {name: work for name, work in saved.items() if own.get(name) is not work}
        self._saved_scenarios = found
        self.scenarios = {
            name: work
            for name, work in found.items()
            if not (name in deleted and work.same_as(deleted[name]))
        }
        self._put_new({name: work for name, work in own.items() if saved.get(name) is not work})

    def _take_work(self, found: Work) -> None:
        """Where both sides have changed, the one on disk becomes a scenario."""
        is_stand_in = self._saved_work is _NOTHING and not self.work.edited
        if self.work is self._saved_work or is_stand_in:
            if not (self.is_empty or found.draft == self.work.draft):
                self.past.append(self.work)
                for name in list(self.jobs):  # their results would be for other data
                    self.cancel(name)
            self.work = found
        elif found.edited and not any(map(found.same_as, (self.work, *self.scenarios.values()))):
            name = quote(self._put(f"{found.draft.name}, as it was saved", found))
            self.notices.append(f"The saved file held other work, which is now scenario {name}.")
        self._saved_work = found

    def _news(self, shelf: Shelf, failures: list[str]) -> dict[str, Work] | None:
        try:
            return self.store.news(shelf)
        except DamagedFileError as error:
            self.notices.append(str(error))
            if shelf == "current":
                self._saved_work = _NOTHING
            else:
                self._saved_scenarios = {}
        except UnavailableError as error:
            failures.append(str(error))
        return None

    def _save(self) -> None:
        """Scenarios go first: the work that a new one holds may be on disk only as the current."""
        saved = self._saved_scenarios
        if self.scenarios.keys() != saved.keys() or not all(map(self.is_saved, self.scenarios)):
            self.store.write("scenarios", self.scenarios)
            self._saved_scenarios = self.scenarios
        if self.work is not self._saved_work:
            self.store.write("current", {"current": self.work})
            self._saved_work = self.work


def save_waiting_work() -> list[str]:
    """A last try before the server ends. Returns what still fails."""
    waiting = _with_unsaved_work.copy()
    for space in waiting:
        space.refresh()
    return [space.save_error.splitlines()[0] for space in waiting if space.save_error]
