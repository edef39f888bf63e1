"""The phenotypes of a comparison, which are what timing is judged by."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._support._words import STAR_CODE
from ...engines._jit import Array
from ..dynamics._attractors import Attractors
from ..dynamics._merging import distinct, phenotype_of, summed
from ..modes._state_sets import StateSets


class PhenotypeTable:
    """A row per phenotype on some nodes, in arrays.

    Those that every mode has come first, and among them those of steady states. Then the larger
    share leads.
    """

    def __init__(
        self, results: Mapping[str, Attractors | StateSets], nodes: tuple[str, ...]
    ) -> None:
        """Merge the attractors of all modes by their levels on ``nodes``."""
        self.nodes = nodes
        self.finished = [label for label, found in results.items() if found.complete]
        matrices, flags = zip(*(found.levels(nodes) for found in results.values()))
        levels, places = distinct(np.concatenate(matrices))
        count, ends = len(levels), np.cumsum([len(found) for found in results.values()])
        rows = dict(zip(results, np.split(places, ends[:-1])))
        counts = {label: np.bincount(own, minlength=count) for label, own in rows.items()}
        shares = {
            label: summed(rows[label], found.found.arrivals, count) / found.start_count
            for label, found in results.items()
            if isinstance(found, Attractors) and found.complete and found.found.arrivals is not None
        }
        steady = summed(places, np.concatenate(flags), count) > 0
        timing, largest = np.zeros(count, bool), np.zeros(count)
        for label in self.finished:
            timing |= counts[label] == 0
            largest = np.maximum(largest, shares.get(label, 0))
        order = np.lexsort([-largest, ~steady, timing])
        rank = np.argsort(order)

        self.levels: Array = levels[order]
        #: Whether some mode that finished lacks it, and whether some steady state has it.
        self.timing: Array = timing[order]
        self.steady: Array = steady[order]
        #: By label: the row of each attractor, and how many attractors each row has.
        self.rows = {label: rank[own] for label, own in rows.items()}
        self.counts = {label: own[order] for label, own in counts.items()}
        #: For the modes that finished and counted basins, the share of the starts that end there.
        self.shares = {label: own[order] for label, own in shares.items()}

    def __len__(self) -> int:
        return len(self.levels)

    def phenotype(self, row: int) -> dict[str, Any]:
        return phenotype_of(self.nodes, self.levels[row])

    def moves(self, row: int) -> bool:
        return bool((self.levels[row] == STAR_CODE).any())

    def has(self, label: str, row: int) -> bool | None:
        """Whether a mode has a phenotype; None if it had not found it when it stopped."""
        if self.counts[label][row]:
            return True
        return False if label in self.finished else None

    def telling(self, most: int) -> list[int]:
        """The rows to show. Those that every mode has, and the others, each get half the room."""
        shared, timed = np.flatnonzero(~self.timing), np.flatnonzero(self.timing)
        room = max(most // 2, most - len(timed))
        return [*shared[:room].tolist(), *timed[: most - len(shared[:room])].tolist()]

    def among(self, cycles: Attractors) -> Array:
        """Which phenotypes some of the given attractors has."""
        levels, places = distinct(np.concatenate([self.levels, cycles.levels(self.nodes)[0]]))
        had = np.zeros(len(levels), bool)
        had[places[len(self) :]] = True
        own: Array = had[places[: len(self)]]
        return own
