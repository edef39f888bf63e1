"""Search for a copy of a small graph in a successor table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..._support._monitor import Monitor
from .._jit import Array
from ._successors import IMPOSSIBLE


def _search_order(arcs: Sequence[int | None]) -> tuple[list[int], set[int], dict[int, int]]:
    """Order the vertices so that each comes after its successor, except one root per component.

    Return the order, the roots, and the cycle length of each vertex that lies on a cycle.
    """
    order: list[int] = []
    roots: set[int] = set()
    lengths: dict[int, int] = {}
    for vertex in range(len(arcs)):
        path: list[int] = []
        current: int | None = vertex
        while current is not None and current not in order and current not in path:
            path.append(current)
            current = arcs[current]
        if current not in order:
            roots.add(path[-1])
            cycle = [] if current is None else path[path.index(current) :]
            lengths |= dict.fromkeys(cycle, len(cycle))
        order += reversed(path)
    return order, roots, lengths


def embed(table: Array, arcs: Sequence[int | None], monitor: Monitor) -> list[int] | None:
    """Return a distinct state for each vertex such that every arc is a step, or None.

    ``arcs[v]`` is the successor of vertex v. The search first filters the candidate states of each
    vertex, then backtracks through preimages from the root of each component.
    """
    possible = table < IMPOSSIBLE
    degrees = np.bincount(table[possible], minlength=len(table))
    order, roots, lengths = _search_order(arcs)
    fits = [possible & (degrees >= list(arcs).count(vertex)) for vertex in range(len(arcs))]
    for vertex in reversed(order):
        # A state on a cycle has one preimage on that cycle, so matching the length is enough.
        if vertex in lengths:
            states = ends = np.flatnonzero(fits[vertex])
            for steps in range(1, lengths[vertex] + 1):
                ends = table[ends]
                on_time = (ends == states) == (steps == lengths[vertex])
                fits[vertex][states[~on_time]] = False
        if (parent := arcs[vertex]) is not None:
            fits[parent] &= np.bincount(table[fits[vertex]], minlength=len(table)) > 0
    if not all(map(np.any, fits)) or np.logical_or.reduce(fits).sum() < len(arcs):
        return None
    by_image = np.argsort(table, kind="stable")
    group_ends = np.cumsum(degrees)
    chosen: dict[int, int] = {}

    def candidates(vertex: int) -> Iterator[int]:
        if vertex in roots:
            states = np.flatnonzero(fits[vertex])
        else:
            image = chosen[arcs[vertex] or 0]
            states = by_image[group_ends[image] - degrees[image] : group_ends[image]]
        taken = set(chosen.values())
        return (int(state) for state in states[fits[vertex][states]] if state not in taken)

    untried = [candidates(order[0])]
    while untried:
        monitor.tick()
        vertex = order[len(untried) - 1]
        chosen.pop(vertex, None)
        if (state := next(untried[-1], None)) is None:
            untried.pop()
            continue
        chosen[vertex] = state
        if len(chosen) == len(arcs):
            return [chosen[vertex] for vertex in range(len(arcs))]
        untried.append(candidates(order[len(untried)]))
    return None
