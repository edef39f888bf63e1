"""Phases: attractors whose orbits pass through the same states in the same order."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ..._support._monitor import Monitor
from ..._support._switches import SWITCHES
from ...engines._jit import Array
from ...engines._states import ints_of
from ._attractors import Attractors

#: Starting to simulate an orbit costs as much as this many substeps.
_COST_OF_ORBIT = 200
#: The most substeps of an orbit whose period is measured.
_LONGEST_MEASURED = 50_000


class Phases(NamedTuple):
    """The indices of the phases of one oscillation, or of an attractor that has no other phase."""

    indices: tuple[int, ...]
    #: False if the orbits were too many or too long to look for other phases.
    checked: bool = True


def grouped(attractors: Attractors, phenotypes: Array, weights: Array | None) -> list[Phases]:
    """Group all attractors into phases, given the index of each one's phenotype.

    The phenotypes of most weight are checked first.
    """
    period = attractors.scheduled.timing.period
    if period == 1:  # two cycles of one function share no state
        return [Phases((i,)) for i in range(len(attractors))]
    by_phenotype: dict[int, list[int]] = {}
    for i, phenotype in enumerate(phenotypes.tolist()):
        by_phenotype.setdefault(phenotype, []).append(i)
    order = list(by_phenotype)
    if weights is not None:
        order = np.argsort(-np.bincount(phenotypes, weights), kind="stable").tolist()
    groups: list[Phases] = []
    budget = SWITCHES.phase_grouping_substeps
    lengths = attractors.found.lengths.tolist()
    for phenotype in order:
        indices = by_phenotype[phenotype]
        cost = sum(_COST_OF_ORBIT + period * lengths[i] for i in indices)
        if len(indices) == 1 or cost > budget:
            groups += [Phases((i,), checked=len(indices) == 1) for i in indices]
            continue
        budget -= cost
        by_path: dict[Hashable, list[int]] = {}
        for i in indices:
            by_path.setdefault(_path(_orbit(attractors, i)), []).append(i)
        groups += [Phases(tuple(phases)) for phases in by_path.values()]
    return sorted(groups)


def substeps(attractors: Attractors, index: int) -> int | None:
    """Return after how many substeps an orbit repeats; None if it is too long to simulate."""
    if _orbit_length(attractors, index) > _LONGEST_MEASURED:
        return None
    return len(_repeating_unit(_orbit(attractors, index)))


def _orbit_length(attractors: Attractors, index: int) -> int:
    return int(attractors.found.lengths[index]) * attractors.scheduled.timing.period


def _orbit(attractors: Attractors, index: int) -> list[int]:
    """Return the encoded state before each substep of an attractor."""
    first = ints_of(attractors.found.rows[[index]])[0]
    n_later = _orbit_length(attractors, index) - 1
    return [first, *attractors.scheduled.simulator.trace(first, 1, n_later, Monitor())]


def _path(orbit: Sequence[int]) -> tuple[int, ...]:
    """Return the sequence of states of an oscillation, in a form that all its phases share.

    A state that lasts several substeps appears once, and the rotation is the smallest one.
    """
    states = _repeating_unit([state for t, state in enumerate(orbit) if state != orbit[t - 1]])
    smallest = min(states)
    return min((*states[t:], *states[:t]) for t, state in enumerate(states) if state == smallest)


def _repeating_unit(states: list[int]) -> list[int]:
    """Return the shortest prefix whose repetition gives the whole list."""
    divisors = (size for size in range(1, len(states) + 1) if len(states) % size == 0)
    shortest = next(size for size in divisors if states[size:] == states[:-size])
    return states[:shortest]
