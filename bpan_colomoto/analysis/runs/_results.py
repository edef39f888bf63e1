"""The shares of the fates of one model or of many mutants, in arrays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...engines._jit import Array
from ..spaces._reduced_model import MARKS


class EndRows(NamedTuple):
    """Weighted ends of runs, as parallel arrays. The same end may have several rows."""

    #: The index of each row's mutant.
    mutants: Array
    #: For each read-out, a level or the code of a mark.
    levels: Array
    weights: Array


class FateResults(NamedTuple):
    """The fates of some mutants: for each mutant in turn, a row per fate, commonest first."""

    #: For each mutant: its number of rows, and whether all its runs were simulated.
    counts: Array
    exact: Array
    #: For each row: the fate, and its share of the runs and of the synchronous runs.
    levels: Array
    share: Array
    synchronous: Array

    @property
    def owners(self) -> Array:
        """The index of each row's mutant."""
        return np.repeat(np.arange(len(self.counts)), self.counts)

    def sums(self, values: Array) -> Array:
        """Sum one value per row over the rows of each mutant."""
        return np.bincount(self.owners, values, len(self.counts))

    def rows_of(self, mutants: Array) -> Array:
        """Return the indices of the rows of some mutants, one mutant after another."""
        counts = self.counts[mutants]
        first_rows = (self.counts.cumsum() - self.counts)[mutants]
        first_outputs = counts.cumsum() - counts
        rows: Array = np.arange(counts.sum()) + np.repeat(first_rows - first_outputs, counts)
        return rows

    def only(self, mutants: Array) -> FateResults:
        """Return the results of some of the mutants."""
        rows = self.rows_of(mutants)
        return FateResults(
            self.counts[mutants],
            self.exact[mutants],
            self.levels[rows],
            self.share[rows],
            self.synchronous[rows],
        )


def results_of(
    runs: Sequence[EndRows], synchronous_runs: Sequence[EndRows], exact: Array
) -> FateResults:
    """Sum the weights of equal ends into shares. Fates of equal shares are in the order of text."""
    mutants, levels, weights = map(np.concatenate, zip(*runs, *synchronous_runs))
    is_synchronous = np.arange(len(mutants)) >= sum(len(rows.mutants) for rows in runs)

    codes = range(min(MARKS), int(levels.max(initial=0)) + 1)
    texts = np.array([str(MARKS.get(code, code)) for code in codes])
    text_ranks = texts.argsort().argsort().astype(np.uint16)
    order = np.lexsort([*text_ranks[levels.T[::-1] - min(MARKS)], mutants])
    mutants = mutants[order]
    levels = levels[order]
    weights = weights[order]
    is_synchronous = is_synchronous[order]

    is_new_fate = np.append(True, (np.diff(mutants) != 0) | np.diff(levels, axis=0).any(axis=1))
    fate_of_row = is_new_fate.cumsum() - 1
    mutant_of_fate = mutants[is_new_fate]

    def shares(row_weights: Array) -> Array:
        totals = np.bincount(mutants, row_weights)
        fractions: Array = np.bincount(fate_of_row, row_weights) / totals[mutant_of_fate]
        return fractions

    share = shares(np.where(is_synchronous, 0, weights))
    synchronous = shares(np.where(is_synchronous, weights, 0))
    order = np.lexsort([-synchronous, -share, mutant_of_fate])
    counts = np.bincount(mutant_of_fate)
    return FateResults(counts, exact, levels[is_new_fate][order], share[order], synchronous[order])


def concatenated(results: Sequence[FateResults]) -> FateResults:
    return FateResults(*map(np.concatenate, zip(*results)))
