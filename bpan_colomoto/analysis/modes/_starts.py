"""The part of a model that some starts can visit, and those starts for the Boolean tools."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ...model._circuit import Builder
from ...model._levels import constant_thresholds
from ...model._model import Model
from ...model._starts import Starts


def confined(net: Model, starts: Starts) -> Model:
    """Fix each node that has one starting level, and that no mode can move from it.

    A node whose target is constant, but which starts elsewhere, stays free: what it does on its way
    there can decide the attractor.
    """
    held = {node: levels[0] for node, levels in starts.items() if len(levels) == 1}
    while True:
        gates = Builder()
        state = [
            bit
            for node in net.nodes
            for bit in (
                constant_thresholds(held[node], net.max_levels[node])
                if node in held
                else gates.variables(net.max_levels[node])
            )
        ]
        targets = gates.apply(net.circuit, state)
        staying = {
            node: level
            for node, level in held.items()
            if node in net.fixed or all(targets[i] == state[i] for i in net.spans[node])
        }
        if len(staying) == len(held):
            return net.fix(held)
        held = staying


def leaves_out(net: Model, starts: Starts) -> bool:
    """Whether some state of the model is no start."""
    return any(len(starts[n]) <= net.max_levels[n] for n in net.nodes if n not in net.fixed)


def exclusions(net: Model, starts: Starts, names: Sequence[str]) -> Iterator[dict[str, int]]:
    """The partial states, on the named thresholds, that no start matches: impossible codes too."""
    for node, span in net.spans.items():
        bits = names[span.start : span.stop]
        yield from ({low: 0, high: 1} for low, high in pairwise(bits))
        for level in range(len(bits) + 1):
            if level not in starts[node]:
                yield {bits[k]: int(k < level) for k in (level - 1, level) if 0 <= k < len(bits)}
