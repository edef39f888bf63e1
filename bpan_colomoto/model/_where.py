"""A ``where``: for some nodes a level or ``"*"``, or several of those, any of which will do."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from .._errors import ModelError
from .._support._words import OSCILLATES, listed
from ._model import Levels, Model, as_list

Where = Mapping[str, Any]


def values_of(wanted: Any) -> tuple[Any, ...]:
    """The values that a ``where`` accepts for one node."""
    return wanted if isinstance(wanted, tuple) else (wanted,)


def matches_where(phenotype: Mapping[str, Any], where: Where) -> bool:
    """Whether a phenotype matches a ``where``."""
    return all(phenotype[node] in values_of(wanted) for node, wanted in where.items())


def frozen_where(given: Any, what: str) -> Levels:
    """A user's mapping from nodes to values, with a tuple for several, so that it can be hashed."""
    if not isinstance(given, Mapping):
        raise ModelError(f'{what} must map nodes to a level or "*", not be {given!r}.')
    choices = {}
    for node, wanted in given.items():
        values = as_list(wanted)
        choices[node] = values[0] if len(values) == 1 else tuple(values)
    return Levels(choices)


def checked_where(net: Model, where: Any, readouts: Collection[str], what: str = "where") -> Levels:
    """A ``where`` on some of the read-outs, with its values checked."""
    if not isinstance(where, Mapping) or not where:
        raise ModelError(f'{what} must map some nodes to a level or "*", not be {where!r}.')
    checked: dict[str, list[Any]] = {}
    for node, wanted in where.items():
        net.check_node(node, what)
        if node not in readouts:
            raise ModelError(f"{what} names {node}, but the read-outs are {listed(readouts)}.")
        if not (values := as_list(wanted)):
            raise ModelError(f"{what} gives {node} an empty choice of values.")
        constants = [value for value in values if not isinstance(value, str) or value != OSCILLATES]
        checked[node] = sorted({net.checked({node: value}, what)[node] for value in constants})
        if len(constants) < len(values):
            checked[node].append(OSCILLATES)
    return frozen_where(checked, what)


def where_in_words(where: Where, moving: str = "oscillating") -> str:
    """A ``where`` for a sentence.

    >>> where_in_words({"a": 1, "b": "*", "c": (0, "*")})
    'a=1, b oscillating and c=0 or oscillating'
    """

    def words(node: str, values: tuple[Any, ...]) -> str:
        texts = (moving if value == OSCILLATES else str(value) for value in values)
        separator = " " if values[:1] == (OSCILLATES,) else "="
        return node + separator + " or ".join(texts)

    return listed(words(node, values_of(wanted)) for node, wanted in where.items())
