"""The rows in which tables and plots show attractors.

The phases of an oscillation share a row, and so do attractors that would look the same.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...engines._jit import Array
from ._attractors import HIDDEN, Attractor, Attractors
from ._merging import distinct
from ._novelty import are_new
from ._phases import Phases, grouped, substeps
from ._views import kind_of

#: Among more attractors than this, every attractor has a row of its own.
_MAX_GROUPED = 200_000


class AttractorRow(NamedTuple):
    """Attractors with the same phenotype and lengths, as groups of phases."""

    attractors: Attractors
    groups: list[Phases]

    @property
    def indices(self) -> list[int]:
        return [index for group in self.groups for index in group.indices]

    @property
    def number(self) -> int:
        """The index of its first attractor."""
        return self.groups[0].indices[0]

    @property
    def first(self) -> Attractor:
        return self.attractors[self.number]

    @property
    def n_phases(self) -> int | None:
        """The number of phases of each of its oscillations; None if that was not checked."""
        return len(self.groups[0].indices) if self.groups[0].checked else None

    @property
    def kind(self) -> str:
        """The kind of its attractors. Phases may differ in length, and so in kind."""
        by_length = {int(self.attractors.found.lengths[i]): i for i in self.groups[0].indices}
        return " or ".join(kind_of(self.attractors[i]) for _, i in sorted(by_length.items()))

    @property
    def substeps(self) -> int | None:
        """The period of its oscillation; None if it is unknown, or if the row has several."""
        return substeps(self.attractors, self.number) if len(self.groups) == 1 else None

    def total(self, values: Array) -> int:
        """Sum over its attractors, given a value for every attractor of the result."""
        return int(values[self.indices].sum())


def heaviest(weights: Array | None, count: int, most: int) -> list[int]:
    """Return the indices of the ``most`` largest weights, largest first.

    Without weights, return the first of the ``count`` indices.
    """
    if weights is None:
        return list(range(min(count, most)))
    candidates = np.arange(count)
    if count > most:
        candidates = np.flatnonzero(weights >= np.partition(weights, -most)[-most])
    order = np.argsort(-weights[candidates].astype(float), kind="stable")
    return [int(index) for index in candidates[order[:most]]]


class AttractorRows:
    """The rows that a display has space for: those of most weight, or else the first ones."""

    #: The number of rows of the whole result.
    count: int
    #: The chosen rows, the heaviest first.
    shown: list[AttractorRow]
    #: The number of phases of each oscillation that has several.
    phase_counts: list[int]
    #: Whether all attractors were checked for phases.
    all_checked: bool

    def __init__(self, attractors: Attractors, weights: Array | None, most: int) -> None:
        """Group the attractors, unless they are too many, and choose up to ``most`` rows."""
        synchronous = attractors.scheduled.timing.period == 1
        all_steady = synchronous and bool((attractors.found.lengths == 1).all())
        if all_steady or len(attractors) > _MAX_GROUPED:
            self.count = len(attractors)
            self.phase_counts = []
            self.all_checked = synchronous
            self.shown = [
                AttractorRow(attractors, [Phases((i,), synchronous or attractors[i].steady)])
                for i in heaviest(weights, self.count, most)
            ]
            return
        _, phenotypes = distinct(attractors.levels(attractors.nodes)[0])
        groups = grouped(attractors, phenotypes, weights)
        self.phase_counts = [len(group.indices) for group in groups if len(group.indices) > 1]
        self.all_checked = all(group.checked for group in groups)
        rows = _rows_of(attractors, groups, phenotypes)
        self.count = len(rows)
        totals = None if weights is None else np.array([row.total(weights) for row in rows])
        self.shown = [rows[i] for i in heaviest(totals, self.count, most)]

    @cached_property
    def new(self) -> dict[int, bool | None]:
        """By number, whether each row's phenotype is new. Empty without a hidden oscillation."""
        if not any(HIDDEN in row.kind for row in self.shown):
            return {}
        verdicts = are_new([row.first for row in self.shown])
        return {row.number: verdict for row, verdict in zip(self.shown, verdicts)}


def _rows_of(attractors: Attractors, groups: list[Phases], phenotypes: Array) -> list[AttractorRow]:
    """Put the groups that have the same phenotype and the same lengths into one row."""
    lengths = attractors.found.lengths.tolist()
    alike: dict[Hashable, list[Phases]] = {}
    for group in groups:
        look = int(phenotypes[group.indices[0]]), *sorted(lengths[i] for i in group.indices)
        alike.setdefault(look, []).append(group)
    return [AttractorRow(attractors, row_groups) for row_groups in alike.values()]
