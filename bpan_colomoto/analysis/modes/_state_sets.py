"""The attractors of the modes that have no steps."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..._support._monitor import Stop
from ..._support._words import OSCILLATES, STAR_CODE, counted, number
from ...display._report import MAX_ROWS, Figure, Report, Table, cut_short, with_levels
from ...engines._jit import Array
from ...model._starts import Starts
from ...model._trap_spaces import Ranges
from ..dynamics._attractors import Counts, Phenotyped
from ..dynamics._results import LazyResults
from ..dynamics._views import counts_in_words, how_many, legend

if TYPE_CHECKING:
    import pandas


class StateSet(Phenotyped):
    """An attractor of a mode that has no steps. A most-permissive one is a minimal trap space."""

    #: The lowest and the highest level of each node.
    ranges: Ranges
    #: The number of its states; None for over a million, if only its phenotype was established.
    size: int | None

    def __init__(self, ranges: Ranges, size: int | None, example: Ranges | None = None) -> None:
        super().__init__(
            {node: OSCILLATES if low < high else low for node, (low, high) in ranges.items()}
        )
        self.ranges = ranges
        self.size = size
        self._example = example or ranges
        self.length = 1 if size == 1 else None

    def _report(self) -> Report:
        table = with_levels(Table(["kind"], [[self.kind]]), [self])
        states = "over a million states" if self.size is None else counted(self.size, "state")
        return Report(f"An attractor of {states}.", [table], legend([self]))

    def __repr__(self) -> str:
        return f"<StateSet: {self.kind}, size {self.size}, {self.phenotype}>"


def example_of(attractor: StateSet) -> Starts:
    """Return one state of an attractor, as a set of initial states."""
    return {node: (low,) for node, (low, _) in attractor._example.items()}  # noqa: SLF001


class StateSets(LazyResults[StateSet]):
    """The attractors of a mode that has no steps; none, for a mode that could not be computed."""

    _INTERNAL = ("counts", "levels", "scope", "stopped")

    def __init__(
        self, nodes: Sequence[str], items: Iterable[StateSet], stopped: Stop | None, scope: str = ""
    ) -> None:
        self.nodes = tuple(nodes)
        self.stopped = stopped
        #: What the search was confined to, in words.
        self.scope = scope
        self._items = sorted(items, key=lambda item: list(item.ranges.values()))

    def __len__(self) -> int:
        return len(self._items)

    def _item(self, index: int) -> StateSet:
        return self._items[index]

    def to_frame(self) -> pandas.DataFrame:
        """A row per attractor.

        Returns
        -------
        pandas.DataFrame
            Its ``kind``, ``steady``, ``size`` and phenotype.
        """
        from ...display._frames import integers, joined, matrix_columns

        levels, steady = self.levels(self.nodes)
        description = {
            "kind": [attractor.kind for attractor in self],
            "steady": steady,
            "size": integers(attractor.size for attractor in self),
        }
        level_columns = matrix_columns(self.nodes, levels)
        return joined(description, level_columns, yielding=[1], complete=self.complete)

    def _report(self) -> Report:
        shown = self._items[:MAX_ROWS]
        subject = f"{how_many(len(self), 'attractor', self.stopped)} {self.scope}".rstrip()
        if not shown:
            return Report(subject + ".")
        rows = []
        for index, attractor in enumerate(shown):
            size = number(attractor.size) if attractor.size else "over a million"
            rows.append((Figure(index), attractor.kind, Figure(size)))
        table = cut_short(with_levels(Table(["#", "kind", "states"], rows), shown), len(self))
        return Report(f"{subject}: {counts_in_words(self.counts)}.", [table], legend(shown))

    def levels(self, nodes: Sequence[str]) -> tuple[Array, Array]:
        """Return the phenotypes on some nodes, as a matrix, and which attractors are steady."""
        rows = []
        for item in self:
            rows.append([STAR_CODE if item[node] == OSCILLATES else item[node] for node in nodes])
        steady = np.array([item.size == 1 for item in self], bool)
        return np.array(rows, np.int16).reshape(-1, len(nodes)), steady

    @property
    def counts(self) -> Counts:
        steady = sum(item.size == 1 for item in self)
        return Counts(steady, 0, len(self) - steady)
