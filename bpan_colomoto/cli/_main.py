"""The ``bpan`` command."""

from __future__ import annotations

import argparse
import atexit
import errno
import gc
import io
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

import bpan_colomoto as bpan

from .._errors import ArgumentError, BpanError
from .._support._files import explained
from .._support._hints import command_line
from .._support._words import shortened
from . import (
    _attractors,
    _compare,
    _convert,
    _fates,
    _find,
    _fit,
    _robustness,
    _schedules,
    _screen,
    _sensitivity,
    _sweep,
)
from ._output import Undelivered, check_outputs, flush_or_drop, is_closed_pipe, say

_COMMANDS = (
    _robustness,
    _compare,
    _attractors,
    _fates,
    _screen,
    _fit,
    _sweep,
    _find,
    _sensitivity,
    _schedules,
    _convert,
)


class _Parser(argparse.ArgumentParser):
    """A parser that raises ArgumentError instead of exiting."""

    def error(self, message: str) -> NoReturn:
        raise ArgumentError(f"{message}. See {self.prog} --help.")


class _CommandParser(_Parser):
    """The parser of one command, whose positional arguments may also come after flags."""

    _mixing = False

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        parsed, rest = super().parse_known_args(args, namespace)
        if not rest or self._mixing:
            return parsed, rest
        self._mixing = True  # in some versions of Python, the next call calls this method
        return self.parse_known_intermixed_args(args)


def _parser() -> argparse.ArgumentParser:
    """Build the parser of all commands."""
    root = _Parser(
        prog="bpan",
        description="Find how the behaviour of a logical model depends on its update schedule.",
        epilog="bpan COMMAND --help lists the options of a command.",
    )
    root.add_argument("--version", action="version", version=f"bpan {bpan.__version__}")
    commands = root.add_subparsers(
        dest="command", required=True, metavar="COMMAND", parser_class=_CommandParser
    )

    for command in _COMMANDS:
        purpose = command.PURPOSE
        parser = commands.add_parser(
            command.NAME, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}."
        )
        parser.set_defaults(run=command.run)
        command.add_arguments(parser)
    return root


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command.

    Parameters
    ----------
    argv : list of str, optional
        The arguments after ``bpan``. By default, the arguments of this process.

    Returns
    -------
    int
        The exit status: 0 when done, 2 after an error, and 130 after Ctrl-C.
    """
    if argv is None:
        _collect_rarely()
    arguments = argparse.Namespace()
    try:
        with warnings.catch_warnings(), command_line():
            warnings.simplefilter("always", bpan.BpanWarning)
            warnings.showwarning = lambda message, *where, **more: say(f"warning: {message}")
            _run(argv, arguments)
    except KeyboardInterrupt:
        return 130
    except (BpanError, MemoryError, OSError, Undelivered) as failure:
        if is_closed_pipe(failure):
            return 0
        for error in failure.args if isinstance(failure, Undelivered) else [failure]:
            say(_message(error, arguments))
        return 2
    finally:
        flush_or_drop(sys.stdout)
        flush_or_drop(sys.stderr)
    return 0


def _run(argv: Sequence[str] | None, arguments: argparse.Namespace) -> None:
    """Parse the arguments and run the command."""
    try:
        _parser().parse_args(argv, arguments)
        check_outputs(arguments)
        if isinstance(sys.stdout, io.TextIOWrapper):
            encoding = None if _prints_table(arguments) else "utf-8"
            sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
        arguments.run(arguments)
    except KeyboardInterrupt:
        say("Interrupted.")
        raise
    except SystemExit:  # after --help or --version
        _flush()
        raise
    _flush()


def _flush() -> None:
    if sys.stdout is not None:
        sys.stdout.flush()


def _prints_table(arguments: argparse.Namespace) -> bool:
    return getattr(arguments, "format", "table") == "table"


def _message(error: Exception, arguments: argparse.Namespace) -> str:
    """Return the message for an error, with flags in place of the names of arguments."""
    if isinstance(error, MemoryError):
        return "There is not enough memory."
    if isinstance(error, OSError):
        if error.filename is not None:
            return f"{shortened(error.filename, 200)}: {explained(error)}."
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return f"The output could not be written: {explained(error)}."
        return f"The system reports an error: {explained(error)}."
    name, _, rest = str(error).partition(" ")
    if name in arguments and rest.startswith(("must be ", "gives ", "names ")):
        return f"--{name.replace('_', '-')} {rest}"
    return str(error)


def _collect_rarely() -> None:
    """Collect garbage rarely. During imports, collection takes a quarter of a short run."""
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
