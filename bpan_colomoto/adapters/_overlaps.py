"""Conditions of several levels that hold at once. Each format resolves them differently."""

from __future__ import annotations

import itertools
from collections.abc import Mapping

from .._errors import LimitError, warn
from .._support._words import listed
from ..model._circuit import FALSE, TRUE
from ..model._model import Draft
from .tools._bdd import satisfiable


class ValidStates:
    """The states of a draft in which no node has a threshold without the thresholds below it.

    Every multi-valued node must be declared before this object is made.
    """

    def __init__(self, draft: Draft) -> None:
        self._gates = draft.gates
        #: For each threshold of a multi-valued node, all the thresholds of that node.
        self._node_thresholds: dict[int, list[int]] = {}
        for thresholds in draft.levels.values():
            if len(thresholds) > 1:
                self._node_thresholds.update(dict.fromkeys(thresholds, thresholds))

    def allow(self, literal: int, location: str) -> bool:
        """Tell whether some valid state makes a literal true."""
        if literal <= TRUE:
            return literal == TRUE
        gates = self._gates
        consecutive: set[tuple[int, int]] = set()
        for variable in gates.support(literal):
            consecutive.update(itertools.pairwise(self._node_thresholds.get(variable, ())))
        valid = gates.all_of(gates.either(low, high ^ 1) for low, high in sorted(consecutive))
        try:
            return satisfiable(gates.extract(gates.both(valid, literal)))
        except LimitError as error:
            raise LimitError(f"{location}: {error}") from None


def set_in_order(draft: Draft, rules: Mapping[str, list[tuple[int, int]]], location: str) -> None:
    """Give each node the level of the last of its conditions that holds, as bioLQM does."""
    gates = draft.gates
    states = ValidStates(draft)
    lowered = []
    for node, terms in rules.items():
        draft.set_by_level(node, terms)
        highest_wins = draft.targets[node]
        last_wins = [FALSE] * len(draft.levels[node])
        for level, condition in terms:
            last_wins = [
                gates.either(bit, condition) if k <= level else gates.both(bit, condition ^ 1)
                for k, bit in enumerate(last_wins, 1)
            ]
        draft.targets[node] = last_wins
        if states.allow(gates.same(last_wins, highest_wins) ^ 1, location):
            lowered.append(node)
    if lowered:
        warn(
            f"{location}: two rules of {listed(lowered)} can hold at once. As in bioLQM, the "
            "later one wins, although its level is lower."
        )
