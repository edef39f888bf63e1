"""The shares of the fates of one model, or of many mutants, in arrays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...engines._jit import Array
from ..spaces._reduced_model import MARKS


class EndRows(NamedTuple):
    """Rows of a mutant's place, a level or a mark's code for each read-out, and a weight."""

    places: Array
    levels: Array
    weights: Array


class Results(NamedTuple):
    """For each of some mutants a row per fate, commonest first."""

    #: How many rows each has, and whether all its runs were followed.
    counts: Array
    exact: Array
    levels: Array
    share: Array
    synchronous: Array

    @property
    def owners(self) -> Array:
        """The place of each row's mutant."""
        return np.repeat(np.arange(len(self.counts)), self.counts)

    def sums(self, values: Array) -> Array:
        """For each mutant, the sum of some values of its rows."""
        return np.bincount(self.owners, values, len(self.counts))

    def rows_of(self, places: Array) -> Array:
        counts, firsts = self.counts[places], (self.counts.cumsum() - self.counts)[places]
        rows: Array = np.arange(counts.sum()) + np.repeat(firsts - counts.cumsum() + counts, counts)
        return rows

    def only(self, places: Array) -> Results:
        rows = self.rows_of(places)
        return Results(self.counts[places], self.exact[places], *(own[rows] for own in self[2:]))


def results_of(runs: Sequence[EndRows], beside: Sequence[EndRows], exact: Array) -> Results:
    """From the ends of the runs, and of the synchronous ones beside them."""
    places, levels, weights = map(np.concatenate, zip(*runs, *beside))
    own = np.arange(len(places)) < sum(len(rows.places) for rows in runs)
    codes = np.arange(min(MARKS), levels.max(initial=0) + 1).tolist()
    as_text = np.array([str(MARKS.get(code, code)) for code in codes]).argsort().argsort()
    order = np.lexsort([*as_text.astype(np.uint16)[levels.T[::-1] - min(MARKS)], places])
    places, levels, weights, own = places[order], levels[order], weights[order], own[order]
    first = np.append(True, (np.diff(places) != 0) | np.diff(levels, axis=0).any(axis=1))
    share, synchronous = (
        np.bincount(first.cumsum() - 1, part) / np.bincount(places, part)[places[first]]
        for part in (weights * own, weights * ~own)
    )
    order = np.lexsort([-synchronous, -share, places[first]])
    counts = np.bincount(places[first])
    return Results(counts, exact, levels[first][order], share[order], synchronous[order])


def concatenated(results: Sequence[Results]) -> Results:
    return Results(*map(np.concatenate, zip(*results)))
