"""Counting the distinct ends of many runs.

The first uncounted lane of a batch gives a *key*: its bit of each row. All lanes with that key are
then counted together, so the cost depends on the number of distinct ends and not of runs.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._jit import Array, inlined, kernel, lean_kernel, mixed
from ._lanes import LANES, WORDS, load, lowest_one, ones_in, spread, store

_ONE = np.uint64(1)
#: The two rows of ``EndTally.lanes``.
_MATCHING = 0
_UNCOUNTED = 1


@inlined
def weight_of(lanes: Array, batch: int, n_runs: int, weights: Array) -> float:
    """Sum the weights of the runs that are set in the first row of ``lanes``.

    If ``weights`` is empty, each run weighs 1. Lanes beyond the last run are ignored.
    """
    total = 0.0
    for word_index in range(WORDS):
        first_run = batch * LANES + 64 * word_index
        word = lanes[0, word_index]
        if n_runs - first_run < 64:
            word &= (_ONE << np.uint64(max(0, n_runs - first_run))) - _ONE
        if not len(weights):
            total += ones_in(word)
            continue
        while word:
            total += weights[first_run + lowest_one(word)]
            word &= word - _ONE
    return total


@inlined
def _find_or_insert(keys: Array, new_row: int, slots: Array) -> int:
    """Return the first row of ``keys`` that equals ``new_row``, which is inserted if it is new.

    ``slots`` is an open-addressing table of row indices plus 1, with 0 for an empty slot.
    """
    code = np.uint64(0)
    for i in range(keys.shape[1]):
        code = mixed(code ^ keys[new_row, i])
    slot = np.int64(code % np.uint64(len(slots)))
    while slots[slot]:
        row = slots[slot] - 1
        same = True
        for i in range(keys.shape[1]):
            if keys[row, i] != keys[new_row, i]:
                same = False
        if same:
            return int(row)
        slot = (slot + 1) % len(slots)
    slots[slot] = new_row + 1
    return new_row


class EndTally(NamedTuple):
    """Storage for each distinct key, its total weight and the first run that has it."""

    keys: Array
    totals: Array
    firsts: Array
    #: The hash table over ``keys``.
    slots: Array
    #: The lanes that have the current key, and the lanes that are not yet counted.
    lanes: Array


def tally_for(height: int, n_runs: int) -> EndTally:
    """Allocate a tally for runs whose ends have ``height`` bits."""
    most_keys = min(n_runs, 1 << height)
    words_per_key = (height + 63) // 64
    return EndTally(
        keys=np.empty((most_keys + 1, words_per_key), np.uint64),
        totals=np.empty(most_keys),
        firsts=np.empty(most_keys, np.int64),
        slots=np.empty(2 * most_keys + 1, np.int32),
        lanes=np.empty((2, WORDS), np.uint64),
    )


@lean_kernel
def distinct(ends: Array, n_runs: int, weights: Array, tally: EndTally) -> int:
    """Fill the tally with the distinct ends, and return their number."""
    keys = tally.keys
    lanes = tally.lanes
    height = ends.shape[1]
    n_keys = 0
    for slot in range(len(tally.slots)):
        tally.slots[slot] = 0
    for batch in range(len(ends)):
        store(lanes, _UNCOUNTED, spread(1))
        for word in range(WORDS):
            while lanes[_UNCOUNTED, word]:
                lane = lowest_one(lanes[_UNCOUNTED, word])
                run = batch * LANES + 64 * word + lane
                if run >= n_runs:
                    break
                matching = load(lanes, _UNCOUNTED)
                for i in range(keys.shape[1]):
                    keys[n_keys, i] = 0
                for row in range(height):
                    bit = (ends[batch, row, word] >> np.uint64(lane)) & _ONE
                    keys[n_keys, row >> 6] |= bit << np.uint64(row & 63)
                    agreeing = load(ends, batch * height + row) ^ spread(np.int64(bit ^ _ONE))
                    matching = matching & agreeing
                store(lanes, _MATCHING, matching)
                store(lanes, _UNCOUNTED, load(lanes, _UNCOUNTED) ^ matching)
                entry = _find_or_insert(keys, n_keys, tally.slots)
                if entry == n_keys:
                    tally.totals[entry] = 0
                    tally.firsts[entry] = run
                    n_keys += 1
                tally.totals[entry] += weight_of(lanes, batch, n_runs, weights)
    return n_keys


@kernel
def weigh_pairs(traits: Array, hits: Array, n_runs: int, weights: Array, table: Array) -> None:
    """Add to ``table[:, i, j]``, for i ≤ j, the weight of hits and of runs with both traits."""
    height = traits.shape[1]
    lanes = np.empty((1, WORDS), np.uint64)
    for batch in range(len(traits)):
        for i in range(height):
            for j in range(i, height):
                both = load(traits, batch * height + i) & load(traits, batch * height + j)
                store(lanes, 0, both & load(hits, batch))
                table[0, i, j] += weight_of(lanes, batch, n_runs, weights)
                store(lanes, 0, both)
                table[1, i, j] += weight_of(lanes, batch, n_runs, weights)
