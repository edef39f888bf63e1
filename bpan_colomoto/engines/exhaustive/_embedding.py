"""Finding a small graph inside a successor table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..._support._monitor import Monitor
from .._jit import Array
from ._successors import IMPOSSIBLE


def _search_order(arcs: Sequence[int | None]) -> tuple[list[int], set[int], dict[int, int]]:
    """The vertices, each after its successor but for one root per component.

    Also those roots, and for each vertex on a cycle, that cycle's length.
    """
    order: list[int] = []
    roots: set[int] = set()
    lengths: dict[int, int] = {}
    for vertex in range(len(arcs)):
        path: list[int] = []
        at: int | None = vertex
        while at is not None and at not in order and at not in path:
            path.append(at)
            at = arcs[at]
        if at not in order:
            roots.add(path[-1])
            cycle = [] if at is None else path[path.index(at) :]
            lengths |= dict.fromkeys(cycle, len(cycle))
        order += reversed(path)
    return order, roots, lengths


def embed(table: Array, arcs: Sequence[int | None], monitor: Monitor) -> list[int] | None:
    """Backtrack from each component's root through preimages, among the states that could fit."""
    possible = table < IMPOSSIBLE
    degrees = np.bincount(table[possible], minlength=len(table))
    order, roots, lengths = _search_order(arcs)
    fits = [possible & (degrees >= list(arcs).count(vertex)) for vertex in range(len(arcs))]
    for vertex in reversed(order):
        # A state on a cycle has one preimage on it, so a cycle of such states closes by itself.
        if vertex in lengths:
            states = ends = np.flatnonzero(fits[vertex])
            for steps in range(1, lengths[vertex] + 1):
                ends = table[ends]
                fits[vertex][states[(ends == states) != (steps == lengths[vertex])]] = False
        if (parent := arcs[vertex]) is not None:
            fits[parent] &= np.bincount(table[fits[vertex]], minlength=len(table)) > 0
    if not all(map(np.any, fits)) or np.logical_or.reduce(fits).sum() < len(arcs):
        return None
    by_image = np.argsort(table, kind="stable")
    ends = np.cumsum(degrees)
    chosen: dict[int, int] = {}

    def candidates(vertex: int) -> Iterator[int]:
        if vertex in roots:
            states = np.flatnonzero(fits[vertex])
        else:
            image = chosen[arcs[vertex] or 0]
            states = by_image[ends[image] - degrees[image] : ends[image]]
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
