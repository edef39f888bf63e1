"""One compiled loop over mutants that fix some nodes at some levels.

Each mutant is reduced exactly as ``narrowed_setup`` reduces it, because the size of the reduced
network decides whether its runs are enumerated or sampled. All mutants are then simulated on the
batches of the whole machine: the dials stay where they are, and only the rows of the initial states
are rewritten.

Layout: wire 0 is the constant, wires 1 to ``n_bits`` are the bits of the state, and the gates come
after them. A literal is twice its wire, plus 1 if it is negated. A mutant is a row of indices into
``WholeMachine.changes``, padded with -1.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._jit import GOLDEN, Array, inlined, int64, kernel, mixed
from ._distinct_ends import EndTally, distinct
from ._kernel import SUBSTEPS_DONE, TURNS, follow
from ._lanes import load, spread, store
from ._program import Wiring

#: The value of a bit that is not constant.
_FREE = -1
#: A run that takes more substeps than this is reported as one that closed no cycle.
MOST_SUBSTEPS = 2**13


class WholeMachine(NamedTuple):
    """An unreduced machine with its initial states, and the changes that mutants are made of."""

    gates: Array
    outputs: Array
    #: For each node, its first bit and the bit after its last.
    words: Array
    node_of_bit: Array
    #: The initial value of each bit, or -1 if its node has several initial levels.
    initial_values: Array
    #: The rows of ``words`` for the watched nodes.
    watched: Array
    #: The node and the level of each change.
    changes: Array


@inlined
def _constants(whole: WholeMachine, mutant: Array) -> Array:
    """Return the value of each bit whose node is fixed or keeps its initial level, else -1."""
    gates = whole.gates
    words = whole.words
    n_bits = len(whole.outputs)
    values = whole.initial_values.copy()
    is_fixed = np.zeros(n_bits, np.bool_)
    for change in mutant:
        if change >= 0:
            node = whole.changes[change, 0]
            level = whole.changes[change, 1]
            for bit in range(words[node, 0], words[node, 1]):
                values[bit] = (level >> (bit - words[node, 0])) & 1
                is_fixed[bit] = True

    # Free every bit whose rule is not known to keep its value, until no more bits are freed.
    known_true = np.zeros(2 * (1 + n_bits + len(gates)), np.bool_)
    known_true[1] = True
    changed = True
    while changed:
        for bit in range(n_bits):
            known_true[2 * bit + 2] = values[bit] == 1
            known_true[2 * bit + 3] = values[bit] == 0
        for gate in range(len(gates)):
            left = gates[gate, 0]
            right = gates[gate, 1]
            literal = 2 * (1 + n_bits + gate)
            known_true[literal] = known_true[left] & known_true[right]
            known_true[literal + 1] = known_true[left ^ 1] | known_true[right ^ 1]
        changed = False
        for bit in range(n_bits):
            if values[bit] != _FREE and not is_fixed[bit]:
                keeps_value = whole.outputs[bit] ^ 1 ^ values[bit]
                if not known_true[keeps_value]:
                    values[bit] = _FREE
                    changed = True

    # A multi-valued node is constant only if all its bits are.
    for bit in range(n_bits):
        if values[bit] == _FREE:
            node = whole.node_of_bit[bit]
            for sibling in range(words[node, 0], words[node, 1]):
                values[sibling] = _FREE
    return values


@inlined
def _folded(whole: WholeMachine, values: Array) -> tuple[Array, Array]:
    """Fold constants into the circuit. Return each wire's operands and each bit's output literal.

    This mirrors ``Builder.apply`` and ``Builder.both``, and must simplify exactly as they do.
    """
    gates = whole.gates
    n_bits = len(values)
    n_wires = 1 + n_bits
    new_literals = np.zeros(n_wires + len(gates), np.int64)
    wires = np.full((len(new_literals), 2), -1)
    hash_table = np.zeros(4 * len(gates) + 1, np.int64)
    for bit in range(n_bits):
        new_literals[bit + 1] = 2 * bit + 2 if values[bit] == _FREE else values[bit]
    for gate in range(len(gates)):
        left = new_literals[gates[gate, 0] >> 1] ^ (gates[gate, 0] & 1)
        right = new_literals[gates[gate, 1] >> 1] ^ (gates[gate, 1] & 1)
        earlier = min(left, right)
        later = max(left, right)
        inner_left = wires[later >> 1, 0]
        inner_right = wires[later >> 1, 1]
        if earlier <= 1:
            literal = later if earlier else 0
        elif earlier >> 1 == later >> 1:
            literal = earlier if earlier == later else 0
        elif (inner_left == earlier or inner_right == earlier) and not later & 1:
            literal = later
        elif inner_left == earlier ^ 1 or inner_right == earlier ^ 1:
            literal = earlier if later & 1 else 0
        else:
            slot = (earlier * 40_503 + later * 7) % len(hash_table)
            wire = hash_table[slot]
            while wire and (wires[wire, 0] != earlier or wires[wire, 1] != later):
                slot = (slot + 1) % len(hash_table)
                wire = hash_table[slot]
            if not wire:
                wire = n_wires
                wires[wire, 0] = earlier
                wires[wire, 1] = later
                hash_table[slot] = wire
                n_wires += 1
            literal = 2 * wire
        new_literals[1 + n_bits + gate] = literal
    outputs = np.empty(n_bits, np.int64)
    for bit, output in enumerate(whole.outputs):
        if values[bit] == _FREE:
            outputs[bit] = new_literals[output >> 1] ^ (output & 1)
        else:
            outputs[bit] = 2 * bit + 2
    return wires, outputs


@inlined
def _ranks(whole: WholeMachine, wires: Array, outputs: Array) -> Array:
    """Count, for each wire, the wires up to and including it that can influence a watched node.

    A wire is kept if its rank is above that of the wire before it. The rank is then its new index.
    """
    n_bits = len(outputs)
    is_kept = np.zeros(len(wires), np.int64)
    is_kept[0] = 1
    stack = np.empty(3 * len(wires), np.int64)
    depth = 0
    for i in range(len(whole.watched)):
        if whole.watched[i, 0] < whole.watched[i, 1]:
            stack[depth] = 1 + whole.watched[i, 0]
            depth += 1
    while depth:
        depth -= 1
        wire = stack[depth]
        if is_kept[wire]:
            continue
        if wire > n_bits:
            is_kept[wire] = 1
            stack[depth] = wires[wire, 0] >> 1
            stack[depth + 1] = wires[wire, 1] >> 1
            depth += 2
        else:
            node = whole.node_of_bit[wire - 1]
            for bit in range(whole.words[node, 0], whole.words[node, 1]):
                is_kept[bit + 1] = 1
                stack[depth] = outputs[bit] >> 1
                depth += 1
    ranks = np.zeros(len(wires), np.int64)
    for wire in range(1, len(wires)):
        ranks[wire] = ranks[wire - 1] + is_kept[wire]
    return ranks


@inlined
def _renumbered(literal: int, ranks: Array, n_kept_bits: int) -> tuple[int, int]:
    """Return a literal of the reduced circuit, as it is read at even and at odd substeps."""
    even = 2 * ranks[literal >> 1] | (literal & 1)
    reads_state = 1 < even <= 2 * n_kept_bits + 1
    return even, (even + 2 * ranks[-1] if reads_state else even)


@kernel
def _reduced(whole: WholeMachine, mutant: Array) -> tuple[Array, Array, Array, Array]:
    """Return a mutant's constants, the ranks of the wires, and the gates and outputs that are kept.

    The gates and the outputs have the layout of ``Wiring``.
    """
    values = _constants(whole, mutant)
    wires, folded_outputs = _folded(whole, values)
    ranks = _ranks(whole, wires, folded_outputs)
    n_bits = len(values)
    n_kept_bits = ranks[n_bits]
    gates = np.empty((2, ranks[-1] - n_kept_bits, 2), np.int64)
    outputs = np.empty((2, n_kept_bits), np.int64)
    for bit in range(n_bits):
        if ranks[bit + 1] > ranks[bit]:
            even, odd = _renumbered(folded_outputs[bit], ranks, n_kept_bits)
            outputs[0, ranks[bit]] = even
            outputs[1, ranks[bit]] = odd
    for wire in range(1 + n_bits, len(wires)):
        if ranks[wire] > ranks[wire - 1]:
            gate = ranks[wire] - n_kept_bits - 1
            for side in range(2):
                even, odd = _renumbered(wires[wire, side], ranks, n_kept_bits)
                gates[0, gate, side] = even
                gates[1, gate, side] = odd
    return values, ranks, gates, outputs


@inlined
def _add_to_hash(key: Array, number: int) -> None:
    key[0] = mixed(key[0] + GOLDEN + np.uint64(number))
    key[1] = mixed(key[1] * GOLDEN ^ np.uint64(number))


@kernel
def survey(whole: WholeMachine, mutants: Array, sizes: Array, keys: Array, counts: Array) -> None:
    """Write a 128-bit hash of each mutant's reduced network to ``keys``, and count its runs.

    ``sizes`` has each node's numbers of initial levels and of update choices. ``counts`` must be
    filled with ones, and receives each mutant's numbers of initial states and of schedules.
    """
    for mutant in range(len(mutants)):
        values, ranks, gates, outputs = _reduced(whole, mutants[mutant])
        key = keys[mutant]
        for node in range(len(sizes)):
            first_bit = whole.words[node, 0]
            stop_bit = whole.words[node, 1]
            if ranks[stop_bit] == ranks[first_bit]:
                continue
            can_change = False
            for bit in range(first_bit, stop_bit):
                output = outputs[0, ranks[bit]]
                _add_to_hash(key, 3 * bit + values[bit] + 1)
                _add_to_hash(key, output)
                if output != 2 * ranks[bit + 1]:
                    can_change = True
            if values[first_bit] == _FREE:
                counts[mutant, 0] *= sizes[node, 0]
            if can_change:
                counts[mutant, 1] *= sizes[node, 1]
        for gate in range(gates.shape[1]):
            _add_to_hash(key, gates[0, gate, 0] << 32 | gates[0, gate, 1])


@kernel
def _rewired(program: Wiring, ranks: Array, gates: Array, outputs: Array) -> tuple[Wiring, int]:
    """Restrict a program to the kept bits. Return it, with the period of those that can change."""
    bit_dials = np.zeros(outputs.shape[1] + 1, np.int64)
    dials = program.dials.copy()
    n_dials = 0
    period = 1
    for bit in range(len(program.bit_dials) - 1):
        new_bit = ranks[bit]
        if ranks[bit + 1] == new_bit:
            continue
        can_change = outputs[0, new_bit] != 2 * new_bit + 2
        for dial in range(program.bit_dials[bit], program.bit_dials[bit + 1]):
            dials[n_dials, 0] = program.dials[dial, 0]
            dials[n_dials, 1] = program.dials[dial, 1]
            n_dials += 1
            modulus = program.moduli[program.dials[dial, 1]]
            earlier_period = period
            while can_change and period % modulus:  # the least common multiple
                period += earlier_period
        bit_dials[new_bit + 1] = n_dials

    part_starts = program.part_starts.copy()
    part_bits = program.part_bits.copy()
    n_part_bits = 0
    for part in range(len(part_starts) - 1):
        for index in range(program.part_starts[part], program.part_starts[part + 1]):
            bit = program.part_bits[index]
            if ranks[bit + 1] > ranks[bit]:
                part_bits[n_part_bits] = ranks[bit]
                n_part_bits += 1
        part_starts[part + 1] = n_part_bits

    watched = program.watched.copy()
    for i in range(len(watched)):
        watched[i, 0] = ranks[watched[i, 0]]
        watched[i, 1] = ranks[watched[i, 1]]
    wiring = Wiring(
        gates, outputs, bit_dials, dials, program.moduli, watched, part_starts, part_bits,
        program.cone_starts, program.cone_parts,
    )  # fmt: skip
    return wiring, period


@inlined
def _write_initial_states(batches: Array, initial_rows: Array, values: Array, ranks: Array) -> None:
    """Write the initial values of the kept bits to the first rows of every batch."""
    for batch in range(len(batches)):
        for bit, value in enumerate(values):
            if ranks[bit + 1] > ranks[bit]:
                source = batch * len(values) + bit
                lanes = load(initial_rows, source) if value == _FREE else spread(value)
                store(batches, batch * batches.shape[1] + ranks[bit], lanes)


@kernel
def simulate_mutants(
    whole: WholeMachine, mutants: Array, program: Wiring, batches: Array, initial_rows: Array,
    n_runs: int, weights: Array, budget: int, registers: Array, ends: Array, tally: EndTally,
    keys: Array, totals: Array, stops: Array,
) -> int:  # fmt: skip
    """Simulate mutants in turn, and return how many were done.

    Each mutant's distinct ends are appended to ``keys``, and their weights to ``totals``. ``stops``
    receives the index after its last end. ``initial_rows`` is a copy of the batches' first rows.
    The loop stops early when the ``budget`` of substeps is spent or ``keys`` is nearly full.
    """
    # Literal arguments would make numba compile ``follow`` a second time.
    substep_limit = int64(MOST_SUBSTEPS)
    no_stragglers = int64(0)
    no_budget = int64(-1)
    clock = np.zeros(TURNS + len(program.moduli), np.int64)
    n_keys = 0
    for mutant in range(len(mutants)):
        values, ranks, gates, outputs = _reduced(whole, mutants[mutant])
        wiring, period = _rewired(program, ranks, gates, outputs)
        _write_initial_states(batches, initial_rows, values, ranks)
        n_registers = (
            3 * outputs.shape[1]
            + gates.shape[1]
            + len(wiring.part_starts)
            + 2 * len(wiring.watched)
        )
        clock[0] = 0  # the index of the batch
        follow(
            wiring, batches, period, substep_limit, no_stragglers, no_budget, clock,
            registers[:n_registers], ends,
        )  # fmt: skip
        n_ends = distinct(ends, n_runs, weights, tally)
        for end in range(n_ends):
            totals[n_keys + end] = tally.totals[end]
            for word in range(keys.shape[1]):
                keys[n_keys + end, word] = tally.keys[end, word]
        n_keys += n_ends
        stops[mutant] = n_keys
        if n_keys + n_runs > len(keys) or clock[SUBSTEPS_DONE] > budget:
            return mutant + 1
    return len(mutants)
