"""What the schedules of a batch share: equal dynamics, and first substeps.

Number the updates of each node. Update n of a node of slowness k and phase p comes at substep
``p + n * k``, and reads update ``(p - q - 1 + n * k) // j`` of a regulator of slowness j and phase
q. For all n, that depends on the phases only through ``(p - q - 1) // gcd(k, j)``: the *label* of
the influence, together with k and j. Two schedules of one period with the same labels give each
node the same sequence of levels, so their attractors have the same lengths and phenotypes. An input
gives the same level at any time, so its influences need no label.

The schedules that remain are taken in the order of their first substeps, which the kernel then
applies once for many.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros

from ...model._encodings import Machine
from .._jit import Array, kernel, lean_kernel
from ._batch import Batch, nodes_with_bits

#: With this many columns, a label fits in a byte.
_MOST_COLUMNS = 16
#: A schedule's place in its batch is kept in this type, and in the lowest bits of its key.
_PLACE = np.uint16
_PLACE_BITS = np.iinfo(_PLACE).bits
MAX_BATCH = 1 << _PLACE_BITS


def shared_work(machine: Machine, batch: Batch) -> tuple[Array, Array, Array, Array]:
    """The schedules to analyse, in order; for each, its weight and the substeps worth keeping for
    the next; and for every schedule of the batch, the one that stands for it."""
    if len(batch.columns) > MAX_BATCH:
        raise OverflowError(f"A batch of {len(batch.columns):,} schedules passes {MAX_BATCH:,}.")
    columns, stand_ins = batch.columns, np.arange(len(batch.columns), dtype=np.int32)
    influences = _influences(machine)
    if sum(batch.widths) <= _MOST_COLUMNS:
        _merge(columns, influences, _labels(batch.widths), stand_ins)
    moving, masks = np.unique(influences), np.zeros(columns.shape[1], np.int64)
    masks[moving] = 1 << np.arange(len(moving))
    weights, bits = np.zeros_like(stand_ins), len(moving)
    keys = _order_keys(columns, masks, _openings(batch.widths, bits), stand_ins, weights)
    keys.sort()
    taken, own, shared = np.zeros((3, len(keys)), np.int32)
    _unpack(keys, _agreeing(bits), weights, taken, own, shared)
    return taken, own, shared, stand_ins


@lru_cache(maxsize=4)
def _agreeing(bits: int) -> Array:
    """How many first masks two keys share, by the leading zeros of their difference."""
    fields = (63 - _PLACE_BITS) // bits
    spare = 64 - _PLACE_BITS - fields * bits
    agreeing: Array = np.minimum(np.maximum(np.arange(65) - spare, 0) // bits, fields)
    agreeing[agreeing == fields] += 2  # past the key, neighbours often still agree
    return agreeing


@lru_cache(maxsize=4)
def _influences(machine: Machine) -> Array:
    """Pairs of a regulator and its target, as places in a row, in groups of eight."""
    words = [machine.words[node] for node in nodes_with_bits(machine)]
    owners = {bit: place for place, word in enumerate(words) for bit in word}
    outputs = machine.circuit.outputs
    moving = {owners[bit] for bit in owners if outputs[bit] != 2 * bit + 2}
    read = {(owners[source], owners[bit]) for bit in owners for source in machine.regulators[bit]}
    pairs = sorted((a, b) for a, b in read if a != b and a in moving and b in moving)
    pairs += [(a, a) for a in moving.difference(*pairs)]  # its slowness still counts
    return np.array(pairs + pairs[:1] * (-len(pairs) % 8), np.uint32).reshape(-1, 8, 2)


@lru_cache(maxsize=64)
def _labels(widths: tuple[int, ...]) -> Array:
    """The label of an influence, by the columns of the regulator and of the target."""
    speeds = [(k, p) for k in widths for p in range(k)]
    numbers: dict[tuple[int, int, int], int] = {}
    labels = np.zeros((_MOST_COLUMNS, _MOST_COLUMNS), np.uint8)
    for a, (j, q) in enumerate(speeds):
        for b, (k, p) in enumerate(speeds):
            labels[a, b] = numbers.setdefault((j, k, (p - q - 1) // np.gcd(k, j)), len(numbers))
    return labels.ravel()


def _openings(widths: tuple[int, ...], bits: int) -> Array:
    """For each column, a 1 in the field of each of the first substeps that update it."""
    fields = (63 - _PLACE_BITS) // bits
    ones = np.array([1 << _PLACE_BITS + bits * t for t in reversed(range(fields))], np.int64)
    openings = np.zeros(sum(widths), np.int64)
    for first, width in zip(np.cumsum([0, *widths]), widths):
        np.add.at(openings, first + np.arange(fields) % width, ones)
    return openings


@kernel
def _merge(columns: Array, influences: Array, labels: Array, stand_ins: Array) -> None:
    """Write, for each schedule, the first that has its labels."""
    count, words = len(columns), len(influences)
    keys, hashes = np.empty((count, words), np.uint64), np.empty(count, np.uint32)
    for i in range(np.uint64(count)):
        digest = np.uint64(0)
        for w in range(np.uint64(words)):
            key = np.uint64(0)
            for e in range(8):
                a, b = columns[i, influences[w, e, 0]], columns[i, influences[w, e, 1]]
                key = key << np.uint64(8) | np.uint64(labels[np.uint64(a * _MOST_COLUMNS + b)])
            keys[i, w] = key
            digest = (digest ^ digest >> np.uint64(29) ^ key) * np.uint64(0x9E3779B97F4A7C15)
        hashes[i] = digest >> np.uint64(63 - _PLACE_BITS)
    # A slot keeps the latest schedule with its hash. One that is pushed out only shares less.
    slots = np.zeros(2 << _PLACE_BITS, _PLACE)
    for i in range(np.uint64(count)):
        other, differs = np.uint64(slots[hashes[i]]), np.uint64(0)
        for w in range(np.uint64(words)):
            differs |= keys[i, w] ^ keys[other, w]
        slots[hashes[i]] = stand_ins[i] = i if differs else other


@kernel
def _order_keys(
    columns: Array, masks: Array, openings: Array, stand_ins: Array, weights: Array
) -> Array:
    """For each schedule that stands for itself, its first masks and then its place. Weigh them."""
    keys, count = np.empty(len(columns), np.int64), 0
    for i in range(np.uint64(len(columns))):
        weights[np.uint32(stand_ins[i])] += 1
        keys[np.uint64(count)] = i
        count += stand_ins[i] == np.int64(i)
    for at in range(np.uint64(count)):
        key = keys[at]
        for node in range(np.uint64(len(masks))):
            key += masks[node] * openings[columns[np.uint64(keys[at]), node]]
        keys[at] = key
    return keys[:count]


@lean_kernel
def _unpack(
    keys: Array, agreeing: Array, weights: Array, taken: Array, own: Array, shared: Array
) -> None:
    """The place and the weight of each key, and how many first masks the next key has too."""
    for at in range(np.uint64(len(keys))):
        taken[at] = keys[at] & (1 << _PLACE_BITS) - 1
        own[at] = weights[np.uint32(taken[at])]
    for at in range(len(keys) - 1):
        shared[at] = agreeing[leading_zeros(keys[at] ^ keys[at + 1])]
