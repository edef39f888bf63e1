"""Counting the distinct ends of many runs.

The first lane that is left in a batch gives a *key*: its bit of each row. All lanes with that key
are then taken out together, so the cost goes by the number of ends, and not of runs.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._jit import Array, inlined, kernel, lean_kernel, mixed
from ._lanes import LANES, WORDS, load, lowest_one, ones_in, spread, store

_ONE = np.uint64(1)


@inlined
def weight_of(lanes: Array, batch: int, runs: int, weights: Array) -> float:
    """The summed weight of the lanes of one row that hold a run. With no weights, their number."""
    total = 0.0
    for w in range(WORDS):
        first, word = batch * LANES + 64 * w, lanes[0, w]
        if runs - first < 64:
            word &= (_ONE << np.uint64(max(0, runs - first))) - _ONE
        if not len(weights):
            total += ones_in(word)
            continue
        while word:
            total += weights[first + lowest_one(word)]
            word &= word - _ONE
    return total


@inlined
def _entry(keys: Array, used: int, slots: Array) -> int:
    """The first row of ``keys`` that equals row ``used``, through an open-addressing table."""
    code = np.uint64(0)
    for i in range(keys.shape[1]):
        code = mixed(code ^ keys[used, i])
    slot = np.int64(code % np.uint64(len(slots)))
    while slots[slot]:
        other, same = slots[slot] - 1, True
        for i in range(keys.shape[1]):
            same &= keys[other, i] == keys[used, i]
        if same:
            return int(other)
        slot = (slot + 1) % len(slots)
    slots[slot] = used + 1
    return used


class Tally(NamedTuple):
    """Room for each distinct key, with its weight and the first run that has it."""

    keys: Array
    totals: Array
    firsts: Array
    slots: Array
    #: The lanes that have the key at hand, and those that are left.
    lanes: Array


def tally_for(height: int, runs: int) -> Tally:
    most = min(runs, 1 << height)
    keys, lanes = np.empty((most + 1, -(-height // 64)), np.uint64), np.empty((2, WORDS), np.uint64)
    return Tally(
        keys, np.empty(most), np.empty(most, np.int64), np.empty(2 * most + 1, np.int32), lanes
    )


@lean_kernel
def distinct(ends: Array, runs: int, weights: Array, tally: Tally) -> int:
    """Fill the tally, and give how many keys there are."""
    keys, totals, firsts, slots, same = tally
    height, used = ends.shape[1], 0
    for slot in range(len(slots)):
        slots[slot] = 0
    for b in range(len(ends)):
        store(same, 1, spread(1))
        for w in range(WORDS):
            while same[1, w]:
                lane = lowest_one(same[1, w])
                if b * LANES + 64 * w + lane >= runs:
                    break
                lanes = load(same, 1)
                for i in range(keys.shape[1]):
                    keys[used, i] = 0
                for row in range(height):
                    bit = ends[b, row, w] >> np.uint64(lane) & _ONE
                    keys[used, row >> 6] |= bit << np.uint64(row & 63)
                    lanes = lanes & (load(ends, b * height + row) ^ spread(np.int64(bit ^ _ONE)))
                store(same, 0, lanes)
                store(same, 1, load(same, 1) ^ lanes)
                entry = _entry(keys, used, slots)
                if entry == used:
                    totals[used], firsts[used] = 0, b * LANES + 64 * w + lane
                    used += 1
                totals[entry] += weight_of(same, b, runs, weights)
    return used


@kernel
def weigh_pairs(traits: Array, hits: Array, runs: int, weights: Array, table: Array) -> None:
    """Add to ``table[:, i, j]``, for i ≤ j, the weight of hits and of runs with both traits."""
    height, lanes = traits.shape[1], np.empty((1, WORDS), np.uint64)
    for b in range(len(traits)):
        for i in range(height):
            for j in range(i, height):
                both = load(traits, b * height + i) & load(traits, b * height + j)
                store(lanes, 0, both & load(hits, b))
                table[0, i, j] += weight_of(lanes, b, runs, weights)
                store(lanes, 0, both)
                table[1, i, j] += weight_of(lanes, b, runs, weights)
