"""The uncertainty of a share that comes from a sample."""

from __future__ import annotations

import math

_Z = 1.959963984540054


def interval(hits: int, draws: int) -> tuple[float, float]:
    """Return Wilson's 95% confidence interval for a share.

    >>> [round(bound, 4) for bound in interval(10, 100)]
    [0.0552, 0.1744]
    """
    if not draws:
        return math.nan, math.nan
    centre = (hits + _Z**2 / 2) / (draws + _Z**2)
    margin = _Z * math.sqrt(hits * (draws - hits) / draws + _Z**2 / 4) / (draws + _Z**2)
    low = centre - margin if hits else 0.0
    high = centre + margin if hits < draws else 1.0
    return low, high
