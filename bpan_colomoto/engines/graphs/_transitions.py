"""The Python interface of the graph kernels, for one machine and one update mode."""

from __future__ import annotations

import itertools
import math
from collections.abc import Generator, Iterable, Iterator, Sequence

import numpy as np

from ..._errors import LimitError
from ..._support._memory import check_memory
from ..._support._monitor import Monitor
from ..._support._switches import SWITCHES
from ..._support._words import counted, number
from ...model._circuit import FALSE, Builder
from ...model._encodings import Machine
from .._jit import Array
from .._states import ints_of
from . import _kernel

#: The most states that a search holds.
MAX_STATES = 2**26
#: The lowest and the highest level of each node.
Ranges = list[tuple[int, int]]
#: A set of states, given by the allowed levels of each node.
Box = Sequence[Sequence[int]]


class TooManyStatesError(LimitError):
    """A search reached more states than it may hold."""


class Transitions:
    """A transition relation: each group of moves, or with ``subsets`` each set of groups.

    A move is a node's index with a direction: 1 if its level rises, and -1 if it falls.
    """

    def __init__(
        self, machine: Machine, groups: Sequence[Sequence[tuple[int, int]]], subsets: bool = False
    ) -> None:
        """Extend the machine's circuit to compute which bits flip and which nodes rise."""
        self._machine = machine
        self._width = max(1, -(-machine.bits // 64))
        self._words = np.array([(word.start, word.stop) for word in machine.words], np.int64)
        gates = Builder()
        state = gates.variables(machine.bits)
        image = gates.apply(machine.circuit, state)
        rising = [FALSE] * machine.bits
        flips = [*map(gates.differ, state, image)]
        for word in machine.words:
            rises = FALSE
            for bit in word:
                rises = gates.choose(flips[bit], image[bit], rises)
            rising[word.start : word.stop] = [rises] * len(word)
        circuit = gates.freeze(state, flips + rising)

        def bits_moved(group: Sequence[tuple[int, int]], wanted: int) -> int:
            return sum(machine.masks[node] for node, direction in group if direction == wanted)

        ups = self._rows(bits_moved(group, 1) for group in groups)
        downs = self._rows(bits_moved(group, -1) for group in groups)
        wires = np.array(circuit.gates, np.uint32).reshape(-1, 2)
        self._moves = _kernel.MoveCircuit(
            wires, np.array(circuit.outputs, np.uint32), ups, downs, subsets
        )
        #: How many states and transitions the latest search has seen.
        self.states = self.transitions = 0

    def attractors(
        self, starts: Sequence[Box], monitor: Monitor, most: int | None = None
    ) -> Generator[tuple[Ranges, int, int]]:
        """Yield the ranges, the size and one state of each attractor that ``starts`` reaches."""
        most = MAX_STATES if most is None else most
        if (count := sum(math.prod(map(len, box)) for box in starts)) > most:
            raise TooManyStatesError(f"its {number(count)} initial states are too many to explore.")
        graph = self._graph(min(SWITCHES.graph_first_capacity, most + 1))
        counters = graph.counters
        for rows in itertools.chain.from_iterable(map(self._states_of, starts)):
            counters[_kernel.NEXT_START] = 0
            while counters[_kernel.NEXT_START] < len(rows) or counters[_kernel.DEPTH]:
                monitor.tick()
                if self.states == len(graph.states):
                    graph = self._grown(graph, min(2 * self.states, most + 1), monitor)
                root = _kernel.search(self._moves, rows, graph, SWITCHES.graph_work_per_call)
                self.states = int(counters[_kernel.COUNT])
                self.transitions = int(counters[_kernel.TRANSITIONS])
                if self.states > most:
                    raise TooManyStatesError(f"the initial states reach more than {most:,} states.")
                if root != _kernel.NO_ATTRACTOR:
                    members = graph.states[root : self.states]
                    ranges = self._walk(members, 0, 0, monitor)
                    yield ranges, len(members), ints_of(members[:1].view("u1"))[0]

    def walks(
        self, box: Box, count: int, steps: int, seed: int, monitor: Monitor
    ) -> tuple[Ranges, list[int]]:
        """Simulate random walks from random states. Return the ranges visited and the ends."""
        generator = np.random.default_rng(seed)
        columns = [generator.choice(np.array(levels, np.int64), count) for levels in box]
        rows = self._encoded(columns, count)
        return self._walk(rows, steps, seed, monitor), ints_of(rows.view("u1"))

    def _walk(self, rows: Array, steps: int, seed: int, monitor: Monitor) -> Ranges:
        ranges = np.tile(np.array([2**16, 0], np.int64), (len(self._words), 1))
        cost = len(self._words) + steps * (len(self._words) + len(self._moves.gates))
        size = 1 + 32 * SWITCHES.graph_work_per_call // cost
        for first in range(0, len(rows), size):
            monitor.tick()
            key = np.uint64(seed << 32 | first)
            _kernel.walk(self._moves, self._words, rows[first : first + size], steps, key, ranges)
        return [(low, high) for low, high in ranges.tolist()]

    def _rows(self, states: Iterable[int]) -> Array:
        data = bytearray().join(state.to_bytes(8 * self._width, "little") for state in states)
        return np.frombuffer(data, np.uint64).reshape(-1, self._width)

    def _encoded(self, columns: Sequence[Array | int], count: int) -> Array:
        """Return ``count`` states as rows of words, from one column of levels per node."""
        rows = np.zeros((count, self._width), np.uint64)
        for word, levels in zip(self._machine.words, columns):
            for i, bit in enumerate(word):
                rows[:, bit >> 6] |= np.uint64(levels >> i & 1) << np.uint64(bit & 63)
        return rows

    def _states_of(self, box: Box) -> Iterator[Array]:
        """Yield the states of a box in batches."""
        count = math.prod(map(len, box))
        batch_size = SWITCHES.graph_initial_states_per_batch
        for first in range(0, count, batch_size):
            ranks = np.arange(first, min(count, first + batch_size), dtype=np.int64)
            columns: list[Array | int] = []
            for levels in box:
                if len(levels) == 1:
                    columns.append(levels[0])
                else:
                    ranks, digits = np.divmod(ranks, len(levels))
                    columns.append(np.array(levels, np.int64)[digits])
            yield self._encoded(columns, len(ranks))

    def _graph(self, capacity: int) -> _kernel.Graph:
        """Return an empty graph. Rows of the path that are never written use no memory."""
        slots = 1 << (2 * capacity - 1).bit_length()
        self.states = 0
        needed = 4 * slots + capacity * (24 * self._width + 12)
        check_memory(needed, f"a search of {counted(capacity, 'state')}", "", TooManyStatesError)
        return _kernel.Graph(
            np.empty((capacity, self._width), np.uint64),
            np.zeros(slots, np.uint32),
            np.empty((capacity, 3), np.uint32),
            np.empty((capacity, 2 * self._width), np.uint64),
            np.zeros(5, np.int64),
        )

    def _grown(self, graph: _kernel.Graph, capacity: int, monitor: Monitor) -> _kernel.Graph:
        """Return a copy of ``graph`` with a larger capacity."""
        new = self._graph(capacity)
        count = len(graph.states)
        depth = graph.counters[_kernel.DEPTH]
        new.states[:count] = graph.states
        new.frames[:depth] = graph.frames[:depth]
        new.pending[:depth] = graph.pending[:depth]
        per_call = SWITCHES.graph_work_per_call
        for first in range(0, count, per_call):
            monitor.tick()
            _kernel.index(new.states, new.slots, first, min(count, first + per_call))
        return new._replace(counters=graph.counters)
