"""The thread on which one solver runs, out of the reach of Ctrl-C."""

from __future__ import annotations

import sys
import threading
import weakref
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any


class SolverThread:
    """Runs calls in order, off the main thread, which may be interrupted at any point.

    The threads share only ``SimpleQueue``, whose operations are atomic. In a
    ``ThreadPoolExecutor``, Ctrl-C can leave a lock held, and both threads then wait for ever.
    """

    def __init__(self) -> None:
        self._calls: SimpleQueue[Any] = SimpleQueue()
        # This reference is put in the queue if the object is dropped, which ends the thread.
        owner = weakref.ref(self, self._calls.put)
        self._thread = threading.Thread(target=_serve, args=(self._calls, owner), daemon=True)
        self._thread.start()

    def call(self, function: Callable[..., Any], *arguments: object) -> Any:
        """Return the result of a call, or raise its error."""
        replies: SimpleQueue[tuple[Any, Exception | None]] = SimpleQueue()
        self._calls.put((function, arguments, replies))
        result, error = replies.get()
        if error is not None:
            raise error
        return result

    def end_with(self, function: Callable[[], object]) -> None:
        """Run a last call after the earlier ones, and wait for the thread to end."""
        self._calls.put((function, (), SimpleQueue()))
        self._calls.put(None)
        if not sys.is_finalizing():  # no other thread runs by then
            self._thread.join()


def _serve(calls: SimpleQueue[Any], _owner: object) -> None:
    """Answer calls, until the queue yields something else."""
    while isinstance(call := calls.get(), tuple):
        function, arguments, replies = call
        try:
            replies.put((function(*arguments), None))
        except Exception as error:
            replies.put((None, error))
