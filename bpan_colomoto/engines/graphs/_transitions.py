"""The kernels of one machine under one mode, behind calls that take and give levels."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterable, Iterator, Sequence

import numpy as np

from ..._errors import LimitError
from ..._support._memory import check_memory
from ..._support._monitor import Monitor
from ..._support._words import counted, number
from ...model._circuit import FALSE, Builder
from ...model._encodings import Machine
from .._jit import Array
from .._states import ints_of
from . import _kernel

#: The most states that a search holds.
MAX_STATES = 2**26
_FIRST_ROOM, _STARTS_AT_ONCE, _BUDGET = 2**12, 2**16, 2**20
#: For each node, its lowest and its highest level; and for each node, the levels that it may have.
Ranges = list[tuple[int, int]]
Box = Sequence[Sequence[int]]


class TooManyStatesError(LimitError):
    """A search reached more states than it may hold."""


class Transitions:
    """Each group of moves, or with ``subsets`` each set of groups, is a transition.

    A move is a node's place, and 1 for its rise or -1 for its fall.
    """

    def __init__(
        self, machine: Machine, groups: Sequence[Sequence[tuple[int, int]]], subsets: bool = False
    ) -> None:
        """Extend the machine's circuit, so that it tells which bits flip and which nodes rise."""
        self._machine, self._width = machine, max(1, -(-machine.bits // 64))
        self._words = np.array([(word.start, word.stop) for word in machine.words], np.int64)
        gates = Builder()
        state = gates.variables(machine.bits)
        image, rising = gates.apply(machine.circuit, state), [FALSE] * machine.bits
        flips = [*map(gates.differ, state, image)]
        for word in machine.words:
            rises = FALSE
            for bit in word:
                rises = gates.choose(flips[bit], image[bit], rises)
            rising[word.start : word.stop] = [rises] * len(word)
        circuit = gates.freeze(state, flips + rising)
        ups, downs = (
            self._rows(sum(machine.masks[n] for n, own in group if own == way) for group in groups)
            for way in (1, -1)
        )
        wires = np.array(circuit.gates, np.uint32).reshape(-1, 2)
        self._moves = _kernel.Moves(
            wires, np.array(circuit.outputs, np.uint32), ups, downs, subsets
        )
        #: How many states and transitions the latest search has seen.
        self.states = self.transitions = 0

    def attractors(
        self, starts: Sequence[Box], monitor: Monitor, most: int | None = None
    ) -> Generator[tuple[Ranges, int, int]]:
        """The ranges, the size and one state of each attractor that the starts reach."""
        most = MAX_STATES if most is None else most
        if (count := sum(math.prod(map(len, box)) for box in starts)) > most:
            raise TooManyStatesError(f"its {number(count)} starts are too many to follow.")
        graph = self._graph(min(_FIRST_ROOM, most + 1))
        clock = graph.clock
        for rows in (rows for box in starts for rows in self._listed(box)):
            clock[_kernel.NEXT_START] = 0
            while clock[_kernel.NEXT_START] < len(rows) or clock[_kernel.DEPTH]:
                monitor.tick()
                if self.states == len(graph.states):
                    graph = self._grown(graph, min(2 * self.states, most + 1), monitor)
                root = _kernel.search(self._moves, rows, graph, _BUDGET)
                self.states, self.transitions = clock[[_kernel.COUNT, _kernel.TRANSITIONS]].tolist()
                if self.states > most:
                    raise TooManyStatesError(f"the starts reach more than {most:,} states.")
                if root != _kernel.NO_ATTRACTOR:
                    own = graph.states[root : self.states]
                    yield self._walked(own, 0, 0, monitor), len(own), ints_of(own[:1].view("u1"))[0]

    def walks(
        self, box: Box, count: int, steps: int, seed: int, monitor: Monitor
    ) -> tuple[Ranges, list[int]]:
        """Random walks from random starts: the ranges that they span, and where each ends."""
        generator = np.random.default_rng(seed)
        rows = self._encoded([generator.choice(own, count) for own in box], count)
        return self._walked(rows, steps, seed, monitor), ints_of(rows.view("u1"))

    def _walked(self, rows: Array, steps: int, seed: int, monitor: Monitor) -> Ranges:
        ranges = np.tile([2**16, 0], (len(self._words), 1))
        cost = len(self._words) + steps * (len(self._words) + len(self._moves.gates))
        for first in range(0, len(rows), size := 1 + 32 * _BUDGET // cost):
            monitor.tick()
            key = np.uint64(seed << 32 | first)
            _kernel.walk(self._moves, self._words, rows[first : first + size], steps, key, ranges)
        return [(low, high) for low, high in ranges.tolist()]

    def _rows(self, states: Iterable[int]) -> Array:
        data = bytearray().join(state.to_bytes(8 * self._width, "little") for state in states)
        return np.frombuffer(data, np.uint64).reshape(-1, self._width)

    def _encoded(self, columns: Sequence[Array | int], count: int) -> Array:
        rows = np.zeros((count, self._width), np.uint64)
        for word, levels in zip(self._machine.words, columns):
            for i, bit in enumerate(word):
                rows[:, bit >> 6] |= np.uint64(levels >> i & 1) << np.uint64(bit & 63)
        return rows

    def _listed(self, box: Box) -> Iterator[Array]:
        """The states of a box, some at a time."""
        count = math.prod(map(len, box))
        for first in range(0, count, _STARTS_AT_ONCE):
            ranks, columns = np.arange(first, min(count, first + _STARTS_AT_ONCE)), []
            for own in box:
                ranks, digits = np.divmod(ranks, len(own)) if len(own) > 1 else (ranks, 0)
                columns.append(np.array(own)[digits])
            yield self._encoded(columns, len(ranks))

    def _graph(self, room: int) -> _kernel.Graph:
        """An empty graph. Rows of the path that are never reached take no memory."""
        slots, self.states = 1 << (2 * room - 1).bit_length(), 0
        needed = 4 * slots + room * (24 * self._width + 12)
        check_memory(needed, f"a search of {counted(room, 'state')}", "", TooManyStatesError)
        return _kernel.Graph(
            np.empty((room, self._width), np.uint64),
            np.zeros(slots, np.uint32),
            np.empty((room, 3), np.uint32),
            np.empty((room, 2 * self._width), np.uint64),
            np.zeros(5, np.int64),
        )

    def _grown(self, graph: _kernel.Graph, room: int, monitor: Monitor) -> _kernel.Graph:
        new, count, depth = self._graph(room), len(graph.states), graph.clock[_kernel.DEPTH]
        new.states[:count] = graph.states
        new.frames[:depth], new.pending[:depth] = graph.frames[:depth], graph.pending[:depth]
        for first in range(0, count, _BUDGET):
            monitor.tick()
            _kernel.index(new.states, new.slots, first, min(count, first + _BUDGET))
        return new._replace(clock=graph.clock)
