"""Numbers, lists and durations, formatted for messages and reports."""

from __future__ import annotations

import math
from collections.abc import Iterable

#: The value of an oscillating node in a phenotype.
OSCILLATES = "*"
#: The value of an oscillating node in an array of levels.
STAR_CODE = -1


def number(value: int) -> str:
    """Format an integer of any size.

    >>> number(4727835), number(3 * 10**40)
    ('4,727,835', '3.0e40')
    """
    if value < 10**24:
        return f"{value:,}"
    exponent = int(math.log10(value))
    return f"{value / 10**exponent:.1f}e{exponent}"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Format a count with its noun, in the singular or the plural.

    >>> counted(1, "cycle"), counted(2, "class", "classes")
    ('1 cycle', '2 classes')
    """
    return f"{number(count)} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[object], most: int = 6) -> str:
    """Join items for a sentence. A long list is cut after ``most`` items.

    >>> listed("abc"), listed("abcde", most=2)
    ('a, b and c', 'a, b and 3 more')
    """
    words = [str(item) for item in items]
    if len(words) > most + 1:
        words[most:] = [f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def duration(seconds: float) -> str:
    """Format an approximate duration. ``seconds`` may be an integer too large for a float.

    >>> duration(200), duration(10**9)
    ('3 minutes', '31 years')
    """
    for size, unit in (31_557_600, "year"), (86_400, "day"), (3_600, "hour"), (60, "minute"):
        if seconds >= 2 * size:
            return counted(int(seconds // size), unit)
    return counted(round(seconds), "second")


def percent(share: float) -> str:
    """Format a share as a percentage, without rounding it to 0% or 100%.

    >>> percent(0.3238), percent(2e-7), percent(0.99999), percent(1)
    ('32.4%', '2e-05%', '>99.9%', '100%')
    """
    if share in (0, 1):
        return f"{share:.0%}"
    if share > 0.999:
        return ">99.9%"
    return f"{share:.1%}" if share >= 0.001 else f"{100 * share:.1g}%"


def shortened(text: object, most: int = 60) -> str:
    """Cut a text to ``most`` characters, ending with an ellipsis if it was longer."""
    return str(text) if len(str(text)) <= most else str(text)[: most - 1] + "…"
