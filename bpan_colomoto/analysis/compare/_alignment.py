"""Aligning attractors across update modes, by the minimal trap space that contains them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

from ..._support._hints import fix_inputs
from ..._support._memory import check_memory
from ..._support._words import OSCILLATES
from ...model._model import Model
from ...model._trap_spaces import Ranges, within
from ..dynamics._attractors import Attractor, Phenotyped
from ..modes._state_sets import StateSet, StateSets
from ._phenotypes import ModeAttractors, PhenotypeTable


@dataclass
class AlignedAttractor:
    """One attractor, and the modes that have it."""

    attractor: Phenotyped
    #: Its minimal trap space, counted from 1; None if it lies in none that is known.
    trap_space: int | None
    #: By label, its index among the attractors of each mode that has it.
    indices: dict[str, int] = field(default_factory=dict)

    def row_in(self, phenotypes: PhenotypeTable) -> int:
        """Return the row of its phenotype."""
        label, index = next(iter(self.indices.items()))
        return int(phenotypes.rows[label][index])


def aligned_attractors(
    net: Model, results: Mapping[str, ModeAttractors], trap_spaces: StateSets
) -> list[AlignedAttractor]:
    """Return each distinct attractor of the modes, grouped by trap space."""
    total = sum(map(len, results.values()))
    needed = total * (1500 + 100 * len(net.nodes))
    check_memory(needed, f"Aligning {total:,} attractors", f"{fix_inputs()}.")
    trap_space_index = _TrapSpaceIndex(trap_spaces, net.max_levels)
    alignment: dict[Hashable, AlignedAttractor] = {}
    for label, result in results.items():
        occurrences: Counter[Hashable] = Counter()
        for index in range(len(result)):
            attractor = result[index]
            identity = _identity(attractor)
            occurrences[identity] += 1  # two asynchronous attractors can span the same ranges
            key = identity, occurrences[identity]
            if key not in alignment:
                alignment[key] = AlignedAttractor(attractor, trap_space_index.find(attractor))
            alignment[key].indices[label] = index
    outside = len(trap_spaces) + 1
    return sorted(alignment.values(), key=lambda aligned: aligned.trap_space or outside)


def _identity(attractor: Attractor | StateSet) -> Hashable:
    """Return a key that is equal for the same attractor in different modes."""
    if attractor.steady:
        return tuple(attractor.values())
    if isinstance(attractor, Attractor):
        return tuple(attractor.values()), attractor.states
    return tuple(attractor.ranges.values())


class _TrapSpaceIndex:
    """Finds the trap space that contains an attractor, with one look-up per set of fixed nodes."""

    def __init__(self, trap_spaces: StateSets, max_levels: Mapping[str, int]) -> None:
        #: By fixed nodes and then by their levels: each space's number, and its other bounds.
        self._groups: dict[tuple[str, ...], dict[Hashable, list[tuple[int, Ranges]]]] = {}
        for number, space in enumerate(trap_spaces, 1):
            fixed = tuple(node for node, level in space.items() if level != OSCILLATES)
            bounds = {
                node: space.ranges[node]
                for node in space.moving
                if space.ranges[node] != (0, max_levels[node])
            }
            group = self._groups.setdefault(fixed, {})
            group.setdefault(tuple(map(space.get, fixed)), []).append((number, bounds))

    def find(self, attractor: Attractor | StateSet) -> int | None:
        for fixed, group in self._groups.items():
            for number, bounds in group.get(tuple(map(attractor.get, fixed)), ()):
                if not bounds or _within(attractor, bounds):
                    return number
        return None


def _within(attractor: Attractor | StateSet, bounds: Ranges) -> bool:
    """A trap space cannot be left, so it contains a whole cycle if it contains one state."""
    if isinstance(attractor, Attractor):
        state = attractor.scheduled.system.decode(attractor.first)
        return all(low <= state[node] <= high for node, (low, high) in bounds.items())
    return within(attractor.ranges, bounds)
