"""Running tasks side by side."""

from __future__ import annotations

import itertools
import os
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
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


@contextmanager
def or_threads(
    executor: Executor | None, workers: int, function: Callable[..., _Result]
) -> Generator[tuple[Executor | None, Callable[..., _Result]]]:
    """The user's executor, or else threads, with the function that they are to call.

    That takes a task and a monitor, through which it is stopped once the block is left.
    """
    if executor is not None or workers == 1:
        yield executor, function
        return
    stop = Monitor()
    try:
        with threads(workers) as pool:
            yield pool, partial(function, monitor=stop)
    finally:
        stop.expire()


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


def with_results(
    executor: Executor | None,
    function: Callable[..., _Result],
    labelled: Iterable[tuple[_Label, Any]],
    ahead: int,
    monitor: Monitor,
) -> Generator[tuple[_Label, _Result]]:
    """Each task's label with its result, in order. With no executor, the tasks run here."""
    if executor is None:
        yield from ((label, function(task, monitor.silent())) for label, task in labelled)
        return
    given, kept = itertools.tee(labelled)
    with closing(
        in_order(executor, function, (task for _, task in given), ahead, monitor)
    ) as results:
        yield from ((label, result) for result, (label, _) in zip(results, kept))
