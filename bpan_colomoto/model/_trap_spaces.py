"""Trap spaces, which no update mode can leave, by three-valued reasoning on a circuit.

A *partial state* gives some of the circuit's bits a value. Many are held at once in *lanes*, which
are the bits of integers: items ``2 * i`` and ``2 * i + 1`` of a list have the lanes in which bit i
is known to be 1, and known to be 0.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from ._circuit import FALSE, Circuit
from ._levels import constant_thresholds
from ._model import Levels, Model
from ._starts import Starts

PartialState = dict[int, int]
#: The lowest and the highest level of each node.
Ranges = dict[str, tuple[int, int]]


def true_lanes(circuit: Circuit, known: Sequence[int], lanes: int) -> list[int]:
    """For each literal of a circuit, the lanes in which it is known to hold."""
    values = [0, lanes, *known]
    for a, b in circuit.gates:
        values += values[a] & values[b], values[a ^ 1] | values[b ^ 1]
    return values


def target_lanes(circuit: Circuit, known: Sequence[int], lanes: int) -> list[int]:
    """The partial states that the outputs of a circuit are known to have, laid out as ``known``."""
    values = true_lanes(circuit, known, lanes)
    return [values[output ^ negated] for output in circuit.outputs for negated in (0, 1)]


def sustained_lanes(
    circuit: Circuit, known: list[int], pinned: Sequence[int], lanes: int
) -> list[int]:
    """Keep the values that sustain each other, which gives a trap space around each partial state.

    ``pinned`` has, for each bit, the lanes in which it is held whatever its rule says.
    """
    while True:
        targets = target_lanes(circuit, known, lanes)
        kept = [known[i] & (target | pinned[i >> 1]) for i, target in enumerate(targets)]
        if kept == known:
            return kept
        known = kept


def _lane(circuit: Circuit, state: PartialState) -> list[int]:
    """Put one partial state in the first lane."""
    return [int(state.get(bit) == value) for bit in range(circuit.inputs) for value in (1, 0)]


def sustained(circuit: Circuit, state: PartialState, pinned: Collection[int] = ()) -> PartialState:
    """A trap space around one partial state. The ``pinned`` bits ignore their rules."""
    held = [int(bit in pinned) for bit in range(circuit.inputs)]
    kept = sustained_lanes(circuit, _lane(circuit, state), held, 1)
    return {bit: value for bit, value in state.items() if kept[2 * bit + 1 - value]}


def percolated(
    circuit: Circuit, trap: PartialState, groups: Iterable[Sequence[int]] | None = None
) -> PartialState:
    """A trap space with the values that it forces in turn, whatever the timing.

    With ``groups``, the bits of a group are forced together or not at all. Each gate is visited
    twice at most.
    """
    readers: list[list[int]] = [[] for _ in range(1 + circuit.inputs + len(circuit.gates))]
    for wire, (a, b) in enumerate(circuit.gates, circuit.inputs + 1):
        readers[a >> 1].append(wire)
        readers[b >> 1].append(wire)
    driven: dict[int, list[Sequence[int]]] = {}
    for group in groups or zip(range(circuit.inputs)):
        for bit in group:
            driven.setdefault(circuit.outputs[bit] >> 1, []).append(group)
    truth: dict[int, int] = {}  # by literal
    waiting: list[int] = []

    def learn(wire: int, value: int) -> None:
        truth[2 * wire] = value
        truth[2 * wire + 1] = 1 - value
        waiting.append(wire)

    learn(0, FALSE)
    trap = dict(trap)
    for bit, value in trap.items():
        learn(bit + 1, value)
    while waiting:
        wire = waiting.pop()
        for gate in readers[wire]:
            values = [truth.get(operand) for operand in circuit.operands(gate)]
            if 2 * gate not in truth and (0 in values or None not in values):
                learn(gate, int(0 not in values))
        for group in driven.get(wire, ()):
            if group[0] not in trap and all(circuit.outputs[bit] in truth for bit in group):
                for bit in group:
                    trap[bit] = truth[circuit.outputs[bit]]
                    learn(bit + 1, trap[bit])
    return trap


def support(circuit: Circuit, trap: PartialState, bit: int) -> PartialState:
    """A larger trap space that still holds one bit: only the values that it rests on."""
    values = true_lanes(circuit, _lane(circuit, trap), 1)
    needed = {}
    seen = {0}
    waiting = [bit + 1]
    while waiting:
        wire = waiting.pop()
        if wire in seen:
            continue
        seen.add(wire)
        if wire <= circuit.inputs:
            needed[wire - 1] = trap[wire - 1]
            waiting.append(circuit.outputs[wire - 1] >> 1)
            continue
        is_false = values[2 * wire + 1]
        reasons = [operand >> 1 for operand in circuit.operands(wire) if values[operand ^ is_false]]
        if not values[2 * wire]:  # one false operand is enough
            reasons = [min(reasons, key=lambda reason: (reason not in seen, reason))]
        waiting += reasons
    return needed


def settled(net: Model) -> Model:
    """Fix each node whose target is constant, and so on in turn.

    Every schedule updates every node, so every trajectory ends up in this trap space: the result
    has the same attractors as ``net`` under every schedule, and fewer states.
    """
    return _fixing(net, percolated(net.circuit, _thresholds(net, net.fixed), net.spans.values()))


def confined(net: Model, starts: Starts) -> Model:
    """Fix each node that has one initial level, and that no mode can move from it.

    A node whose target is constant, but which starts elsewhere, stays free: what it does on its way
    there can decide the attractor.
    """
    single_levels = {node: levels[0] for node, levels in starts.items() if len(levels) == 1}
    held = _thresholds(net, single_levels)
    return _fixing(net, sustained(net.circuit, held, _thresholds(net, net.fixed)))


def _thresholds(net: Model, levels: Mapping[str, int]) -> PartialState:
    """The partial state in which the given nodes have the given levels."""
    return {
        bit: value
        for node, level in levels.items()
        for bit, value in zip(net.spans[node], constant_thresholds(level, net.max_levels[node]))
    }


def _fixing(net: Model, trap: PartialState) -> Model:
    """The model in which each node that a trap space holds at one level is fixed there."""
    levels = {}
    for node, span in net.spans.items():
        if all(bit in trap for bit in span):
            levels[node] = sum(trap[bit] for bit in span)
    return net if len(levels) == len(net.fixed) else replace(net, fixed=Levels(levels))


def trap_around(net: Model, ranges: Ranges) -> Ranges:
    """A trap space that holds some ranges of levels: the least that this reasoning finds."""
    known = {
        bit: int(k <= low)
        for node, (low, high) in ranges.items()
        for k, bit in enumerate(net.spans[node], 1)
        if not low < k <= high
    }
    return ranges_in(net, sustained(net.circuit, known, _thresholds(net, net.fixed)))


def ranges_in(net: Model, state: PartialState) -> Ranges:
    """The levels that some known thresholds leave each node."""
    ranges = {}
    for node, span in net.spans.items():
        values = [state.get(bit) for bit in span]
        ranges[node] = (values.count(1), len(values) - values.count(0))
    return ranges


def within(inner: Ranges, outer: Ranges) -> bool:
    """Whether every state within ``inner`` is within ``outer``."""
    return all(low <= inner[n][0] and inner[n][1] <= high for n, (low, high) in outer.items())


def volume(ranges: Ranges) -> int:
    """How many states lie within some ranges."""
    return math.prod(high - low + 1 for low, high in ranges.values())
