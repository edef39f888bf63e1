"""Child processes that can be killed, for work that cannot be interrupted from inside.

mpbn and AEON run in a worker, so that a timeout stops them and a crash does not end the user's
Python process. The SAT solvers of a sweep do too, because they hold the GIL. A worker is reused
after its job, because starting a process takes longer than most jobs. Unlike the processes of
multiprocessing, workers do not import the user's script again.
"""

from __future__ import annotations

import atexit
import contextlib
import gc
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

from .._errors import BpanError
from . import _orphans
from ._hints import command_line, on_command_line
from ._monitor import Monitor

_Item = TypeVar("_Item")
_idle: list[_Worker] = []


class WorkerError(BpanError):
    """A child process failed or died."""


class _Worker:
    """A child process, and the queue of its messages."""

    def __init__(self, preload: str = "") -> None:
        self.messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        started: Future[subprocess.Popen[bytes]] = Future()
        threading.Thread(target=self._listen, args=(preload, started), daemon=True).start()
        self.process = started.result()

    def _listen(self, preload: str, started: Future[subprocess.Popen[bytes]]) -> None:
        """Start the child, and pass its messages on until it dies."""
        # Linux ties the child's life to the thread that starts it, so this thread must do that.
        guarded = _orphans.needs_guard()
        code = f"import {__name__} as w; w.serve({preload!r}, {None if guarded else os.getpid()})"
        with contextlib.suppress(OSError), contextlib.ExitStack() as stack:
            try:
                process = stack.enter_context(
                    subprocess.Popen(
                        [sys.executable, "-P", "-c", code],
                        stdin=subprocess.PIPE,
                        stdout=subprocess.PIPE,
                        stderr=subprocess.DEVNULL,
                        env=os.environ | {"PYTHONPATH": _search_path()},
                        **_orphans.detached_options(),
                    )
                )
                if guarded:
                    stack.enter_context(_orphans.guard(process.pid))
            except OSError as error:
                started.set_exception(WorkerError(f"no process could be started: {error}"))
                return
            started.set_result(process)
            assert process.stdout is not None
            with contextlib.suppress(EOFError, pickle.UnpicklingError):
                while True:
                    self.messages.put(pickle.load(process.stdout))
        death = f"the process died (status {process.returncode}), possibly from lack of memory"
        self.messages.put(("error", WorkerError(death)))

    def send(self, job: object) -> None:
        assert self.process.stdin is not None
        with contextlib.suppress(OSError, ValueError):  # a death is reported by the listener
            self.process.stdin.write(pickle.dumps(job))
            self.process.stdin.flush()


def _search_path() -> str:
    """Return a PYTHONPATH with which a child imports the same modules as this process."""
    return os.pathsep.join(filter(None, [*sys.path, str(Path(__file__).parents[2])]))


def warm_up(module: str) -> None:
    """Start a worker that imports ``module`` while this process does something else."""
    if not _idle:
        _idle.append(_Worker(module))


def stream(
    function: Callable[[Any], Iterable[_Item]], argument: Any, monitor: Monitor
) -> Generator[_Item]:
    """Yield the items of ``function(argument)`` from a worker, which is killed on early exit."""
    worker = _borrow()
    try:
        worker.send((function, argument, on_command_line()))
        while True:
            monitor.tick()
            try:
                kind, value = worker.messages.get(timeout=0.05)
            except queue.Empty:
                continue
            if kind == "error":
                raise value
            if kind == "end":
                break
            yield value
    except BaseException:
        worker.process.kill()
        raise
    _idle.append(worker)


def _borrow() -> _Worker:
    """Return an idle worker that is still alive, or start a new worker."""
    with contextlib.suppress(IndexError):
        while (worker := _idle.pop()).process.poll() is not None:
            pass
        return worker
    return _Worker()


def _call(job: tuple[Callable[..., _Item], tuple[Any, ...]]) -> Iterator[_Item]:
    function, arguments = job
    yield function(*arguments)


class WorkerPool(ThreadPoolExecutor):
    """An executor whose calls run in workers. Leaving its ``with`` block kills the busy ones."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self._monitor = Monitor()

    def submit(self, fn: Callable[..., _Item], /, *args: Any) -> Future[_Item]:  # type: ignore[override]
        return super().submit(lambda: [*stream(_call, (fn, args), self._monitor)].pop())

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        self._monitor.expire()
        super().shutdown(wait, cancel_futures=cancel_futures)


def serve(preload: str, parent: int | None) -> None:
    """Run jobs in the child. ``parent`` is the parent's process id, or None if it has a guard."""
    if parent is not None:
        _orphans.die_with(parent)
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what the tools print must not reach the channel

    def reply(kind: str, value: object = None) -> None:
        channel.write(pickle.dumps((kind, value)))
        channel.flush()

    gc.disable()  # imports make no garbage, and looking for it slows them
    with contextlib.suppress(ImportError, ValueError):
        import_module(preload)
    gc.freeze()
    gc.enable()
    jobs = os.fdopen(0, "rb")
    while jobs.peek():
        function, argument, for_command_line = pickle.load(jobs)
        try:
            with command_line(for_command_line):
                for item in function(argument):
                    reply("item", item)
            reply("end")
        except BaseException as error:  # a Rust panic is no Exception
            if isinstance(error, BpanError):
                reply("error", error)
            else:
                reply("error", WorkerError(f"{type(error).__name__}: {error}"))


@atexit.register
def _kill_idle_workers() -> None:
    while _idle:
        _idle.pop().process.kill()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)
