"""From what tasks count to the ratio of each node and pair, by the size of its o-block."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Sequence
from functools import cache

import numpy as np

from ...engines._jit import Array
from ...engines.sweep._sensitivity_counts import MatrixCounts, SlownessRows
from ...engines.sweep._speeds import period_of
from ..spaces._attractor_space import AttractorSpace, ScheduleGroup
from ..spaces._family_attractors import FamilyAttractorSpace, ShapeGroup
from ..spaces._periods import PeriodWeight, Slownesses, by_period, raised
from ..spaces._speed_attractors import SlownessGroup, SpeedAttractorSpace
from ..sweep._sweeper import TaskResult
from ._contrasts import MIXED, Ratio

BySize = dict[tuple[str, ...], dict[int, Ratio]]
#: Slownesses that some idle nodes must have, each with that node's choices.
_Forced = tuple[tuple[Slownesses, int], ...]
_ROWS_AT_ONCE = 4096


def sweep_contrasts(plan: AttractorSpace) -> _ByMatrix | _BySlowness:
    if isinstance(plan, SpeedAttractorSpace):
        return _BySlowness(plan)
    assert isinstance(plan, FamilyAttractorSpace)
    return _ByMatrix(plan)


class _ByMatrix:
    """Sums what tasks count in a ``ScheduleSpace``, by pair of nodes and size of o-block."""

    def __init__(self, plan: FamilyAttractorSpace) -> None:
        self._names = plan.family.names
        self._counts: Counter[tuple[int, int, int, int]] = Counter()

    def add(self, result: TaskResult) -> None:
        group, sensitivity_counts = result.group, result.counts.sensitivity_counts
        assert isinstance(group, ShapeGroup) and isinstance(sensitivity_counts, MatrixCounts)
        heights = group.layout.heights
        for (matrix, a, b, hit), count in sensitivity_counts.counts.items():
            # In a class, a node shares its row with each of another column's nodes in turn.
            rows = heights[matrix][0] if a != b and group.key is None else 1
            self._counts[a, b, len(heights[matrix]), hit] += count * group.represents.weight // rows

    def by_size(self, nodes: Sequence[str]) -> BySize:
        names, place = self._names, {node: i for i, node in enumerate(nodes)}
        found: BySize = {}
        for a, b, size, _ in sorted(self._counts):
            pair = tuple(sorted({names[a], names[b]}, key=place.__getitem__))
            hits, misses = self._counts[a, b, size, 1], self._counts[a, b, size, 0]
            found.setdefault(pair, {})[size] = Ratio(hits, hits + misses)
        return found


class _BySlowness:
    """Layout: a *trait* is a listed node with one of its slownesses above 1, and trait 0 always
    holds. A table has, for each two traits, the weight that shows the outcome and all the weight.

    Idle nodes are listed only in a sample. Otherwise there is a table for each period of the listed
    nodes and each period of the whole, and the idle nodes' weight is multiplied in at the end.
    """

    def __init__(self, plan: SpeedAttractorSpace) -> None:
        self._plan = plan
        self._listed: list[str] = []
        self._traits: list[tuple[int, int]] = []
        self._tables: dict[tuple[int, int], Array] = {}
        self._group: ScheduleGroup | None = None
        self._parts: list[tuple[Array, Array, Array]] = []
        self._rows = 0

    def add(self, result: TaskResult) -> None:
        assert isinstance(result.counts.sensitivity_counts, SlownessRows)
        if self._group is None:
            exact = isinstance(result.group, SlownessGroup)
            self._listed = self._plan.listed if exact else [*self._plan.choices]
            choices = enumerate(self._plan.choices[node] for node in self._listed)
            self._traits = [(place, k) for place, own in choices for k in own if k > 1]
        if result.group is not self._group or self._rows > _ROWS_AT_ONCE:
            self._flush()
        self._group = result.group
        self._parts += result.counts.sensitivity_counts.parts
        self._rows += sum(len(rows) for rows, _, _ in result.counts.sensitivity_counts.parts)

    def _flush(self) -> None:
        if self._group is None:
            return
        rows, shown, total = map(np.concatenate, zip(*self._parts))
        self._parts, self._rows = [], 0
        places, slowness = np.array(self._traits, int).reshape(-1, 2).T
        has = np.column_stack([np.ones(len(rows)), rows[:, places] == slowness])
        table = np.stack([(has.T * counts) @ has for counts in (shown, total)]).astype(np.int64)
        key, group = (1, 1), self._group
        if isinstance(group, SlownessGroup):
            key = period_of(group.sizes), group.period
            table = table.astype(object) * (group.represents.weight // group.idle.weight)
        self._tables[key] = self._tables.get(key, 0) + table

    def by_size(self, nodes: Sequence[str]) -> BySize:
        """Read each node's and each pair's ratio off the tables."""
        self._flush()
        choices, listed = self._plan.choices, set(self._listed)
        idle = [choices[node] for node in choices if node not in listed]
        trait = {(self._listed[place], k): i for i, (place, k) in enumerate(self._traits, 1)}

        @cache
        def table_given(forced: _Forced) -> list[list[list[int]]]:
            timings = _idle_timings(idle, forced)
            weights = ((raised(own, timings).get(whole), own, whole) for own, whole in self._tables)
            parts = (self._tables[own, whole] * w.weight for w, own, whole in weights if w)
            return np.asarray(sum(parts, 0 * next(iter(self._tables.values())))).tolist()  # type: ignore[no-any-return]

        # Each slowness of each node: its trait, and what it asks of the idle nodes.
        slow = {
            node: [
                (k, trait[node, k], ()) if node in listed else (k, 0, ((choices[node], k),))
                for k in choices[node]
                if k > 1
            ]
            for node in nodes
        }
        found: BySize = {}
        for a, b in itertools.combinations_with_replacement(nodes, 2):
            sizes: dict[int, Ratio] = {}
            for (j, row, first), (k, column, second) in itertools.product(slow[a], slow[b]):
                shown, total = table_given(first if a == b else first + second)
                if (a != b or j == k) and total[row][column]:
                    old = sizes.get(size := k if j == k else MIXED, (0, 0))
                    sizes[size] = Ratio(old[0] + shown[row][column], old[1] + total[row][column])
            if sizes:
                found[(a,) if a == b else (a, b)] = sizes
        return found


def _idle_timings(idle: list[Slownesses], forced: _Forced) -> dict[int, PeriodWeight]:
    free = list(idle)
    for choices, _ in forced:
        free.remove(choices)
    return by_period([*zip(free, free), *((choices, (k,)) for choices, k in forced)])
