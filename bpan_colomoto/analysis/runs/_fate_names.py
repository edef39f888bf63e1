"""Fates in a biologist's words, with the read-outs' own names."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ..._support._words import MOVES, listed, percent
from ..spaces._reduced_model import UNCLOSED, FateKey

_ALL_NAMED = 4


def fate_names(
    readouts: Sequence[str], fates: Sequence[FateKey], tops: Mapping[str, int]
) -> list[str]:
    """Each fate by its read-outs that are on. Of many read-outs, those that differ are named.

    >>> fate_names(["Death", "p53"], [(1, 0), (1, "*"), (0, 2), (0, 0)], {"Death": 1, "p53": 2})
    ['Death', 'Death with oscillating p53', 'p53=2', 'all read-outs off']
    """
    known = [fate for fate in fates if UNCLOSED not in fate]
    places = list(range(len(readouts)))
    if len(readouts) > _ALL_NAMED and len(known) > 1:
        places = [i for i in places if any(fate[i] != known[0][i] for fate in known)]

    def name(fate: FateKey) -> str:
        if UNCLOSED in fate:
            return "no cycle closed"
        own = [(readouts[i], fate[i]) for i in places]
        if len(own) > 1 and not any(level for _, level in own):
            own = [*zip(readouts, fate)]
        raised = [
            n if tops[n] == 1 else f"{n}={level}" for n, level in own if level not in (0, MOVES)
        ]
        moving = [node for node, level in own if level == MOVES]
        if len(own) == 1 and not moving and (tops[own[0][0]] == 1 or not raised):
            return f"{own[0][0]} {'on' if raised else 'off'}"
        parts = [listed(raised, 3), f"oscillating {listed(moving, 3)}" if moving else ""]
        return " with ".join(filter(None, parts)) or "all read-outs off"

    return [*map(name, fates)]


def where_in_words(where: Mapping[str, Any]) -> str:
    return listed(
        f"{n} oscillating" if level == MOVES else f"{n}={level}" for n, level in where.items()
    )


def rough_percent(share: float) -> str:
    """A share for a sentence.

    >>> rough_percent(0.7223), rough_percent(0.0136), rough_percent(0.996)
    ('72%', '1.4%', '99.6%')
    """
    return f"{share:.0%}" if 0.0995 <= share <= 0.99 else percent(share)
