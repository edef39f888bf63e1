"""Where runs end under any timing, proved by percolation.

No run leaves the smallest trap space around its starts. A node whose target is the same all over
that space reaches it and stays, unless it is left out for ever. That gives a smaller trap space,
and so on. Sets of starts are taken many at a time, in the lanes of ``_trap_spaces.py``.
"""

from __future__ import annotations

import functools
import operator
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support._words import MOVES
from ._circuit import FALSE, TRUE, Builder, Circuit
from ._encodings import van_ham_circuit, without_fixed
from ._model import Model
from ._starts import Starts
from ._trap_spaces import sustained_lanes, true_lanes
from ._where import Where, values_of

#: A rule on more thresholds than this is reasoned about as it is written.
_MOST_EXPANDED = 14
#: For each node and each of its levels, some lanes.
LevelLanes = Mapping[str, Sequence[int]]


class Percolation:
    """What some sets of starts force, one set in each lane."""

    def __init__(
        self, net: Model, starts: LevelLanes, lanes: int, pinned: Mapping[str, int]
    ) -> None:
        """``starts`` has where a node may start at each level, and ``pinned`` where it is held."""
        self._fixed, self._lanes = net.fixed, lanes
        circuit, self._spans = _exact_circuit(net)
        known, held = list[int](), list[int]()
        for node, span in self._spans.items():
            for k in range(1, len(span) + 1):
                known += lanes & ~_union(starts[node][:k]), lanes & ~_union(starts[node][k:])
                held.append(pinned.get(node, 0))
        known, before = sustained_lanes(circuit, known, held, lanes), None
        while known != before:
            values, before = true_lanes(circuit, known, lanes), known
            targets = (values[circuit.outputs[i >> 1] ^ i & 1] for i in range(len(known)))
            known = [
                x | target & ~held[i >> 1] for i, (x, target) in enumerate(zip(known, targets))
            ]
        self._known = known

    def ending_at(self, node: str, level: int) -> int:
        """The lanes in which a node is sure to end at a level."""
        if node in self._fixed:
            return self._lanes if level == self._fixed[node] else 0
        own = (self._known[2 * i + (level < k)] for k, i in enumerate(self._spans[node], 1))
        return functools.reduce(operator.and_, own)

    def settling(self, node: str) -> int:
        """The lanes in which a node is sure to end at some level."""
        own = (self._known[2 * i] | self._known[2 * i + 1] for i in self._spans.get(node, ()))
        return functools.reduce(operator.and_, own, self._lanes)

    def with_(self, where: Where) -> int:
        """The lanes in which every run is sure to end with ``where``."""
        own = (
            _union(self.ending_at(node, value) for value in values_of(wanted) if value != MOVES)
            for node, wanted in where.items()
        )
        return functools.reduce(operator.and_, own, self._lanes)

    def without(self, where: Where) -> int:
        """The lanes in which it is sure that none does."""
        own = (
            (self._never(n, value) for value in values_of(wanted)) for n, wanted in where.items()
        )
        return _union(functools.reduce(operator.and_, each) for each in own)

    def _never(self, node: str, value: Any) -> int:
        if value == MOVES:
            return self.settling(node)
        if node in self._fixed:
            return self._lanes & ~self.ending_at(node, value)
        return _union(self._known[2 * i + (value >= k)] for k, i in enumerate(self._spans[node], 1))


def percolation_from(net: Model, starts: Starts) -> Percolation:
    """What one set of starts forces."""
    levels = {n: [int(k in own) for k in range(net.max_levels[n] + 1)] for n, own in starts.items()}
    return Percolation(net, levels, 1, {})


def percolation_of_mutants(
    net: Model, starts: Starts, changes: Sequence[tuple[str, int]], mutants: NDArray[Any]
) -> Percolation:
    """A lane for each mutant, which is a row of places among some nodes with their levels."""
    lanes, pinned = (1 << len(mutants)) - 1, dict[str, int]()
    taking = np.zeros((len(changes) + 1, len(mutants)), bool)  # the last row takes the padding
    taking[mutants.T, np.arange(len(mutants))] = True
    held = [*zip(changes, map(lanes_of, taking))]
    for (node, _), own in held:
        pinned[node] = pinned.get(node, 0) | own
    levels = {
        node: [(lanes ^ pinned.get(node, 0)) * (k in own) for k in range(net.max_levels[node] + 1)]
        for node, own in starts.items()
    }
    for (node, level), own in held:
        levels[node][level] |= own
    return Percolation(net, levels, lanes, pinned)


def lanes_of(flags: NDArray[np.bool_]) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def flags_of(lanes: int, count: int) -> NDArray[np.bool_]:
    data = np.frombuffer(lanes.to_bytes(-(-count // 8), "little"), np.uint8)
    return np.unpackbits(data, count=count, bitorder="little").astype(bool)


def _union(sets: Iterable[int]) -> int:
    return functools.reduce(operator.or_, sets, 0)


@functools.lru_cache(maxsize=4)
def _exact_circuit(net: Model) -> tuple[Circuit, dict[str, range]]:
    """The update of the free nodes' thresholds, in a form that three-valued reasoning gets right.

    That reasoning misses that ``a & b | !a & b`` holds once b does. It is exact on a rule that
    reads each node one way only, and on any other once that is expanded by its table of values.
    """
    if len(net.fixed) == len(net.nodes):
        return Circuit(0, (), ()), {}
    free = without_fixed(net)
    circuit = van_ham_circuit(free, free.stepwise)
    reads = [0, 0]  # for each literal, a bit for each node that raises it
    for place, span in enumerate(free.spans.values()):
        reads += [1 << place, 0] * len(span)
    for a, b in circuit.gates:
        reads += reads[a] | reads[b], reads[a ^ 1] | reads[b ^ 1]
    gates = Builder()
    outputs = gates.apply(circuit, inputs := gates.variables(circuit.inputs))
    for i, literal in enumerate(circuit.outputs):
        if reads[literal] & reads[literal ^ 1]:
            support, rule = circuit.rule(i)
            if len(support) <= _MOST_EXPANDED:
                outputs[i] = _expanded(gates, rule, [inputs[bit] for bit in support])
    return gates.freeze(inputs, outputs), free.spans


def _expanded(gates: Builder, rule: Circuit, inputs: Sequence[int]) -> int:
    """Shannon's expansion of a rule, in which each choice also holds if both its branches do."""
    everything = (1 << (1 << len(inputs))) - 1
    zeros = (everything // ((1 << (1 << i)) + 1) for i in range(len(inputs)))
    known = [lanes for own in zeros for lanes in (everything ^ own, own)]

    @functools.cache
    def expand(table: int, count: int) -> int:
        if not count:
            return TRUE if table else FALSE
        high, low = (expand(half, count - 1) for half in divmod(table, 1 << (1 << count - 1)))
        return gates.either(gates.choose(inputs[count - 1], high, low), gates.both(high, low))

    return expand(true_lanes(rule, known, everything)[rule.outputs[0]], len(inputs))
