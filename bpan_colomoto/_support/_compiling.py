"""A clock that excludes the time spent compiling kernels, for timeouts and estimates."""

from __future__ import annotations

import contextlib
import sys
import time

from .._errors import warn
from ._hints import on_command_line


class Compiling:
    """The record of kernel compilations, which also tells the user about the first one.

    numba compiles in one thread at a time. Compilations nest, since a kernel may call another.
    """

    def __init__(self) -> None:
        #: How many monitors are showing progress.
        self.watchers = 0
        self._depth = 0
        self._announced = False
        self._warned = False
        #: The seconds spent compiling, and when the current compilation began. They are one
        #: tuple so that another thread never reads one without the other.
        self._times: tuple[float, float | None] = 0.0, None

    def start(self, cached: bool) -> None:
        """Note that a compilation begins. ``cached`` says whether its result is saved on disk."""
        if not self._depth:
            self._times = self._times[0], time.monotonic()
        self._depth += 1
        if not cached and not self._warned:
            self._warned = True
            warn(
                "The compiled kernels cannot be saved, so every run compiles them again. Set "
                "NUMBA_CACHE_DIR to a folder that only you can write to."
            )
        if cached and self.watchers and not self._announced and sys.stderr is not None:
            self._announced = True
            prefix = "bpan: " if on_command_line() else ""
            with contextlib.suppress(OSError, ValueError):
                text = "Compiling the kernels. This takes a few seconds, the first time only."
                print(prefix + text, file=sys.stderr, flush=True)

    def stop(self) -> None:
        """Note that a compilation has ended."""
        self._depth -= 1
        if not self._depth:
            self._times = time.monotonic() - self.clock(), None

    def clock(self) -> float:
        """Return the time in seconds, without the time spent compiling."""
        seconds, since = self._times
        return (time.monotonic() if since is None else since) - seconds


compiling = Compiling()
clock = compiling.clock
