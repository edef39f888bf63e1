"""Printing a result, and writing its files."""

from __future__ import annotations

import contextlib
import errno
import io
import os
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO, TypeVar

from .._errors import ArgumentError, BpanError, Interrupted
from .._support._files import as_path, check_output, write_atomically
from ..display._machine_text import records, write_frame, write_json

if TYPE_CHECKING:
    import pandas

_Result = TypeVar("_Result")
_PICTURES = (".png", ".svg", ".pdf")
_FILE_FLAGS = ("checkpoint", "save", "plot")


class Undelivered(Exception):
    """Some outputs of a result failed. ``args`` holds their errors."""


def say(message: str) -> None:
    """Write to standard error. If that is full or closed, the work goes on without it."""
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            print(f"bpan: {message}", file=sys.stderr)


def flush_or_drop(stream: TextIO | None) -> None:
    """Flush a stream. If that fails, discard its content, or Python would fail again at exit."""
    if stream is None:
        return
    try:
        stream.flush()
    except OSError:
        with contextlib.suppress(OSError), Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def check_outputs(arguments: Namespace) -> None:
    """Refuse, before the work, outputs that would fail or would overwrite an input."""
    if sys.stdout is None and "format" in arguments:
        raise ArgumentError("Standard output is closed, so the result would be lost.")
    picture = getattr(arguments, "plot", None)
    if picture is not None and as_path(picture).suffix.lower() not in _PICTURES:
        raise ArgumentError(f"--plot {picture}: the extension must be .png, .svg or .pdf.")
    taken = {}
    if "model" in arguments:
        taken[_identity(arguments.model)] = "the model"
    if "experiments" in arguments:
        taken[_identity(arguments.experiments)] = "the experiments"
    for name in _FILE_FLAGS:
        if (path := getattr(arguments, name, None)) is not None:
            check_output(path, reread=name == "checkpoint")
            owner = taken.setdefault(_identity(path), f"the file of --{name}")
            if owner != f"the file of --{name}":
                raise ArgumentError(f"--{name} {path} would overwrite {owner}.")


def _identity(name: str) -> tuple[int, int] | str:
    """Identify a file, also where the file system ignores the case of names."""
    path = as_path(name)
    with contextlib.suppress(OSError):
        if (status := path.stat()).st_ino:
            return status.st_dev, status.st_ino
    return os.path.normcase(os.path.realpath(path))


def is_closed_pipe(error: Exception) -> bool:
    """Tell whether an error means that the reader of the output has left, as ``head`` does."""
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename is None
    return isinstance(error, BrokenPipeError)


def until_interrupted(
    arguments: Namespace, work: Callable[[], _Result], deliver: Callable[[_Result], None]
) -> None:
    """Run ``work`` and deliver its result. After Ctrl-C, deliver the partial result, unplotted."""
    try:
        result = work()
    except Interrupted as interruption:
        say("The result is partial.")
        arguments.plot = None
        with contextlib.suppress(Undelivered):
            deliver(interruption.partial)
        raise KeyboardInterrupt from None
    deliver(result)


def show(
    result: Any,
    arguments: Namespace,
    facts: dict[str, Any],
    tables: dict[str, Callable[[], pandas.DataFrame]],
    second: bool = False,
) -> None:
    """Save, print and draw a result, as the flags ask. Each is tried even if another fails.

    JSON has the ``facts`` and all the ``tables``. CSV has the first table, or the ``second``.
    """

    def save() -> None:
        if getattr(arguments, "save", None) is not None:
            result.save(arguments.save)

    def print_out() -> None:
        if arguments.format == "table":
            print(result)
        elif arguments.format == "json":
            rows = {name: records(table()) for name, table in tables.items()}
            write_json(facts | rows, sys.stdout)
        else:
            write_frame(list(tables.values())[1 if second else 0](), sys.stdout)
            if facts.get("complete") is False or facts.get("sampled"):
                say(str(result).partition("\n")[0])
        sys.stdout.flush()

    def draw() -> None:
        if arguments.plot is not None:
            write_atomically(arguments.plot, _picture(result, as_path(arguments.plot).suffix))

    failures: list[Exception] = []
    for deliver in save, print_out, draw:
        try:
            deliver()
        except (BpanError, OSError, MemoryError) as error:
            if not is_closed_pipe(error):
                failures.append(error)
    if failures:
        raise Undelivered(*failures)


def _picture(result: Any, suffix: str) -> bytes:
    import matplotlib

    matplotlib.use("agg")
    picture = io.BytesIO()
    result.plot().figure.savefig(picture, format=suffix[1:].lower(), dpi=150)
    return picture.getvalue()
