"""The terminal strongly connected sets among the states that some starts reach.

Layout: a state is a row of 64-bit words. States are numbered as a depth-first search finds them,
and ``slots`` is an open-addressing table of those numbers plus 1. The path of the search has, for
each of its states, a *frame* and a row of *pending* words: the bits that an update would flip, and
then the bits of the nodes that would rise.

Invariant: a state numbered below ``floor`` lies in, or reaches, an attractor that has been given.
Every later one reaches the end of the path. So one transition to below the floor raises it over all
states, and a component whose root is still above the floor is an attractor: the states from that
root on. This is Tarjan's method, with no stack of components.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._jit import GOLDEN, Array, inlined, int64, kernel, mixed

NEXT_START, COUNT, FLOOR, DEPTH, TRANSITIONS = range(5)
#: A frame has a state, the least one that it is known to reach, and how many successors it has had.
_STATE, _LOW, _TAKEN = range(3)
NO_ATTRACTOR = -1
_ONE = np.uint64(1)


class Moves(NamedTuple):
    """A circuit from a state to its pending bits, and the groups of moves that happen together."""

    gates: Array
    outputs: Array
    #: For each group, the bits of the nodes that it raises, and of those that it lowers.
    ups: Array
    downs: Array
    #: Whether any set of groups moves together, and not only one group at a time.
    subsets: bool


class Graph(NamedTuple):
    """All the progress of a search, so that Python can cut it into short calls."""

    states: Array
    slots: Array
    frames: Array
    pending: Array
    clock: Array


@inlined
def _evaluate(moves: Moves, states: Array, at: int, values: Array, out: Array, row: int) -> None:
    gates, outputs, words = moves.gates, moves.outputs, states.shape[1]
    bits = len(outputs) // 2
    for bit in range(bits):
        value = np.uint8(states[at, bit >> 6] >> np.uint64(bit & 63) & _ONE)
        values[2 * bit + 2], values[2 * bit + 3] = value, value ^ 1
    for g in range(len(gates)):
        value = values[gates[g, 0]] & values[gates[g, 1]]
        values[2 * (g + bits) + 2], values[2 * (g + bits) + 3] = value, value ^ 1
    out[row] = 0
    for bit in range(bits):
        out[row, bit >> 6] |= np.uint64(values[outputs[bit]]) << np.uint64(bit & 63)
        out[row, words + (bit >> 6)] |= np.uint64(values[outputs[bits + bit]]) << np.uint64(
            bit & 63
        )


@inlined
def _values(moves: Moves) -> Array:
    values = np.zeros(2 + len(moves.outputs) + 2 * len(moves.gates), np.uint8)
    values[1] = 1
    return values


@inlined
def _changes(moves: Moves, pending: Array, row: int, changes: Array) -> int:
    """Write the bits that each group with a pending move flips. Count those groups."""
    count, words = 0, changes.shape[1]
    for group in range(len(moves.ups)):
        some = np.uint64(0)
        for w in range(words):
            rising = pending[row, words + w]
            own = moves.ups[group, w] & rising | moves.downs[group, w] & ~rising
            changes[count, w] = pending[row, w] & own
            some |= changes[count, w]
        count += some != 0
    return count


@inlined
def _number(states: Array, slots: Array, at: int) -> int:
    """The number of the state in row ``at``, which becomes its number if it is new."""
    code, last = np.uint64(0), np.uint64(len(slots) - 1)
    for w in range(states.shape[1]):
        code = mixed(code ^ states[at, w])
    while slots[code & last]:
        other, differs = np.int64(slots[code & last]) - 1, np.uint64(0)
        for w in range(states.shape[1]):
            differs |= states[other, w] ^ states[at, w]
        if not differs:
            return int(other)
        code += _ONE
    slots[code & last] = at + 1
    return at


@kernel
def index(states: Array, slots: Array, first: int, stop: int) -> None:
    """Enter some states in a new table."""
    for at in range(first, stop):
        _number(states, slots, at)


@kernel
def search(moves: Moves, starts: Array, graph: Graph, budget: int) -> int:
    """Go on until the starts, the budget or the rows run out, or give an attractor's root."""
    states, slots, frames, pending, clock = graph
    start, count, floor, depth = clock[NEXT_START], clock[COUNT], clock[FLOOR], clock[DEPTH]
    values, words, root = _values(moves), states.shape[1], NO_ATTRACTOR
    changes, after = np.empty((len(moves.ups) + 1, words), np.uint64), np.empty(words, np.uint64)
    while budget > 0 and count < len(states) and root < 0 and (depth or start < len(starts)):
        new = False
        if not depth:
            for w in range(words):
                states[count, w] = starts[start, w]
            new, start, budget = _number(states, slots, count) == count, start + 1, budget - 1
        else:
            state, low = int64(frames[depth - 1, _STATE]), int64(frames[depth - 1, _LOW])
            before = taken = int64(frames[depth - 1, _TAKEN])
            groups = _changes(moves, pending, depth - 1, changes)
            successors = (1 << min(groups, 40)) - 1 if moves.subsets else groups
            for w in range(words):
                after[w] = states[state, w]
                for group in range(min(groups, 40) if moves.subsets else 0):
                    after[w] ^= changes[group, w] * np.uint64((taken ^ taken >> 1) >> group & 1)
            while taken < successors and not new and taken - before < budget:
                group, taken = taken, taken + 1
                if moves.subsets:  # in Gray's order, each set differs from the last by one group
                    group = 0
                    while not taken >> group & 1:
                        group += 1
                for w in range(words):
                    states[count, w] = after[w] ^ changes[group, w]
                    after[w] = states[count, w] if moves.subsets else after[w]
                other = _number(states, slots, count)
                new, low, floor = other == count, min(low, other), count if other < floor else floor
            frames[depth - 1, _LOW], frames[depth - 1, _TAKEN] = low, taken
            clock[TRANSITIONS] += taken - before
            budget -= taken - before + 1
            if taken == successors and not new:
                depth -= 1
                if state >= floor and low == state:
                    root, floor = state, count
                elif depth:
                    frames[depth - 1, _LOW] = min(low, int64(frames[depth - 1, _LOW]))
        if new:
            frames[depth, _STATE], frames[depth, _LOW], frames[depth, _TAKEN] = count, count, 0
            _evaluate(moves, states, count, values, pending, depth)
            count, depth, budget = count + 1, depth + 1, budget - len(values) // 32
    clock[NEXT_START], clock[COUNT], clock[FLOOR], clock[DEPTH] = start, count, floor, depth
    return root


@inlined
def _widen(words: Array, states: Array, at: int, ranges: Array) -> None:
    for node in range(len(words)):
        level = 0
        for bit in range(words[node, 0], words[node, 1]):
            level |= (
                np.int64(states[at, bit >> 6] >> np.uint64(bit & 63) & _ONE) << bit - words[node, 0]
            )
        ranges[node, 0], ranges[node, 1] = min(ranges[node, 0], level), max(ranges[node, 1], level)


@kernel
def walk(
    moves: Moves, words: Array, states: Array, steps: int, key: np.uint64, ranges: Array
) -> None:
    """Take each state some random transitions on. Widen each node's range to all that are seen."""
    values, pending = _values(moves), np.empty((1, 2 * states.shape[1]), np.uint64)
    changes = np.empty((len(moves.ups) + 1, states.shape[1]), np.uint64)
    for at in range(len(states)):
        _widen(words, states, at, ranges)
        for _ in range(steps):
            _evaluate(moves, states, at, values, pending, 0)
            groups, key = _changes(moves, pending, 0, changes), mixed(key + GOLDEN)
            if not groups:
                break
            chosen = np.int64(key % np.uint64(groups))
            for group in range(groups):
                if group == chosen or (moves.subsets and mixed(key + np.uint64(group)) & _ONE):
                    for w in range(states.shape[1]):
                        states[at, w] ^= changes[group, w]
            _widen(words, states, at, ranges)
