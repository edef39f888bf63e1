"""Simulation of the substeps, in memory that does not grow with the period.

Layout: states are bit-sliced into *planes*. ``planes[w, i]`` is a 64-bit word with bit i of the
states 64w to 64w + 63. ``values[literal]`` holds such a word for each literal of the circuit.

Invariant: a kernel call covers any range of substeps and leaves all its progress in its arrays, so
Python can divide a long run into short calls, and handle Ctrl-C between them.
"""

from __future__ import annotations

import itertools
import sys
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._support._monitor import Monitor
from .._support._switches import SWITCHES
from ..model._encodings import Machine
from ._jit import Array, inlined, lean_kernel
from ._states import Choices, bits_of, ints_of, row_bytes, rows_of, rows_of_bits
from ._timing import Timing, check_period

_BITS_PER_BATCH = 2**22
_ONE = np.uint64(1)


class _Program(NamedTuple):
    """A machine and a timing, as the arrays that the kernel takes."""

    gates: Array  # the two operands of each gate
    outputs: Array
    track_starts: Array  # indices into turn_starts
    turn_starts: Array  # indices into turn_bits
    turn_bits: Array


class _CycleCheck(NamedTuple):
    """The record of a cycle search, updated after each step until a state returns to its mark."""

    marks: Array
    pending: Array  # one bit per state: set until the state equals its mark
    arrivals: Array  # the step at which each state first equalled its mark
    least: Array  # the smallest state seen in each lane


@inlined
def _substep(program: _Program, values: Array, state: Array, moved: Array, t: int) -> None:
    """Apply block t to 64 states, and record in ``moved`` the bits that change."""
    gates, outputs, track_starts, turn_starts, turn_bits = program
    bits = len(outputs)
    for i in range(bits):
        values[2 * i + 2] = state[i]
        values[2 * i + 3] = ~state[i]
    for g in range(len(gates)):
        value = values[gates[g, 0]] & values[gates[g, 1]]
        values[np.uint64(2 * (g + bits) + 2)] = value
        values[np.uint64(2 * (g + bits) + 3)] = ~value
    for track in range(len(track_starts) - 1):
        turn = track_starts[track] + t % (track_starts[track + 1] - track_starts[track])
        for entry in range(turn_starts[turn], turn_starts[turn + 1]):
            bit = turn_bits[entry]
            moved[bit] |= state[bit] ^ values[outputs[bit]]
            state[bit] = values[outputs[bit]]


@inlined
def _check_step(check: _CycleCheck, w: int, state: Array, step: int) -> None:
    """Update the record of the 64 states of word ``w``, at the end of a step."""
    marks, pending, arrivals, least = check
    differs = smaller = np.uint64(0)
    for i in range(len(state)):
        differs |= state[i] ^ marks[w, i]
        smaller = (~state[i] & least[w, i]) | (~(state[i] ^ least[w, i]) & smaller)
    for i in range(len(state)):
        least[w, i] ^= (least[w, i] ^ state[i]) & smaller
    arrived = pending[w] & ~differs
    pending[w] &= differs
    if arrived:
        for lane in range(64):
            if arrived >> np.uint64(lane) & _ONE:
                arrivals[64 * w + lane] = step


@lean_kernel
def _run(
    program: _Program,
    planes: Array,
    moved: Array,
    start: int,
    stop: int,
    period: int,
    check: _CycleCheck,
    log: Array,
    values: Array,
) -> None:
    """Apply the substeps ``start`` to ``stop``.

    After every ``period`` substeps, update ``check`` and append the first state to ``log``. Either
    is skipped if it is empty.
    """
    values[0] = np.uint64(0)
    values[1] = ~np.uint64(0)
    for w in range(len(planes)):
        if len(check.pending) and not check.pending[w]:
            continue  # these states have all reached their marks in an earlier call
        state = planes[w]
        changes = moved[w]
        for t in range(start, stop):
            _substep(program, values, state, changes, t)
            if (t + 1) % period == 0:
                if len(log):
                    for i in range(len(state)):
                        log[(t + 1) // period - 1 - start // period, i] = state[i] & _ONE
                if len(check.pending):
                    _check_step(check, w, state, (t + 1) // period)
                    if not check.pending[w]:
                        break


_NO_PLANES = np.zeros((0, 0), np.uint64)
_NO_CHECK = _CycleCheck(_NO_PLANES, np.zeros(0, np.uint64), np.zeros(0, np.int64), _NO_PLANES)
_NO_LOG = np.zeros((0, 0), np.uint8)


class Simulator:
    """The step function of one machine under one schedule, applied to given states."""

    def __init__(self, machine: Machine, timing: Timing) -> None:
        self.machine = machine
        self.timing = timing
        self.bits = machine.bits
        turns = [turn for track in timing.tracks for turn in track]
        self._program = _Program(
            np.array(machine.circuit.gates, np.uint32).reshape(-1, 2),
            np.array(machine.circuit.outputs, np.uint32),
            np.cumsum([0, *map(len, timing.tracks)], dtype=np.int64),
            np.cumsum([0, *map(len, turns)], dtype=np.int64),
            np.array([*itertools.chain(*turns)], np.uint32),
        )
        self._cost = len(machine.circuit.gates) + 3 * machine.bits + 20
        self._batch = max(64, _BITS_PER_BATCH // max(self.bits, 16) // 64 * 64)

    @property
    def period(self) -> int:
        """The period. Raises LimitError if it is too long to simulate a step."""
        check_period(self.timing.period)
        return self.timing.period

    def images(self, rows: Array, monitor: Monitor) -> Array:
        """Return the successor of each state."""
        images = np.empty_like(rows)
        for part in self._batches(rows):
            planes = self._planes(rows[part])
            self._advance(planes, 0, self.period, monitor)
            images[part] = self._rows(planes)[: len(rows[part])]
        return images

    def movements(self, rows: Array, lengths: Array, monitor: Monitor) -> Array:
        """Return the bits that change at any substep, for states on cycles of given lengths."""
        movements = np.empty_like(rows)
        for part in self._batches(rows):
            planes = self._planes(rows[part])
            moved = self._advance(planes, 0, self.period * int(lengths[part].max()), monitor)
            movements[part] = self._rows(moved)[: len(rows[part])]
        return movements

    def cycles(self, rows: Array, monitor: Monitor) -> tuple[Array, Array]:
        """Return the smallest state and the length of the cycle that each state leads to."""
        least = np.empty_like(rows)
        lengths = np.empty(len(rows), np.int64)
        for part in self._batches(rows):
            check = self._close_cycles(self._planes(rows[part]), monitor)
            least[part] = self._rows(check.least)[: len(rows[part])]
            lengths[part] = check.arrivals[: len(rows[part])]
        return least, lengths

    def cycle(self, state: int, monitor: Monitor) -> tuple[int, int]:
        """Return the smallest state and the length of the cycle that one state leads to."""
        least, lengths = self.cycles(rows_of([state], self.bits), monitor)
        return ints_of(least)[0], int(lengths[0])

    def arrival(self, start: int, goal: int, monitor: Monitor) -> int | None:
        """Return the number of steps from ``start`` to ``goal``, or None if it is not reached."""
        if start == goal:
            return 0
        planes, marks = (self._planes(rows_of([x], self.bits)) for x in (start, goal))
        ahead = planes.copy()
        steps = 8
        done = 0
        seeking = self._cycle_check(marks)
        while True:
            first_substep = done * self.period
            stop = first_substep + steps * self.period
            self._advance(planes, first_substep, stop, monitor, seeking)
            if not seeking.pending.any():
                return int(seeking.arrivals[0])
            lap = self._cycle_check(ahead.copy())
            self._advance(ahead, 0, steps * self.period, monitor, lap)
            if not lap.pending.any():
                return None
            done += steps
            steps *= 2

    def trace(self, state: int, stride: int, count: int, monitor: Monitor) -> Iterator[int]:
        """Yield ``count`` states of a trajectory, one after every ``stride`` substeps."""
        planes = self._planes(rows_of([state], self.bits))
        done = 0
        size = 64
        while done < count:
            per_call = SWITCHES.gates_per_call // (self._cost * stride)
            size = max(1, min(size, count - done, per_call))
            log = np.empty((size, self.bits), np.uint8)
            self._advance(
                planes, done * stride, (done + size) * stride, monitor, log=log, lap=stride
            )
            yield from ints_of(rows_of_bits(log))
            done += size
            size = min(4 * size, self._batch)

    def end_of_part(self, state: int, mask: int, period: int, monitor: Monitor) -> tuple[int, int]:
        """Simulate until the bits of ``mask`` are on their cycle, by Brent's algorithm.

        The updates of those bits must repeat every ``period`` substeps. Return the state reached,
        and the bits that change during one turn of the cycle.
        """
        mark = state
        marked_step = 0
        for step, later in enumerate(self.trace(state, period, sys.maxsize, monitor), 1):
            if not (later ^ mark) & mask:
                break
            if step > 2 * marked_step:
                mark = later
                marked_step = step
        planes = self._planes(rows_of([mark], self.bits))
        moved = self._advance(planes, marked_step * period, step * period, monitor, lap=period)
        return mark, ints_of(self._rows(moved)[:1])[0]

    def cycle_states(self, first: int, length: int, monitor: Monitor) -> list[int]:
        """Return the states of a cycle, in order."""
        if length <= 1:
            return [first]
        return [first, *self.trace(first, self.period, length - 1, monitor)]

    def random_rows(
        self, count: int, generator: np.random.Generator, choices: Choices = ()
    ) -> Array:
        """Draw states uniformly among those that satisfy ``choices``."""
        rows = generator.integers(256, size=(count, row_bytes(self.bits)), dtype=np.uint8)
        matrix = bits_of(rows, self.bits)
        chosen = dict(choices)
        for node, (word, top) in enumerate(zip(self.machine.words, self.machine.tops)):
            if len(word) > 1:
                allowed = np.array(chosen.get(node, range(top + 1)), np.int64)
                levels = allowed[generator.integers(len(allowed), size=(count, 1))]
                shifts = np.arange(len(word), dtype=np.int64)
                matrix[:, word.start : word.stop] = (levels >> shifts) & 1
        return rows_of_bits(matrix)

    def _close_cycles(self, planes: Array, monitor: Monitor) -> _CycleCheck:
        """Run Brent's algorithm: mark the states, and double the run until all return to it."""
        steps = 8
        while True:
            check = self._cycle_check(planes.copy())
            self._advance(planes, 0, steps * self.period, monitor, check)
            if not check.pending.any():
                return check
            steps *= 2

    @staticmethod
    def _cycle_check(marks: Array) -> _CycleCheck:
        pending = np.full(len(marks), ~np.uint64(0))
        return _CycleCheck(marks, pending, np.zeros(64 * len(marks), np.int64), marks.copy())

    def _advance(
        self,
        planes: Array,
        start: int,
        stop: int,
        monitor: Monitor,
        check: _CycleCheck = _NO_CHECK,
        log: Array = _NO_LOG,
        lap: int | None = None,
    ) -> Array:
        """Apply the substeps ``start`` to ``stop`` in short calls. Return the bits that changed."""
        moved = np.zeros_like(planes)
        per_call = max(1, SWITCHES.gates_per_call // (self._cost * len(planes)))
        for t in range(start, stop, per_call):
            end = min(t + per_call, stop)
            values = np.empty(2 * (1 + self.bits + len(self._program.gates)), np.uint64)
            _run(self._program, planes, moved, t, end, lap or self.period, check, log, values)
            monitor.tick()
            if len(check.pending) and not check.pending.any():
                break
        return moved

    def _batches(self, rows: Array) -> Iterator[slice]:
        return (slice(i, i + self._batch) for i in range(0, len(rows), self._batch))

    def _planes(self, rows: Array) -> Array:
        """Slice states into planes. Unused lanes repeat the last state, so they finish with it."""
        n_lanes = -(-len(rows) // 64) * 64
        padded = rows[np.minimum(np.arange(n_lanes, dtype=np.intp), len(rows) - 1)]
        lanes = bits_of(padded, self.bits).reshape(len(padded) // 64, 64, self.bits)
        packed = np.packbits(lanes.transpose(0, 2, 1), axis=2, bitorder="little")
        return np.ascontiguousarray(packed).view("<u8").reshape(len(lanes), self.bits)

    def _rows(self, planes: Array) -> Array:
        words = planes.view(np.uint8).reshape(len(planes), self.bits, 8)
        lanes = np.unpackbits(words, axis=2, bitorder="little").transpose(0, 2, 1)
        return rows_of_bits(lanes.reshape(64 * len(planes), self.bits))
