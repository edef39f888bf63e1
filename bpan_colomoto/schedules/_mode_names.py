"""The names of the update modes, for errors and ``--help``. ``analysis/modes`` has the modes."""

from __future__ import annotations

import re

SYNCHRONOUS, ASYNCHRONOUS = "synchronous", "asynchronous"
GENERAL, MOST_PERMISSIVE = "general-asynchronous", "most-permissive"
#: Each mode's name, with those that minibn, mpbn, pyboolnet, bioLQM and GINsim give it.
MODE_NAMES = {
    SYNCHRONOUS: ("parallel", "sync"),
    ASYNCHRONOUS: ("fully-asynchronous", "async"),
    GENERAL: ("general", "mixed", "complete"),
    MOST_PERMISSIVE: ("mp",),
}
SPELLINGS = {word: name for name, others in MODE_NAMES.items() for word in (name, *others)}


def mode_name(given: object) -> str | None:
    """The mode that some text names, if it names one.

    >>> mode_name("Fully Asynchronous"), mode_name("MP"), mode_name("a")
    ('asynchronous', 'most-permissive', None)
    """
    if not isinstance(given, str):
        return None
    return SPELLINGS.get(re.sub(r"[\s_-]+", "-", given.strip().lower()))
