"""A Dask cluster of our own, inside this process."""

import contextlib
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from processes import wait_until

import bpan_colomoto as bpan
from bpan_colomoto._support._monitor import Monitor
from bpan_colomoto._support._parallel import in_order
from bpan_colomoto.adapters.tools._dask import executor_and_workers

distributed = pytest.importorskip("distributed")
RAF = "pyboolnet:raf"


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "processes": False}
    options["protocol"] = "tcp://"
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=3, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_a_client_is_an_executor(client):
    assert bpan.sweep(RAF, executor=client) == bpan.sweep(RAF)
    for given in client, client.get_executor(retries=1):
        assert (executor_and_workers(given, None)[1], executor_and_workers(given, 5)[1]) == (3, 5)


def test_a_tasks_error_comes_back(client):
    with pytest.raises(bpan.ScheduleError, match="twice"):
        executor_and_workers(client, None)[0].submit(bpan.parse_schedule, "(a,a)").result()


@pytest.mark.parametrize("as_executor", [False, True])
def test_stopping_early_logs_nothing_and_frees_the_cluster(client, caplog, as_executor):
    """Ctrl-C closes the generator, as here, while tasks are ending."""
    executor, _ = executor_and_workers(
        client.get_executor(pure=False) if as_executor else client, None
    )
    for _ in range(15):
        naps = (i / 10_000 for i in range(100))
        with contextlib.closing(in_order(executor, time.sleep, naps, 12, Monitor())) as results:
            next(results)
    wait_until(lambda: not client.futures and not client.cluster.scheduler.tasks)
    assert "InvalidStateError" not in caplog.text


def test_what_cannot_run_tasks_is_refused(client):
    closed = distributed.Client(client.cluster, set_as_default=False)
    closed.close()
    for given in closed, client.cluster, ThreadPoolExecutor, "localhost":
        with pytest.raises(bpan.ArgumentError, match="Dask"):
            executor_and_workers(given, None)
