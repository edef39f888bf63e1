"""Finding a small graph inside a successor table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .._watch import Watch
from ._jit import Array
from ._successors import IMPOSSIBLE


def _search_order(arcs: Sequence[int | None]) -> tuple[list[int], dict[int, int]]:
    """The vertices, each after its successor but for one root per component.

    Also the length of each root's cycle, which is 0 for a root with no successor.
    """
    order: list[int] = []
    roots: dict[int, int] = {}
    for vertex in range(len(arcs)):
        path: list[int] = []
        at: int | None = vertex
        while at is not None and at not in order and at not in path:
            path.append(at)
            at = arcs[at]
        if at not in order:
            roots[path[-1]] = 0 if at is None else len(path) - path.index(at)
        order += reversed(path)
    return order, roots


def embed(table: Array, arcs: Sequence[int | None], watch: Watch) -> list[int] | None:
    """Backtrack from each component's root through preimages, among the states that could fit."""
    possible = table < IMPOSSIBLE
    degrees = np.bincount(table[possible], minlength=len(table))
    order, roots = _search_order(arcs)
    fits = [possible & (degrees >= list(arcs).count(vertex)) for vertex in range(len(arcs))]
    for vertex in reversed(order):
        if vertex not in roots:
            parent = arcs[vertex]
            assert parent is not None
            fits[parent] &= np.bincount(table[fits[vertex]], minlength=len(table)) > 0
        elif roots[vertex]:
            states = ends = np.flatnonzero(fits[vertex])
            for steps in range(1, roots[vertex] + 1):
                ends = table[ends]
                fits[vertex][states[(ends == states) != (steps == roots[vertex])]] = False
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

    trials = [candidates(order[0])]
    while trials:
        watch.tick()
        vertex = order[len(trials) - 1]
        chosen.pop(vertex, None)
        if (state := next(trials[-1], None)) is None:
            trials.pop()
            continue
        chosen[vertex] = state
        if len(chosen) == len(arcs):
            return [chosen[vertex] for vertex in range(len(arcs))]
        trials.append(candidates(order[len(trials)]))
    return None
