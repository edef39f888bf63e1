"""Ending a child process when this process ends, even if this process is killed.

A thread in the child cannot do that, because a busy tool holds the GIL. On Linux the kernel does
it. Other systems need a *guard*: a small Python process that waits on a pipe from this process.
"""

from __future__ import annotations

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from typing import Any

_PR_SET_PDEATHSIG = 1
# On Windows too, os.kill with a 9 ends a process at once.
_GUARD = "import os, sys; os.read(0, 1); os.kill(int(sys.argv[1]), 9)"


def detached_options() -> dict[str, Any]:
    """Return Popen's options for a child that has no window and does not receive Ctrl-C."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
    return {"start_new_session": True}


def needs_guard() -> bool:
    return sys.platform != "linux"


@contextlib.contextmanager
def guard(child: int) -> Iterator[None]:
    """In the parent: kill the process ``child`` if this one dies within the block."""
    with subprocess.Popen(
        [sys.executable, "-I", "-S", "-c", _GUARD, str(child)],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        **detached_options(),
    ) as process:
        try:
            yield
        finally:
            process.kill()
            process.wait()  # before the pipe closes, which would make the guard kill the child


def die_with(parent: int) -> None:
    """In a child on Linux: be killed when the thread that started this process ends."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:  # it died while this process was starting
            sys.exit()
