"""How progress shows: as a bar in a terminal or a notebook, and as plain lines in a log."""

from __future__ import annotations

import contextlib
import math
import shutil
import sys
import time
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from ._compiling import clock
from ._words import duration, number, percent

_REDRAW_SECONDS = 0.25
#: The waits between the lines of a log double, from the first to the longest.
_FIRST_WAIT, _LONGEST_WAIT = 4.0, 60.0


@dataclass
class Stage:
    """A part of the work, which began with ``first`` units done."""

    label: str
    total: int | None
    unit: str
    first: int
    done: int
    deadline: float = math.inf
    started: float = field(default_factory=clock)

    @property
    def seconds(self) -> float:
        return clock() - self.started

    @property
    def left(self) -> float | None:
        """The seconds that the rest should take, but no more than the timeout leaves."""
        if self.total is None or not self.first < self.done < self.total:
            return None
        estimate = self.seconds * (self.total - self.done) / (self.done - self.first)
        return max(0, min(estimate, self.deadline - clock()))

    def bar(self, width: int | None = None) -> str:
        """As tqdm draws it, but with our estimate of the time left."""
        from tqdm import tqdm

        left = "?" if self.left is None else tqdm.format_interval(self.left)
        counts = f"{{l_bar}}{{bar}}| {{n_fmt}}/{{total_fmt}} [{{elapsed}}<{left}, {{rate_fmt}}]"
        text: str = tqdm.format_meter(
            self.done,
            self.total,
            self.seconds,
            width,
            self.label,
            unit=f" {self.unit}",
            unit_scale=max(self.total or 0, self.done) > 9999,
            bar_format=(counts if self.total else None) if self.unit else "{desc} [{elapsed}]",
            initial=self.first,
        )
        return text


class ProgressDisplay:
    """Where the progress of a stage is drawn."""

    def show(self, stage: Stage) -> None:
        """Called often: a display decides when to redraw."""
        raise NotImplementedError

    def close(self) -> None:
        """Take away what can be taken away."""


def open_display() -> ProgressDisplay:
    """The display that suits where the user is looking."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel"):
        return _Notebook()
    with contextlib.suppress(AttributeError, ValueError):  # there is no stream, or it is closed
        if sys.stderr.isatty():
            return _Terminal()
    return _Log()


class _Terminal(ProgressDisplay):
    """A line on standard error that is written over, and wiped at the end."""

    def __init__(self) -> None:
        self._due, self._width = 0.0, 0

    def show(self, stage: Stage) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + _REDRAW_SECONDS
            self._write(stage.bar(max(20, shutil.get_terminal_size().columns - 1)))

    def close(self) -> None:
        self._write("")

    def _write(self, text: str) -> None:
        with contextlib.suppress(OSError, ValueError):
            print(f"\r{text:{self._width}}", end="" if text else "\r", file=sys.stderr, flush=True)
        self._width = len(text)


class _Notebook(ProgressDisplay):
    """A display that is updated in place, and emptied at the end.

    Text on standard error would stay in the saved notebook, and a widget needs an extension.
    """

    def __init__(self) -> None:
        self._handle: Any = None
        self._due = 0.0

    def show(self, stage: Stage) -> None:
        """Redraw a few times a second at most."""
        if time.monotonic() < self._due:
            return
        self._due, text = time.monotonic() + _REDRAW_SECONDS, stage.bar()
        if self._handle is None:
            display = import_module("IPython.display").display
            self._handle = display({"text/plain": text}, raw=True, display_id=True)
        else:
            self._handle.update({"text/plain": text}, raw=True)

    def close(self) -> None:
        if self._handle is not None:
            self._handle.update({}, raw=True)


class _Log(ProgressDisplay):
    """Plain lines on standard error, ever further apart."""

    def __init__(self) -> None:
        self._wait = _FIRST_WAIT
        self._due = time.monotonic() + self._wait

    def show(self, stage: Stage) -> None:
        if time.monotonic() < self._due or sys.stderr is None:
            return
        self._wait = min(2 * self._wait, _LONGEST_WAIT)
        self._due = time.monotonic() + self._wait
        with contextlib.suppress(OSError, ValueError):  # a full log must not stop the work
            print(_line(stage), file=sys.stderr, flush=True)


def _line(stage: Stage) -> str:
    spent = duration(stage.seconds)
    if not stage.unit:
        return f"{stage.label}: {spent} so far."
    if stage.total is None:
        return f"{stage.label}: {number(stage.done)} {stage.unit} in {spent}."
    count = f"{number(stage.done)} of {number(stage.total)} {stage.unit}"
    line = f"{stage.label}: {count} ({percent(min(1, stage.done / stage.total))}) in {spent}"
    return f"{line}." if stage.left is None else f"{line}, about {duration(stage.left)} left."
