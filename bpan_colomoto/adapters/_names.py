"""Replacing the node names that a format or a tool does not accept."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Container, Sequence
from typing import NamedTuple

from .._errors import warn
from .._support._words import listed


class Naming(NamedTuple):
    """The names that a tool accepts. Reserved words are in lower case, and clash in any case."""

    tool: str
    pattern: str = r"[A-Za-z_][A-Za-z0-9_]*"
    reserved: frozenset[str] = frozenset()


_KEYWORDS = frozenset(["and", "or", "not", "true", "false", "none"])
_BOOLNET = ["all", "any", "maj", "sumgt", "sumlt", "sumis", "timeis", "timegt", "timelt"]

BNET = Naming(".bnet", reserved=_KEYWORDS | {*_BOOLNET, "targets", "factors"})
PYBOOLNET = BNET._replace(tool="pyboolnet", pattern=r"[A-Za-z][A-Za-z0-9_]*")
MINIBN = Naming("minibn", r"[A-Za-z_][A-Za-z0-9_.:-]*", _KEYWORDS | {"self"})
#: Its rules pass through minibn's parser and then through AEON's diagrams, which refuse a colon.
MPBN = MINIBN._replace(tool="mpbn", pattern=r"[A-Za-z_][A-Za-z0-9_.-]*")
AEON = Naming("AEON", r"[A-Za-z0-9_]*[A-Za-z_][A-Za-z0-9_]*", frozenset(["true", "false"]))
SBML = Naming("An SBML id")


def unused(name: str, taken: Container[str]) -> str:
    """Return ``name``, with the first numeric suffix that makes it new."""
    candidate = name
    suffix = 1
    while candidate in taken:
        suffix += 1
        candidate = f"{name}_{suffix}"
    return candidate


def safe_names(names: Sequence[str], naming: Naming) -> list[str]:
    """Return distinct names that the tool accepts, and warn of each change."""

    def fits(name: str) -> bool:
        return bool(re.fullmatch(naming.pattern, name)) and name.lower() not in naming.reserved

    taken = set(filter(fits, names))
    assigned = set()
    new_names = []
    for name in names:
        if name in assigned or not fits(name):
            plain = re.sub(r"[^A-Za-z0-9_]", "_", _spelt_out(name))
            name = unused(plain if fits(plain) else f"v_{plain}", taken)
            taken.add(name)
        assigned.add(name)
        new_names.append(name)
    if changes := [f'"{old}" is {new}' for old, new in zip(names, new_names) if old != new]:
        warn(f"{naming.tool} cannot hold every name, so {listed(changes, most=50)}.")
    return new_names


def _spelt_out(name: str) -> str:
    """Return a name without accents, and with its Greek letters spelt out."""
    letters = []
    for letter in unicodedata.normalize("NFKD", name):
        unicode_name = unicodedata.name(letter, "")
        if not unicodedata.combining(letter):
            letters.append(
                unicode_name.split()[-1].lower() if unicode_name.startswith("GREEK") else letter
            )
    return "".join(letters)
