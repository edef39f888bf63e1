"""The phenotypes of a comparison. Whether a behaviour depends on timing is judged by them."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ...engines._jit import Array
from ...model._model import Model
from ...model._starts import Starts
from ..dynamics._attractors import Attractors
from ..dynamics._merging import distinct, phenotype_of, summed
from ..dynamics._novelty import synchronous_attractors
from ..modes._state_sets import StateSets

#: The attractors of one mode.
ModeAttractors = Attractors | StateSets


class PhenotypeTable:
    """The attractors of all modes, merged into one row for each phenotype of some nodes.

    The phenotypes that every mode has come first, and among them those of steady states. Ties go
    to the larger share.
    """

    def __init__(
        self,
        net: Model,
        starts: Starts | None,
        results: Mapping[str, ModeAttractors],
        nodes: tuple[str, ...],
    ) -> None:
        """Merge the attractors in ``results``, which ``starts`` reach, by their levels."""
        self.net = net
        self.starts = starts
        self.results = results
        self.nodes = nodes
        #: The labels of the modes whose search finished.
        self.finished = [label for label, result in results.items() if result.complete]

        matrices, steady_flags = zip(*(result.levels(nodes) for result in results.values()))
        levels, all_rows = distinct(np.concatenate(matrices))
        n_rows = len(levels)
        ends = np.cumsum([len(result) for result in results.values()])
        rows = dict(zip(results, np.split(all_rows, ends[:-1])))
        counts = {label: np.bincount(rows[label], minlength=n_rows) for label in results}
        steady = summed(all_rows, np.concatenate(steady_flags), n_rows) > 0
        shares = {}
        timing = np.zeros(n_rows, bool)
        largest_share = np.zeros(n_rows)
        for label in self.finished:
            result = results[label]
            timing |= counts[label] == 0
            if isinstance(result, Attractors) and result.found.arrivals is not None:
                arrivals = summed(rows[label], result.found.arrivals, n_rows)
                shares[label] = arrivals / result.start_count
                largest_share = np.maximum(largest_share, shares[label])

        order = np.lexsort([-largest_share, ~steady, timing])
        rank = np.argsort(order)
        self.levels: Array = levels[order]
        #: Whether some mode that finished lacks each phenotype.
        self.timing: Array = timing[order]
        #: Whether some steady state has each phenotype.
        self.steady: Array = steady[order]
        #: By label, the row of each attractor.
        self.rows = {label: rank[rows[label]] for label in results}
        #: By label, the number of attractors in each row.
        self.counts = {label: counts[label][order] for label in results}
        #: By label, the share of the initial states that reach each row, where that was counted.
        self.shares = {label: shares[label][order] for label in shares}

    def __len__(self) -> int:
        return len(self.levels)

    def phenotype(self, row: int) -> dict[str, Any]:
        return phenotype_of(self.nodes, self.levels[row])

    def has(self, label: str, row: int) -> bool | None:
        """Tell whether a mode has a phenotype; None if it stopped without finding it."""
        if self.counts[label][row]:
            return True
        return False if label in self.finished else None

    def depends_on_timing(self, row: int) -> bool | None:
        """Tell whether some mode lacks a phenotype; None if only an unfinished mode might."""
        if self.timing[row]:
            return True
        if self._in_every_mode(row) or all(counts[row] for counts in self.counts.values()):
            return False
        return None

    def is_new(self, row: int) -> bool | None:
        """Tell whether the synchronous mode lacks a phenotype; None if that is not known."""
        present, complete = self._synchronous
        if present[row] or self._in_every_mode(row):
            return False
        return True if complete else None

    @cached_property
    def differences(self) -> list[list[int]]:
        """The rows that depend on timing, grouped by the modes that lack them.

        The groups on which the schedules disagree come first, and then the larger groups.
        """
        rows = np.flatnonzero(self.timing)
        if len(rows) == 0:
            return []
        lacking = np.stack([self.counts[label][rows] == 0 for label in self.finished], axis=1)
        patterns, pattern_of_row = distinct(lacking)
        groups = [rows[pattern_of_row == i].tolist() for i in range(len(patterns))]
        schedules = [
            label for label in self.finished if isinstance(self.results[label], Attractors)
        ]

        def order(group: list[int]) -> tuple[bool, int, int]:
            schedules_agree = len({self.has(label, group[0]) for label in schedules}) <= 1
            return schedules_agree, -len(group), group[0]

        return sorted(groups, key=order)

    @cached_property
    def share_spreads(self) -> Array:
        """The largest difference in each row's share between two modes."""
        if not self.shares:
            return np.zeros(len(self))
        spreads: Array = np.ptp([*self.shares.values()], axis=0)
        return spreads

    def selection(self, most: int, required: list[int]) -> tuple[list[int], list[int]]:
        """Choose up to ``most`` rows, and return them in display order and by importance.

        After the ``required`` rows, each group of differences and the rows that every mode has
        take turns. The display order has the differences first.
        """
        groups = [*self.differences, np.flatnonzero(~self.timing).tolist()]
        groups = [group[:most] for group in groups]
        in_turns = itertools.chain(*itertools.zip_longest(*groups))
        by_importance = [row for row in dict.fromkeys([*required, *in_turns]) if row is not None]
        by_importance = by_importance[:most]
        return [row for row in itertools.chain(*groups) if row in by_importance], by_importance

    def _in_every_mode(self, row: int) -> bool:
        """A steady state is an attractor of every mode, though not reachable in every mode."""
        return self.starts is None and bool(self.steady[row])

    @cached_property
    def _synchronous(self) -> tuple[Array, bool]:
        """Which phenotypes the synchronous mode has, and whether its search finished."""
        for label, result in self.results.items():
            if isinstance(result, Attractors) and result.scheduled.timing.period == 1:
                return self.counts[label] > 0, result.complete
        found = synchronous_attractors(self.net, self.starts)
        if found is None:
            return np.zeros(len(self), bool), False
        _, indices = distinct(np.concatenate([self.levels, found.levels(self.nodes)[0]]))
        return np.isin(indices[: len(self)], indices[len(self) :]), found.complete
