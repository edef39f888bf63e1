"""A ``where``: for some nodes a level or ``"*"``, or several of those, any of which will do."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from .._errors import ModelError
from .._support._words import MOVES, listed
from ._model import Levels, Model, several

Where = Mapping[str, Any]


def values_of(wanted: Any) -> tuple[Any, ...]:
    return wanted if isinstance(wanted, tuple) else (wanted,)


def has(phenotype: Mapping[str, Any], where: Where) -> bool:
    return all(phenotype[node] in values_of(wanted) for node, wanted in where.items())


def frozen(given: Any, what: str) -> Levels:
    """A user's mapping from nodes to values, with a tuple for several, so that it can be hashed."""
    if not isinstance(given, Mapping):
        raise ModelError(f'{what} must map nodes to a level or "*", not be {given!r}.')
    choices = {node: several(value) for node, value in given.items()}
    return Levels({n: own[0] if len(own) == 1 else tuple(own) for n, own in choices.items()})


def checked_where(net: Model, where: Any, readouts: Collection[str], what: str = "where") -> Levels:
    """A ``where`` on some of the read-outs, with its values checked."""
    if not isinstance(where, Mapping) or not where:
        raise ModelError(f'{what} must map some nodes to a level or "*", not be {where!r}.')
    checked = {}
    for node, wanted in where.items():
        net.check_node(node, what)
        if node not in readouts:
            raise ModelError(f"{what} names {node}, but the read-outs are {listed(readouts)}.")
        if not (values := several(wanted)):
            raise ModelError(f"{what} gives {node} an empty choice of values.")
        still = [value for value in values if not isinstance(value, str) or value != MOVES]
        levels = sorted({net.checked({node: value}, what)[node] for value in still})
        checked[node] = [*levels, *[MOVES] * (len(still) < len(values))]
    return frozen(checked, what)


def where_in_words(where: Where, moving: str = "oscillating") -> str:
    """A ``where`` for a sentence.

    >>> where_in_words({"a": 1, "b": "*", "c": (0, "*")})
    'a=1, b oscillating and c=0 or oscillating'
    """

    def words(node: str, values: tuple[Any, ...]) -> str:
        texts = (moving if value == MOVES else str(value) for value in values)
        return f"{node}{' ' if values[:1] == (MOVES,) else '='}{' or '.join(texts)}"

    return listed(words(node, values_of(wanted)) for node, wanted in where.items())
