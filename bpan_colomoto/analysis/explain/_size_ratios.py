"""The ratio of each node and each pair by o-block size: one way to build it for each kind of space.

A sweep of attractors and a count of runs both feed these two.
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from ...engines.sweep._sensitivity_counts import MatrixCounts
from ..spaces._periods import Slownesses
from ._contrasts import MIXED, BySize, Ratio, pooled

#: A node with one of its slownesses.
Trait = tuple[str, int]


class OblockCounts:
    """Sums the counts of tasks in a ``ScheduleSpace``, by pair of nodes and size of o-block."""

    def __init__(self, names: Sequence[str]) -> None:
        """``names`` has the nodes in the order in which fillings number them."""
        self._names = names
        self._weights: Counter[tuple[int, int, int, int]] = Counter()

    def add(self, matrices: MatrixCounts, weight: int) -> None:
        """Add the counts of some fillings, each of which represents ``weight`` schedules."""
        for (matrix, first, second, hit), count in matrices.counts.items():
            heights = matrices.heights[matrix]
            # Within a class, a node shares its o-block with each node of another column in turn.
            partners = 1 if first == second or matrices.paired else heights[0]
            self._weights[first, second, len(heights), hit] += count * weight // partners

    def by_size(self, nodes: Sequence[str]) -> BySize:
        """Return the ratios, with each pair named in the order of ``nodes``."""
        position = {node: i for i, node in enumerate(nodes)}
        ratios: BySize = {}
        for first, second, size, _ in sorted(self._weights):
            names = {self._names[first], self._names[second]}
            hits = self._weights[first, second, size, 1]
            misses = self._weights[first, second, size, 0]
            sizes = ratios.setdefault(tuple(sorted(names, key=position.__getitem__)), {})
            sizes[size] = Ratio(hits, hits + misses)
        return ratios


def by_slowness(
    choices: Mapping[str, Slownesses], ratio_of: Callable[[Sequence[Trait]], Ratio | None]
) -> BySize:
    """Return the ratios in ``Speeds``, where the size of a node's o-block is its slowness.

    ``ratio_of`` gives the ratio among the schedules with one or two traits, or None to omit it.
    """
    slow_traits = {node: [(node, k) for k in choices[node] if k > 1] for node in choices}
    ratios: BySize = {}
    for first, second in itertools.combinations_with_replacement(choices, 2):
        nodes = (first,) if first == second else (first, second)
        for traits in itertools.product(*(slow_traits[node] for node in nodes)):
            ratio = ratio_of(traits)
            if ratio is not None:
                slowness = traits[0][1]
                size = slowness if traits[-1][1] == slowness else MIXED
                sizes = ratios.setdefault(nodes, {})
                sizes[size] = pooled(sizes[size], ratio) if size in sizes else ratio
    return ratios
