"""One compiled loop over mutants that hold some nodes at some levels.

Each is cut down exactly as ``narrowed_setup`` does it, since the size of what is left decides
whether a mutant is enumerated or drawn. All are then followed on the batches of the whole machine:
a dial stays where it is, and only the rows of the starts are written anew.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._jit import GOLDEN, Array, inlined, int64, kernel, mixed
from ._distinct_ends import Tally, distinct
from ._kernel import SUBSTEPS_DONE, TURNS, follow
from ._lanes import load, spread, store
from ._program import Wiring

_FREE = -1
#: A mutant whose runs take more substeps than this is left with runs that closed no cycle.
MOST_SUBSTEPS = 2**13


class WholeMachine(NamedTuple):
    """A machine with its starts, and the changes of which the mutants are made."""

    gates: Array
    outputs: Array
    #: The first bit and the end of each node; and the node of each bit.
    words: Array
    owners: Array
    #: The value at which each bit starts, or -1 if its node has several starts.
    starts: Array
    #: The first bit and the end of each watched node.
    watched: Array
    #: The node and the level of each change.
    changes: Array


@inlined
def _constants(whole: WholeMachine, mutant: Array) -> Array:
    """The value of each bit whose node is held, or can never leave its start; else -1."""
    gates, outputs, words = whole.gates, whole.outputs, whole.words
    values, bits = whole.starts.copy(), len(outputs)
    held, truth = np.zeros(bits, np.bool_), np.zeros(2 * (1 + bits + len(gates)), np.bool_)
    for change in mutant:
        if change >= 0:
            node, level = whole.changes[change, 0], whole.changes[change, 1]
            for bit in range(words[node, 0], words[node, 1]):
                values[bit], held[bit] = level >> bit - words[node, 0] & 1, True
    truth[1] = changed = True
    while changed:
        for bit in range(bits):
            truth[2 * bit + 2], truth[2 * bit + 3] = values[bit] == 1, values[bit] == 0
        for g in range(len(gates)):
            a, b, own = gates[g, 0], gates[g, 1], 2 * (1 + bits + g)
            truth[own], truth[own + 1] = truth[a] & truth[b], truth[a ^ 1] | truth[b ^ 1]
        changed = False
        for bit in range(bits):
            if values[bit] != _FREE and not held[bit] and not truth[outputs[bit] ^ 1 ^ values[bit]]:
                values[bit], changed = _FREE, True
    for bit in range(bits):
        if values[bit] == _FREE:
            for other in range(words[whole.owners[bit], 0], words[whole.owners[bit], 1]):
                values[other] = _FREE
    return values


@inlined
def _folded(whole: WholeMachine, values: Array) -> tuple[Array, Array]:
    """``Builder.apply`` with those constants: the operands of each wire, and each bit's image."""
    gates, bits = whole.gates, len(values)
    copies, used = np.zeros(1 + bits + len(gates), np.int64), 1 + bits
    wires, slots = np.full((len(copies), 2), -1), np.zeros(4 * len(gates) + 1, np.int64)
    for bit in range(bits):
        copies[bit + 1] = 2 * bit + 2 if values[bit] == _FREE else values[bit]
    for g in range(len(gates)):
        a = copies[gates[g, 0] >> 1] ^ gates[g, 0] & 1
        b = copies[gates[g, 1] >> 1] ^ gates[g, 1] & 1
        a, b = min(a, b), max(a, b)
        x, y = wires[b >> 1, 0], wires[b >> 1, 1]
        if a <= 1:
            literal = b * a
        elif a | 1 == b | 1:
            literal = a * (a == b)
        elif (x == a or y == a) and not b & 1:
            literal = b
        elif x == a ^ 1 or y == a ^ 1:
            literal = a * (b & 1)
        else:
            slot = (a * 40_503 + b * 7) % len(slots)
            while slots[slot] and (wires[slots[slot], 0] != a or wires[slots[slot], 1] != b):
                slot = (slot + 1) % len(slots)
            if not slots[slot]:
                wires[used, 0], wires[used, 1], slots[slot] = a, b, used
                used += 1
            literal = 2 * slots[slot]
        copies[1 + bits + g] = literal
    image = np.empty(bits, np.int64)
    for bit, output in enumerate(whole.outputs):
        image[bit] = copies[output >> 1] ^ output & 1 if values[bit] == _FREE else 2 * bit + 2
    return wires, image


@inlined
def _ranks(whole: WholeMachine, wires: Array, image: Array) -> Array:
    """For each wire, how many up to it can influence a watched node: its new number, if it can."""
    seen, waiting = np.zeros(len(wires), np.int64), np.empty(3 * len(wires), np.int64)
    seen[0], count, bits = 1, 0, len(image)
    for i in range(len(whole.watched)):
        if whole.watched[i, 0] < whole.watched[i, 1]:
            waiting[count], count = 1 + whole.watched[i, 0], count + 1
    while count:
        wire, count = waiting[count - 1], count - 1
        if not seen[wire] and wire > bits:
            waiting[count], waiting[count + 1] = wires[wire, 0] >> 1, wires[wire, 1] >> 1
            seen[wire], count = 1, count + 2
        elif not seen[wire]:
            node = whole.owners[wire - 1]
            for bit in range(whole.words[node, 0], whole.words[node, 1]):
                seen[bit + 1], waiting[count], count = 1, image[bit] >> 1, count + 1
    seen[0] = 0
    for wire in range(1, len(seen)):
        seen[wire] += seen[wire - 1]
    return seen


@kernel
def _narrowed(whole: WholeMachine, mutant: Array) -> tuple[Array, Array, Array, Array]:
    """The constants; the new number of each wire; and what is left of the gates and the outputs.

    Those last two are as ``Wiring`` has them.
    """
    values = _constants(whole, mutant)
    wires, image = _folded(whole, values)
    ranks = _ranks(whole, wires, image)
    bits, total = ranks[len(image)], ranks[-1]
    gates, outputs = np.empty((2, total - bits, 2), np.int64), np.empty((2, bits), np.int64)
    for wire in range(1, len(wires)):
        for side in range(0 if ranks[wire] == ranks[wire - 1] else 1 + (wire > len(image))):
            old = wires[wire, side] if wire > len(image) else image[wire - 1]
            new = 2 * ranks[old >> 1] | old & 1
            odd = new + 2 * total * (1 < new <= 2 * bits + 1)
            if wire > len(image):
                gates[0, ranks[wire] - bits - 1, side] = new
                gates[1, ranks[wire] - bits - 1, side] = odd
            else:
                outputs[0, ranks[wire] - 1], outputs[1, ranks[wire] - 1] = new, odd
    return values, ranks, gates, outputs


@inlined
def _note(key: Array, number: int) -> None:
    key[0] = mixed(key[0] + GOLDEN + np.uint64(number))
    key[1] = mixed(key[1] * GOLDEN ^ np.uint64(number))


@kernel
def survey(whole: WholeMachine, mutants: Array, sizes: Array, keys: Array, counts: Array) -> None:
    """A 128-bit hash of what is left of each mutant, and how many starts and timings that has.

    ``sizes`` has how many of both each node can have. ``counts`` must come filled with ones.
    """
    for m in range(len(mutants)):
        values, ranks, gates, outputs = _narrowed(whole, mutants[m])
        key = keys[m]
        for node in range(len(sizes)):
            first, stop, moves = whole.words[node, 0], whole.words[node, 1], False
            if ranks[stop] > ranks[first]:
                for bit in range(first, stop):
                    _note(key, 3 * bit + values[bit] + 1)
                    _note(key, outputs[0, ranks[bit]])
                    moves |= outputs[0, ranks[bit]] != 2 * ranks[bit + 1]
                counts[m, 0] *= sizes[node, 0] if values[first] == _FREE else 1
                counts[m, 1] *= sizes[node, 1] if moves else 1
        for g in range(gates.shape[1]):
            _note(key, gates[0, g, 0] << 32 | gates[0, g, 1])


@kernel
def _rewired(program: Wiring, ranks: Array, gates: Array, outputs: Array) -> tuple[Wiring, int]:
    """The whole machine's program for the bits that are left, and the period of those that move."""
    bit_dials, dials, period = np.zeros(outputs.shape[1] + 1, np.int64), program.dials.copy(), 1
    for bit in range(len(program.bit_dials) - 1):
        own = ranks[bit]
        if ranks[bit + 1] > own:
            bit_dials[own + 1] = bit_dials[own]
            for d in range(program.bit_dials[bit], program.bit_dials[bit + 1]):
                at, modulus = bit_dials[own + 1], program.moduli[program.dials[d, 1]]
                dials[at, 0], dials[at, 1] = program.dials[d, 0], program.dials[d, 1]
                bit_dials[own + 1], before = at + 1, period
                while period % modulus and outputs[0, own] != 2 * own + 2:
                    period += before
    part_starts, part_bits = program.part_starts.copy(), program.part_bits.copy()
    for part in range(len(part_starts) - 1):
        part_starts[part + 1] = part_starts[part]
        for at in range(program.part_starts[part], program.part_starts[part + 1]):
            bit = program.part_bits[at]
            if ranks[bit + 1] > ranks[bit]:
                part_bits[part_starts[part + 1]] = ranks[bit]
                part_starts[part + 1] += 1
    watched = program.watched.copy()
    for i in range(len(watched)):
        watched[i, 0], watched[i, 1] = ranks[watched[i, 0]], ranks[watched[i, 1]]
    wiring = Wiring(
        gates, outputs, bit_dials, dials, program.moduli, watched, part_starts, part_bits,
        program.cone_starts, program.cone_parts,
    )  # fmt: skip
    return wiring, period


@kernel
def follow_each(
    whole: WholeMachine, mutants: Array, program: Wiring, batches: Array, starts: Array, runs: int,
    weights: Array, budget: int, rows: Array, ends: Array, tally: Tally, keys: Array,
    totals: Array, stops: Array,
) -> int:  # fmt: skip
    """Write the distinct ends of one mutant after another, and where those of each one stop.

    ``starts`` is a copy of the batches' first rows. It gives how many mutants were done when the
    ``budget`` of substeps, or the room in ``keys``, ran out.
    """
    used, clock = 0, np.zeros(TURNS + len(program.moduli), np.int64)
    for m in range(len(mutants)):
        values, ranks, gates, outputs = _narrowed(whole, mutants[m])
        own, period = _rewired(program, ranks, gates, outputs)
        for b in range(len(batches)):
            for bit, value in enumerate(values):
                if ranks[bit + 1] > ranks[bit]:
                    lanes = load(starts, b * len(values) + bit) if value == _FREE else spread(value)
                    store(batches, b * batches.shape[1] + ranks[bit], lanes)
        size = 3 * outputs.shape[1] + gates.shape[1] + len(own.part_starts) + 2 * len(own.watched)
        clock[0], limit, never = 0, int64(MOST_SUBSTEPS), int64(0)
        follow(own, batches, period, limit, never, never - 1, clock, rows[:size], ends)
        count = distinct(ends, runs, weights, tally)
        for i in range(count):
            totals[used + i] = tally.totals[i]
            for j in range(keys.shape[1]):
                keys[used + i, j] = tally.keys[i, j]
        stops[m] = used = used + count
        if used + runs > len(keys) or clock[SUBSTEPS_DONE] > budget:
            return m + 1
    return len(mutants)
