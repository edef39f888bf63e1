"""Levels as bits.

Rules read and give *thresholds*: item ``k - 1`` says "level ≥ k" (the van Ham encoding). Engines
hold a level as a binary *word*, which is shorter. Both are one bit for a Boolean node.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ._circuit import FALSE, TRUE, Builder


def constant_thresholds(level: int, top: int) -> list[int]:
    """The thresholds of a known level."""
    return [TRUE if level >= k else FALSE for k in range(1, top + 1)]


def threshold(thresholds: Sequence[int], k: int) -> int:
    """The literal for "level ≥ k", for any integer k."""
    if k <= 0:
        return TRUE
    return thresholds[k - 1] if k <= len(thresholds) else FALSE


def exactly(gates: Builder, thresholds: Sequence[int], level: int) -> int:
    """The literal for one level."""
    return gates.both(threshold(thresholds, level), threshold(thresholds, level + 1) ^ 1)


def thresholds_of_word(gates: Builder, word: Sequence[int], top: int) -> list[int]:
    """Decode a word. A code past ``top`` reads as ``top``."""
    return [gates.at_least(word, k) for k in range(1, top + 1)]


def word_of_thresholds(gates: Builder, thresholds: Sequence[int]) -> list[int]:
    """Encode a level. Bit i is set on runs of 2**i levels."""

    def runs(size: int) -> Iterator[int]:
        for low in range(size, len(thresholds) + 1, 2 * size):
            yield gates.both(thresholds[low - 1], threshold(thresholds, low + size) ^ 1)

    return [gates.any_of(runs(1 << i)) for i in range(len(thresholds).bit_length())]


def one_level_towards(
    gates: Builder, bits: Sequence[int], level: Sequence[int], target: Sequence[int]
) -> list[int]:
    """The stepwise update: bit k becomes ``(target ≥ k & bit k-1) | bit k+1``.

    Bit k-1 is taken from ``level``, which is what ``bits`` are read as. The two differ only in an
    impossible code.
    """
    return [
        gates.either(gates.both(wanted, threshold(level, k - 1)), threshold(bits, k + 1))
        for k, wanted in enumerate(target, 1)
    ]
