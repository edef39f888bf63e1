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
#: A schedule's index in its batch is kept in this type, and in the lowest bits of its key.
_INDEX = np.uint16
_INDEX_BITS = np.iinfo(_INDEX).bits
MAX_BATCH = 1 << _INDEX_BITS


def shared_work(machine: Machine, batch: Batch) -> tuple[Array, Array, Array, Array]:
    """Choose the schedules of a batch that must be analysed, and their order.

    Return their indices, how many schedules each represents, and how many first substeps each
    shares with the next. The last array has the representative of every schedule of the batch.
    """
    if len(batch.columns) > MAX_BATCH:
        raise OverflowError(f"A batch of {len(batch.columns):,} schedules passes {MAX_BATCH:,}.")
    columns = batch.columns
    representatives = np.arange(len(batch.columns), dtype=np.int32)
    influences = _influences(machine)
    if sum(batch.widths) <= _MOST_COLUMNS:
        _merge(columns, influences, _labels(batch.widths), representatives)
    timed = np.unique(influences)
    masks = np.zeros(columns.shape[1], np.int64)
    masks[timed] = 1 << np.arange(len(timed), dtype=np.int64)
    weights = np.zeros_like(representatives)
    bits = len(timed)
    keys = _order_keys(columns, masks, _openings(batch.widths, bits), representatives, weights)
    keys.sort()
    taken, taken_weights, shared = np.zeros((3, len(keys)), np.int32)
    _unpack(keys, _agreeing(bits), weights, taken, taken_weights, shared)
    return taken, taken_weights, shared, representatives


@lru_cache(maxsize=4)
def _agreeing(bits: int) -> Array:
    """Tabulate how many first masks two keys share, by the leading zeros of their XOR."""
    fields = (63 - _INDEX_BITS) // bits
    spare = 64 - _INDEX_BITS - fields * bits
    agreeing: Array = np.minimum(
        np.maximum(np.arange(65, dtype=np.int64) - spare, 0) // bits, fields
    )
    agreeing[agreeing == fields] += 2  # past the key, neighbours often still agree
    return agreeing


@lru_cache(maxsize=4)
def _influences(machine: Machine) -> Array:
    """Pairs of a regulator and its target, as positions in a row, in groups of eight."""
    words = [machine.words[node] for node in nodes_with_bits(machine)]
    owners = {bit: position for position, word in enumerate(words) for bit in word}
    outputs = machine.circuit.outputs
    timed = {owners[bit] for bit in owners if outputs[bit] != 2 * bit + 2}
    read: set[tuple[int, int]] = set()
    for bit, target in owners.items():
        read.update((owners[regulator], target) for regulator in machine.regulators[bit])
    pairs = sorted(pair for pair in read if pair[0] != pair[1] and timed.issuperset(pair))
    pairs += [(node, node) for node in timed.difference(*pairs)]  # its slowness still counts
    return np.array(pairs + pairs[:1] * (-len(pairs) % 8), np.uint32).reshape(-1, 8, 2)


@lru_cache(maxsize=64)
def _labels(widths: tuple[int, ...]) -> Array:
    """The label of an influence, by the columns of the regulator and of the target."""
    speeds = [(k, p) for k in widths for p in range(k)]
    numbers: dict[tuple[int, int, int], int] = {}
    labels = np.zeros((_MOST_COLUMNS, _MOST_COLUMNS), np.uint8)
    for source, (j, q) in enumerate(speeds):
        for target, (k, p) in enumerate(speeds):
            labels[source, target] = numbers.setdefault(
                (j, k, (p - q - 1) // np.gcd(k, j)), len(numbers)
            )
    return labels.ravel()


def _openings(widths: tuple[int, ...], bits: int) -> Array:
    """For each column, a 1 in the field of each of the first substeps that update it."""
    fields = (63 - _INDEX_BITS) // bits
    ones = np.array([1 << _INDEX_BITS + bits * t for t in reversed(range(fields))], np.int64)
    openings = np.zeros(sum(widths), np.int64)
    for first, width in zip(np.cumsum([0, *widths]), widths):
        np.add.at(openings, first + np.arange(fields) % width, ones)
    return openings


@kernel
def _merge(columns: Array, influences: Array, labels: Array, representatives: Array) -> None:
    """Write, for each schedule, the first that has its labels."""
    count = len(columns)
    words = len(influences)
    keys = np.empty((count, words), np.uint64)
    hashes = np.empty(count, np.uint32)
    for i in range(np.uint64(count)):
        digest = np.uint64(0)
        for word in range(np.uint64(words)):
            key = np.uint64(0)
            for influence in range(8):
                source = columns[i, influences[word, influence, 0]]
                target = columns[i, influences[word, influence, 1]]
                key = key << np.uint64(8) | np.uint64(
                    labels[np.uint64(source * _MOST_COLUMNS + target)]
                )
            keys[i, word] = key
            digest = (digest ^ digest >> np.uint64(29) ^ key) * np.uint64(0x9E3779B97F4A7C15)
        hashes[i] = digest >> np.uint64(63 - _INDEX_BITS)
    # A slot keeps the latest schedule with its hash. One that is pushed out only shares less.
    slots = np.zeros(2 << _INDEX_BITS, _INDEX)
    for i in range(np.uint64(count)):
        other = np.uint64(slots[hashes[i]])
        differs = np.uint64(0)
        for word in range(np.uint64(words)):
            differs |= keys[i, word] ^ keys[other, word]
        slots[hashes[i]] = representatives[i] = i if differs else other


@kernel
def _order_keys(
    columns: Array, masks: Array, openings: Array, representatives: Array, weights: Array
) -> Array:
    """Return a sort key for each representative: its first masks, then its index. Weigh each."""
    keys = np.empty(len(columns), np.int64)
    count = 0
    for i in range(np.uint64(len(columns))):
        weights[np.uint32(representatives[i])] += 1
        keys[np.uint64(count)] = i
        count += 1 if representatives[i] == np.int64(i) else 0
    for slot in range(np.uint64(count)):
        key = keys[slot]
        for node in range(np.uint64(len(masks))):
            key += masks[node] * openings[columns[np.uint64(keys[slot]), node]]
        keys[slot] = key
    return keys[:count]


@lean_kernel
def _unpack(
    keys: Array, agreeing: Array, weights: Array, taken: Array, taken_weights: Array, shared: Array
) -> None:
    """Write the index and the weight of each key, and how many masks it shares with the next."""
    for i in range(np.uint64(len(keys))):
        taken[i] = keys[i] & ((1 << _INDEX_BITS) - 1)
        taken_weights[i] = weights[np.uint32(taken[i])]
    for i in range(len(keys) - 1):
        shared[i] = agreeing[leading_zeros(keys[i] ^ keys[i + 1])]
