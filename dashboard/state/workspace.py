"""Everything that belongs to one person: work, history, scenarios and running jobs."""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Mapping, MutableSequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

from dashboard.state.draft import Draft
from dashboard.state.jobs import Job
from dashboard.state.ledger import ELSEWHERE, SEARCH, Ledger
from dashboard.state.storage import DamagedFileError, Shelf, Store, UnavailableError
from dashboard.state.work import Work
from sched_core import Problem, Result
from sched_core.model.faults import quote

SEARCH_JOB = "solve"  # the job whose result becomes the plan

_UNDO_STEPS = 50
_NOTHING = Work(Draft({}, {}))
_UNREAD = "Some saved work is not shown: {}.\nIt is safe, and comes back once the file can be read."
_UNSAVED = (
    "Your work is not being saved: {}.\nEach click tries again. If this stays, download your data "
    "and scenarios, and start Blockshop with BLOCKSHOP_DATA_DIR set to a folder that it can use."
)

_with_unsaved_work: set["Workspace"] = set()  # keeps them in memory after their last tab


class Step(NamedTuple):
    """The work that Undo or Redo goes to, and the change in between, such as `moving a lot`."""

    work: Work
    what: str


class Workspace:
    """Every change is saved at once. Pages and jobs change it from different threads."""

    def __init__(self, store: Store, is_connected: Callable[[str], bool]) -> None:
        self.work = _NOTHING
        self.scenarios: dict[str, Work] = {}  # replaced, never changed, so pages can loop over it
        self.jobs: dict[str, Job] = {}
        self.tabs: set[str] = set()
        self.notices: list[str] = []
        self.save_error: str | None = None
        self.past: deque[Step] = deque(maxlen=_UNDO_STEPS)
        self.undone: list[Step] = []
        self.ledger = Ledger()
        self.lock = threading.RLock()
        self.store = store
        self._is_connected = is_connected
        self._saved_work = _NOTHING
        self._saved_scenarios: dict[str, Work] = {}
        self._is_ledger_saved = True
        self._author = ELSEWHERE
        self._results: dict[int, Result | None] = {}  # of the latest versions
        self._edits_during_search = 0
        store.tidy()

    @property
    def version(self) -> int:
        return self.ledger.version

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
        for work, _ in reversed(self.past.copy()):
            if work.origin != now.origin or not (work.result and now.result):
                break
            if work.result.schedule is not now.result.schedule:
                return work.result
        return None

    def result_at(self, version: int) -> Result | None:
        return self.work.result if version == self.version else self._results.get(version)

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

    def admit(self, sender: str, number: int) -> bool:
        """Whether a command is new. The next save, which has its outcome, says that it is taken."""
        is_new = self.ledger.admit(sender, number)
        if is_new:
            self._is_ledger_saved = False
        return is_new

    @contextmanager
    def changed_by(self, author: str) -> Iterator[None]:
        """Holds the lock, and books all changes to this author."""
        with self.lock:
            outer, self._author = self._author, author
            try:
                yield
            finally:
                self._author = outer
                self.refresh()

    def change(
        self, edit: Callable[[Work], Work], what: str = "the last change", *, undoable: bool = True
    ) -> None:
        """A search goes on through edits of the data. Another plan or shop ends it."""
        with self.lock:
            before, work = self.work, edit(self.work)
            schedules = [own.result and own.result.schedule for own in (before, work)]
            if work.origin != before.origin or schedules[0] is not schedules[1]:
                self.cancel(SEARCH_JOB)
            if undoable and not self.is_empty and not work.same_as(before):
                self.past.append(Step(before, what))
                self.undone.clear()
                self._edits_during_search += 1
            self._set(work)

    def finish_search(self, job: Job, with_plan: Callable[[Work], Work]) -> bool:
        """Gives a search's plan to the version that it began on. False if it was cancelled.

        Edits that were made meanwhile come after it in the history, and have its plan as theirs.
        """
        with self.changed_by(SEARCH):
            self.refresh()
            if self.jobs.get(SEARCH_JOB) is not job:
                return False
            since = min(self._edits_during_search, len(self.past))
            edits = [self.past.pop() for _ in range(since)][::-1]
            began = edits[0].work if edits else self.work
            found = with_plan(began)

            def planned(work: Work) -> Work:
                work = replace(work, edited=work.edited or found.edited)
                return replace(work, found_with=found.found_with).with_result(found.result)

            # Undo skips the state of new data that have no plan yet.
            if began.result and not found.same_as(began):
                self.past.append(Step(began, "the search's plan"))
                self.undone.clear()
            self.past.extend(Step(planned(work), what) for work, what in edits)
            self._set(planned(self.work))
            return True

    def undo(self) -> None:
        self._go(self.past, self.undone)

    def redo(self) -> None:
        self._go(self.undone, self.past)

    def _go(self, ahead: MutableSequence[Step], behind: MutableSequence[Step]) -> None:
        with self.lock:
            if ahead:
                self.cancel(SEARCH_JOB)
                work, what = ahead.pop()
                behind.append(Step(self.work, what))
                self._set(replace(work, choice=self.work.choice))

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
            if name == SEARCH_JOB:
                self._edits_during_search = 0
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
        if work.draft is not self.work.draft or work.result is not self.work.result:
            self._results[self.version] = self.work.result
            self._results.pop(self.version - _UNDO_STEPS, None)
            self.ledger.count_change(self._author)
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
        version = self.version
        self.ledger.catch_up(self.store.ledger)
        if self.work is self._saved_work or is_stand_in:
            if not (self.is_empty or self.version > version or found.same_as(self.work)):
                self.ledger.count_change(ELSEWHERE)
            if not (self.is_empty or found.draft == self.work.draft):
                self.past.append(Step(self.work, "a change from another server"))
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
        if self.work is not self._saved_work or not (self._is_ledger_saved or self.is_empty):
            self.store.write("current", {"current": self.work}, self.ledger)
            self._saved_work, self._is_ledger_saved = self.work, True


def save_waiting_work() -> list[str]:
    """A last try before the server ends. Returns what still fails."""
    waiting = _with_unsaved_work.copy()
    for space in waiting:
        space.refresh()
    return [space.save_error.splitlines()[0] for space in waiting if space.save_error]
