"""A real Dask scheduler and two worker processes, all on loopback."""

import socket
import threading

import pytest
from distributed import Client, LocalCluster
from pandas.testing import assert_frame_equal

from sched_core import InputError
from sched_core.experiments import cluster, compare, grid

INSTANCES = grid("blocks", demand=20, machines=3)
METHODS = ["SH/SA/Johnson", "SH/GA/NEH"]
ANOTHER_INSTALLATION = """
import importlib.metadata, platform
platform.python_version_tuple = lambda: ("3", "9", "0")
importlib.metadata.version = lambda name: importlib.metadata.distribution("not-" + name)
"""


def start_cluster(workers, **options):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        **options,
    )


def test_a_cluster_and_local_cores_give_the_same_rows(tmp_path):
    local = compare(INSTANCES, METHODS, seeds=3, workers=1)
    with start_cluster(2) as servers, Client(servers) as client:
        address = servers.scheduler_address
        remote = compare(INSTANCES, METHODS, seeds=3, scheduler=address, folder=tmp_path)
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert len(executed) == 2
    assert min(executed.values()) > 0
    assert sum(executed.values()) >= len(remote) == 18
    assert_frame_equal(remote.drop(columns="seconds"), local.drop(columns="seconds"))
    # Times are equal too only if the cluster's runs are the ones that were saved.
    assert_frame_equal(compare(INSTANCES, METHODS, seeds=3, folder=tmp_path), remote)


def test_a_scheduler_without_workers_says_so(monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.1)
    with start_cluster(0) as servers, pytest.raises(InputError, match="has no workers"):
        compare(INSTANCES, METHODS, scheduler=servers.scheduler_address)


def test_a_lost_scheduler_ends_the_comparison(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with start_cluster(1, processes=False, protocol="tcp") as servers:
        values = cluster.run_on_cluster(servers.scheduler_address, [int] * 100)
        assert next(values) == 0
    with pytest.raises(InputError, match="broke off"):
        list(values)


def test_an_address_where_nothing_listens_says_so(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            compare(INSTANCES, METHODS, scheduler=f"127.0.0.1:{reserved.getsockname()[1]}")


def test_another_python_or_release_is_named_before_any_run():
    with start_cluster(1) as servers, Client(servers) as client:
        client.run(exec, ANOTHER_INSTALLATION, {})
        with pytest.raises(InputError, match=r"has no Blockshop on Python 3\.9.*Install Blockshop"):
            compare(INSTANCES, METHODS, scheduler=servers.scheduler_address)
        assert not any(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


def test_a_worker_that_joins_later_is_checked_before_its_runs_count():
    with start_cluster(1, processes=False, protocol="tcp") as servers, Client(servers) as client:
        values = cluster.run_on_cluster(servers.scheduler_address, [int] * 100)
        next(values)
        servers.scale(2)
        client.wait_for_workers(2)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(cluster, "version", release_by_thread)
            with pytest.raises(InputError, match="the worker at") as refusal:
                list(values)
    assert len(refusal.value.faults) == 1


def release_by_thread(name):
    """Workers in this process answer from another thread."""
    return "1.0" if threading.current_thread() is threading.main_thread() else "0.9"
