"""A schedule as engines see it, and the circuit of a step."""

from __future__ import annotations

import itertools
import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from functools import cached_property

from .._errors import LimitError
from .._support._monitor import Monitor
from ..model._circuit import FALSE, Builder, Circuit
from ..model._encodings import Machine

MAX_PERIOD = 100_000_000
MAX_GATES = 4_000_000


@dataclass(frozen=True)
class Timing:
    """A schedule on bits, as tracks that run side by side.

    A track is a cycle of *turns*, and a turn is a set of bits. Substep t updates the turn
    ``t % len(track)`` of every track.
    """

    tracks: tuple[tuple[tuple[int, ...], ...], ...]

    @classmethod
    def of(cls, machine: Machine, tracks: Iterable[Iterable[Iterable[int]]]) -> Timing:
        """Convert tracks of nodes. A node that is in no track is updated at every substep."""
        slow = []
        fast = set(range(machine.bits))
        for track in tracks:
            turns = []
            for nodes in track:
                turns.append(tuple(bit for node in sorted(nodes) for bit in machine.words[node]))
            fast.difference_update(*turns)
            slow.append(tuple(turns))
        return cls((*slow, (tuple(sorted(fast)),)))

    @cached_property
    def period(self) -> int:
        return math.lcm(*map(len, self.tracks))

    def block(self, t: int) -> tuple[int, ...]:
        """Return the bits that substep ``t`` updates."""
        return tuple(bit for track in self.tracks for bit in track[t % len(track)])

    def only(self, t: int) -> Timing:
        """Return the schedule whose whole step is substep ``t`` of this schedule."""
        return Timing(((self.block(t),),))

    def without(self, bits: Set[int]) -> Timing:
        """Return this schedule without the updates of ``bits``."""
        if not bits:
            return self

        def remaining(turn: tuple[int, ...]) -> tuple[int, ...]:
            return tuple(bit for bit in turn if bit not in bits)

        return Timing(tuple(tuple(map(remaining, track)) for track in self.tracks))


def check_period(period: int) -> None:
    """Raise LimitError if the period is too long to simulate a step."""
    if period > MAX_PERIOD:
        raise LimitError(
            f"The schedule's period is {period} substeps, and the limit for a step is "
            f"{MAX_PERIOD:,}. Choose o-block sizes with a smaller least common multiple."
        )


def unrolled_size(machine: Machine, period: int) -> int:
    """Return an upper bound on the number of gates in one unrolled step."""
    return period * (len(machine.circuit.gates) + machine.bits + 1)


def check_unrolling(machine: Machine, period: int) -> None:
    """Raise LimitError if a step is too large to unroll."""
    check_period(period)
    if unrolled_size(machine, period) > MAX_GATES:
        raise LimitError(
            f"The schedule's period is {period} substeps. Unrolled for this model, a "
            f"step would exceed the limit of {MAX_GATES:,} gates. Choose o-block sizes with a "
            "smaller least common multiple."
        )


class Unrolling:
    """The circuit of a step, built by copying the rules once per substep.

    Only the bits in ``kept`` are updated, so their rules must not read other bits.
    """

    def __init__(self, machine: Machine, timing: Timing, kept: Iterable[int] | None = None) -> None:
        check_unrolling(machine, timing.period)
        circuit = self._circuit = machine.circuit
        self._period = timing.period
        wanted = set(range(machine.bits) if kept is None else kept)

        def cone_of(
            turn: Iterable[int],
        ) -> tuple[list[tuple[int, int, int]], list[tuple[int, int]]]:
            outputs = [(bit, circuit.outputs[bit]) for bit in turn if bit in wanted]
            wires = circuit.cone(literal for _, literal in outputs)[1]
            return [(2 * wire, *circuit.operands(wire)) for wire in wires], outputs

        self._tracks = [[cone_of(turn) for turn in track] for track in timing.tracks]

    def substeps(
        self, gates: Builder, state: Sequence[int], monitor: Monitor
    ) -> Iterator[list[int]]:
        """Yield the literals of the state after each substep."""
        both = gates.both
        # The current copy of each literal. Both signs are stored, so a lookup needs no arithmetic.
        copies = [FALSE, FALSE ^ 1] * (1 + len(state) + len(self._circuit.gates))
        for t in range(self._period):
            copies[2 : 2 + 2 * len(state) : 2] = state
            copies[3 : 3 + 2 * len(state) : 2] = [literal ^ 1 for literal in state]
            state = list(state)
            for track in self._tracks:
                cone, outputs = track[t % len(track)]
                for literal, a, b in cone:
                    copies[literal] = copy = both(copies[a], copies[b])
                    copies[literal + 1] = copy ^ 1
                for bit, literal in outputs:
                    state[bit] = copies[literal]
            monitor.tick()
            yield state

    def step(self, gates: Builder, state: Sequence[int], monitor: Monitor) -> list[int]:
        """Return the literals of the state after one step."""
        return deque(self.substeps(gates, state, monitor), maxlen=1)[0]


def step_circuit(machine: Machine, timing: Timing, monitor: Monitor) -> Circuit:
    """Return the step function as one circuit."""
    gates = Builder()
    state = gates.variables(machine.bits)
    return gates.freeze(state, Unrolling(machine, timing).step(gates, state, monitor))


def feedback_core(machine: Machine, also: Iterable[int] = ()) -> list[int]:
    """Return the bits that are on or upstream of a feedback loop, or of a bit in ``also``.

    The other bits are determined by the past values of this core. So each attractor of the core
    corresponds to one attractor of the whole machine, of the same length.
    """
    readers = [0] * machine.bits
    for bit in itertools.chain(also, *machine.regulators):
        readers[bit] += 1
    unread = [bit for bit, count in enumerate(readers) if not count]
    while unread:
        for bit in machine.regulators[unread.pop()]:
            readers[bit] -= 1
            if not readers[bit]:
                unread.append(bit)
    return [bit for bit, count in enumerate(readers) if count]
