"""The progress and the deadline of one long computation."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable
from enum import StrEnum
from typing import Self, TypeVar

from .._errors import ArgumentError, TimeLimitError, truth_of
from ._compiling import clock, compiling
from ._hints import hint
from ._progress import ProgressDisplay, Stage, open_display

_Item = TypeVar("_Item")
_QUIET_SECONDS = 1.0
_LARGEST_TOTAL = 10**18
#: Work that is estimated to take longer is refused.
MAX_HOURS = 24


class Stop(StrEnum):
    """The reason why a search stopped early."""

    LIMIT = "the limit"
    TIMEOUT = "the timeout"
    INTERRUPT = "Ctrl-C"
    SAMPLING = "sampling"
    FAILURE = "a failure"


def pass_on_interrupt(stopped: Stop | None) -> None:
    """Raise KeyboardInterrupt again if a search caught it to return a partial result."""
    if stopped is Stop.INTERRUPT:
        raise KeyboardInterrupt


def check_timeout(timeout: object) -> None:
    if timeout is not None and not (isinstance(timeout, numbers.Real) and float(timeout) >= 0):
        raise ArgumentError(f"timeout must be a number of seconds, not {timeout!r}.")


class Monitor:
    """The deadline and the progress display of one call.

    Long loops call :meth:`tick` often. Work that ends within a second shows no progress.
    """

    def __init__(self, progress: bool = False, timeout: float | None = None) -> None:
        check_timeout(timeout)
        self._progress = truth_of("progress", progress)
        self._timeout: float | None = timeout
        self._started = clock()
        self._display: ProgressDisplay | None = None
        self.stage("Working")

    def stage(self, label: str, total: int | None = None, unit: str = "", done: int = 0) -> None:
        """Begin a new stage of the work. With a ``total``, the time left is shown."""
        shown_total = total if total and total < _LARGEST_TOTAL else None
        deadline = math.inf if self._timeout is None else self._started + self._timeout
        self._stage = Stage(label, shown_total, unit, done, done, deadline)

    def count(self, amount: int) -> None:
        """Count work done, without checking the deadline."""
        self._stage.done += amount

    def tick(self, amount: int = 0) -> None:
        """Count work done, and raise TimeLimitError once the time is up."""
        self._stage.done += amount
        elapsed = clock() - self._started
        if self._progress and elapsed > _QUIET_SECONDS:
            self._display = self._display or open_display()
            self._display.show(self._stage)
        if self._timeout is not None and elapsed > self._timeout:
            option = hint("timeout=", "--timeout ")
            raise TimeLimitError(f"Stopped by {option}{self._timeout:g} s.")

    def silent(self) -> Monitor:
        """Return a monitor for a subtask, which ticks this monitor but counts no progress."""
        return _SubtaskMonitor(self, None)

    def within(self, seconds: float | None) -> Monitor:
        """Return a monitor like :meth:`silent`, with an additional deadline."""
        return _SubtaskMonitor(self, seconds)

    def expire(self) -> None:
        """Make the next tick, in any thread, raise TimeLimitError."""
        self._timeout = 0

    def __enter__(self) -> Self:
        if self._progress:
            compiling.watchers += 1
        return self

    def __exit__(self, *error: object) -> None:
        if self._progress:
            compiling.watchers -= 1
        if self._display is not None:
            self._display.close()
            self._display = None


class _SubtaskMonitor(Monitor):
    """A monitor for a subtask, whose ticks also tick the monitor of the whole call."""

    def __init__(self, parent: Monitor, timeout: float | None) -> None:
        super().__init__(timeout=timeout)
        self._parent = parent

    def tick(self, amount: int = 0) -> None:
        self._parent.tick()
        super().tick()


def collected(
    items: Iterable[_Item], limit: int, monitor: Monitor
) -> tuple[list[_Item], Stop | None]:
    """Collect items until the end, the limit, the deadline or Ctrl-C.

    Return the items, and the reason for stopping early or None.
    """
    found: list[_Item] = []
    try:
        for item in items:
            if len(found) == limit:
                return found, Stop.LIMIT
            found.append(item)
            monitor.tick(1)
    except TimeLimitError:
        return found, Stop.TIMEOUT
    except KeyboardInterrupt:
        return found, Stop.INTERRUPT
    return found, None
