"""The uncertainty that a sampled fit adds to the shares that it predicts.

The schedules of the fit come from independent populations. The question is asked again under each
population alone, and the spread of the answers estimates the error of the whole sample.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...engines._jit import Array
from ...engines.runs._lanes import LANES
from ...schedules._checked_space import CheckedSpace

#: Gives the shares in some rows of a table, from a space, a number of draws and a seed.
Prediction = Callable[[CheckedSpace, int, int], Array]
#: The repeats take seeds that users do not, so that their draws are independent of the call's.
_FIRST_SEED = 2**40


def widened(
    space: CheckedSpace, draws: int, shares: Array, bounds: Array, predict: Prediction
) -> Array:
    """Widen the 95% intervals of some shares. ``bounds`` has a row of lows and a row of highs.

    They stay as they are unless the space is a sampled fit.
    """
    populations = space.populations
    if populations is None:
        return bounds
    if not populations:
        return np.array([np.zeros(len(shares)), np.ones(len(shares))])
    draws_each = max(LANES, draws // len(populations))
    predictions = np.array(
        [predict(part, draws_each, seed) for seed, (part, _) in enumerate(populations, _FIRST_SEED)]
    )
    weights = np.array([weight for _, weight in populations])
    # The jackknife: how far the weighted mean moves when each population is left out.
    others = np.array([np.delete(weights, i).sum() for i in range(len(weights))])
    shifts = (weights / others)[:, None] * (predictions - weights @ predictions / weights.sum())
    freedom = len(populations) - 1
    variance = (shifts**2).sum(axis=0) * freedom / len(populations)
    student = 1.96 + 2.37 / freedom + 3.8 / freedom**2  # the 97.5% quantile of Student's t
    below, above = np.sqrt((bounds - shares) ** 2 + student**2 * variance)
    widest: Array = np.clip([shares - below, shares + above], 0, 1)
    return widest
