"""A Dask cluster as an executor."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager
from typing import Any, TypeVar

from ..._errors import ArgumentError, BpanError, whole_number
from ..._support._parallel import cores

_Result = TypeVar("_Result")


@contextmanager
def cluster_executor(address: str) -> Iterator[Executor]:
    """Connect to the scheduler at ``address``."""
    try:
        from distributed import Client
    except ImportError:
        raise BpanError("--scheduler needs Dask: install this package's cluster extra.") from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise BpanError(f"No Dask scheduler answers at {address}: {error}.") from error
    with client:
        yield client.get_executor()


def executor_and_workers(executor: Any, jobs: int | None) -> tuple[Executor | None, int]:
    """The executor that the user gave, if any, and how many tasks run at once."""
    count = None if jobs is None else whole_number("jobs", jobs, 1)
    if (cluster := _cluster_of(executor)) is not None:
        return cluster, count or cluster.threads() or cores()
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise ArgumentError(
            f"executor must be a concurrent.futures.Executor or a Dask Client, not {executor!r}."
        )
    return executor, count or cores()


def _cluster_of(executor: Any) -> _Cluster | None:
    """The cluster behind a Client, or behind its ``get_executor()``."""
    if isinstance(executor, _Cluster):
        return executor
    if "distributed" not in sys.modules:
        return None
    from distributed import Client
    from distributed.cfexecutor import ClientExecutor

    if isinstance(executor, Client):
        return _Cluster(executor, {})
    if isinstance(executor, ClientExecutor):
        return _Cluster(vars(executor)["_client"], vars(executor)["_kwargs"])
    return None


class _Cluster(Executor):
    """Dask's own executor logs an InvalidStateError for a task that ends as it is cancelled."""

    def __init__(self, client: Any, options: dict[str, Any]) -> None:
        if client.asynchronous:
            raise ArgumentError("executor is an asynchronous Dask client. Give an ordinary one.")
        if client.status != "running":
            raise ArgumentError(f"executor is a Dask client that is {client.status}.")
        self._client = client
        self._options = {"pure": False, **options}

    def threads(self) -> int:
        return sum(self._client.nthreads().values())

    def submit(self, fn: Callable[..., _Result], /, *args: Any) -> Future[_Result]:  # type: ignore[override]
        """Give a plain future, which takes the task's result unless it was cancelled."""
        from distributed import KilledWorker

        if self._client.status != "running":
            raise BpanError("The Dask client lost its cluster, or was closed.")
        task = self._client.submit(fn, *args, **self._options)
        future: Future[_Result] = Future()

        def transfer(_: object) -> None:
            if future.set_running_or_notify_cancel():  # after which it cannot be cancelled
                try:
                    future.set_result(task.result())
                except (CancelledError, KilledWorker) as error:
                    future.set_exception(BpanError(f"The Dask cluster gave up a task: {error}"))
                except BaseException as error:
                    future.set_exception(error)

        future.add_done_callback(lambda _: task.release())
        task.add_done_callback(transfer)
        return future
