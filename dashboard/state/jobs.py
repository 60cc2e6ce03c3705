"""Long computations, run in a thread so that the page stays alive."""

import logging
import math
import threading
import time
from collections.abc import Callable
from typing import Any, ClassVar

from joblib import cpu_count

from sched_core import InputError
from sched_core.jit.compiled import search_clock

# Long enough for a reload or a dropped connection to come back.
ABANDONED_AFTER = 30.0

_log = logging.getLogger(__name__)


class Job:
    """Runs `task(job)`, which heeds `job.stop`, uses `job.workers` cores and calls `job.report`.

    The task's return value becomes `value`; a failure becomes `error`. The job is told to stop
    once `watched` has been false for `ABANDONED_AFTER` seconds.
    """

    _live: ClassVar[set["Job"]] = set()

    def __init__(self, title: str, task: Callable[["Job"], Any], watched: Callable[[], bool]):
        self.title = title
        self.subject: object = None  # what it was started for, to tell when its value is outdated
        self.stop = threading.Event()
        self.share = 0.0
        self.text = ""
        self.value: Any = None
        self.error: str | None = None
        self.began, self.ended = time.monotonic(), math.inf
        self._done = threading.Event()
        self._live.add(self)
        threading.Thread(target=self._run, args=(task,), name=title, daemon=True).start()
        threading.Thread(target=self._watch, args=(watched,), daemon=True).start()

    @property
    def running(self) -> bool:
        return not self._done.is_set()

    @property
    def workers(self) -> int:
        """This job's share of the cores, as of now."""
        searching = sum(not job.stop.is_set() for job in self._live.copy())
        return max(1, int(cpu_count()) // max(searching, 1))

    @property
    def controls(self) -> dict[str, Any]:
        """The arguments that tie one of the library's searches to this job."""
        return {
            "workers": self.workers,
            "stop": self.stop,
            "progress": lambda p: self.report(p.share),
        }

    def report(self, share: float, text: str = "") -> None:
        self.share, self.text = min(max(share, 0.0), 1.0), text

    def wait(self, seconds: float) -> bool:
        """Whether the job ends within so many seconds."""
        return self._done.wait(seconds)

    @classmethod
    def stop_all(cls, seconds: float) -> None:
        """Gives each job so long to save its best plan before the server ends."""
        jobs = cls._live.copy()
        for job in jobs:
            job.stop.set()
        for job in jobs:
            job.wait(seconds)

    def _run(self, task: Callable[["Job"], Any]) -> None:
        try:
            self.value = task(self)
        except InputError as error:
            self.error = str(error)
        except Exception as error:
            _log.exception("%s failed", self.title)
            self.error = f"{self.title} failed through a fault in Blockshop: {error}"
        finally:
            self._live.discard(self)
            self.ended = time.monotonic()
            self._done.set()

    def _watch(self, watched: Callable[[], bool]) -> None:
        last_seen = time.monotonic()
        while not self.wait(ABANDONED_AFTER / 30):
            if watched():
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > ABANDONED_AFTER:
                self.stop.set()
                return


def is_compiling() -> bool:
    """Whether searches are waiting for Numba: their clock stands still meanwhile."""
    before = search_clock()
    time.sleep(0.001)
    return search_clock() == before
