"""Nodes that remember the way of a run, so that a question about it becomes one about its end."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ._circuit import FALSE, TRUE, Builder
from ._model import Levels, Model
from ._starts import partial_state, starts_of


def with_latches(net: Model, states: Sequence[Any]) -> Model:
    """The model with one more node for each partial state, which must be updated at every substep.

    It starts off, and comes on for good once its state is matched while the one before it is on.
    """
    gates, passed, names = Builder(), TRUE, list[str]()
    levels, latches = gates.variables(net.circuit.inputs), gates.variables(len(states))
    targets = gates.apply(net.circuit, levels)
    for state, latch in zip(states, latches):
        given = partial_state(net, state, "via")
        for node, own in starts_of(replace(net, fixed=Levels()), given, "via").items():
            if node in given or (... in given and node not in net.fixed):
                at_least = [TRUE, *(levels[i] for i in net.spans[node]), FALSE]
                at_one = gates.any_of(gates.both(at_least[k], at_least[k + 1] ^ 1) for k in own)
                passed = gates.both(passed, at_one)
        targets.append(gates.either(latch, passed))
        passed, name = latch, f"via {len(names) + 1}"
        while name in net.max_levels:
            name += "_"
        names.append(name)
    return replace(
        net,
        nodes=(*net.nodes, *names),
        max_levels=Levels({**net.max_levels, **dict.fromkeys(names, 1)}),
        circuit=gates.freeze([*levels, *latches], targets),
    )
