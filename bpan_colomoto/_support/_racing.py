"""Running several searches for the same answer, and keeping the first that finishes."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing
from typing import TypeVar

from .._errors import BpanError, TimeLimitError
from ._monitor import Monitor, Stop, collected

_Item = TypeVar("_Item")
#: The delay in seconds before a search starts, and the search.
Route = tuple[float, Callable[[Monitor], Generator[_Item]]]


def first_to_finish(
    routes: Sequence[Route[_Item]], limit: int, monitor: Monitor
) -> tuple[list[_Item], Stop | None]:
    """Return the result of :func:`collected` for the first search that finishes.

    A search starts after its delay, or as soon as all earlier searches have failed. If all fail,
    the first search's error is raised. After a timeout or Ctrl-C, the longest partial result is
    returned.
    """
    search_monitor = monitor if len(routes) == 1 else Monitor()

    def run(search: Callable[[Monitor], Generator[_Item]]) -> tuple[list[_Item], Stop | None]:
        with closing(search(search_monitor)) as items:
            return collected(items, limit, search_monitor)

    if len(routes) == 1:
        return run(routes[0][1])
    waiting = deque(routes)
    began = time.monotonic()
    futures: list[Future[tuple[list[_Item], Stop | None]]] = []
    with ThreadPoolExecutor(len(routes)) as pool:
        try:
            while True:
                running = [future for future in futures if not future.done()]
                for future in futures:
                    if future not in running and not isinstance(future.exception(), BpanError):
                        return future.result()
                if not running and not waiting:
                    return futures[0].result()
                if waiting and (not running or time.monotonic() - began >= waiting[0][0]):
                    running.append(pool.submit(run, waiting.popleft()[1]))
                    futures.append(running[-1])
                wait(running, 0.05, FIRST_COMPLETED)
                monitor.tick()
        except TimeLimitError:
            stopped = Stop.TIMEOUT
        except KeyboardInterrupt:
            stopped = Stop.INTERRUPT
        finally:
            search_monitor.expire()
    partial_results = (future.result()[0] for future in futures if future.exception() is None)
    return max(partial_results, key=len, default=[]), stopped
