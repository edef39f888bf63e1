"""Several searches for one answer, of which the first to finish counts."""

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
#: After how many seconds a search starts, and the search.
Route = tuple[float, Callable[[Monitor], Generator[_Item]]]


def first_to_finish(
    routes: Sequence[Route[_Item]], limit: int, monitor: Monitor
) -> tuple[list[_Item], Stop | None]:
    """What :func:`collected` gives for the first search that ends, or for the furthest at a stop.

    Each starts after its delay, or once those before it have failed. If all fail, the first one's
    error is raised.
    """
    stop = monitor if len(routes) == 1 else Monitor()

    def run(search: Callable[[Monitor], Generator[_Item]]) -> tuple[list[_Item], Stop | None]:
        with closing(search(stop)) as items:
            return collected(items, limit, stop)

    if len(routes) == 1:
        return run(routes[0][1])
    waiting, began = deque(routes), time.monotonic()
    futures: list[Future[tuple[list[_Item], Stop | None]]] = []
    with ThreadPoolExecutor(len(routes)) as pool:
        try:
            while True:
                running = [future for future in futures if not future.done()]
                for future in (future for future in futures if future not in running):
                    if not isinstance(future.exception(), BpanError):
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
            stop.expire()
    partial = (future.result()[0] for future in futures if future.exception() is None)
    return max(partial, key=len, default=[]), stopped
