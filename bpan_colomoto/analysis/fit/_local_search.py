"""Looking for timings that explain many observations, among timings that nearly do.

Timings are changed and crossed, and a change is kept unless it fails more. An observation weighs
the more the longer most timings have failed it, which leads out of dead ends. This finds fits that
the populations miss, but it tells nothing of their share.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from ..._support._monitor import Monitor
from ...engines._jit import Array
from ._problem import FitProblem

_ROUNDS_TO_A_RESTART = 400
#: The fraction of the timings that the best replace in a round, and how fast a weight grows.
_REPLACED = 0.1
_GROWTH = 0.4


def local_search(
    problem: FitProblem,
    subset: Sequence[int],
    size: int,
    generator: np.random.Generator,
    monitor: Monitor,
) -> Iterator[tuple[Array, Array]]:
    """Evolve ``size`` timings for ever. After each round, yield the best and where it fails."""
    rows = problem.rows
    n_replaced = int(_REPLACED * size)
    for round_number in itertools.count():
        if round_number % _ROUNDS_TO_A_RESTART == 0:
            timings = rows.drawn(size, generator)
            failed = ~problem.each_holds(subset, timings, monitor).T
            weights = np.ones(len(subset))
        best = failed.sum(axis=1).argmin()
        yield timings[best].copy(), failed[best].copy()

        rates = generator.choice([1, 2, 5], (size, 1)) / max(1, rows.width)
        redrawn = generator.random(timings.shape) < rates
        crossed = (generator.random(timings.shape) < 0.3) & (generator.random((size, 1)) < 0.3)
        changed = np.where(redrawn, rows.drawn(size, generator), timings)
        changed = np.where(crossed, generator.permutation(timings), changed)
        changed_failed = ~problem.each_holds(subset, changed, monitor).T
        kept = changed_failed @ weights <= failed @ weights
        timings[kept] = changed[kept]
        failed[kept] = changed_failed[kept]

        order = (failed @ weights).argsort(kind="stable")
        timings[order[-n_replaced:]] = timings[order[:n_replaced]]
        failed[order[-n_replaced:]] = failed[order[:n_replaced]]
        weights *= 1 + _GROWTH * failed.mean(axis=0)
        weights = 0.99 * weights / weights.mean() + 0.01
