"""Following states through the substeps, in memory that does not grow with the period.

Layout: states are bit-sliced into *planes*. ``planes[w, i]`` is a 64-bit word with bit i of the
states 64w to 64w + 63. ``values[literal]`` holds such a word for each literal of the circuit.

Invariant: a kernel call covers any range of substeps and leaves all its progress in its arrays, so
Python cuts long runs into short calls, and sees Ctrl-C between them.
"""

from __future__ import annotations

import itertools
import sys
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._support._monitor import Monitor
from ..model._encodings import Machine
from ._jit import Array, inlined, lean_kernel
from ._states import Choices, bits_of, ints_of, row_bytes, rows_of, rows_of_bits
from ._timing import Timing, check_period

_GATES_PER_CALL = 50_000_000
_BITS_PER_BATCH = 2**22
_ONE = np.uint64(1)


class _Program(NamedTuple):
    """A machine and a timing, as the arrays that the kernel takes."""

    gates: Array  # the two operands of each
    outputs: Array
    track_starts: Array  # into turn_starts
    turn_starts: Array  # into turn_bits
    turn_bits: Array


class _CycleCheck(NamedTuple):
    """What to note at the end of each step, until a state first equals its mark."""

    marks: Array
    pending: Array  # a word of the states that have not yet
    arrivals: Array  # the step at which each did
    least: Array  # the smallest state seen


@inlined
def _substep(program: _Program, values: Array, state: Array, moved: Array, t: int) -> None:
    """Apply block t to 64 states, and note the bits that change."""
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
        for at in range(turn_starts[turn], turn_starts[turn + 1]):
            bit = turn_bits[at]
            moved[bit] |= state[bit] ^ values[outputs[bit]]
            state[bit] = values[outputs[bit]]


@inlined
def _check_step(check: _CycleCheck, w: int, state: Array, step: int) -> None:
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

    Each ``period`` substeps, make the check and log the first state, if those are not empty.
    """
    values[0], values[1] = np.uint64(0), ~np.uint64(0)
    for w in range(len(planes)):
        if len(check.pending) and not check.pending[w]:
            continue  # it stopped at the end of a step, and ``start`` may lie within one
        state, changes = planes[w], moved[w]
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
    """The step function of one machine under one timing, on any given states."""

    def __init__(self, machine: Machine, timing: Timing) -> None:
        self.machine, self.timing, self.bits = machine, timing, machine.bits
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
        """The period, once it is known that a step would finish."""
        check_period(self.timing.period)
        return self.timing.period

    def images(self, rows: Array, monitor: Monitor) -> Array:
        """Each state after one step."""
        images = np.empty_like(rows)
        for part in self._batches(rows):
            planes = self._planes(rows[part])
            self._advance(planes, 0, self.period, monitor)
            images[part] = self._rows(planes)[: len(rows[part])]
        return images

    def movements(self, rows: Array, lengths: Array, monitor: Monitor) -> Array:
        """For states on cycles of the given lengths, the bits that change at any substep."""
        movements = np.empty_like(rows)
        for part in self._batches(rows):
            planes = self._planes(rows[part])
            moved = self._advance(planes, 0, self.period * int(lengths[part].max()), monitor)
            movements[part] = self._rows(moved)[: len(rows[part])]
        return movements

    def cycles(self, rows: Array, monitor: Monitor) -> tuple[Array, Array]:
        """The smallest state and the length of the cycle that each state leads to."""
        least, lengths = np.empty_like(rows), np.empty(len(rows), np.int64)
        for part in self._batches(rows):
            check = self._close_cycles(self._planes(rows[part]), monitor)
            least[part] = self._rows(check.least)[: len(rows[part])]
            lengths[part] = check.arrivals[: len(rows[part])]
        return least, lengths

    def cycle(self, state: int, monitor: Monitor) -> tuple[int, int]:
        """The smallest state and the length of the cycle that one state leads to."""
        least, lengths = self.cycles(rows_of([state], self.bits), monitor)
        return ints_of(least)[0], int(lengths[0])

    def arrival(self, start: int, goal: int, monitor: Monitor) -> int | None:
        """After how many steps ``start`` first is ``goal``; None if it never is."""
        if start == goal:
            return 0
        planes, marks = (self._planes(rows_of([x], self.bits)) for x in (start, goal))
        ahead, steps, done = planes.copy(), 8, 0
        seeking = self._cycle_check(marks)
        while True:
            self._advance(
                planes, done * self.period, (done + steps) * self.period, monitor, seeking
            )
            if not seeking.pending.any():
                return int(seeking.arrivals[0])
            lap = self._cycle_check(ahead.copy())
            self._advance(ahead, 0, steps * self.period, monitor, lap)
            if not lap.pending.any():
                return None
            done, steps = done + steps, 2 * steps

    def trace(self, state: int, stride: int, count: int, monitor: Monitor) -> Iterator[int]:
        """The state after every ``stride`` substeps, ``count`` times over, lazily."""
        planes, done, size = self._planes(rows_of([state], self.bits)), 0, 64
        while done < count:
            size = max(1, min(size, count - done, _GATES_PER_CALL // (self._cost * stride)))
            log = np.empty((size, self.bits), np.uint8)
            self._advance(
                planes, done * stride, (done + size) * stride, monitor, log=log, lap=stride
            )
            yield from ints_of(rows_of_bits(log))
            done, size = done + size, min(4 * size, self._batch)

    def end_of_part(self, state: int, mask: int, period: int, monitor: Monitor) -> tuple[int, int]:
        """A state once the bits of ``mask`` are on their cycle, and the bits that a lap changes.

        The updates of those bits repeat after ``period`` substeps. This is Brent's search.
        """
        mark, marked = state, 0
        for step, later in enumerate(self.trace(state, period, sys.maxsize, monitor), 1):
            if not (later ^ mark) & mask:
                break
            if step > 2 * marked:
                mark, marked = later, step
        planes = self._planes(rows_of([mark], self.bits))
        moved = self._advance(planes, marked * period, step * period, monitor, lap=period)
        return mark, ints_of(self._rows(moved)[:1])[0]

    def cycle_states(self, first: int, length: int, monitor: Monitor) -> list[int]:
        """The states of a cycle, in order."""
        return (
            [first, *self.trace(first, self.period, length - 1, monitor)] if length > 1 else [first]
        )

    def random_rows(
        self, count: int, generator: np.random.Generator, choices: Choices = ()
    ) -> Array:
        """States drawn uniformly, among those that the choices allow."""
        rows = generator.integers(256, size=(count, row_bytes(self.bits)), dtype=np.uint8)
        matrix = bits_of(rows, self.bits)
        chosen = dict(choices)
        for node, (word, top) in enumerate(zip(self.machine.words, self.machine.tops)):
            if len(word) > 1:
                allowed = np.array(chosen.get(node, range(top + 1)))
                levels = allowed[generator.integers(len(allowed), size=(count, 1))]
                matrix[:, word.start : word.stop] = levels >> np.arange(len(word)) & 1
        return rows_of_bits(matrix)

    def _close_cycles(self, planes: Array, monitor: Monitor) -> _CycleCheck:
        """Brent's search: mark the states, and run ever longer until all come back to the mark."""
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
        """Apply the substeps ``start`` to ``stop`` in short calls. Give the moved bits."""
        moved = np.zeros_like(planes)
        per_call = max(1, _GATES_PER_CALL // (self._cost * len(planes)))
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
        """Slice states into planes. Spare lanes repeat the last state, so they settle with it."""
        padded = rows[np.minimum(np.arange(-(-len(rows) // 64) * 64), len(rows) - 1)]
        lanes = bits_of(padded, self.bits).reshape(len(padded) // 64, 64, self.bits)
        packed = np.packbits(lanes.transpose(0, 2, 1), axis=2, bitorder="little")
        return np.ascontiguousarray(packed).view("<u8").reshape(len(lanes), self.bits)

    def _rows(self, planes: Array) -> Array:
        words = planes.view(np.uint8).reshape(len(planes), self.bits, 8)
        lanes = np.unpackbits(words, axis=2, bitorder="little").transpose(0, 2, 1)
        return rows_of_bits(lanes.reshape(64 * len(planes), self.bits))
