"""What users see when something goes wrong, and the checks of arguments that all rooms share."""

from __future__ import annotations

import difflib
import numbers
import sys
import warnings
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any, TypeGuard


class BpanError(Exception):
    """The base of every error that a user can cause."""


class ModelError(BpanError, ValueError):
    """A model, a state or a file is wrong."""


class ScheduleError(BpanError, ValueError):
    """A schedule or a space of schedules is wrong."""


class LimitError(BpanError):
    """The work would not fit in memory, or would not finish."""


class TimeLimitError(LimitError):
    """``timeout=`` ran out before a question had its answer."""


class ArgumentError(BpanError, ValueError):
    """An option has a value that it cannot take."""


class RankError(ScheduleError, IndexError):
    """A space has no member of that rank."""


class UnknownNameError(ModelError, KeyError):
    """A mapping of what a file stores has no such name."""

    __str__ = Exception.__str__


class BpanWarning(UserWarning):
    """The work was done, in a way that the user should know of."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a search. ``partial`` holds what it had found, marked incomplete.

    Parameters
    ----------
    partial : object
        The result so far.
    """

    def __init__(self, partial: Any) -> None:
        super().__init__(
            "What was found so far is this exception's .partial "
            "(in a notebook: import sys; sys.last_value.partial)."
        )
        self.partial = partial


def warn(message: str) -> None:
    """Warn, pointing at the first caller outside this package."""
    package = str(Path(__file__).parent)
    level, frame = 1, sys._getframe()  # noqa: SLF001
    while frame.f_back is not None and frame.f_code.co_filename.startswith(package):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, BpanWarning, stacklevel=level)


def suggestion(name: object, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to a misspelt one, or nothing.

    >>> suggestion("Cdh1", ["cdh1", "Cdc20"])
    ' Did you mean "cdh1"?'
    """
    folded = {candidate.casefold(): candidate for candidate in known}
    text = str(name).casefold()[:200]
    nearest = difflib.get_close_matches(text, folded, n=1, cutoff=0.5)
    return f' Did you mean "{folded[nearest[0]]}"?' if nearest else ""


def whole_number(what: str, value: object, least: int | None = 0) -> int:
    """``value`` as an integer of at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise ArgumentError(f"{what} must be a whole number, not {value!r}.")
    if least is not None and int(value) < least:
        raise ArgumentError(f"{what} must be {least} or more, not {value}.")
    return int(value)


def check_option(what: str, value: object, allowed: Collection[str | None]) -> None:
    """Refuse a value that is not among the allowed ones."""
    if not (value is None or isinstance(value, str)) or value not in allowed:
        near = suggestion(value, filter(None, allowed))
        raise ArgumentError(
            f"{what} is {value!r}, but must be one of {', '.join(map(repr, allowed))}.{near}"
        )


def is_iterable(value: object) -> TypeGuard[Iterable[Any]]:
    """An array with no dimension claims to be, and is not."""
    return isinstance(value, Iterable) and getattr(value, "shape", None) != ()


def truth_of(what: str, value: object) -> bool:
    try:
        return bool(value)
    except (TypeError, ValueError):
        raise ArgumentError(f"{what} must be True or False, not {value!r}.") from None
