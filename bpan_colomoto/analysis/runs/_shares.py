"""The share of each fate among the runs that were followed."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..._support._shares import interval
from ...engines._jit import Array
from ..spaces._reduced_model import FateKey
from ._counting import DistinctEnds, RunCounter


class Share(NamedTuple):
    """One fate, with its share of the runs and of the synchronous ones."""

    fate: FateKey
    share: float
    low: float
    high: float
    synchronous: float
    #: The group and the number of the first run with this fate.
    first: tuple[int, int] | None


def shares_of(
    counter: RunCounter, distinct: DistinctEnds, also: Iterable[FateKey] = ()
) -> list[Share]:
    """A row for each fate of a run, of a synchronous run, or in ``also``; the commonest first."""
    fate, weights = counter.reduced.fate, distinct.weights.tolist()
    own: dict[FateKey, float] = {}
    firsts: dict[FateKey, tuple[int, int]] = {}
    for ends, weight, first in zip(distinct.ends.tolist(), weights, distinct.firsts):
        key = fate(ends)
        own[key] = own.get(key, 0) + weight
        firsts.setdefault(key, first)
    total, beside = sum(weights), synchronous_shares(counter, distinct)

    def bounds(weight: float) -> tuple[float, float]:
        if counter.draws is not None:
            return interval(round(weight), round(total))
        if counter.complete:
            return weight / total, weight / total
        return weight / counter.total_weight, 1 - (total - weight) / counter.total_weight

    rows = [
        Share(
            key,
            own.get(key, 0) / total,
            *bounds(own.get(key, 0)),
            beside.get(key, 0.0),
            firsts.get(key),
        )
        for key in dict.fromkeys([*own, *beside, *also])
    ]
    return sorted(rows, key=lambda row: (-row.share, -row.synchronous, [*map(str, row.fate)]))


def synchronous_ends(counter: RunCounter, distinct: DistinctEnds) -> tuple[Array, Array]:
    """The ends of the synchronous runs from the same starts, with their weights."""
    distinct = counter.synchronous.distinct() if counter.synchronous else distinct
    weights = np.ones(1) if counter.reduced.start_count == 1 else distinct.weights
    return distinct.synchronous[: len(weights)], weights


def synchronous_shares(counter: RunCounter, distinct: DistinctEnds) -> dict[FateKey, float]:
    ends, weights = (part.tolist() for part in synchronous_ends(counter, distinct))
    sums: dict[FateKey, float] = {}
    for key, weight in zip(map(counter.reduced.fate, ends), weights):
        sums[key] = sums.get(key, 0) + weight
    total = sum(weights)
    return {key: weight / total for key, weight in sums.items()}
