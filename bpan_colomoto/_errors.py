"""The package's errors and warnings, and the checks of arguments that all its parts share."""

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
    """A model, a state or a file is not valid."""


class ScheduleError(BpanError, ValueError):
    """A schedule or a space of schedules is not valid."""


class LimitError(BpanError):
    """The work would not fit in memory, or would not finish."""


class TimeLimitError(LimitError):
    """The time given by ``timeout=`` ran out before the answer was found."""


class ArgumentError(BpanError, ValueError):
    """An argument has a value that is not allowed."""


class RankError(ScheduleError, IndexError):
    """A space has no member of that rank."""


class UnknownNameError(ModelError, KeyError):
    """The model's file stores no initial state, mutant or priority classes of that name."""

    __str__ = Exception.__str__


class BpanWarning(UserWarning):
    """The call succeeded, but something about its input or its result needs attention."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a search. ``partial`` holds the result so far, marked as incomplete.

    Parameters
    ----------
    partial : object
        The result so far.
    """

    def __init__(self, partial: Any) -> None:
        super().__init__(
            "The result so far is in this exception's .partial "
            "(in a notebook: import sys; sys.last_value.partial)."
        )
        self.partial = partial


def unconfirmed(claim: object) -> BpanError:
    """Return the error for a result that the separate simulator contradicts."""
    return BpanError(f"Simulation does not confirm {claim}. Please report this.")


def warn(message: str) -> None:
    """Warn, pointing at the first caller outside this package."""
    package = str(Path(__file__).parent)
    level = 1
    frame = sys._getframe()  # noqa: SLF001
    while frame.f_back is not None and frame.f_code.co_filename.startswith(package):
        level += 1
        frame = frame.f_back
    warnings.warn(message, BpanWarning, stacklevel=level)


def suggestion(name: object, known: Iterable[str]) -> str:
    """Return a sentence that suggests the closest known name, or an empty string.

    >>> suggestion("Cdh1", ["cdh1", "Cdc20"])
    ' Did you mean "cdh1"?'
    """
    folded = {candidate.casefold(): candidate for candidate in known}
    text = str(name).casefold()[:200]
    nearest = difflib.get_close_matches(text, folded, n=1, cutoff=0.5)
    return f' Did you mean "{folded[nearest[0]]}"?' if nearest else ""


def whole_number(what: str, value: object, least: int | None = 0) -> int:
    """Return ``value`` as an integer. Raise an error if it is not one, or is below ``least``."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise ArgumentError(f"{what} must be a whole number, not {value!r}.")
    if least is not None and int(value) < least:
        raise ArgumentError(f"{what} must be {least} or more, not {value}.")
    return int(value)


def check_option(what: str, value: object, allowed: Collection[str | None]) -> None:
    """Raise an error if ``value`` is not among the allowed values."""
    if not (value is None or isinstance(value, str)) or value not in allowed:
        near = suggestion(value, filter(None, allowed))
        raise ArgumentError(
            f"{what} is {value!r}, but must be one of {', '.join(map(repr, allowed))}.{near}"
        )


def is_iterable(value: object) -> TypeGuard[Iterable[Any]]:
    """Tell whether ``value`` can be iterated. An array of zero dimensions cannot."""
    return isinstance(value, Iterable) and getattr(value, "shape", None) != ()


def truth_of(what: str, value: object) -> bool:
    """Return ``bool(value)``, with a clear error for an array or a table."""
    try:
        return bool(value)
    except (TypeError, ValueError):
        raise ArgumentError(f"{what} must be True or False, not {value!r}.") from None
