"""Counts of the schedules with an outcome, by the speed of each node and each pair of nodes."""

from __future__ import annotations

from collections import Counter

import numpy as np

from .._jit import Array, kernel

#: (matrix, node, node, whether the outcome shows). The two nodes are equal for a node alone.
PairKey = tuple[int, int, int, int]


@kernel
def _count_pairs(rows: Array, hits: Array, pairs: Array, counts: Array) -> None:
    """Count the nodes that each pair of cells holds, with and without the outcome.

    Consecutive rows differ in few cells, so ``counts`` is written only where a cell changes.
    """
    hits_before = np.zeros(len(rows) + 1, np.int64)
    for i in range(len(rows)):
        hits_before[i + 1] = hits_before[i] + hits[i]
    for pair in range(len(pairs)):
        matrix = pairs[pair, 0]
        left = pairs[pair, 1]
        right = pairs[pair, 2]
        start = 0
        left_node = rows[0, left]
        right_node = rows[0, right]
        for i in range(1, len(rows) + 1):
            if i == len(rows) or rows[i, left] != left_node or rows[i, right] != right_node:
                shown = hits_before[i] - hits_before[start]
                counts[matrix, left_node, right_node, 1] += shown
                counts[matrix, left_node, right_node, 0] += i - start - shown
                if i < len(rows):
                    start = i
                    left_node = rows[i, left]
                    right_node = rows[i, right]


class MatrixCounts:
    """Counts over the fillings of one layout.

    A drawn filling is ``paired``: its rows are its o-blocks. A filling that stands for a class is
    not, and every two nodes in different columns of a matrix are counted.
    """

    def __init__(self, heights: tuple[tuple[int, ...], ...], n: int, paired: bool) -> None:
        """List the pairs of cells to count, for matrices of these heights on ``n`` nodes."""
        pairs = []
        start = 0
        for matrix, columns in enumerate(heights):
            cells = [(start + i, *divmod(i, columns[0])) for i in range(sum(columns))]
            for cell, column, row in cells:
                for other, other_column, other_row in cells:
                    together = column < other_column and (row == other_row or not paired)
                    if cell == other or together:
                        pairs.append((matrix, cell, other))
            start += len(cells)
        self._pairs = np.array(pairs, np.uint32).reshape(-1, 3)
        self.heights = heights
        self.paired = paired
        self._n = n
        self.counts: Counter[PairKey] = Counter()

    def add(self, rows: Array, hits: Array) -> None:
        nodes = np.arange(self._n)
        if rows.size < self._n**2:  # number only the nodes that occur, to keep the array small
            nodes, renumbered = np.unique(rows, return_inverse=True)
            rows = renumbered.reshape(rows.shape).astype(rows.dtype)
        counts = np.zeros((len(self.heights), len(nodes), len(nodes), 2), np.int64)
        _count_pairs(rows, hits, self._pairs, counts)
        seen = np.nonzero(counts)
        matrix, left, right, shown = seen
        low = np.minimum(nodes[left], nodes[right])
        high = np.maximum(nodes[left], nodes[right])
        keys = zip(matrix.tolist(), low.tolist(), high.tolist(), shown.tolist())
        for key, count in zip(keys, counts[seen].tolist()):
            self.counts[key] += count


class SlownessRows:
    """Counts over the members of a space of speeds, by the slowness of every node."""

    def __init__(self) -> None:
        #: Rows of slownesses; and for each row, how many schedules show the outcome, of how many.
        self.parts: list[tuple[Array, Array, Array]] = []

    def add(self, rows: Array, hits: Array) -> None:
        changed = (rows[1:] != rows[:-1]).any(axis=1)
        starts = np.flatnonzero([True, *changed.tolist()])
        shown = np.add.reduceat(hits.astype(np.int64), starts)
        self.parts.append((rows[starts], shown, np.diff(starts, append=len(rows))))
