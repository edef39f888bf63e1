"""Nodes that record which states a run passed, so that its final phenotype shows them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ._circuit import TRUE, Builder
from ._levels import exactly
from ._model import Levels, Model
from ._starts import partial_state, starts_of


def with_latches(net: Model, states: Sequence[Any]) -> Model:
    """The model with one more node for each partial state, which must be updated at every substep.

    It starts off, and comes on for good once its state is matched while the one before it is on.
    """
    gates = Builder()
    levels = gates.variables(net.circuit.inputs)
    latches = gates.variables(len(states))
    targets = gates.apply(net.circuit, levels)
    names: list[str] = []
    previous_latch = TRUE
    for state, latch in zip(states, latches):
        triggered = previous_latch
        given = partial_state(net, state, "via")
        for node, allowed in starts_of(replace(net, fixed=Levels()), given, "via").items():
            if node in given or (... in given and node not in net.fixed):
                thresholds = [levels[index] for index in net.spans[node]]
                matches = gates.any_of(exactly(gates, thresholds, level) for level in allowed)
                triggered = gates.both(triggered, matches)
        targets.append(gates.either(latch, triggered))
        previous_latch = latch
        name = f"via {len(names) + 1}"
        while name in net.max_levels:
            name += "_"
        names.append(name)
    return replace(
        net,
        nodes=(*net.nodes, *names),
        max_levels=Levels({**net.max_levels, **dict.fromkeys(names, 1)}),
        circuit=gates.freeze([*levels, *latches], targets),
    )
