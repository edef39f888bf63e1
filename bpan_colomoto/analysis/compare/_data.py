"""Lining attractors up across update modes, by minimal trap space."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..._support._hints import fix_inputs
from ..._support._memory import check_memory
from ..._support._words import MOVES
from ...engines._jit import Array
from ...model._model import Model
from ...model._starts import Starts
from ...model._trap_spaces import Ranges, within
from ..dynamics._attractors import Attractor, Attractors, Phenotyped
from ..dynamics._novelty import synchronous_attractors
from ..modes._state_sets import StateSet, StateSets
from ._phenotypes import PhenotypeTable

OK = "ok"

#: A display lines up this many attractors at most.
MAX_LINED_UP = 50_000


@dataclass
class AlignedAttractor:
    """One attractor, and the modes that have it."""

    attractor: Phenotyped
    #: Its minimal trap space, counted from 1; None if it lies in none that is known.
    trap_space: int | None
    #: Its place among the attractors of each mode that has it.
    places: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class ComparisonData:
    """What each mode of a comparison found, by label."""

    net: Model
    attractors: Mapping[str, Attractors | StateSets]
    status: Mapping[str, str]
    trap_spaces: StateSets
    readouts: tuple[str, ...] | None
    starts: Starts | None
    with_priorities: bool

    @property
    def total(self) -> int:
        """The attractors of all the modes together."""
        return sum(map(len, self.attractors.values()))

    @property
    def too_many(self) -> bool:
        """Whether displays leave the phenotypes out."""
        return self.readouts is None and self.total > MAX_LINED_UP

    @cached_property
    def phenotypes(self) -> PhenotypeTable:
        return PhenotypeTable(self.attractors, self.readouts or self.net.nodes)

    @cached_property
    def alignment(self) -> list[AlignedAttractor]:
        needed = self.total * (1500 + 100 * len(self.net.nodes))
        check_memory(needed, f"Lining up {self.total:,} attractors", f"{fix_inputs()}.")
        return line_up(self.attractors, self.trap_spaces, self.net.max_levels)

    def row_of(self, aligned: AlignedAttractor) -> int:
        """The place of an attractor's phenotype."""
        label, place = next(iter(aligned.places.items()))
        return int(self.phenotypes.rows[label][place])

    def depends_on_timing(self, row: int) -> bool | None:
        """Whether some mode lacks a phenotype; None if only one that did not finish might."""
        table = self.phenotypes
        if table.timing[row]:
            return True
        everywhere = self.starts is None and table.steady[row]
        return False if everywhere or all(own[row] for own in table.counts.values()) else None

    def is_new(self, row: int) -> bool | None:
        """Whether the synchronous mode lacks a phenotype; None if that is not known."""
        had, complete = self._synchronous
        if had[row] or (self.starts is None and self.phenotypes.steady[row]):
            return False
        return True if complete else None

    @cached_property
    def _synchronous(self) -> tuple[Array, bool]:
        """The phenotypes that the synchronous mode has, and whether they are all."""
        compared = (
            found
            for found in self.attractors.values()
            if isinstance(found, Attractors) and found.scheduled.timing.period == 1
        )
        found = next(compared, None)
        if found is None:
            found = synchronous_attractors(self.net, self.starts)
        if found is None:
            return np.zeros(len(self.phenotypes), bool), False
        return self.phenotypes.among(found), found.complete


def line_up(
    results: Mapping[str, Attractors | StateSets], trap_spaces: StateSets, tops: Mapping[str, int]
) -> list[AlignedAttractor]:
    """A line for each distinct attractor, grouped by trap space."""
    finder = _Finder(trap_spaces, tops)
    alignment: dict[Hashable, AlignedAttractor] = {}
    for label, result in results.items():
        seen: Counter[Hashable] = Counter()
        for place in range(len(result)):
            attractor = result[place]
            identity = _identity(attractor)
            seen[identity] += 1  # two asynchronous attractors can span the same ranges
            key = identity, seen[identity]
            if key not in alignment:
                alignment[key] = AlignedAttractor(attractor, finder.around(attractor))
            alignment[key].places[label] = place
    return sorted(
        alignment.values(), key=lambda aligned: aligned.trap_space or len(trap_spaces) + 1
    )


def _look(attractor: Phenotyped) -> Hashable:
    return attractor.kind, tuple(attractor.values())


def _identity(attractor: Attractor | StateSet) -> Hashable:
    if attractor.steady:
        return _look(attractor)
    if isinstance(attractor, Attractor):
        return _look(attractor), attractor.length, attractor.states
    return tuple(attractor.ranges.values())


class _Finder:
    """Finds the trap space around an attractor, with one look-up per set of pinned nodes."""

    def __init__(self, trap_spaces: StateSets, tops: Mapping[str, int]) -> None:
        #: By pinned nodes and then by their levels: each space's number, and its other bounds.
        self._groups: dict[tuple[str, ...], dict[Hashable, list[tuple[int, Ranges]]]] = {}
        for number, space in enumerate(trap_spaces, 1):
            pinned = tuple([node for node, level in space.items() if level != MOVES])
            bounds = {n: space.ranges[n] for n in space.moving if space.ranges[n] != (0, tops[n])}
            group = self._groups.setdefault(pinned, {})
            group.setdefault(tuple(map(space.get, pinned)), []).append((number, bounds))

    def around(self, attractor: Attractor | StateSet) -> int | None:
        for pinned, group in self._groups.items():
            for number, bounds in group.get(tuple(map(attractor.get, pinned)), ()):
                if not bounds or _within(attractor, bounds):
                    return number
        return None


def _within(attractor: Attractor | StateSet, bounds: Ranges) -> bool:
    """A trap space cannot be left, so it holds a whole cycle if it holds one state."""
    if isinstance(attractor, Attractor):
        state = attractor.scheduled.system.decode(attractor.first)
        return all(low <= state[node] <= high for node, (low, high) in bounds.items())
    return within(attractor.ranges, bounds)
