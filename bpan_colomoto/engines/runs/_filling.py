"""Filling batches with runs: drawn in all lanes at once, enumerated, or given.

Invariant: a drawn lane depends only on the seed, the number of its run and the stream of the
choice. So a table does not depend on how work is shared out, and mutants share their draws.
"""

from __future__ import annotations

import numpy as np

from .._jit import GOLDEN, Array, inlined, lean_kernel, mixed
from ._lanes import LANES, WORDS, any_lane, load, noise, spread, store
from ._program import Options

_ONE = np.uint64(1)
#: Rows for the binary digits of a drawn number.
DIGITS = 32


@inlined
def _draw_below(bound: int, key: np.uint64, scratch: Array, at: int) -> int:
    """Write the digits of an even draw in each lane from row ``at`` on. Return their number."""
    digits = 0
    while 1 << digits < bound:
        digits += 1
    pending = spread(digits > 0)
    while any_lane(pending):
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
    """Return the subset of ``lanes`` that drew a number."""
    for i in range(digits):
        lanes = lanes & (load(scratch, at + i) ^ spread(~number >> i))
    return lanes


@inlined
def _set(settings: Array, rows: Array, option: int, batches: Array, base: int, lanes: int) -> None:
    """Give some lanes of a batch one option, by setting its rows."""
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
                    chosen = _drawn(i, inner, scratch, DIGITS, lanes)
                    _set(settings, rows, options[group] + i, batches, b * height, chosen)


@lean_kernel
def set_choices(
    choices: Options, which: Array, values: Array, taken: Array, batches: Array
) -> None:
    """Give lane i the option ``values[j, i]`` of choice ``which[j]``. The last value repeats.

    ``taken`` has an empty row for each option of a choice.
    """
    groups, options, settings, rows, _, height = choices
    last = values.shape[1] - 1
    for j in range(len(which)):
        first = options[groups[which[j]]]
        stop = options[groups[which[j] + 1]]
        for b in range(len(batches)):
            for lane in range(min(LANES, last - b * LANES)):
                bit = _ONE << np.uint64(lane & 63)
                taken[np.uint64(values[j, b * LANES + lane]), lane >> 6] |= bit
            for word in range(max(0, last - b * LANES) >> 6, WORDS):
                done = max(0, last - b * LANES - 64 * word)
                taken[values[j, last], word] |= ~np.uint64(0) << np.uint64(done)
            for option in range(first, stop):
                _set(settings, rows, option, batches, b * height, load(taken, option - first))
                store(taken, option - first, spread(0))


@lean_kernel
def enumerate_runs(
    radices: Array, chances: Array, first: int, values: Array, weights: Array
) -> None:
    """Write the digits of consecutive numbers, lowest first, and weigh each by its digits."""
    for i in range(len(weights)):
        weights[i] = 1
    stride = 1
    for j in range(len(radices)):
        digit = first // stride % radices[j]
        left = stride - first % stride
        for i in range(len(weights)):
            values[j, i] = digit
            weights[i] *= chances[j, digit]
            left -= 1
            if not left:
                digit = digit + 1 if digit + 1 < radices[j] else 0
                left = stride
        stride *= radices[j]


@lean_kernel
def copy_lanes(source: Array, lanes: Array, target: Array, target_lanes: Array) -> None:
    """Copy some lanes to other batches. Lanes are numbered across the batches."""
    for i in range(len(lanes)):
        read = source[lanes[i] // LANES, :, lanes[i] % LANES >> 6]
        read_shift = np.uint64(lanes[i] & 63)
        written = target[target_lanes[i] // LANES, :, target_lanes[i] % LANES >> 6]
        shift = np.uint64(target_lanes[i] & 63)
        others = ~(_ONE << shift)
        for row in range(len(read)):
            written[row] = written[row] & others | (read[row] >> read_shift & _ONE) << shift
