"""Running tasks side by side."""

from __future__ import annotations

import itertools
import os
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from typing import Any, TypeVar

from ._monitor import Monitor

_Label = TypeVar("_Label")
_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


def cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def threads(count: int) -> Generator[Executor]:
    """A pool that Ctrl-C does not wait for."""
    pool = ThreadPoolExecutor(count)
    try:
        yield pool
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def in_order(
    executor: Executor,
    function: Callable[[_Task], _Result],
    tasks: Iterable[_Task],
    ahead: int,
    monitor: Monitor,
) -> Generator[_Result]:
    """Results in the order of the tasks, of which at most ``ahead`` are handed out at a time."""
    running: deque[Future[_Result]] = deque()

    def oldest() -> _Result:
        while not wait([running[0]], timeout=0.2).done:
            monitor.tick()
        return running.popleft().result()

    try:
        for task in tasks:
            running.append(executor.submit(function, task))
            if len(running) >= ahead:
                yield oldest()
        while running:
            yield oldest()
    finally:
        for future in running:
            future.cancel()


def run_tasks(
    function: Callable[..., _Result],
    labelled: Iterable[tuple[_Label, Any]],
    executor: Executor | None,
    ahead: int,
    monitor: Monitor,
    n_threads: int = 1,
) -> Generator[tuple[_Label, _Result]]:
    """Yield each task's label with its result, in order.

    The tasks run on the executor. With none, they run in ``n_threads`` threads, or in this thread.
    The function takes a task and an optional ``monitor``, which stops it in a thread once this
    generator is closed. At most ``ahead`` tasks are handed out at a time.
    """
    if executor is None and n_threads == 1:
        for label, task in labelled:
            yield label, function(task, monitor.silent())
        return
    with ExitStack() as stack:
        if executor is None:
            executor = stack.enter_context(threads(n_threads))
        if isinstance(executor, ThreadPoolExecutor):
            stop = Monitor()
            stack.callback(stop.expire)
            function = partial(function, monitor=stop)
        for_tasks, for_labels = itertools.tee(labelled)
        results = in_order(executor, function, (task for _, task in for_tasks), ahead, monitor)
        for result, (label, _) in zip(stack.enter_context(closing(results)), for_labels):
            yield label, result
