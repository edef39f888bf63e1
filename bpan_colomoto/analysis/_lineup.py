"""Lining attractors up across update modes, by minimal trap space."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

from ._attractors import Attractor, Attractors, Phenotyped
from ._other_modes import StateSet, StateSets


@dataclass
class Line:
    """One attractor, and the modes that have it."""

    attractor: Phenotyped
    #: Its minimal trap space, counted from 1; None if it lies in none that is known.
    trap_space: int | None
    modes: dict[str, Phenotyped] = field(default_factory=dict)
    #: Whether some mode lacks a counterpart of it; None if an unfinished mode might.
    timing: bool | None = None


def line_up(results: Mapping[str, Attractors | StateSets], trap_spaces: StateSets) -> list[Line]:
    """A line for each distinct attractor, grouped by trap space.

    A counterpart has the same kind and phenotype, and the same length if both modes have steps.
    """
    finder = _Finder(trap_spaces)
    lines: dict[Hashable, Line] = {}
    lengths: dict[str, dict[Hashable, set[int | None]]] = {label: {} for label in results}
    for label, result in results.items():
        seen: Counter[Hashable] = Counter()
        for attractor in result:
            identity = _identity(attractor)
            seen[identity] += 1  # two asynchronous attractors can span the same ranges
            key = identity, seen[identity]
            if key not in lines:
                lines[key] = Line(attractor, finder.around(attractor))
            lines[key].modes[label] = attractor
            lengths[label].setdefault(_look(attractor), set()).add(attractor.length)
    for line in lines.values():
        look, length = _look(line.attractor), line.attractor.length
        lacking = [
            results[label].complete
            for label, known in lengths.items()
            if look not in known or (length is not None and known[look].isdisjoint([length, None]))
        ]
        if line.attractor.steady or not lacking or any(lacking):
            line.timing = not line.attractor.steady and any(lacking)
    return sorted(lines.values(), key=lambda line: line.trap_space or len(trap_spaces) + 1)


def _look(attractor: Phenotyped) -> Hashable:
    return attractor.kind, tuple(attractor.values())


def _identity(attractor: Attractor | StateSet) -> Hashable:
    if attractor.steady:
        return _look(attractor)
    if isinstance(attractor, Attractor):
        return _look(attractor), attractor
    return tuple(attractor.ranges.values())


class _Finder:
    """Finds the trap space around an attractor, with one look-up per set of pinned nodes."""

    def __init__(self, trap_spaces: StateSets) -> None:
        self._groups: dict[tuple[str, ...], dict[Hashable, list[tuple[int, StateSet]]]] = {}
        for number, space in enumerate(trap_spaces, 1):
            pinned = tuple(node for node, (low, high) in space.ranges.items() if low == high)
            group = self._groups.setdefault(pinned, {})
            group.setdefault(tuple(space[node] for node in pinned), []).append((number, space))

    def around(self, attractor: Attractor | StateSet) -> int | None:
        # A trap space cannot be left, so it holds a whole cycle if it holds one state.
        if isinstance(attractor, Attractor):
            state = attractor._run.system.decode(attractor._first)
            ranges = {node: (level, level) for node, level in state.items()}
        else:
            ranges = attractor.ranges
        for pinned, group in self._groups.items():
            for number, space in group.get(tuple(attractor[node] for node in pinned), ()):
                pairs = zip(space.ranges.values(), ranges.values())
                if all(low <= a and b <= high for (low, high), (a, b) in pairs):
                    return number
        return None
