"""Looking for one timing that fits, among timings that nearly do.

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

_TIMINGS = 1024
_ROUNDS_IN_A_TURN = 12
_ROUNDS_TO_A_RESTART = 400
#: The part of the timings that the best replace in a round, and how fast a weight grows.
_REPLACED = 0.1
_GROWTH = 0.4


def local_search(
    problem: FitProblem, subset: Sequence[int], generator: np.random.Generator, monitor: Monitor
) -> Iterator[Array | None]:
    """Yield None until it has a timing under which some observations hold, which may be never."""

    def failures(timings: Array) -> Array:
        return ~np.array([problem.holds([i], timings, monitor) for i in subset]).T

    for step in itertools.count():
        if step % _ROUNDS_TO_A_RESTART == 0:
            timings = problem.drawn(_TIMINGS, generator)
            failed = failures(timings)
            weights = np.ones(len(subset))
        if not failed.any(axis=1).all():
            break
        rates = generator.choice([1, 2, 5], (_TIMINGS, 1)) / max(1, len(problem.nodes))
        redrawn = generator.random(timings.shape) < rates
        crossed = (generator.random(timings.shape) < 0.3) & (generator.random((_TIMINGS, 1)) < 0.3)
        changed = np.where(redrawn, problem.drawn(_TIMINGS, generator), timings)
        changed = np.where(crossed, generator.permutation(timings), changed)
        own = failures(changed)
        kept = own @ weights <= failed @ weights
        timings[kept] = changed[kept]
        failed[kept] = own[kept]
        order = (failed @ weights).argsort(kind="stable")
        count = int(_REPLACED * _TIMINGS)
        timings[order[-count:]] = timings[order[:count]]
        failed[order[-count:]] = failed[order[:count]]
        weights *= 1 + _GROWTH * failed.mean(axis=0)
        weights = 0.99 * weights / weights.mean() + 0.01
        if step % _ROUNDS_IN_A_TURN == 0:
            yield None
    yield np.array(timings[failed.sum(axis=1).argmin()])
