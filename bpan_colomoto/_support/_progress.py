"""Progress displays: a bar in a terminal or a notebook, and plain lines in a log."""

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
#: The seconds between the lines of a log. The wait doubles after each line, up to the longest.
_FIRST_WAIT = 4.0
_LONGEST_WAIT = 60.0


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
        """The estimated seconds that remain, limited by the deadline."""
        if self.total is None or not self.first < self.done < self.total:
            return None
        estimate = self.seconds * (self.total - self.done) / (self.done - self.first)
        return max(0, min(estimate, self.deadline - clock()))

    def bar(self, width: int | None = None) -> str:
        """Return tqdm's progress bar as text, with our estimate of the time left."""
        from tqdm import tqdm

        left = "?" if self.left is None else tqdm.format_interval(self.left)
        counts = f"{{l_bar}}{{bar}}| {{n_fmt}}/{{total_fmt}} [{{elapsed}}<{left}, {{rate_fmt}}]"
        if not self.unit:
            bar_format = "{desc} [{elapsed}]"
        elif self.total:
            bar_format = counts
        else:
            bar_format = None
        text: str = tqdm.format_meter(
            self.done,
            self.total,
            self.seconds,
            width,
            self.label,
            unit=f" {self.unit}",
            unit_scale=max(self.total or 0, self.done) > 9999,
            bar_format=bar_format,
            initial=self.first,
        )
        return text


class ProgressDisplay:
    """The base of the displays that show the progress of a stage."""

    def show(self, stage: Stage) -> None:
        """Show the progress. This is called often, so each display decides when to redraw."""
        raise NotImplementedError

    def close(self) -> None:
        """Erase the display, if it can be erased."""


def open_display() -> ProgressDisplay:
    """Return the display for a notebook, a terminal or a log."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel"):
        return _NotebookBar()
    with contextlib.suppress(AttributeError, ValueError):  # there is no stream, or it is closed
        if sys.stderr.isatty():
            return _TerminalBar()
    return _LogLines()


class _TerminalBar(ProgressDisplay):
    """A line on standard error that is overwritten, and erased at the end."""

    def __init__(self) -> None:
        self._due = 0.0
        self._width = 0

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


class _NotebookBar(ProgressDisplay):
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
        self._due = time.monotonic() + _REDRAW_SECONDS
        text = stage.bar()
        if self._handle is None:
            display = import_module("IPython.display").display
            self._handle = display({"text/plain": text}, raw=True, display_id=True)
        else:
            self._handle.update({"text/plain": text}, raw=True)

    def close(self) -> None:
        if self._handle is not None:
            self._handle.update({}, raw=True)


class _LogLines(ProgressDisplay):
    """Plain lines on standard error, at growing intervals."""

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
    """Describe the progress of a stage in one line of a log."""
    spent = duration(stage.seconds)
    if not stage.unit:
        return f"{stage.label}: {spent} so far."
    if stage.total is None:
        return f"{stage.label}: {number(stage.done)} {stage.unit} in {spent}."
    count = f"{number(stage.done)} of {number(stage.total)} {stage.unit}"
    line = f"{stage.label}: {count} ({percent(min(1, stage.done / stage.total))}) in {spent}"
    return f"{line}." if stage.left is None else f"{line}, about {duration(stage.left)} left."
