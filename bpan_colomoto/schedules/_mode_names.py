"""The names of the update modes, for errors and ``--help``. ``analysis/modes`` has the modes."""

from __future__ import annotations

import re

SYNCHRONOUS = "synchronous"
ASYNCHRONOUS = "asynchronous"
GENERAL = "general-asynchronous"
MOST_PERMISSIVE = "most-permissive"
#: Each mode's name, with the names that minibn, mpbn, pyboolnet, bioLQM and GINsim give it.
MODE_NAMES = {
    SYNCHRONOUS: ("parallel", "sync"),
    ASYNCHRONOUS: ("fully-asynchronous", "async"),
    GENERAL: ("general", "mixed", "complete"),
    MOST_PERMISSIVE: ("mp",),
}
SPELLINGS = {word: name for name, others in MODE_NAMES.items() for word in (name, *others)}


def mode_name(given: object) -> str | None:
    """Return the standard name of the mode that a text names, or None.

    >>> mode_name("Fully Asynchronous"), mode_name("MP"), mode_name("a")
    ('asynchronous', 'most-permissive', None)
    """
    if not isinstance(given, str):
        return None
    return SPELLINGS.get(re.sub(r"[\s_-]+", "-", given.strip().lower()))
