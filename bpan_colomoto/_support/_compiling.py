"""The time that goes into compiling kernels, which is no part of any estimate or timeout."""

from __future__ import annotations

import contextlib
import sys
import time

from .._errors import warn
from ._hints import on_command_line


class Compiling:
    """numba compiles in one thread at a time, though one kernel may need another on the way."""

    def __init__(self) -> None:
        #: How many monitors show progress just now.
        self.watchers = 0
        self._depth, self._announced, self._warned = 0, False, False
        #: The seconds so far, and since when it has gone on.
        self._times: tuple[float, float | None] = 0.0, None

    def start(self, kept: bool) -> None:
        """``kept`` says whether the kernel will be on the disk for the next run."""
        if not self._depth:
            self._times = self._times[0], time.monotonic()
        self._depth += 1
        if not kept and not self._warned:
            self._warned = True
            warn(
                "No folder can keep the compiled kernels, so every run compiles them again. Set "
                "NUMBA_CACHE_DIR to a folder that only you can write."
            )
        if kept and self.watchers and not self._announced and sys.stderr is not None:
            self._announced, name = True, "bpan: " * on_command_line()
            with contextlib.suppress(OSError, ValueError):
                text = "Compiling the kernels. That takes some seconds, and only the first time."
                print(name + text, file=sys.stderr, flush=True)

    def stop(self) -> None:
        self._depth -= 1
        if not self._depth:
            self._times = time.monotonic() - self.clock(), None

    def clock(self) -> float:
        seconds, since = self._times
        return (time.monotonic() if since is None else since) - seconds


compiling = Compiling()
#: Seconds, which stand still while a kernel is compiled.
clock = compiling.clock
