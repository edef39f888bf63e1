"""The terminal strongly connected components that are reachable from given initial states.

Layout: a state is a row of 64-bit words. States are numbered in the order of a depth-first search,
and ``slots`` is an open-addressing hash table of those numbers plus 1. Each state on the search
path has a *frame* and a row of *pending* words: first the bits that an update would flip, then the
bits of the nodes whose level would rise.

Invariant: a state numbered below ``floor`` lies in, or reaches, an attractor that was already
reported. Every later state reaches the end of the search path. So one transition to a state below
the floor raises the floor above all states, and a component whose root is still above the floor is
an attractor, made of the states from that root on. This is Tarjan's algorithm without the stack of
components.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._jit import GOLDEN, Array, inlined, int64, kernel, mixed

#: The indices of the counters in ``Graph.counters``.
NEXT_START, COUNT, FLOOR, DEPTH, TRANSITIONS = range(5)
#: The columns of a frame: a state's number, the lowest number that it is known to reach, and how
#: many of its successors were visited.
_STATE, _LOW, _TAKEN = range(3)
NO_ATTRACTOR = -1
_ONE = np.uint64(1)


class MoveCircuit(NamedTuple):
    """A circuit from a state to its pending bits, and the groups of simultaneous moves."""

    gates: Array
    outputs: Array
    #: For each group, the bits of the nodes that it raises, and of those that it lowers.
    ups: Array
    downs: Array
    #: Whether a transition applies any nonempty set of groups, instead of a single group.
    subsets: bool


class Graph(NamedTuple):
    """The whole state of a search, so that Python can divide the search into short calls."""

    states: Array
    slots: Array
    frames: Array
    pending: Array
    counters: Array


@inlined
def _evaluate(
    moves: MoveCircuit, states: Array, state_row: int, values: Array, out: Array, row: int
) -> None:
    """Write the pending words of ``states[state_row]`` to ``out[row]``."""
    gates = moves.gates
    outputs = moves.outputs
    words = states.shape[1]
    bits = len(outputs) // 2
    for bit in range(bits):
        value = np.uint8(states[state_row, bit >> 6] >> np.uint64(bit & 63) & _ONE)
        values[2 * bit + 2] = value
        values[2 * bit + 3] = value ^ 1
    for g in range(len(gates)):
        value = values[gates[g, 0]] & values[gates[g, 1]]
        values[2 * (g + bits) + 2] = value
        values[2 * (g + bits) + 3] = value ^ 1
    out[row] = 0
    for bit in range(bits):
        flips = np.uint64(values[outputs[bit]])
        rises = np.uint64(values[outputs[bits + bit]])
        out[row, bit >> 6] |= flips << np.uint64(bit & 63)
        out[row, words + (bit >> 6)] |= rises << np.uint64(bit & 63)


@inlined
def _values(moves: MoveCircuit) -> Array:
    """Return an array for the value of each literal, with the two constants set."""
    values = np.zeros(2 + len(moves.outputs) + 2 * len(moves.gates), np.uint8)
    values[1] = 1
    return values


@inlined
def _changes(moves: MoveCircuit, pending: Array, row: int, changes: Array) -> int:
    """Write the bits that each group with a pending move flips, and count those groups."""
    count = 0
    words = changes.shape[1]
    for group in range(len(moves.ups)):
        any_change = np.uint64(0)
        for w in range(words):
            rising = pending[row, words + w]
            movable = moves.ups[group, w] & rising | moves.downs[group, w] & ~rising
            changes[count, w] = pending[row, w] & movable
            any_change |= changes[count, w]
        count += 1 if any_change else 0
    return count


@inlined
def _number(states: Array, slots: Array, state_row: int) -> int:
    """Return the number of the state in a row. A new state is numbered by that row."""
    code = np.uint64(0)
    last = np.uint64(len(slots) - 1)
    for w in range(states.shape[1]):
        code = mixed(code ^ states[state_row, w])
    while slots[code & last]:
        other = np.int64(slots[code & last]) - 1
        differs = np.uint64(0)
        for w in range(states.shape[1]):
            differs |= states[other, w] ^ states[state_row, w]
        if not differs:
            return int(other)
        code += _ONE
    slots[code & last] = state_row + 1
    return state_row


@kernel
def index(states: Array, slots: Array, first: int, stop: int) -> None:
    """Insert a range of states into a new hash table."""
    for state_row in range(first, stop):
        _number(states, slots, state_row)


@kernel
def search(moves: MoveCircuit, starts: Array, graph: Graph, budget: int) -> int:
    """Continue the search, and return the root of the next attractor.

    Return ``NO_ATTRACTOR`` if the initial states, the budget of work or the free rows run out
    first.
    """
    states, slots, frames, pending, counters = graph
    start = counters[NEXT_START]
    count = counters[COUNT]
    floor = counters[FLOOR]
    depth = counters[DEPTH]
    values = _values(moves)
    words = states.shape[1]
    root = NO_ATTRACTOR
    changes = np.empty((len(moves.ups) + 1, words), np.uint64)
    after = np.empty(words, np.uint64)
    while budget > 0 and count < len(states) and root < 0 and (depth or start < len(starts)):
        new = False
        if not depth:
            for w in range(words):
                states[count, w] = starts[start, w]
            new = _number(states, slots, count) == count
            start += 1
            budget -= 1
        else:
            state = int64(frames[depth - 1, _STATE])
            low = int64(frames[depth - 1, _LOW])
            before = taken = int64(frames[depth - 1, _TAKEN])
            groups = _changes(moves, pending, depth - 1, changes)
            successors = (1 << min(groups, 40)) - 1 if moves.subsets else groups
            for w in range(words):
                after[w] = states[state, w]
                for group in range(min(groups, 40) if moves.subsets else 0):
                    after[w] ^= changes[group, w] * np.uint64((taken ^ taken >> 1) >> group & 1)
            while taken < successors and not new and taken - before < budget:
                group = taken
                taken += 1
                if moves.subsets:  # in Gray code order, consecutive sets differ by one group
                    group = 0
                    while not taken >> group & 1:
                        group += 1
                for w in range(words):
                    states[count, w] = after[w] ^ changes[group, w]
                    after[w] = states[count, w] if moves.subsets else after[w]
                other = _number(states, slots, count)
                new = other == count
                low = min(low, other)
                if other < floor:
                    floor = count
            frames[depth - 1, _LOW] = low
            frames[depth - 1, _TAKEN] = taken
            counters[TRANSITIONS] += taken - before
            budget -= taken - before + 1
            if taken == successors and not new:
                depth -= 1
                if state >= floor and low == state:
                    root = state
                    floor = count
                elif depth:
                    frames[depth - 1, _LOW] = min(low, int64(frames[depth - 1, _LOW]))
        if new:
            frames[depth, _STATE] = count
            frames[depth, _LOW] = count
            frames[depth, _TAKEN] = 0
            _evaluate(moves, states, count, values, pending, depth)
            count += 1
            depth += 1
            budget -= len(values) // 32
    counters[NEXT_START] = start
    counters[COUNT] = count
    counters[FLOOR] = floor
    counters[DEPTH] = depth
    return root


@inlined
def _widen(words: Array, states: Array, state_row: int, ranges: Array) -> None:
    """Extend each node's range of levels to include the given state."""
    for node in range(len(words)):
        level = 0
        for bit in range(words[node, 0], words[node, 1]):
            value = np.int64(states[state_row, bit >> 6] >> np.uint64(bit & 63) & _ONE)
            level |= value << (bit - words[node, 0])
        ranges[node, 0] = min(ranges[node, 0], level)
        ranges[node, 1] = max(ranges[node, 1], level)


@kernel
def walk(
    moves: MoveCircuit, words: Array, states: Array, steps: int, key: np.uint64, ranges: Array
) -> None:
    """Apply random transitions to each state, and extend ``ranges`` to every level visited."""
    values = _values(moves)
    pending = np.empty((1, 2 * states.shape[1]), np.uint64)
    changes = np.empty((len(moves.ups) + 1, states.shape[1]), np.uint64)
    for state_row in range(len(states)):
        _widen(words, states, state_row, ranges)
        for _ in range(steps):
            _evaluate(moves, states, state_row, values, pending, 0)
            groups = _changes(moves, pending, 0, changes)
            key = mixed(key + GOLDEN)
            if not groups:
                break
            chosen = np.int64(key % np.uint64(groups))
            for group in range(groups):
                if group == chosen or (moves.subsets and mixed(key + np.uint64(group)) & _ONE):
                    for w in range(states.shape[1]):
                        states[state_row, w] ^= changes[group, w]
            _widen(words, states, state_row, ranges)
