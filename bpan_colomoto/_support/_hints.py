"""Advice that names Python arguments or command-line flags, whichever the user is using."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

# Not a context variable, which the threads of a pool would not inherit.
_on_command_line = False


def on_command_line() -> bool:
    return _on_command_line


def hint(python: str, command: str) -> str:
    """Return the wording for Python, or the wording for the command line.

    >>> hint("Give sample=1000.", "Give --sample 1000.")
    'Give sample=1000.'
    """
    return command if _on_command_line else python


def fix_inputs() -> str:
    """Return the advice to fix inputs, as the beginning of a sentence."""
    return f"Fix inputs with {hint('fix()', '--fix')}"


@contextmanager
def command_line(active: bool = True) -> Iterator[None]:
    """Within this block, hints name flags."""
    global _on_command_line
    before = _on_command_line
    _on_command_line = active
    try:
        yield
    finally:
        _on_command_line = before
