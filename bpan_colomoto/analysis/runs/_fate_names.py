"""Fates in a biologist's words, with the read-outs' own names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

from ..._support._words import OSCILLATES, listed, percent
from ..spaces._reduced_model import UNCLOSED, FateKey

#: Of more read-outs than this, only those that differ between the fates are named.
_MAX_ALL_NAMED = 4
_MAX_LISTED = 3


def fate_names(
    readouts: Sequence[str], fates: Sequence[FateKey], tops: Mapping[str, int]
) -> list[str]:
    """Name each fate by its active read-outs. ``tops`` has each read-out's highest level.

    Different fates get different names. If another fate has more active read-outs, the name says
    "alone" or "without".

    >>> fate_names(["Death", "p53"], [(1, 0), (1, "*"), (0, 2), (0, 0)], {"Death": 1, "p53": 2})
    ['Death alone', 'Death with oscillating p53', 'p53=2 alone', 'all read-outs off']
    """
    namer = _FateNamer(readouts, fates, tops)
    short_names = {fate: namer.name(fate, _MAX_LISTED) for fate in fates}
    uses = Counter(short_names.values())
    return [
        short_names[fate] if uses[short_names[fate]] == 1 else namer.name(fate, len(readouts))
        for fate in fates
    ]


class _FateNamer:
    """Names one fate in contrast to some others."""

    def __init__(
        self, readouts: Sequence[str], fates: Sequence[FateKey], tops: Mapping[str, int]
    ) -> None:
        self._readouts = readouts
        self._tops = tops
        known = [dict(zip(readouts, fate)) for fate in fates if UNCLOSED not in fate]
        #: The read-outs that names mention.
        self._named = list(readouts)
        if len(readouts) > _MAX_ALL_NAMED:
            differing = [node for node in readouts if len({fate[node] for fate in known}) > 1]
            self._named = differing or self._named
        #: Whether some read-out that is not mentioned is active in every fate.
        self._omits_active = any(known[0][node] for node in set(readouts) - set(self._named))
        self._active_sets = [set(filter(fate.get, self._named)) for fate in known]

    def name(self, fate: FateKey, max_listed: int) -> str:
        """Return the name of a fate, with at most ``max_listed`` read-outs in each list."""
        if UNCLOSED in fate:
            return "undecided"
        levels = dict(zip(self._readouts, fate))
        active = [node for node in self._named if levels[node]]
        if not active:
            if len(self._named) == 1 or self._omits_active:
                return f"{listed(self._named, max_listed)} off"
            return "all read-outs off"
        oscillating = [node for node in active if levels[node] == OSCILLATES]
        constant = [
            node if self._tops[node] == 1 else f"{node}={levels[node]}"
            for node in active
            if levels[node] != OSCILLATES
        ]
        if constant == self._named and len(constant) == 1:
            return f"{constant[0]} on"
        parts = []
        if constant:
            parts.append(listed(constant, max_listed))
        if oscillating:
            parts.append(f"oscillating {listed(oscillating, max_listed)}")
        return " with ".join(parts) + self._contrast(set(active), max_listed)

    def _contrast(self, active: set[str], max_listed: int) -> str:
        """Return the words that separate a fate from those that have more active read-outs."""
        supersets = [other for other in self._active_sets if active < other]
        if not supersets:
            return ""
        if not self._omits_active:
            return " alone"
        extra = set().union(*supersets) - active
        lacking = listed((node for node in self._named if node in extra), max_listed)
        return f" without {lacking.replace(' and ', ' or ')}"


def rough_percent(share: float) -> str:
    """Round a share for a sentence.

    >>> rough_percent(0.7223), rough_percent(0.0136), rough_percent(0.996)
    ('72%', '1.4%', '99.6%')
    """
    return f"{share:.0%}" if 0.0995 <= share < 0.9945 else percent(share)
