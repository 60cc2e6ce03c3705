"""Runs jobs on a Dask cluster. joblib's own Dask backend hangs when the scheduler is lost."""

import platform
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from importlib.metadata import version
from itertools import islice
from typing import Any, TypeVar

from sched_core.model.faults import Fault, InputError, quote

Value = TypeVar("Value")

CONNECT_SECONDS = 10
WORKER_SECONDS = 60


def run_on_cluster(
    address: str, jobs: Iterable[Callable[[], Value]]
) -> Generator[Value, None, None]:
    """The jobs' values as they finish on the workers of the scheduler at `address`."""
    dask = _import_dask()
    with _connect(dask, address) as client:
        try:
            _await_workers(client)
            yield from _feed(dask, client, iter(jobs))
        except (CancelledError, OSError, dask.KilledWorker, dask.client.ClosedClientError):
            message = f"the cluster at {quote(address)} broke off"
            remedy = "Check its scheduler and workers, then run the comparison again to go on"
            raise InputError(Fault(message, remedy)) from None


def _feed(dask: Any, client: Any, jobs: Iterator[Callable[[], Value]]) -> Iterator[Value]:
    """Keeps two jobs in hand for each thread there is: each carries a whole problem."""
    running: set[Any] = set()
    checked: set[str] = set()
    _check_workers(client, checked)
    while True:
        room = max(2 * sum(client.nthreads().values()), 1) - len(running)
        running |= {client.submit(job, pure=False) for job in islice(jobs, max(room, 0))}
        if not running:
            return
        done, running = dask.wait(running, return_when="FIRST_COMPLETED")
        _check_workers(client, checked)  # one that joined later may have made these runs
        yield from (future.result() for future in done)


def _import_dask() -> Any:
    try:
        import distributed
    except ImportError:
        remedy = 'Install the cluster extra: pip install ".[cluster]" in Blockshop\'s folder'
        raise InputError(Fault("a scheduler needs Dask, which is not installed", remedy)) from None
    return distributed


def _connect(dask: Any, address: str) -> Any:
    try:
        return dask.Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError):
        remedy = "Give the address that dask scheduler prints, such as tcp://HOST:8786"
        raise InputError(Fault(f"no Dask scheduler answers at {quote(address)}", remedy)) from None


def _await_workers(client: Any) -> None:
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        remedy = "Start some: dask worker ADDRESS --nworkers CORES --nthreads 1"
        raise InputError(Fault("the scheduler has no workers", remedy)) from None


def _check_workers(client: Any, checked: set[str]) -> None:
    """Those not checked yet. Another release may search differently, and pass for this one.

    No function of ours is sent for this: its bytecode can crash another version of Python.
    """
    if not (new := sorted(client.nthreads().keys() - checked)):
        return
    pythons = client.run(platform.python_version_tuple, workers=new)
    releases = client.run(version, "blockshop", workers=new, on_error="return")
    here = _installation(platform.python_version_tuple(), version("blockshop"))
    faults = [
        Fault(f"the worker at {worker} has {found}", f"Install {here} there")
        for worker in new
        if (found := _installation(pythons[worker], releases[worker])) != here
    ]
    if faults:
        raise InputError(*faults)
    checked.update(new)


def _installation(python: Sequence[str], release: str | Exception) -> str:
    blockshop = f"Blockshop {release}" if isinstance(release, str) else "no Blockshop"
    return f"{blockshop} on Python {python[0]}.{python[1]}"
