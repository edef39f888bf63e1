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
from ._question import Question

_TIMINGS, _ROUNDS_IN_A_TURN, _ROUNDS_TO_A_RESTART = 1024, 12, 400
#: The part of the timings that the best replace in a round, and how fast a weight grows.
_REPLACED, _GROWTH = 0.1, 0.4


def local_search(
    question: Question, some: Sequence[int], generator: np.random.Generator, monitor: Monitor
) -> Iterator[Array | None]:
    """Yield None until it has a timing under which some observations hold, which may be never."""

    def failures(timings: Array) -> Array:
        return ~np.array([question.holds([i], timings, monitor) for i in some]).T

    for step in itertools.count():
        if step % _ROUNDS_TO_A_RESTART == 0:
            timings = question.drawn(_TIMINGS, generator)
            failed, weights = failures(timings), np.ones(len(some))
        if not failed.any(axis=1).all():
            break
        rates = generator.choice([1, 2, 5], (_TIMINGS, 1)) / max(1, len(question.nodes))
        redrawn = generator.random(timings.shape) < rates
        crossed = (generator.random(timings.shape) < 0.3) & (generator.random((_TIMINGS, 1)) < 0.3)
        changed = np.where(redrawn, question.drawn(_TIMINGS, generator), timings)
        changed = np.where(crossed, generator.permutation(timings), changed)
        own = failures(changed)
        kept = own @ weights <= failed @ weights
        timings[kept], failed[kept] = changed[kept], own[kept]
        order, count = (failed @ weights).argsort(kind="stable"), int(_REPLACED * _TIMINGS)
        timings[order[-count:]] = timings[order[:count]]
        failed[order[-count:]] = failed[order[:count]]
        weights *= 1 + _GROWTH * failed.mean(axis=0)
        weights = 0.99 * weights / weights.mean() + 0.01
        if step % _ROUNDS_IN_A_TURN == 0:
            yield None
    yield np.array(timings[failed.sum(axis=1).argmin()])
