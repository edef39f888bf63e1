"""The attractors of one small machine under each of many schedules.

One table serves every schedule: ``flips[x]`` has the bits that updating every node would change,
so a substep is ``x ^= flips[x] & mask``. Substeps merge states, so the set that is left after some
of them is small, and still holds a state of every attractor.

Layout: ``sets[ends[t]:ends[t + 1]]`` is what is left after t substeps of the latest schedule. The
next schedule starts from the set of the longest prefix that the two share. Sets that the
next will not share are made two substeps at a time, at the end of ``sets``. Once a set is small,
its states take a whole lap of the substeps together, which gives the cycles and the bits that
change on them.

Invariant: ``stamps[x]`` is ``DEAD`` for a state that no set may hold, because it is steady or lies
on no attractor of any schedule. Otherwise it is the tick of the last set that took x.

Results are counted in open-addressing tables with a row per key. A phenotype's key is
``moved << 32 | levels``. A spectrum is a chain of keys with the fields ``previous``, ``length`` and
``count``. ``previous`` is stored as a row plus 1. The others are stored minus 1, so that they fit
in ``MAX_SWEEP_BITS`` bits.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from .._goal import FITS, FITS_AND_NEW, NEW
from .._jit import Array, inlined, int64, lean_kernel, uint32

MAX_SWEEP_BITS = 20
#: ``previous`` has the bits of a key that the other two fields leave.
MAX_TABLE_ROWS = 1 << (62 - 2 * MAX_SWEEP_BITS)
DEAD = np.uint32(0xFFFFFFFF)
#: The columns of a table of results.
FIELDS = 5
KEY, COUNT, FIRST, LAST, MARKS = range(FIELDS)
EMPTY = -1

_NO_CYCLE = -2
LAP_STATES = 8
KEPT_SETS = 14
GROUPED_MATRICES = 3
_ONE = np.uint32(1)


class FlipTable(NamedTuple):
    """A machine as the kernel takes it."""

    flips: Array
    #: The states that are not dead.
    alive: Array
    #: The bits of each node in a row of columns, and of each multi-valued node.
    node_masks: Array
    wide_masks: Array


class Substeps(NamedTuple):
    """Which columns are due at each substep, for every schedule of a batch."""

    #: For each group of slow matrices and each substep, the column that is updated in each.
    due: Array
    columns: int
    period: int
    #: A set takes the lap once it is this small.
    lap_size: int


class KeyTest(NamedTuple):
    """An attractor fits if each ``key & masks[i]`` is in ``values[i]``, and its length fits."""

    masks: Array
    values: Array
    shortest: int
    longest: int
    #: The bits of a key that belong to the read-outs.
    watched: int
    #: The keys that are not new, sorted. If it is empty, no key is marked as new.
    known: Array


class Work(NamedTuple):
    """The schedules of one call of the kernel."""

    #: The schedules, which are numbered from ``offset``.
    columns: Array
    #: The rows to analyse, in order, and how many schedules each stands for.
    taken: Array
    weights: Array
    #: For each of those, how many of its first substeps the next one is known to have too.
    shared: Array
    offset: int
    #: Receives the marks of each row that is analysed.
    marks: Array


class Scratch(NamedTuple):
    """Memory that one batch uses again for each schedule."""

    stamps: Array
    sets: Array
    #: Rows as long as a set, for the lap: see the names below.
    lap: Array
    #: For each state, its position in the set that takes the lap.
    positions: Array


_STATES, _MOVED, _VISITS, _LENGTHS, _FIRSTS = range(5)


@inlined
def _write_masks(
    model: FlipTable, substeps: Substeps, columns: Array, i: int, turns: Array, masks: Array
) -> None:
    """Write the mask of each substep, for two periods."""
    for column in range(len(turns)):
        turns[column] = 0
    for node in range(columns.shape[1]):
        turns[columns[np.uint64(i), node]] |= model.node_masks[node]
    due = substeps.due
    period = np.uint64(substeps.period)
    for group in range(np.uint64(len(due))):
        for t in range(period):
            mask = masks[t] if group else turns[0]
            for matrix in range(GROUPED_MATRICES):
                mask |= turns[due[group, t, matrix]]
            masks[t] = masks[period + t] = mask


@inlined
def _shared_substeps(masks: Array, others: Array, most: int) -> int:
    """Count the first substeps that two schedules have in common, up to ``most``."""
    shared = 0
    while shared < most and masks[np.uint64(shared)] == others[np.uint64(shared)]:
        shared += 1
    return shared


@inlined
def _add_image(stamps: Array, sets: Array, end: np.uint64, image: int, tick: int) -> np.uint64:
    """Add a state to the set that ends at ``end``, unless it is there already, or is dead."""
    stamp = stamps[np.uint32(image)]
    sets[end] = image
    stamps[np.uint32(image)] = max(stamp, tick)
    return end + np.uint64(stamp < tick)  # no branch here: it could not be predicted


@inlined
def _substep_set(
    flips: Array, stamps: Array, sets: Array, start: int, stop: int, to: int, mask: int, tick: int
) -> int:
    """Write the distinct live images of ``sets[start:stop]`` from ``to`` on. Return their end."""
    end = np.uint64(to)
    for i in range(np.uint64(start), np.uint64(stop)):
        state = sets[i]
        end = _add_image(stamps, sets, end, state ^ flips[state] & mask, tick)
    return int64(end)


@inlined
def _two_substeps_set(
    flips: Array, scratch: Scratch, start: int, stop: int, masks: Array, t: int, tick: int
) -> int:
    """Write a set's image under the substeps t and t + 1 at the end of ``sets``."""
    stamps = scratch.stamps
    sets = scratch.sets
    states = scratch.lap
    first = masks[np.uint64(t)]
    second = masks[np.uint64(t + 1)]
    for i in range(np.uint64(stop - start)):
        state = sets[np.uint64(start) + i]
        state = np.uint32(state ^ flips[state] & first)
        states[_STATES, i] = state ^ flips[state] & second
    end = np.uint64(len(sets) - states.shape[1])
    for i in range(np.uint64(stop - start)):
        end = _add_image(stamps, sets, end, states[_STATES, i], tick)
    return int64(end)


@inlined
def _four(array: Array, at: int) -> tuple[Any, Any, Any, Any]:
    first = np.uint64(at)
    return (
        array[first],
        array[first + np.uint64(1)],
        array[first + np.uint64(2)],
        array[first + np.uint64(3)],
    )


@inlined
def _take_lap(
    flips: Array, scratch: Scratch, start: int, size: int, masks: Array, t: int, period: int
) -> None:
    """Take a set through ``period`` substeps from substep t. Eight states at a time hide latency.

    The last eight may reach past the set, where ``sets`` holds other states.
    """
    sets = scratch.sets
    lap = scratch.lap
    for at in range(0, size, LAP_STATES):
        a, b, c, d = _four(sets, start + at)
        e, f, g, h = _four(sets, start + at + 4)
        ma = mb = mc = md = me = mf = mg = mh = np.uint32(0)
        for substep in range(np.uint64(t), np.uint64(t + period)):
            mask = masks[substep]
            a, ma = _substep(flips, mask, a, ma)
            b, mb = _substep(flips, mask, b, mb)
            c, mc = _substep(flips, mask, c, mc)
            d, md = _substep(flips, mask, d, md)
            e, me = _substep(flips, mask, e, me)
            f, mf = _substep(flips, mask, f, mf)
            g, mg = _substep(flips, mask, g, mg)
            h, mh = _substep(flips, mask, h, mh)
        states = (a, b, c, d, e, f, g, h)
        moved = (ma, mb, mc, md, me, mf, mg, mh)
        for lane in range(LAP_STATES):
            lap[_STATES, np.uint64(at + lane)] = states[lane]
            lap[_MOVED, np.uint64(at + lane)] = moved[lane]


@inlined
def _substep(flips: Array, mask: int, state: Any, moved: Any) -> tuple[Any, Any]:
    """Return the next state, and the bits that have changed so far."""
    change = flips[state] & mask
    return np.uint32(state ^ change), np.uint32(moved | change)


@inlined
def _find_cycles(scratch: Scratch, start: int, size: int) -> int:
    """Write the length, a state and the moved bits of each cycle of the lap. Count the cycles.

    A lap ends within the set that it began from, unless it leaves every attractor behind. Walks
    start only where two laps end, and there are few such states.
    """
    sets = scratch.sets
    lap = scratch.lap
    positions = scratch.positions
    outside = np.uint64(size)
    for i in range(outside):
        positions[sets[np.uint64(start) + i]] = i
    for i in range(outside):
        image = lap[_STATES, i]
        position = min(positions[image], np.uint32(size - 1))
        lap[_STATES, i] = (
            position if sets[np.uint64(start) + position] == image else np.uint32(size)
        )
        lap[_VISITS, i] = 0
    lap[_VISITS, outside] = DEAD
    lap[_STATES, outside] = size
    ends = np.uint64(0)
    for i in range(outside):
        ends |= np.uint64(1) << np.uint64(lap[_STATES, lap[_STATES, i]] & 63)
    cycles = 0
    while ends:
        lowest = trailing_zeros(ends)
        ends &= ends - np.uint64(1)
        for first in range(int64(lowest) + 1, size + 1, 64):
            position = np.uint32(first - 1)
            while not lap[_VISITS, position]:
                lap[_VISITS, position] = first
                position = lap[_STATES, position]
            if lap[_VISITS, position] == first:
                length = 1
                other = lap[_STATES, position]
                while other != position:
                    lap[_MOVED, position] |= lap[_MOVED, other]
                    length += 1
                    other = lap[_STATES, other]
                lap[_LENGTHS, np.uint64(cycles)] = length
                lap[_FIRSTS, np.uint64(cycles)] = position
                cycles += 1
    return cycles


@inlined
def _row_of(table: Array, key: int, used: Array) -> int:
    """Return the row of a key in a hash table. A new key takes an empty row."""
    last = np.uint64(len(table) - 1)
    row = (np.uint64(key) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(40)) & last
    while table[row, KEY] != key:
        if table[row, KEY] == EMPTY:
            table[row, KEY] = key
            used[0] += 1
        else:
            row = (row + np.uint64(1)) & last
    return int64(row)


@inlined
def _count(table: Array, row: int, schedule: int, weight: int) -> None:
    """Count a schedule once, however many of its attractors have this key."""
    index = np.uint64(row)
    table[index, FIRST] = min(table[index, FIRST], schedule) if table[index, COUNT] else schedule
    added = weight if table[index, LAST] != schedule + 1 else 0
    table[index, COUNT] += added
    table[index, LAST] = schedule + 1


@inlined
def _spectrum_row(lap: Array, cycles: int, spectra: Array, used: Array) -> int:
    """Return the row of the cycles' spectrum, by a chain of its lengths, shortest first."""
    row = _row_of(spectra, _NO_CYCLE, used) if not cycles else -1
    previous = counted = 0
    while counted < cycles:
        length = 2 << MAX_SWEEP_BITS
        count = 0
        for cycle in range(cycles):
            cycle_length = int64(lap[_LENGTHS, cycle])
            count = 0 if previous < cycle_length < length else count
            length = cycle_length if previous < cycle_length < length else length
            if cycle_length == length:
                count += 1
        head = (row + 1) << MAX_SWEEP_BITS | (length - 1)
        row = _row_of(spectra, head << MAX_SWEEP_BITS | (count - 1), used)
        previous = length
        counted += count
    return row


@inlined
def _marks(goal: KeyTest, key: int) -> int:
    """Return the marks of an attractor with this phenotype, assuming that its length fits."""
    fits = True
    new = len(goal.known) > 0
    for node in range(len(goal.masks)):
        allowed = False
        for value in goal.values[node]:
            allowed |= (key & goal.masks[node]) == value
        fits &= allowed
    low = 0
    high = len(goal.known)
    while low < high:
        middle = (low + high) // 2
        new &= goal.known[middle] != key
        if goal.known[middle] < key:
            low = middle + 1
        else:
            high = middle
    if not new:
        return FITS if fits else 0
    return FITS | NEW | FITS_AND_NEW if fits else NEW


def spectrum_of(spectra: Array, key: int) -> tuple[int, ...]:
    """The sorted lengths that a key of the table stands for."""
    lengths: tuple[int, ...] = ()
    while key != _NO_CYCLE:
        head, count = divmod(key, 1 << MAX_SWEEP_BITS)
        previous, length = divmod(head, 1 << MAX_SWEEP_BITS)
        lengths = (length + 1,) * (count + 1) + lengths
        key = int(spectra[previous - 1, KEY]) if previous else _NO_CYCLE
    return lengths


def buffers_for(substeps: Substeps) -> tuple[Array, Array, Array, Array]:
    """The small arrays that one call of ``analyse`` works in."""
    sizes = substeps.columns, 2 * substeps.period, KEPT_SETS
    turns, masks, earlier = (np.zeros(size, np.uint32) for size in sizes)
    return turns, masks, earlier, np.zeros(KEPT_SETS + 2, np.int64)


@lean_kernel
def analyse(
    model: FlipTable,
    substeps: Substeps,
    goal: KeyTest,
    scratch: Scratch,
    work: Work,
    spectra: Array,
    phenotypes: Array,
    used: Array,
    buffers: tuple[Array, Array, Array, Array],
) -> int:
    """Count the results of some schedules, and mark each. Steady states are left to the caller.

    Return the number of schedules done, which is fewer than asked if the tables fill up.
    """
    flips = model.flips
    stamps = scratch.stamps
    sets = scratch.sets
    lap = scratch.lap
    period = substeps.period
    capacity = len(spectra) // 2
    turns, masks, earlier, ends = buffers
    kept = min(KEPT_SETS, period)
    ends[1] = len(model.alive)
    for slot in range(len(model.alive)):
        sets[slot] = model.alive[slot]
        stamps[model.alive[slot]] = 0
    tick = uint32(0)
    depth = 0
    for done in range(len(work.taken)):
        i = work.taken[done]
        weight = work.weights[done]
        _write_masks(model, substeps, work.columns, i, turns, masks)
        t = _shared_substeps(masks, earlier, depth)
        start = ends[np.uint64(t)]
        stop = ends[np.uint64(t + 1)]
        while t < min(kept, work.shared[done]) and stop - start > LAP_STATES:
            tick = uint32(tick + _ONE)
            mask = masks[np.uint64(t)]
            start, stop = stop, _substep_set(flips, stamps, sets, start, stop, stop, mask, tick)
            earlier[np.uint64(t)] = mask
            ends[np.uint64(t + 2)] = stop
            t += 1
        depth = t
        while t < period and stop - start > substeps.lap_size:
            tick = uint32(tick + _ONE)
            stop = _two_substeps_set(flips, scratch, start, stop, masks, t, tick)
            start = len(sets) - lap.shape[1]
            t += 2
        t = t - period if t >= period else t
        _take_lap(flips, scratch, start, stop - start, masks, t, period)
        cycles = _find_cycles(scratch, start, stop - start)
        if used[0] + 2 * cycles + 1 > capacity:
            return done
        marks = 0
        for cycle in range(cycles):
            position = lap[_FIRSTS, cycle]
            moved = int64(lap[_MOVED, position])
            for mask in model.wide_masks:
                if moved & mask:
                    moved |= mask
            key = (moved << 32 | sets[start + position] & ~moved) & goal.watched
            row = _row_of(phenotypes, key, used)
            if not phenotypes[row, COUNT]:
                phenotypes[row, MARKS] = _marks(goal, key)
            _count(phenotypes, row, work.offset + i, weight)
            length_fits = goal.shortest <= lap[_LENGTHS, cycle] <= goal.longest
            cycle_marks = phenotypes[row, MARKS] if length_fits else phenotypes[row, MARKS] & NEW
            marks |= cycle_marks
        work.marks[i] = marks
        _count(spectra, _spectrum_row(lap, cycles, spectra, used), work.offset + i, weight)
    return len(work.taken)
