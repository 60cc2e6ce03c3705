"""Runs instances x methods x seeds, on local cores or on a cluster."""

import os
import threading
import time
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

import pandas as pd
from joblib import Parallel, cpu_count, delayed, parallel_config

from sched_core.experiments.cluster import run_on_cluster
from sched_core.experiments.journal import Journal, trial_keys
from sched_core.experiments.measures import run_table
from sched_core.experiments.trials import Instance, Trial, TrialRecord, plan_trials
from sched_core.methods.method import WORKERS
from sched_core.model.faults import Fault, InputError, quote
from sched_core.model.problem import Problem

Call = Callable[[], tuple[str, TrialRecord]]


def compare(
    instances: Iterable[Instance | Problem],
    methods: Iterable[str],
    *,
    seeds: int = 1,
    first_seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    folder: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> pd.DataFrame:
    """Runs every method on every instance with each seed, and returns a row for each run.

    A method may carry parameters: `best:blocks=3`. The limits hold for each run. Each run takes
    one core: up to `workers` of the local ones (default: all), or those of the Dask cluster at
    `scheduler`. With a `folder`, runs are saved as they finish, and a later call reuses those
    made with the same problem, method, settings, limits and seed. `progress` gets the number of
    runs done and of all runs, first before any new one starts.
    """
    named = [
        item if isinstance(item, Instance) else Instance(item.name or f"problem {number}", item)
        for number, item in enumerate(instances, 1)
    ]
    trials = plan_trials(
        named,
        [methods] if isinstance(methods, str) else methods,
        seeds=seeds,
        first_seed=first_seed,
        time_limit=time_limit,
        iterations=iterations,
    )
    runs = run_trials(trials, folder, workers=workers, scheduler=scheduler, progress=progress)
    return run_table(named, runs)


def run_trials(
    trials: Sequence[Trial],
    folder: str | os.PathLike[str] | None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    stop: threading.Event | None = None,
) -> list[TrialRecord]:
    """The trials' runs, in their order. The arguments are those of `compare`.

    With `stop`, the runs go one at a time in this thread, and only the finished ones are returned.
    """
    cores = _cores(workers, scheduler)
    keyed = dict(zip(trial_keys(trials), trials, strict=True))
    journal = None if folder is None else Journal(Path(folder))
    runs = {key: run for key, run in journal.runs.items() if key in keyed} if journal else {}
    report = progress or (lambda done, total: None)
    report(len(runs), len(keyed))
    if missing := {key: trial for key, trial in keyed.items() if key not in runs}:
        jobs = [partial(_run, key, trial) for key, trial in missing.items()]
        if stop is not None:
            finished = _run_until(stop, missing)
        elif scheduler is not None:
            finished = run_on_cluster(scheduler, jobs)
        else:
            finished = _run_locally(cores, jobs)
        try:
            with closing(finished):
                for key, run in finished:
                    if journal:
                        journal.add(key, run)
                    runs[key] = run
                    report(len(runs), len(keyed))
        except BrokenExecutor:
            raise _lost_worker(len(runs), len(keyed), journal) from None
    return [runs[key] for key in keyed if key in runs]


def _lost_worker(done: int, total: int, journal: Journal | None) -> InputError:
    message = (
        f"a worker process died after {done:,} of {total:,} runs, perhaps killed for lack of memory"
    )
    remedy = "Run the comparison again with fewer workers"
    if journal:
        remedy += f". It goes on from the runs kept in {quote(journal.path.parent)}"
    return InputError(Fault(message, remedy))


def _cores(workers: int | None, scheduler: str | None) -> int:
    """Never more runs at once than cores: each would get less done within its time limit."""
    if workers is None:
        return int(cpu_count(only_physical_cores=True))
    if scheduler is not None:
        message = "the number of workers is for local cores, and a cluster has its own"
        raise InputError(Fault(message, "Give either workers or a scheduler"))
    return min(int(WORKERS.parse(workers)), int(cpu_count()))


def _run_until(
    stop: threading.Event, trials: Mapping[str, Trial]
) -> Generator[tuple[str, TrialRecord], None, None]:
    for key, trial in trials.items():
        _, run = trial.run(stop)
        if stop.is_set():
            return  # a run cut short would count against its method
        yield key, run


def _run_locally(
    cores: int, jobs: Sequence[Call]
) -> Generator[tuple[str, TrialRecord], None, None]:
    with parallel_config(
        "loky", inner_max_num_threads=1, initializer=_end_with, initargs=(os.getpid(),)
    ):
        # Batches of one, so that a run is saved the moment it ends.
        parallel = Parallel(min(cores, len(jobs)), batch_size=1, return_as="generator_unordered")
        yield from parallel(delayed(job)() for job in jobs)


def _end_with(parent: int) -> None:
    """The workers of a killed comparison would go on, and take cores from the one that resumes."""

    def watch() -> None:
        with suppress(OSError):
            while True:
                os.kill(parent, 0)  # sends nothing, and fails once the process is gone
                time.sleep(0.2)
        os._exit(1)

    if os.name == "posix":  # on Windows, signal 0 is a Ctrl-C and not a test
        threading.Thread(target=watch, daemon=True).start()


def _run(key: str, trial: Trial) -> tuple[str, TrialRecord]:
    return key, trial.run()[1]
