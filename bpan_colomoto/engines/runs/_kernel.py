"""Simulating a batch of runs until each has closed a cycle.

A substep is ``x ^= (x ^ f(x)) & due`` in every lane. Brent's method marks the state at ever longer
intervals, and compares it with the mark after each step.

Layout: the registers of ``_program.py`` are followed by the marks, a row for each part, and two
rows for each watched node: the lanes in which it has ended, and those in which it has moved.
The *ends* of a batch have, for each watched node, its bits and then its row of moves; and last a
row of the lanes that closed no cycle.

Invariant: in a lane that has ended, the node's regulators are on their cycle, and ``moved`` covers
a whole lap of it. In any other lane it covers the substeps since the mark. ``clock`` and the
registers hold all progress, so that Python can cut long work into short calls.
"""

from __future__ import annotations

import numpy as np

from .._jit import Array, inlined, kernel, lean_kernel
from ._distinct_ends import weight_of
from ._lanes import WORDS, any_lane, load, ones, spread, store
from ._program import Wiring

#: The clock ends with the turn of each modulus.
BATCH, SUBSTEP, NEXT_MARK, SUBSTEPS_DONE, TURNS = range(5)
#: A long step looks for steady lanes at this interval.
_STEADY_CHECK_INTERVAL = 8
#: A batch waits for its stragglers for this many substeps.
_PATIENCE = 72


@inlined
def _literal(rows: Array, literal: int) -> int:
    lanes: int = load(rows, literal >> 1) ^ spread(literal)
    return lanes


@inlined
def _evaluate(gates: Array, rows: Array, first: int) -> None:
    for g in range(len(gates)):
        store(rows, first + g, _literal(rows, gates[g, 0]) & _literal(rows, gates[g, 1]))


@inlined
def _update(
    program: Wiring, outputs: Array, turns: Array, rows: Array, now: int, then: int,
    batches: Array, base: int,
) -> None:  # fmt: skip
    """Write the next state from row ``then`` on: each bit takes its target where it is due."""
    bit_dials = program.bit_dials
    dials = program.dials
    for bit in range(len(outputs)):
        first = np.uint64(bit_dials[bit])
        due = load(batches, base + dials[first, 0] + turns[np.uint64(dials[first, 1])])
        for d in range(bit_dials[bit] + 1, bit_dials[bit + 1]):
            due = due | load(batches, base + dials[d, 0] + turns[dials[d, 1]])
        old = load(rows, now + bit)
        store(rows, then + bit, old ^ (old ^ _literal(rows, outputs[bit])) & due)


@inlined
def _turn(turns: Array, moduli: Array) -> None:
    """Advance each dial by one substep."""
    for i in range(len(turns)):
        turns[i] = turns[i] + 1 if turns[i] + 1 < moduli[i] else 0


@inlined
def _copy(source: Array, start: int, target: Array, to: int, count: int) -> None:
    for i in range(count):
        store(target, to + i, load(source, start + i))


@inlined
def _end_steady_lanes(outputs: Array, rows: Array, now: int, ended: int, count: int) -> None:
    """Mark the lanes that are at a steady state as ended, with no oscillation."""
    unstable = spread(0)
    for bit in range(len(outputs)):
        unstable = unstable | load(rows, now + bit) ^ _literal(rows, outputs[bit])
    for i in range(count):
        store(rows, ended + i, load(rows, ended + i) | ~unstable)
        store(rows, ended + count + i, load(rows, ended + count + i) & unstable)


@inlined
def _note_moves(watched: Array, rows: Array, now: int, then: int, moved: int) -> None:
    """Record the lanes in which this substep changed each watched node."""
    for i in range(len(watched)):
        lanes = load(rows, moved + i)
        for bit in range(watched[i, 0], watched[i, 1]):
            lanes = lanes | load(rows, now + bit) ^ load(rows, then + bit)
        store(rows, moved + i, lanes)


@inlined
def _end_closed_lanes(program: Wiring, rows: Array, now: int, marks: int, ended: int) -> None:
    """Mark a watched node as ended where all its regulators are back at their marks."""
    starts = program.part_starts
    parts = ended - len(program.part_starts) + 1
    for part in range(len(starts) - 1):
        differs = spread(0)
        for at in range(starts[part], starts[part + 1]):
            bit = program.part_bits[at]
            differs = differs | load(rows, now + bit) ^ load(rows, marks + bit)
        store(rows, parts + part, differs)
    for i in range(len(program.watched)):
        differs = spread(0)
        for at in range(program.cone_starts[i], program.cone_starts[i + 1]):
            differs = differs | load(rows, parts + program.cone_parts[at])
        store(rows, ended + i, load(rows, ended + i) | ~differs)


@inlined
def _pending(rows: Array, ended: int, count: int) -> int:
    """Return the lanes in which some watched node has not ended."""
    lanes: int = spread(0)
    for i in range(count):
        lanes = lanes | ~load(rows, ended + i)
    return lanes


@inlined
def _write_ends(watched: Array, rows: Array, now: int, ended: int, ends: Array, at: int) -> None:
    unknown = _pending(rows, ended, len(watched))
    for i in range(len(watched)):
        moved = load(rows, ended + len(watched) + i) & ~unknown
        for bit in range(watched[i, 0], watched[i, 1]):
            store(ends, at, load(rows, now + bit) & ~(moved | unknown))
            at += 1
        store(ends, at, moved)
        at += 1
    store(ends, at, unknown)


def registers(program: Wiring) -> int:
    """Return how many rows the kernels need for a program."""
    bits = program.outputs.shape[1]
    gates = program.gates.shape[1]
    return int(3 * bits + gates + len(program.part_starts) + 2 * len(program.watched))


@lean_kernel
def follow(
    program: Wiring, batches: Array, period: int, limit: int, stragglers: int, budget: int,
    clock: Array, rows: Array, ends: Array,
) -> None:  # fmt: skip
    """Simulate for ``budget`` substeps at most.

    A batch is left after ``limit`` of them, or once only so many stragglers have long kept it.
    """
    gates = program.gates
    outputs = program.outputs
    watched = program.watched
    bits = outputs.shape[1]
    count = len(watched)
    odd = 1 + bits + gates.shape[1]
    marks = odd + bits
    ended = len(rows) - 2 * count
    b = clock[BATCH]
    t = clock[SUBSTEP]
    next_mark = clock[NEXT_MARK]
    turns = clock[TURNS:]
    within = t % period
    store(rows, 0, spread(0))
    while b < len(batches) and budget:
        if not t:
            _copy(batches, b * batches.shape[1], rows, 1, bits)
            for i in range(ended, len(rows)):
                store(rows, i, spread(0))
            for i in range(len(turns)):
                turns[i] = 0
            within = 0
            next_mark = 0
        now, then = (odd, 1) if t & 1 else (1, odd)
        _evaluate(gates[t & 1], rows, 1 + bits)
        if not within and t:
            _end_closed_lanes(program, rows, now, marks, ended)
        if not within % _STEADY_CHECK_INTERVAL:
            _end_steady_lanes(outputs[t & 1], rows, now, ended, count)
            pending = _pending(rows, ended, count)
            if (
                t >= limit
                or not any_lane(pending)
                or (t >= _PATIENCE and ones(pending) <= stragglers)
            ):
                _write_ends(watched, rows, now, ended, ends, b * ends.shape[1])
                clock[SUBSTEPS_DONE] += t
                b += 1
                t = 0
                continue
        if t == next_mark:
            _copy(rows, now, rows, marks, bits)
            for i in range(ended, ended + count):
                store(rows, i + count, load(rows, i + count) & load(rows, i))
            next_mark += period * (1 + t // period // 2)
        base = b * batches.shape[1]
        _update(program, outputs[t & 1], turns, rows, now, then, batches, base)
        _note_moves(watched, rows, now, then, ended + count)
        _turn(turns, program.moduli)
        t += 1
        within = within + 1 if within + 1 < period else 0
        budget -= 1
    clock[BATCH] = b
    clock[SUBSTEP] = t
    clock[NEXT_MARK] = next_mark


@kernel
def trace(
    program: Wiring, batches: Array, runs: int, weights: Array, rows: Array, rises: Array
) -> None:
    """Add to ``rises[t, i]`` by how much substep t - 1 raises watched node i, over all runs."""
    gates = program.gates
    outputs = program.outputs
    watched = program.watched
    bits = outputs.shape[1]
    odd = 1 + bits + gates.shape[1]
    lanes = np.empty((1, WORDS), np.uint64)
    for b in range(len(batches)):
        base = b * batches.shape[1]
        turns = np.zeros_like(program.moduli)
        rows[:] = 0
        _copy(batches, base, rows, 1, bits)
        for t in range(len(rises)):
            now, then = (odd, 1) if t & 1 else (1, odd)
            for i in range(len(watched)):
                for bit in range(watched[i, 0], watched[i, 1]):
                    for sign, new, old in ((1, now, then), (-1, then, now)):
                        store(lanes, 0, load(rows, new + bit) & ~load(rows, old + bit))
                        weight = weight_of(lanes, b, runs, weights)
                        rises[t, i] += sign * weight * (1 << bit - watched[i, 0])
            _evaluate(gates[t & 1], rows, 1 + bits)
            _update(program, outputs[t & 1], turns, rows, now, then, batches, base)
            _turn(turns, program.moduli)
