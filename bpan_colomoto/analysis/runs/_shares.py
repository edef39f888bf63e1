"""The share of each fate among the runs that were simulated."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..._support._monitor import Monitor
from ..._support._shares import interval
from ...engines._jit import Array
from ...schedules._checked_space import CheckedSpace
from ..spaces._binding import run_space_of
from ..spaces._reduced_model import MARKS, FateKey
from ._counting import DistinctEnds, RunCounter
from ._fit_spread import widened
from ._results import EndRows, results_of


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
    """Return a row for each fate of a run, of a synchronous run, or in ``also``.

    The commonest comes first.
    """
    firsts: dict[FateKey, tuple[int, int]] = {}
    for ends, first in zip(distinct.ends.tolist(), distinct.firsts):
        firsts.setdefault(counter.reduced.fate(ends), first)
    total = float(distinct.weights.sum())

    def bounds(share: float) -> tuple[float, float]:
        if counter.draws is not None:
            return interval(round(share * total), round(total))
        if counter.complete:
            return share, share
        simulated = total / counter.total_weight
        return share * simulated, 1 - (1 - share) * simulated

    fates, shares, synchronous = zip(*_fate_rows(counter, distinct, also))

    def predict(population: CheckedSpace, draws: int, seed: int) -> Array:
        repeated = RunCounter(run_space_of(population, counter.reduced), draws, seed)
        rows = _fate_rows(repeated, repeated.finish(Monitor()).distinct(), ())
        predicted = {fate: share for fate, share, _ in rows}
        return np.array([predicted.get(fate, 0.0) for fate in fates])

    intervals = np.array([bounds(share) for share in shares]).T
    space = counter.run_space.space
    low, high = widened(space, counter.done, np.array(shares), intervals, predict).tolist()
    return list(map(Share, fates, shares, low, high, synchronous, map(firsts.get, fates)))


def synchronous_shares(counter: RunCounter, distinct: DistinctEnds) -> dict[FateKey, float]:
    """Return the share of each fate among the synchronous runs."""
    return {fate: share for fate, _, share in _fate_rows(counter, distinct, ()) if share}


def end_rows(
    counter: RunCounter, distinct: DistinctEnds, mutant: int = 0
) -> tuple[EndRows, EndRows]:
    """Return the ends of the runs, and of the synchronous runs from the same initial states."""

    def rows(ends: Array, weights: Array) -> EndRows:
        return EndRows(np.full(len(ends), mutant), counter.reduced.levels(ends), weights)

    beside = counter.synchronous.distinct() if counter.synchronous else distinct
    weights = np.ones(1) if counter.reduced.start_count == 1 else beside.weights
    return rows(distinct.ends, distinct.weights), rows(beside.synchronous[: len(weights)], weights)


def _fate_rows(
    counter: RunCounter, distinct: DistinctEnds, also: Iterable[FateKey]
) -> Iterable[tuple[FateKey, float, float]]:
    """Return each fate with its share of the runs, and of the synchronous runs."""
    runs, synchronous = end_rows(counter, distinct)
    codes = {mark: code for code, mark in MARKS.items()}
    levels = np.array([[codes.get(str(end), end) for end in fate] for fate in also], np.int16)
    nothing = np.zeros(len(levels), np.int64)
    unseen = EndRows(nothing, levels.reshape(-1, len(counter.reduced.readouts)), nothing)
    results = results_of([runs, unseen], [synchronous], np.array([counter.draws is None]))
    fates = [tuple(MARKS.get(code, code) for code in row) for row in results.levels.tolist()]
    return zip(fates, results.share.tolist(), results.synchronous.tolist())
