"""The rows in which tables and plots show attractors: one for all the phases of an oscillation."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._support._words import number
from ...engines._jit import Array
from ._attractors import HIDDEN, Attractor, Attractors
from ._novelty import are_new
from ._phases import MAX_GROUPED, Phases, grouped, substeps
from ._views import kind_of


class AttractorRow(NamedTuple):
    """Some phases of a list of attractors. Its number is the place of the first."""

    cycles: Attractors
    phases: Phases

    @property
    def number(self) -> int:
        return self.phases.indices[0]

    @property
    def first(self) -> Attractor:
        return self.cycles[self.number]

    @property
    def kind(self) -> str:
        places = self.phases.indices
        by_length = dict(zip(self.cycles.found.lengths[list(places)].tolist(), places))
        return " or ".join(kind_of(self.cycles[i]) for _, i in sorted(by_length.items()))

    @property
    def substeps(self) -> str:
        """How long the oscillation takes to repeat itself."""
        if self.first.steady:
            return ""
        count = substeps(self.cycles, self.number)
        return "?" if count is None else number(count)

    def total(self, values: Array) -> int:
        """The sum over its phases, given a value for each attractor."""
        return int(values[list(self.phases.indices)].sum())


def heaviest(weights: Array | None, count: int, most: int) -> list[int]:
    """The places of the ``most`` heaviest among ``count`` things, or of the first, ascending."""
    if count <= most or weights is None:
        return list(range(min(count, most)))
    least = np.partition(weights, -most)[-most]
    larger = np.flatnonzero(weights > least)
    return sorted(
        [*larger.tolist(), *np.flatnonzero(weights == least)[: most - len(larger)].tolist()]
    )


class AttractorRows:
    """The rows that a display has room for: all, or those of most weight."""

    def __init__(self, cycles: Attractors, weights: Array | None, most: int) -> None:
        """Group the phases, unless the attractors are too many."""
        #: How many rows there are in all, and the sizes of those with several phases.
        self.count, self.sizes = len(cycles), list[int]()
        if len(cycles) > MAX_GROUPED:
            alone = cycles.scheduled.timing.period == 1
            places = heaviest(weights, len(cycles), most)
            shown = [Phases((i,), alone or cycles[i].steady) for i in places]
            self.all_checked = alone
        else:
            groups = grouped(cycles, weights)
            self.count = len(groups)
            self.sizes = [len(group.indices) for group in groups if len(group.indices) > 1]
            self.all_checked = all(group.checked for group in groups)
            sums = None if weights is None else _sums(groups, weights.tolist())
            shown = [groups[i] for i in heaviest(sums, len(groups), most)]
        self.shown = [AttractorRow(cycles, group) for group in shown]

    @cached_property
    def new(self) -> dict[int, bool | None]:
        """By number, whether each row's phenotype is new. Empty without a hidden oscillation."""
        if not any(HIDDEN in row.kind for row in self.shown):
            return {}
        firsts = [row.first for row in self.shown]
        return dict(zip((row.number for row in self.shown), are_new(firsts)))


def _sums(groups: Sequence[Phases], weights: Sequence[int]) -> Array:
    return np.array([sum(weights[i] for i in group.indices) for group in groups])
