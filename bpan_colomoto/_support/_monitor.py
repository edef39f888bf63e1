"""The progress and the deadline of one piece of long work."""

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
    """What cut a search short."""

    LIMIT = "the limit"
    TIMEOUT = "the timeout"
    INTERRUPT = "Ctrl-C"
    SAMPLING = "sampling"
    FAILURE = "a failure"


def pass_on_interrupt(stopped: Stop | None) -> None:
    """Raise the Ctrl-C that a search caught in order to keep what it had found."""
    if stopped is Stop.INTERRUPT:
        raise KeyboardInterrupt


def check_timeout(timeout: object) -> None:
    if timeout is not None and not (isinstance(timeout, numbers.Real) and float(timeout) >= 0):
        raise ArgumentError(f"timeout must be a number of seconds, not {timeout!r}.")


class Monitor:
    """Long loops call :meth:`tick` often. Work that ends within a second shows no progress."""

    def __init__(self, progress: bool = False, timeout: float | None = None) -> None:
        check_timeout(timeout)
        self._progress = truth_of("progress", progress)
        self._timeout: float | None = timeout
        self._started = clock()
        self._display: ProgressDisplay | None = None
        self.stage("Working")

    def stage(self, label: str, total: int | None = None, unit: str = "", done: int = 0) -> None:
        """Begin counting something else. With a ``total``, the time left is shown."""
        known = total if total and total < _LARGEST_TOTAL else None
        deadline = math.inf if self._timeout is None else self._started + self._timeout
        self._stage = Stage(label, known, unit, done, done, deadline)

    def count(self, amount: int) -> None:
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
        """A monitor for a part of the work: it keeps this one going, but counts nothing."""
        return _Part(self, None)

    def within(self, seconds: float | None) -> Monitor:
        """A silent monitor with a deadline of its own as well."""
        return _Part(self, seconds)

    def expire(self) -> None:
        """Make the next tick, in any thread, find that the time is up."""
        self._timeout = 0

    def __enter__(self) -> Self:
        compiling.watchers += self._progress
        return self

    def __exit__(self, *error: object) -> None:
        compiling.watchers -= self._progress
        if self._display is not None:
            self._display.close()
            self._display = None


class _Part(Monitor):
    """A monitor for a part of the work, whose ticks keep the whole one going."""

    def __init__(self, whole: Monitor, timeout: float | None) -> None:
        super().__init__(timeout=timeout)
        self._whole = whole

    def tick(self, amount: int = 0) -> None:
        self._whole.tick()
        super().tick()


def collected(
    items: Iterable[_Item], limit: int, monitor: Monitor
) -> tuple[list[_Item], Stop | None]:
    """What a search gives before its end, the limit, the deadline or Ctrl-C; and which that was."""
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
