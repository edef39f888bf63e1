"""Phases: attractors whose orbits pass through the same states in the same order."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ..._support._monitor import Monitor
from ...engines._jit import Array
from ...engines._states import ints_of
from ._attractors import Attractors
from ._merging import distinct

#: A display groups the phases among this many attractors at most.
MAX_GROUPED = 200_000
#: It follows this many substeps in all, and taking up an orbit costs as much as the second figure.
_BUDGET, _COST_OF_ORBIT = 1_000_000, 200
_LONGEST_MEASURED = 50_000


class Phases(NamedTuple):
    """The phases of one oscillation, or an attractor that has no others, by place."""

    places: tuple[int, ...]
    #: False if the orbits were too many or too long to look for other phases.
    checked: bool = True


def grouped(cycles: Attractors, weights: Array | None) -> list[Phases]:
    """Every attractor, with its phases. The phenotypes of most weight are checked first."""
    period = cycles.scheduled.timing.period
    if period == 1:  # two cycles of one function share no state
        return [Phases((i,)) for i in range(len(cycles))]
    kinds = distinct(cycles.levels(cycles.scheduled.system.net.nodes)[0])[1]
    alike: dict[int, list[int]] = {}
    for i, kind in enumerate(kinds.tolist()):
        alike.setdefault(kind, []).append(i)
    order = list(alike)
    if weights is not None:
        order = np.argsort(-np.bincount(kinds, weights), kind="stable").tolist()
    groups: list[Phases] = []
    budget, lengths = _BUDGET, cycles.found.lengths.tolist()
    for places in map(alike.__getitem__, order):
        cost = sum(_COST_OF_ORBIT + period * lengths[i] for i in places)
        if len(places) == 1 or cost > budget:
            groups += [Phases((i,), len(places) == 1) for i in places]
            continue
        budget -= cost
        by_path: dict[Hashable, list[int]] = {}
        for i in places:
            by_path.setdefault(_path(_orbit(cycles, i)), []).append(i)
        groups += [Phases(tuple(own)) for own in by_path.values()]
    return sorted(groups)


def substeps(cycles: Attractors, i: int) -> int | None:
    """After how many substeps an orbit repeats itself; None if it is too long to follow."""
    if int(cycles.found.lengths[i]) * cycles.scheduled.timing.period > _LONGEST_MEASURED:
        return None
    return len(_lap(_orbit(cycles, i)))


def _orbit(cycles: Attractors, i: int) -> list[int]:
    scheduled, first = cycles.scheduled, ints_of(cycles.found.rows[[i]])[0]
    count = int(cycles.found.lengths[i]) * scheduled.timing.period
    return [first, *scheduled.simulator.trace(first, 1, count - 1, Monitor())]


def _path(orbit: Sequence[int]) -> tuple[int, ...]:
    """The states that an oscillation passes through, in order, whatever its start and its waits."""
    lap = _lap([state for t, state in enumerate(orbit) if state != orbit[t - 1]])
    least = min(lap)
    return min((*lap[t:], *lap[:t]) for t, state in enumerate(lap) if state == least)


def _lap(states: list[int]) -> list[int]:
    """The shortest part that makes the whole by repeating."""
    sizes = (size for size in range(1, len(states) + 1) if len(states) % size == 0)
    return states[: next(size for size in sizes if states[size:] == states[:-size])]
