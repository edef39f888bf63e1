"""The states that could lie on an attractor under some schedule."""

from __future__ import annotations

import itertools

import numpy as np

from .._jit import Array

_MAX_WORK = 20_000_000


def could_recur(flips: Array, possible: Array, most: int) -> Array:
    """Mark a superset of the states on cycles, if a substep changes at most ``most`` bits.

    Link each state to every state that changing some of its unstable bits gives. An orbit lies in
    one strongly connected component of that graph. It also updates every node, so each bit either
    varies within the component, or is stable in one of its states.
    """
    bits = len(flips).bit_length() - 1
    candidates: Array = possible & (flips != 0)
    subsets = (itertools.combinations(range(bits), k) for k in range(1, most + 1))
    changes = [*itertools.islice(itertools.chain(*subsets), _MAX_WORK // len(flips) + 1)]
    if len(changes) * len(flips) > _MAX_WORK or not candidates.any():
        return candidates

    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    states = np.flatnonzero(candidates).astype(np.int32)
    unstable = flips[states].astype(np.int32)
    masks = [sum(1 << bit for bit in change) for change in changes]
    tails = [states[(unstable & mask) == mask] for mask in masks]
    heads = [tail ^ mask for tail, mask in zip(tails, masks)]
    arcs = np.concatenate(tails), np.concatenate(heads)
    graph = csr_array((np.ones(len(arcs[0]), bool), arcs), shape=(len(flips), len(flips)))
    count, labels = connected_components(graph, connection="strong")
    ones, zeros, stable = np.zeros((3, count), np.int32)
    for union, values in (ones, states), (zeros, ~states), (stable, ~unstable):
        np.bitwise_or.at(union, labels[states], values)
    varying = ones & zeros
    candidates &= ((varying | stable) == -1)[labels]
    return candidates
