"""Filling batches with runs: drawn in all lanes at once, counted off, or given.

Invariant: a drawn lane depends only on the seed, the number of its run and the stream of the
choice. So a table does not depend on how work is shared out, and mutants share their draws.
"""

from __future__ import annotations

import numpy as np

from .._jit import GOLDEN, Array, inlined, lean_kernel, mixed
from ._lanes import LANES, WORDS, load, noise, some, spread, store
from ._program import Options

_ONE = np.uint64(1)
#: Rows for the binary digits of a drawn number.
DIGITS = 32


@inlined
def _draw_below(bound: int, key: np.uint64, scratch: Array, at: int) -> int:
    """Write the digits of an even draw in each lane from row ``at`` on. Give how many they are."""
    digits = 0
    while 1 << digits < bound:
        digits += 1
    pending = spread(digits > 0)
    while some(pending):
        above = spread(0)
        for i in range(digits):
            key += GOLDEN
            old = load(scratch, at + i)
            digit = old ^ (old ^ noise(mixed(key))) & pending
            store(scratch, at + i, digit)
            above = digit & above if (bound - 1) >> i & 1 else digit | above
        pending = above
    return digits


@inlined
def _drawn(number: int, digits: int, scratch: Array, at: int, lanes: int) -> int:
    """Those of the lanes that drew a number."""
    for i in range(digits):
        lanes = lanes & (load(scratch, at + i) ^ spread(~number >> i))
    return lanes


@inlined
def _set(settings: Array, rows: Array, option: int, batches: Array, base: int, lanes: int) -> None:
    for at in range(settings[option], settings[option + 1]):
        store(batches, base + rows[at], load(batches, base + rows[at]) | lanes)


@lean_kernel
def draw(
    choices: Options, count: int, seed: np.uint64, first: int, scratch: Array, batches: Array
) -> None:
    """Draw the first ``count`` choices of the runs of the batches numbered from ``first``."""
    groups, options, settings, rows, streams, height = choices
    for b in range(len(batches)):
        batch_key = mixed(seed + GOLDEN * np.uint64(first + b))
        for choice in range(count):
            key = mixed(batch_key + GOLDEN * np.uint64(streams[choice]))
            digits = _draw_below(groups[choice + 1] - groups[choice], key, scratch, 0)
            for group in range(groups[choice], groups[choice + 1]):
                lanes = _drawn(group - groups[choice], digits, scratch, 0, spread(1))
                key = mixed(key)
                size = options[group + 1] - options[group]
                inner = _draw_below(size, key, scratch, DIGITS)
                for i in range(size):
                    own = _drawn(i, inner, scratch, DIGITS, lanes)
                    _set(settings, rows, options[group] + i, batches, b * height, own)


@lean_kernel
def place(choices: Options, which: Array, values: Array, taken: Array, batches: Array) -> None:
    """Give lane i the option ``values[j, i]`` of choice ``which[j]``. The last value repeats.

    ``taken`` has an empty row for each option of a choice.
    """
    groups, options, settings, rows, _, height = choices
    last = values.shape[1] - 1
    for j in range(len(which)):
        first, stop = options[groups[which[j]]], options[groups[which[j] + 1]]
        for b in range(len(batches)):
            for lane in range(min(LANES, last - b * LANES)):
                taken[np.uint64(values[j, b * LANES + lane]), lane >> 6] |= _ONE << np.uint64(
                    lane & 63
                )
            for word in range(max(0, last - b * LANES) >> 6, WORDS):
                done = max(0, last - b * LANES - 64 * word)
                taken[values[j, last], word] |= ~np.uint64(0) << np.uint64(done)
            for option in range(first, stop):
                _set(settings, rows, option, batches, b * height, load(taken, option - first))
                store(taken, option - first, spread(0))


@lean_kernel
def count_off(radices: Array, chances: Array, first: int, values: Array, weights: Array) -> None:
    """Write the digits of consecutive numbers, lowest first, and weigh each by its digits."""
    for i in range(len(weights)):
        weights[i] = 1
    stride = 1
    for j in range(len(radices)):
        digit, left = first // stride % radices[j], stride - first % stride
        for i in range(len(weights)):
            values[j, i] = digit
            weights[i] *= chances[j, digit]
            left -= 1
            if not left:
                digit, left = (digit + 1 if digit + 1 < radices[j] else 0), stride
        stride *= radices[j]


@lean_kernel
def copy_lanes(source: Array, lanes: Array, target: Array, places: Array) -> None:
    """Copy lanes, which are counted across the batches, to their places in other batches."""
    for i in range(len(lanes)):
        b, word, shift = lanes[i] // LANES, lanes[i] % LANES >> 6, np.uint64(lanes[i] & 63)
        c, other, place = places[i] // LANES, places[i] % LANES >> 6, np.uint64(places[i] & 63)
        own, into, kept = source[b, :, word], target[c, :, other], ~(_ONE << place)
        for row in range(len(own)):
            into[row] = into[row] & kept | (own[row] >> shift & _ONE) << place
