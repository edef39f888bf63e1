"""Every cycle of a successor table, with the size of its basin, in 8 bytes per state.

Layout: ``weights[y]`` counts the states whose successor is y. Only states with a nonzero weight are
visited, and a real model has few. Labelling overwrites their entries in the table:

- ``SEEN | successor``: the state is on the current path;
- ``DONE | root``: the state leads to the cycle whose smallest state is ``root``;
- ``DONE | SEEN | length - 1``: the state is such a root.

Invariant: the weight of a labelled state has been added to its root, so the final weight of a root
is the size of its basin.
"""

from __future__ import annotations

import numpy as np

from ..._support._hints import fix_inputs
from ..._support._memory import check_memory
from ..._support._monitor import Monitor
from ..._support._parallel import in_order, threads
from ..._support._words import counted
from ...model._encodings import Machine
from .._jit import Array, inlined, int64, kernel, uint32
from .._states import Choices, Found, Subcube, barred, rows_of_words
from .._timing import Timing
from ._successors import IMPOSSIBLE, MAX_BITS, check_size, empty_table, fill

# The two flags use the bits above a state. numpy raises an error if they exceed 32 bits.
_DONE = np.uint32(2 << MAX_BITS)
_SEEN = np.uint32(1 << MAX_BITS)
_STATE = np.uint32((1 << MAX_BITS) - 1)
# A line is 32 consecutive states. Its entry in ``touched`` says if it has a weight, or a root.
_LINE = 32
_WEIGHTED = 1
_ROOTED = 2
_STATES_PER_CALL = 2**22
_TALLY_BITS = 11


@inlined
def _add_weight(state: int, count: int, weights: Array, touched: Array) -> None:
    if state < IMPOSSIBLE:
        weights[state] += count
        touched[uint32(state // _LINE)] = _WEIGHTED


@kernel
def _weigh(part: Array, weights: Array, touched: Array) -> None:
    """Count preimages in a small hash table first, since direct writes would miss the cache."""
    tally = np.full((1 << _TALLY_BITS, 2), IMPOSSIBLE, np.uint32)
    for successor in part:
        row = uint32(uint32(successor * uint32(0x9E3779B1)) >> uint32(32 - _TALLY_BITS))
        if tally[row, 0] != successor:
            _add_weight(tally[row, 0], tally[row, 1], weights, touched)
            tally[row, 0] = successor
            tally[row, 1] = 0
        tally[row, 1] += uint32(1)
    for row in range(len(tally)):
        _add_weight(tally[row, 0], tally[row, 1], weights, touched)


@inlined
def _close_cycle(table: Array, state: int) -> tuple[int, int]:
    """Return the smallest state and the length of the cycle through ``state``."""
    root = state
    length = 1
    other = int64(table[state] & _STATE)
    while other != state:
        root = min(root, other)
        length += 1
        other = int64(table[other] & _STATE)
    return root, length


@inlined
def _root(table: Array, labelled: int) -> int:
    """Return the root of the cycle that a labelled state leads to."""
    return labelled if table[labelled] & _SEEN else int64(table[labelled] & _STATE)


@kernel
def _label(table: Array, weights: Array, touched: Array, start: int, stop: int) -> int:
    """Label each weighted state in a range, and its trajectory. Return the number of new cycles."""
    cycles = 0
    for line in range(start // _LINE, (stop + _LINE - 1) // _LINE):
        if not touched[line]:
            continue
        for first in range(line * _LINE, min(stop, (line + 1) * _LINE)):
            if not weights[first] or table[first] & _DONE:
                continue
            state = first
            length = 0
            while table[state] < _SEEN:
                table[state] |= _SEEN
                state = int64(table[state] & _STATE)
            if table[state] & _DONE:
                root = _root(table, state)
            else:
                root, length = _close_cycle(table, state)
            state = first
            weight = 0
            while not table[state] & _DONE:
                following = int64(table[state] & _STATE)
                weight += weights[state]
                table[state] = _DONE | root
                state = following
            if length:
                table[root] = _DONE | _SEEN | (length - 1)
                weights[root] = 0
                touched[root // _LINE] = _ROOTED
                cycles += 1
            weights[root] += weight
    return cycles


@kernel
def _gather(table: Array, weights: Array, touched: Array, out: Array) -> None:
    """Write the roots, their lengths and their basins as the three rows of ``out``."""
    count = 0
    for line in range(len(touched)):
        if touched[line] != _ROOTED:
            continue
        for state in range(line * _LINE, min(len(weights), (line + 1) * _LINE)):
            if table[state] >= _DONE | _SEEN:
                out[0, count] = state
                out[1, count] = (table[state] & _STATE) + 1
                out[2, count] = weights[state]
                count += 1


@inlined
def _is_barred(state: int, cubes: Array) -> bool:
    for i in range(len(cubes)):
        if state & cubes[i, 0] == cubes[i, 1]:
            return True
    return False


@kernel
def _add_arrivals(table: Array, weights: Array, mask: int, value: int, cubes: Array) -> None:
    """For each state of a subcube that lies in none of ``cubes``, add 1 to its root's weight."""
    free = (len(weights) - 1) & ~mask
    others = 0
    while True:
        state = value | others
        if not _is_barred(state, cubes):
            if weights[state]:
                weights[_root(table, state)] += 1
            elif table[state] < IMPOSSIBLE:
                weights[_root(table, int64(table[state]))] += 1
        others = (others - free) & free
        if not others:
            break


def cycles_with_basins(
    machine: Machine, timing: Timing, start: Subcube, choices: Choices, monitor: Monitor
) -> Found:
    """Return the attractors that the initial states reach, with the sizes of their whole basins."""
    check_size(machine, 8)
    size = 1 << machine.bits
    table = empty_table(machine)
    weights = np.zeros(size, np.uint32)
    touched = np.zeros(-(-size // _LINE), np.uint8)
    for part in fill(table, machine, timing, monitor):
        _weigh(part, weights, touched)

    def label(first: int) -> int:
        return _label(table, weights, touched, first, min(first + _STATES_PER_CALL, size))

    monitor.stage("Counting basins", size, "states")
    if size <= _STATES_PER_CALL:
        count = label(0)
    else:
        count = 0
        with threads(1) as pool:  # one path can be long, and Ctrl-C must not wait for its end
            for cycles in in_order(pool, label, range(0, size, _STATES_PER_CALL), 1, monitor):
                count += cycles
                monitor.tick(_STATES_PER_CALL)
    check_memory(16 * count, f"Holding {counted(count, 'attractor')}", f"{fix_inputs()}.")
    out = np.empty((3, count), np.uint32)
    _gather(table, weights, touched, out)
    roots, lengths, basins = out
    if not start.mask and not choices:
        return Found(rows_of_words(roots), lengths, basins, arrivals=basins)
    cubes = np.array(barred(machine, choices), np.int64).reshape(-1, 2)
    _add_arrivals(table, weights, start.mask, start.value, cubes)
    arrivals = weights[roots] - basins
    return Found(rows_of_words(roots), lengths, basins, arrivals=arrivals).take(arrivals > 0)
