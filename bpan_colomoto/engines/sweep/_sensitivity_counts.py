"""Counting, for sensitivity, how each node and each pair is timed."""

from __future__ import annotations

from collections import Counter

import numpy as np

from .._jit import Array, kernel

#: (matrix, node, node, whether the outcome shows). The two nodes are equal for a node alone.
PairKey = tuple[int, int, int, int]


@kernel
def _count_pairs(rows: Array, hits: Array, pairs: Array, counts: Array) -> None:
    """Count what the cells of each pair hold. Consecutive rows differ in few cells, so each pair
    of cells keeps a count going, and ``counts`` is touched only where a cell changes."""
    hits_before = np.zeros(len(rows) + 1, np.int64)
    for i in range(len(rows)):
        hits_before[i + 1] = hits_before[i] + hits[i]
    for p in range(len(pairs)):
        matrix, left, right = pairs[p, 0], pairs[p, 1], pairs[p, 2]
        start = 0
        a, b = rows[0, left], rows[0, right]
        for i in range(1, len(rows) + 1):
            if i == len(rows) or rows[i, left] != a or rows[i, right] != b:
                shown = hits_before[i] - hits_before[start]
                counts[matrix, a, b, 1] += shown
                counts[matrix, a, b, 0] += i - start - shown
                if i < len(rows):
                    start, a, b = i, rows[i, left], rows[i, right]


class MatrixCounts:
    """Counts over the fillings of one layout.

    A drawn filling is ``paired``: its rows are its o-blocks. A filling that stands for a class is
    not, and every two nodes in different columns of a matrix are counted.
    """

    def __init__(self, heights: tuple[tuple[int, ...], ...], n: int, paired: bool) -> None:
        pairs, start = [], 0
        for matrix, columns in enumerate(heights):
            cells = [(start + i, *divmod(i, columns[0])) for i in range(sum(columns))]
            pairs += [
                (matrix, a, b)
                for a, column, row in cells
                for b, other_column, other_row in cells
                if a == b or (column < other_column and (row == other_row or not paired))
            ]
            start += len(cells)
        self._pairs = np.array(pairs, np.uint32).reshape(-1, 3)
        self._matrices, self._n = len(heights), n
        self.counts: Counter[PairKey] = Counter()

    def add(self, rows: Array, hits: Array) -> None:
        nodes = np.arange(self._n)
        if rows.size < self._n**2:  # number only the nodes that occur, to keep the array small
            nodes, places = np.unique(rows, return_inverse=True)
            rows = places.reshape(rows.shape).astype(rows.dtype)
        counts = np.zeros((self._matrices, len(nodes), len(nodes), 2), np.int64)
        _count_pairs(rows, hits, self._pairs, counts)
        matrix, a, b, shown = seen = np.nonzero(counts)
        low, high = np.minimum(nodes[a], nodes[b]), np.maximum(nodes[a], nodes[b])
        sensitivity_counts = zip(matrix.tolist(), low.tolist(), high.tolist(), shown.tolist())
        for key, count in zip(sensitivity_counts, counts[seen].tolist()):
            self.counts[key] += count


class SlownessRows:
    """Counts over the members of a space of speeds, by the slowness of every node."""

    def __init__(self) -> None:
        #: Rows of slownesses; and for each row, how many schedules show the outcome, of how many.
        self.parts: list[tuple[Array, Array, Array]] = []

    def add(self, rows: Array, hits: Array) -> None:
        starts = np.flatnonzero([True, *(rows[1:] != rows[:-1]).any(axis=1).tolist()])
        shown = np.add.reduceat(hits.astype(np.int64), starts)
        self.parts.append((rows[starts], shown, np.diff(starts, append=len(rows))))
