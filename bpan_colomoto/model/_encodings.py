"""A network's update as a circuit on bits: for the engines, and for Boolean tools."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ._circuit import FALSE, Builder, Circuit, constant_word
from ._levels import (
    constant_thresholds,
    one_level_towards,
    thresholds_of_word,
    word_of_thresholds,
)
from ._model import Draft, Model


@dataclass(frozen=True)
class Machine:
    """What an engine knows of a network. A state is an integer, with a binary word per node.

    The first node has the highest bits, so that integers sort as tuples of levels do. A fixed node
    has no bits. A word can hold a code past the node's top level; no possible state leads to one.
    """

    #: From a state to the state in which every node has been updated.
    circuit: Circuit
    #: The bits of each node.
    words: tuple[range, ...]
    #: The highest level of each node.
    tops: tuple[int, ...]

    @property
    def bits(self) -> int:
        """The number of bits in a state."""
        return self.circuit.inputs

    @cached_property
    def states(self) -> int:
        """How many states there are, impossible codes left out."""
        return math.prod(top + 1 for word, top in zip(self.words, self.tops) if word)

    @cached_property
    def masks(self) -> tuple[int, ...]:
        """The bits of each node, as an integer."""
        return tuple((1 << word.stop) - (1 << word.start) for word in self.words)

    @cached_property
    def regulators(self) -> list[list[int]]:
        """For each bit, the bits that its rule reads."""
        return [self.circuit.cone([output])[0] for output in self.circuit.outputs]

    def possible(self, gates: Builder, state: Sequence[int]) -> int:
        """The literal that says that ``state`` holds no impossible code."""
        return gates.all_of(
            gates.at_least(state[word.start : word.stop], top + 1) ^ 1
            for word, top in zip(self.words, self.tops)
        )

    def literals(self, state: int) -> list[int]:
        """A state as constant literals."""
        return constant_word(state, self.bits)


def _targets(net: Model, gates: Builder, levels: Mapping[str, list[int]]) -> dict[str, list[int]]:
    """The thresholds of each node's target, given those of every node's level."""
    outputs = gates.apply(net.circuit, [bit for node in net.nodes for bit in levels[node]])
    targets = {node: outputs[span.start : span.stop] for node, span in net.spans.items()}
    return targets | _fixed(net)


def _fixed(net: Model) -> dict[str, list[int]]:
    """The constant thresholds of each fixed node."""
    return {n: constant_thresholds(level, net.max_levels[n]) for n, level in net.fixed.items()}


def machine_of(net: Model) -> Machine:
    """Encode a network for the engines."""
    words = {}
    bits = 0
    for node in reversed(net.nodes):
        width = 0 if node in net.fixed else net.max_levels[node].bit_length()
        words[node] = range(bits, bits + width)
        bits += width
    gates = Builder()
    state = gates.variables(bits)
    free = {
        node: thresholds_of_word(gates, state[word.start : word.stop], net.max_levels[node])
        for node, word in words.items()
        if word
    }
    wanted = _targets(net, gates, free | _fixed(net))
    outputs = []
    for node, level in free.items():
        if wanted[node] == level:
            outputs += state[words[node].start : words[node].stop]
        elif net.stepwise:
            moved = one_level_towards(gates, level, level, wanted[node])
            outputs += word_of_thresholds(gates, moved)
        else:
            outputs += word_of_thresholds(gates, wanted[node])
    return Machine(
        gates.freeze(state, outputs),
        tuple(words[node] for node in net.nodes),
        tuple(net.max_levels[node] for node in net.nodes),
    )


def network_of(step: Circuit, machine: Machine, net: Model) -> Model:
    """The jumping network whose targets are ``step``, a circuit on the machine's states."""
    draft = Draft()
    state = [FALSE] * machine.bits
    for node, word in zip(net.nodes, machine.words):
        level = draft.declare(node, net.max_levels[node])
        if word:
            state[word.start : word.stop] = word_of_thresholds(draft.gates, level)
    image = draft.gates.apply(step, state)
    for node, word, top in zip(net.nodes, machine.words, machine.tops):
        draft.targets[node] = thresholds_of_word(draft.gates, image[word.start : word.stop], top)
    draft.targets |= _fixed(net)
    stepped = draft.finish(stepwise=False, initial=net.initial_levels).annotated(net.annotations)
    # A mutant of the step would not be the step of the mutant, so only the states are kept.
    return stepped.storing(net.initial_states).fix(net.fixed)


def without_fixed(net: Model) -> Model:
    """The network of the free nodes alone, of which there must be one."""
    draft = Draft()
    free = {n: draft.declare(n, net.max_levels[n]) for n in net.nodes if n not in net.fixed}
    draft.targets = _targets(net, draft.gates, free | _fixed(net))
    return draft.finish(net.stepwise)


def target_circuit(net: Model) -> Circuit:
    """From the thresholds of the levels to those of the targets; a fixed node's are constant."""
    gates = Builder()
    levels = {node: gates.variables(net.max_levels[node]) for node in net.nodes}
    return gates.freeze(_joined(levels), _joined(_targets(net, gates, levels)))


def van_ham_circuit(net: Model, stepwise: bool) -> Circuit:
    """The Boolean network on thresholds that stands for ``net`` in Boolean tools.

    Targets read an impossible code as the level of its leading ones. That level lies in the range
    of any subcube that holds the code, so trap spaces come out as exact ranges of levels.
    """
    gates = Builder()
    bits = {node: gates.variables(net.max_levels[node]) for node in net.nodes}
    levels = {node: list(itertools.accumulate(bits[node], gates.both)) for node in net.nodes}
    wanted = _targets(net, gates, levels)
    if stepwise:
        for node in net.nodes:
            if node not in net.fixed:
                wanted[node] = one_level_towards(gates, bits[node], levels[node], wanted[node])
    return gates.freeze(_joined(bits), _joined(wanted))


def threshold_names(net: Model) -> list[str]:
    """bioLQM's name for each threshold: ``p53_b2``, or just the name of a Boolean node."""
    return [
        node if net.max_levels[node] == 1 else f"{node}_b{k}"
        for node in net.nodes
        for k in range(1, net.max_levels[node] + 1)
    ]


def _joined(words: Mapping[str, list[int]]) -> list[int]:
    return [bit for word in words.values() for bit in word]
