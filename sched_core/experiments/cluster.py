"""Sends joblib's work to a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from joblib import parallel_config

from sched_core.model.faults import Fault, InputError, quote

CONNECT_SECONDS = 10
WORKER_SECONDS = 60


@contextmanager
def on_cluster(address: str) -> Iterator[None]:
    """Within this block joblib runs on the workers of the scheduler at `address`."""
    with _connect(address) as client:
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            message = f"the scheduler at {quote(address)} has no workers"
            raise InputError(
                Fault(message, "Start some: dask worker ADDRESS --nthreads 1")
            ) from None
        _check_releases(client)
        with parallel_config(backend="dask", client=client):
            yield


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        remedy = 'Install the cluster extra: pip install ".[cluster]" in Blockshop\'s folder'
        raise InputError(Fault("a scheduler needs Dask, which is not installed", remedy)) from None
    dask: Any = distributed
    try:
        return dask.Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError):
        remedy = "Give the address that dask scheduler prints, such as tcp://HOST:8786"
        raise InputError(Fault(f"no Dask scheduler answers at {quote(address)}", remedy)) from None


def _check_releases(client: Any) -> None:
    """Another release may search differently, and its runs would pass for this one's."""

    def release() -> str:  # nested, so that it reaches a worker that cannot import this module
        from importlib.metadata import PackageNotFoundError, version

        try:
            return f"Blockshop {version('blockshop')}"
        except PackageNotFoundError:
            return "no Blockshop"

    here = release()
    faults = [
        Fault(f"the worker at {worker} has {found}", f"Install {here} there")
        for worker, found in client.run(release).items()
        if found != here
    ]
    if faults:
        raise InputError(*faults)
