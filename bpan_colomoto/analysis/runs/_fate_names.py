"""Fates in a biologist's words, with the read-outs' own names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

from ..._support._words import MOVES, listed, percent
from ..spaces._reduced_model import UNCLOSED, FateKey

_ALL_NAMED, _MOST_LISTED = 4, 3


def fate_names(
    readouts: Sequence[str], fates: Sequence[FateKey], tops: Mapping[str, int]
) -> list[str]:
    """Each fate by its read-outs that are on. Of many read-outs, those that differ are named.

    No two get one name, and one that has less than another says so.

    >>> fate_names(["Death", "p53"], [(1, 0), (1, "*"), (0, 2), (0, 0)], {"Death": 1, "p53": 2})
    ['Death only', 'Death with oscillating p53', 'p53=2 only', 'all read-outs off']
    """
    known = [fate for fate in fates if UNCLOSED not in fate]
    places = list(range(len(readouts)))
    if len(readouts) > _ALL_NAMED and len(known) > 1:
        places = [i for i in places if any(fate[i] != known[0][i] for fate in known)] or places
    shared = any(known[0][i] for i in range(len(readouts)) if i not in places)
    active = [{i for i in places if fate[i]} for fate in known]

    def name(fate: FateKey, most: int) -> str:
        """With at most so many read-outs in each of its lists."""
        if UNCLOSED in fate:
            return "no cycle closed"
        own = {i for i in places if fate[i]}
        raised = [(readouts[i], fate[i]) for i in sorted(own) if fate[i] != MOVES]
        moving = [readouts[i] for i in sorted(own) if fate[i] == MOVES]
        if len(places) == 1 and not moving and (tops[readouts[places[0]]] == 1 or not own):
            return f"{readouts[places[0]]} {'on' if own else 'off'}"
        if not own:
            return (
                f"{listed((readouts[i] for i in places), most)} off"
                if shared
                else "all read-outs off"
            )
        levels = (node if tops[node] == 1 else f"{node}={level}" for node, level in raised)
        parts = [listed(levels, most), f"oscillating {listed(moving, most)}" if moving else ""]
        text = " with ".join(filter(None, parts))
        more = set().union(*(other for other in active if own < other)) - own
        if more and shared:
            lacking = listed((readouts[i] for i in sorted(more)), most)
            return f"{text} without {lacking.replace(' and ', ' or ')}"
        return f"{text} only" if more else text

    short = [name(fate, _MOST_LISTED) for fate in fates]
    alike = Counter(dict(zip(fates, short)).values())
    return [
        own if alike[own] == 1 else name(fate, len(readouts)) for fate, own in zip(fates, short)
    ]


def rough_percent(share: float) -> str:
    """A share for a sentence.

    >>> rough_percent(0.7223), rough_percent(0.0136), rough_percent(0.996)
    ('72%', '1.4%', '99.6%')
    """
    return f"{share:.0%}" if 0.0995 <= share < 0.9945 else percent(share)


def sentence(text: str) -> str:
    """With a capital, unless it starts with a node's name."""
    ours = text.startswith(("all read-outs ", "no cycle ", "oscillating ", "fate #"))
    return text[0].upper() + text[1:] if ours else text
