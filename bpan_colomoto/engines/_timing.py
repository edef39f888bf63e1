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
    """Each track is a cycle of sets of bits. Substep t updates set ``t % len(track)`` of each."""

    tracks: tuple[tuple[tuple[int, ...], ...], ...]

    @classmethod
    def of(cls, machine: Machine, tracks: Iterable[Iterable[Iterable[int]]]) -> Timing:
        """From tracks of nodes. A node that is in none is updated at every substep."""
        slow = tuple(
            tuple(tuple(bit for node in sorted(turn) for bit in machine.words[node]) for turn in t)
            for t in tracks
        )
        fast = set(range(machine.bits)).difference(*(turn for track in slow for turn in track))
        return cls((*slow, (tuple(sorted(fast)),)))

    @cached_property
    def period(self) -> int:
        return math.lcm(*map(len, self.tracks))

    def block(self, t: int) -> tuple[int, ...]:
        return tuple(bit for track in self.tracks for bit in track[t % len(track)])

    def only(self, t: int) -> Timing:
        """The timing whose step is substep ``t`` of this one."""
        return Timing(((self.block(t),),))

    def without(self, bits: Set[int]) -> Timing:
        """The timing that never updates some bits."""
        kept = ([tuple(b for b in turn if b not in bits) for turn in t] for t in self.tracks)
        return Timing(tuple(map(tuple, kept))) if bits else self


def check_period(period: int) -> None:
    """Refuse a step that would not finish."""
    if period > MAX_PERIOD:
        raise LimitError(
            f"The schedule's period is {period} substeps, and the limit for a step is "
            f"{MAX_PERIOD:,}. Choose o-block sizes with a smaller least common multiple."
        )


def unrolled_size(machine: Machine, period: int) -> int:
    """A bound on the work of unrolling one step."""
    return period * (len(machine.circuit.gates) + machine.bits + 1)


def check_unrolling(machine: Machine, period: int) -> None:
    """Refuse a step that is too large to unroll."""
    check_period(period)
    if unrolled_size(machine, period) > MAX_GATES:
        raise LimitError(
            f"The schedule's period is {period} substeps. Unrolled for this model, a "
            f"step would pass the limit of {MAX_GATES:,} gates. Choose o-block sizes with a "
            "smaller least common multiple."
        )


class Unrolling:
    """Copies the rules through the substeps, for every engine and for ``to_network``.

    Only the bits in ``kept`` are updated, so their rules may read no others.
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
        """The literals of the state after each substep."""
        both = gates.both
        # The copy of each literal of the rules, so that a negation costs no arithmetic.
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
        """The literals of the state after one step."""
        return deque(self.substeps(gates, state, monitor), maxlen=1)[0]


def step_circuit(machine: Machine, timing: Timing, monitor: Monitor) -> Circuit:
    """The step function as one circuit."""
    gates = Builder()
    state = gates.variables(machine.bits)
    return gates.freeze(state, Unrolling(machine, timing).step(gates, state, monitor))


def feedback_core(machine: Machine, also: Iterable[int] = ()) -> list[int]:
    """The bits on or above a feedback loop, or above one of ``also``.

    The other bits only follow the past of these. So each attractor of the core is one attractor
    of the whole machine, of the same length.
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
