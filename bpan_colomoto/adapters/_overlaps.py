"""Rules of several levels that hold at once, which each format settles in its own way."""

from __future__ import annotations

import itertools
from collections.abc import Mapping

from .._errors import LimitError, warn
from .._support._words import listed
from ..model._circuit import FALSE, TRUE
from ..model._model import Draft
from .tools._bdd import satisfiable


class ValidStates:
    """The states of a draft whose multi-valued nodes are all declared."""

    def __init__(self, draft: Draft) -> None:
        self._gates = draft.gates
        self._levels = {bit: own for own in draft.levels.values() if len(own) > 1 for bit in own}

    def allow(self, literal: int, place: str) -> bool:
        """Whether some state makes a literal true. No state has a level without those below."""
        if literal <= TRUE:
            return literal == TRUE
        gates = self._gates
        words = (self._levels.get(bit, ()) for bit in gates.support(literal))
        pairs = sorted({pair for word in words for pair in itertools.pairwise(word)})
        possible = gates.all_of(gates.either(low, high ^ 1) for low, high in pairs)
        try:
            return satisfiable(gates.extract(gates.both(possible, literal)))
        except LimitError as error:
            raise LimitError(f"{place}: {error}") from None


def set_in_order(draft: Draft, rules: Mapping[str, list[tuple[int, int]]], place: str) -> None:
    """Give each node the level of the last of its conditions that holds, as bioLQM does."""
    gates, states, lowered = draft.gates, ValidStates(draft), []
    for node, terms in rules.items():
        draft.set_by_level(node, terms)
        highest, target = draft.targets[node], [FALSE] * len(draft.levels[node])
        for level, holds in terms:
            target = [
                gates.either(bit, holds) if k <= level else gates.both(bit, holds ^ 1)
                for k, bit in enumerate(target, 1)
            ]
        draft.targets[node] = target
        if states.allow(gates.same(target, highest) ^ 1, place):
            lowered.append(node)
    if lowered:
        warn(
            f"{place}: two rules of {listed(lowered)} can hold at once. As in bioLQM the later "
            "one wins, although its level is the lower."
        )
