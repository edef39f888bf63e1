"""Where runs end under any timing, proved by percolation.

No run leaves the smallest trap space around its initial states. A node whose target is constant in
that space reaches the target and stays there, provided that it is updated. That gives a smaller
trap space, and so on. Many sets of initial states are handled at once, one in each lane (see
``_trap_spaces.py``).
"""

from __future__ import annotations

import functools
import operator
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support._words import OSCILLATES
from ._circuit import FALSE, TRUE, Builder, Circuit
from ._encodings import van_ham_circuit, without_fixed
from ._model import Model
from ._starts import Starts
from ._trap_spaces import sustained_lanes, target_lanes, true_lanes
from ._where import Where, values_of

#: A rule that reads more thresholds than this is not expanded by its truth table.
_MOST_EXPANDED = 14
#: A set of lanes for each node and each of its levels.
LevelLanes = Mapping[str, Sequence[int]]


class Percolation:
    """The final levels that sets of initial states force, with one set in each lane."""

    def __init__(
        self, net: Model, starts: LevelLanes, lanes: int, pinned: Mapping[str, int]
    ) -> None:
        """Percolate. ``starts`` has the lanes in which a node may start at each level.

        ``pinned`` has the lanes in which a node keeps its initial level, whatever its rule says.
        """
        self._fixed = net.fixed
        self._lanes = lanes
        circuit, self._spans = _exact_circuit(net)
        known: list[int] = []
        held: list[int] = []
        for node, span in self._spans.items():
            for level in range(1, len(span) + 1):
                known.append(lanes & ~_union(starts[node][:level]))
                known.append(lanes & ~_union(starts[node][level:]))
                held.append(pinned.get(node, 0))
        known = sustained_lanes(circuit, known, held, lanes)
        previous = None
        while known != previous:
            previous = known
            targets = target_lanes(circuit, previous, lanes)
            known = [previous[i] | (target & ~held[i >> 1]) for i, target in enumerate(targets)]
        self._known = known

    def ending_at(self, node: str, level: int) -> int:
        """The lanes in which a node is sure to end at a level."""
        if node in self._fixed:
            return self._lanes if level == self._fixed[node] else 0
        return self._intersection(
            self._known_as(bit, level >= k) for k, bit in enumerate(self._spans[node], 1)
        )

    def settling(self, node: str) -> int:
        """The lanes in which a node is sure to end at a constant level."""
        return self._intersection(
            self._known_as(bit, True) | self._known_as(bit, False)
            for bit in self._spans.get(node, ())
        )

    def always_matching(self, where: Where) -> int:
        """The lanes in which every run is sure to end in a phenotype that matches ``where``."""
        lanes = self._lanes
        for node, wanted in where.items():
            levels = [value for value in values_of(wanted) if value != OSCILLATES]
            lanes &= _union(self.ending_at(node, level) for level in levels)
        return lanes

    def never_matching(self, where: Where) -> int:
        """The lanes in which no run can end in a phenotype that matches ``where``."""
        lanes = 0
        for node, wanted in where.items():
            lanes |= self._intersection(self._never(node, value) for value in values_of(wanted))
        return lanes

    def _never(self, node: str, value: Any) -> int:
        """The lanes in which a node cannot end at a value, which is a level or a star."""
        if value == OSCILLATES:
            return self.settling(node)
        if node in self._fixed:
            return self._lanes & ~self.ending_at(node, value)
        return _union(self._known_as(bit, value < k) for k, bit in enumerate(self._spans[node], 1))

    def _known_as(self, bit: int, value: bool) -> int:
        """The lanes in which a threshold is sure to end with a value."""
        return self._known[2 * bit if value else 2 * bit + 1]

    def _intersection(self, sets: Iterable[int]) -> int:
        return functools.reduce(operator.and_, sets, self._lanes)


def percolation_from(net: Model, starts: Starts) -> Percolation:
    """Percolate one set of initial states."""
    return Percolation(net, _level_lanes(net, starts, 1, {}), 1, {})


def percolation_of_mutants(
    net: Model, starts: Starts, changes: Sequence[tuple[str, int]], mutants: NDArray[Any]
) -> Percolation:
    """Percolate with one lane for each mutant.

    A change fixes a node at a level. A mutant is a row of indices of changes, padded with -1.
    """
    lanes = (1 << len(mutants)) - 1
    has_change = np.zeros((len(changes) + 1, len(mutants)), bool)  # the last row takes the padding
    has_change[mutants.T, np.arange(len(mutants))] = True
    change_lanes = [lanes_of(flags) for flags in has_change]
    pinned: dict[str, int] = {}
    for (node, _), mutant_lanes in zip(changes, change_lanes):
        pinned[node] = pinned.get(node, 0) | mutant_lanes
    levels = _level_lanes(net, starts, lanes, pinned)
    for (node, level), mutant_lanes in zip(changes, change_lanes):
        levels[node][level] |= mutant_lanes
    return Percolation(net, levels, lanes, pinned)


def _level_lanes(
    net: Model, starts: Starts, lanes: int, pinned: Mapping[str, int]
) -> dict[str, list[int]]:
    """Give each node its initial levels, in the lanes in which it is not pinned."""
    by_level = {}
    for node, initial_levels in starts.items():
        free_lanes = lanes ^ pinned.get(node, 0)
        levels = range(net.max_levels[node] + 1)
        by_level[node] = [free_lanes if level in initial_levels else 0 for level in levels]
    return by_level


def lanes_of(flags: NDArray[np.bool_]) -> int:
    """Pack an array of flags into an integer, with the first flag as the lowest bit."""
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def flags_of(lanes: int, count: int) -> NDArray[np.bool_]:
    """Unpack the lowest ``count`` bits of an integer into an array of flags."""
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
    for index, span in enumerate(free.spans.values()):
        reads += [1 << index, 0] * len(span)
    for a, b in circuit.gates:
        reads += reads[a] | reads[b], reads[a ^ 1] | reads[b ^ 1]
    gates = Builder()
    inputs = gates.variables(circuit.inputs)
    outputs = gates.apply(circuit, inputs)
    for i, literal in enumerate(circuit.outputs):
        if reads[literal] & reads[literal ^ 1]:
            support, rule = circuit.rule(i)
            if len(support) <= _MOST_EXPANDED:
                outputs[i] = _expanded(gates, rule, [inputs[bit] for bit in support])
    return gates.freeze(inputs, outputs), free.spans


def _expanded(gates: Builder, rule: Circuit, inputs: Sequence[int]) -> int:
    """Shannon's expansion of a rule, in which each choice also holds if both its branches do."""
    everything = (1 << (1 << len(inputs))) - 1
    known = []  # one lane for each row of the truth table
    for i in range(len(inputs)):
        rows_with_zero = everything // ((1 << (1 << i)) + 1)
        known += [everything ^ rows_with_zero, rows_with_zero]

    @functools.cache
    def expand(table: int, count: int) -> int:
        if not count:
            return TRUE if table else FALSE
        high_half, low_half = divmod(table, 1 << (1 << count - 1))
        high = expand(high_half, count - 1)
        low = expand(low_half, count - 1)
        return gates.either(gates.choose(inputs[count - 1], high, low), gates.both(high, low))

    return expand(true_lanes(rule, known, everything)[rule.outputs[0]], len(inputs))
