"""A setup as the arrays that the kernels take.

Layout: a *batch* has a lane for each of ``LANES`` runs. Its first rows are the bits of their
initial states. The others are *dials*: a dial of modulus m is m rows, of which row ``t % m`` has
the lanes in which a node is due at substep t. Moduli with a small common multiple share a dial.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._jit import Array
from ._setup import RunSetup, UpdateChoices

_WIDEST_SHARED_DIAL = 12


class Options(NamedTuple):
    """For each choice of a run its groups, for each group its options, and the rows each sets.

    The first three arrays say where each item's part of the next one starts.
    """

    groups: Array
    options: Array
    settings: Array
    rows: Array
    #: The stream of draws of each choice.
    streams: Array
    #: How many rows a batch has.
    height: int


class Wiring(NamedTuple):
    """Registers: the constant, the state at even substeps, the gates, and the state at odd ones."""

    #: By the parity of the substep: the two literals of each gate, and each bit's new value.
    gates: Array
    outputs: Array
    #: Where each bit's dials start in ``dials``, which has the first row and the modulus' index.
    bit_dials: Array
    dials: Array
    moduli: Array
    #: The first bit and the end of each watched node.
    watched: Array
    #: Bits that influence the same watched nodes form a part. Each such node has its parts.
    part_starts: Array
    part_bits: Array
    cone_starts: Array
    cone_parts: Array


@lru_cache(maxsize=256)
def _dials(offered: UpdateChoices) -> tuple[list[int], list[list[int]]]:
    """Return the modulus of each dial of a node, and each choice's rows across the dials."""
    sizes: list[int] = []
    home = {}
    for modulus in sorted({modulus for group in offered for modulus, _ in group}):
        if sizes and math.lcm(sizes[-1], modulus) <= max(_WIDEST_SHARED_DIAL, modulus):
            sizes[-1] = math.lcm(sizes[-1], modulus)
        else:
            sizes.append(modulus)
        home[modulus] = len(sizes) - 1
    firsts = [0, *itertools.accumulate(sizes)]
    rows = []
    for modulus, residues in itertools.chain(*offered):
        dial = home[modulus]
        turns = [t for residue in residues for t in range(residue, sizes[dial], modulus)]
        rows.append([firsts[dial] + t for t in turns])
    return sizes, rows


def _ends(sizes: Sequence[int]) -> Array:
    """Return where each of some consecutive lists starts, and where the last one ends."""
    return np.array([0, *itertools.accumulate(sizes)], np.int64)


def _flat(lists: Sequence[Sequence[int]]) -> tuple[Array, Array]:
    """Return where each list starts, and all their items in one array."""
    return _ends([*map(len, lists)]), np.array([*itertools.chain(*lists)], np.int64)


def compiled(setup: RunSetup) -> tuple[Options, Wiring]:
    """Lay out the rows of a batch, and the registers of the circuit."""
    machine = setup.machine
    settings = [
        [bit for i, bit in enumerate(word) if level >> i & 1]
        for word, levels in zip(machine.words, setup.starts)
        for level in levels
    ]
    options = [1] * len(settings)
    options += [len(group) for offered in setup.update_choices for group in offered]
    height = machine.bits
    moduli = dict[int, int]()
    dials: list[list[tuple[int, int]]] = [[]] * machine.bits
    for word, offered in zip(machine.words, setup.update_choices):
        sizes, update_times = _dials(offered)
        settings += [[height + row for row in rows] for rows in update_times]
        node_dials = []
        for size in sizes:
            node_dials.append((height, moduli.setdefault(size, len(moduli))))
            height += size
        dials[word.start : word.stop] = [node_dials] * len(word)
    choices = Options(
        _ends([*map(len, setup.starts), *map(len, setup.update_choices)]),
        _ends(options),
        *_flat(settings),
        np.array([2 * index + kind for kind in (0, 1) for index in setup.indices], np.int64),
        height,
    )
    circuit = machine.circuit
    odd_offset = 2 * (machine.bits + len(circuit.gates))

    def by_parity(literals: Array) -> Array:
        of_state = (literals > 1) & (literals <= 2 * machine.bits + 1)
        return np.stack([literals, np.where(of_state, literals + odd_offset, literals)])

    words = [machine.words[node] for node in setup.watched]
    parts, cones = _parts(setup)
    return choices, Wiring(
        by_parity(np.array(circuit.gates, np.int64).reshape(-1, 2)),
        by_parity(np.array(circuit.outputs, np.int64)),
        _ends([*map(len, dials)]),
        np.array([*itertools.chain(*dials)], np.int64).reshape(-1, 2),
        np.array([*moduli], np.int64),
        np.array([(word.start, word.stop) for word in words], np.int64),
        *_flat(parts),
        *_flat(cones),
    )


def _parts(setup: RunSetup) -> tuple[list[list[int]], list[list[int]]]:
    """Return the bits of each part, and the parts of each watched node.

    A watched node has ended once its regulators repeat, however long the other nodes take.
    """
    machine = setup.machine
    count = len(setup.watched)
    parts: dict[int, list[int]] = {}
    for mark, word in zip(setup.influences, machine.words):
        parts.setdefault(mark, []).extend(word)
    if sum(map(int.bit_count, parts)) > 8 * (machine.bits + len(machine.circuit.gates)):
        return [list(range(machine.bits))], [[0]] * count  # telling them apart would cost more
    cones = [[p for p, mark in enumerate(parts) if mark >> i & 1] for i in range(count)]
    return list(parts.values()), cones
