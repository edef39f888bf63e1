"""Attractors merged by their phenotypes on the read-outs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._support._words import OSCILLATES, STAR_CODE
from ...display._render import Shown
from ...display._report import Report
from ...engines._jit import Array
from ...model._readouts import checked_readouts
from ._attractors import Attractors, basin_column

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes


def distinct(levels: Array) -> tuple[Array, Array]:
    """Return the distinct rows of a matrix of levels, ascending, and each row's index in them."""
    codes = np.ascontiguousarray(levels, ">i2")  # so that bytes sort as levels do, with * last
    keys = codes.view(f"V{2 * codes.shape[1]}").ravel()
    _, first_rows, indices = np.unique(keys, return_index=True, return_inverse=True)
    return levels[first_rows], indices


def summed(groups: Array, values: Array, n_groups: int) -> Array:
    """Sum whole numbers by group, given the index of the group of each value."""
    return np.bincount(groups, values, n_groups).astype(np.int64)


def phenotype_of(nodes: Sequence[str], levels: Array) -> dict[str, Any]:
    """Turn a row of a matrix of levels into a mapping, with "*" for an oscillating node."""
    return {
        node: OSCILLATES if level == STAR_CODE else level
        for node, level in zip(nodes, levels.tolist())
    }


class MergedAttractors(Shown):
    """Attractors merged into one row for each of their phenotypes on the read-outs."""

    def __init__(self, attractors: Attractors, readouts: Iterable[str]) -> None:
        self.attractors = attractors
        self.readouts = checked_readouts(attractors.scheduled.system.net, readouts)
        levels, steady = attractors.levels(self.readouts)
        self.levels, rows = distinct(levels)
        n_rows = len(self.levels)
        #: How many attractors each row has.
        self.counts = np.bincount(rows, minlength=n_rows)
        #: Whether all the attractors of each row are steady.
        self.steady = summed(rows, steady, n_rows) == self.counts
        found = attractors.found
        self.basins = None if found.basins is None else summed(rows, found.basins, n_rows)
        self.arrivals = None if found.arrivals is None else summed(rows, found.arrivals, n_rows)

    def phenotype(self, row: int) -> dict[str, Any]:
        return phenotype_of(self.readouts, self.levels[row])

    def to_frame(self) -> pandas.DataFrame:
        from ...display._frames import joined, matrix_columns

        description = {
            "attractors": self.counts,
            "steady": self.steady,
            "basin": basin_column(self.basins, len(self.levels)),
        }
        levels = matrix_columns(self.readouts, self.levels)
        return joined(description, levels, yielding=[1], complete=self.attractors.complete)

    def plot(self) -> Axes:
        from . import _plots

        return _plots.merged(self)

    def _report(self) -> Report:
        from ._attractor_views import merged_report

        return merged_report(self)
