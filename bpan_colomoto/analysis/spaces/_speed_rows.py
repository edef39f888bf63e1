"""The timings of some nodes of a ``Speeds``, as rows that a search can draw, weigh and change."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..._support._monitor import Monitor
from ...engines._jit import Array
from ...engines.runs._shrinking import moduli_of
from ...schedules._speeds import speeds_of
from ._speed_runs import chances_of

_ROWS_PER_BATCH = 2**18


class SpeedRows:
    """Rows with a column per node. An entry is the index of a slowness and phase of that node."""

    def __init__(self, slownesses: Sequence[tuple[int, ...]]) -> None:
        self.width = len(slownesses)
        self._slownesses = [np.array(choices, np.int64) for choices in slownesses]
        #: For each column, the chance of each entry, and its slowness.
        self.chances = [chances_of(choices) for choices in slownesses]
        self.moduli = moduli_of([speeds_of(choices) for choices in slownesses])
        self._dtype = np.min_scalar_type(self.moduli.shape[1])

    def fastest(self, count: int) -> Array:
        """Return copies of the row in which every node has its least slowness."""
        return np.zeros((count, self.width), self._dtype)

    def drawn(
        self, count: int, generator: np.random.Generator, monitor: Monitor | None = None
    ) -> Array:
        rows = self.fastest(count)
        for column in range(self.width):
            if monitor is not None:
                monitor.tick()
            rows[:, column] = self.drawn_column(column, count, generator)
        return rows

    def drawn_column(self, column: int, count: int, generator: np.random.Generator) -> Array:
        """Draw entries of one column: a slowness evenly, and then a phase evenly."""
        slownesses = self._slownesses[column]
        chosen = generator.integers(len(slownesses), size=count)
        phases = (generator.random(count) * slownesses[chosen]).astype(np.int64)
        entries: Array = (slownesses.cumsum() - slownesses)[chosen] + phases
        return entries

    def count(self, columns: Sequence[int]) -> int:
        """Count the combinations of entries in some columns."""
        return math.prod(len(self.chances[column]) for column in columns)

    def every(self, columns: Sequence[int]) -> Iterator[Array]:
        """Yield batches of rows, with every combination of entries in some columns."""
        shape = [1, *(len(self.chances[column]) for column in columns)]
        total = math.prod(shape)
        for first in range(0, total, _ROWS_PER_BATCH):
            ranks = np.arange(first, min(first + _ROWS_PER_BATCH, total), dtype=np.int64)
            rows = self.fastest(len(ranks))
            for column, entries in zip(columns, np.unravel_index(ranks, shape)[1:]):
                rows[:, column] = entries
            yield rows

    def weights(self, rows: Array, columns: Sequence[int]) -> Array:
        """Return the chance of each row's entries in some columns."""
        weights = np.ones(len(rows))
        for column in columns:
            weights *= self.chances[column][rows[:, column]]
        return weights

    def simplest_first(self, rows: Array) -> Array:
        """Return the order of some rows: by how many nodes are slowed, and then by how much."""
        n_slowed = np.zeros(len(rows), np.int64)
        total_slowness = np.zeros(len(rows), np.int64)
        for moduli, entries in zip(self.moduli, rows.T):
            n_slowed += moduli[entries] > moduli[0]
            total_slowness += moduli[entries]
        return np.lexsort([total_slowness, n_slowed])
