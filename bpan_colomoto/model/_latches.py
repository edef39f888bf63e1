"""Nodes that record which states a run passed, so that its final phenotype shows them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ._circuit import FALSE, TRUE, Builder
from ._levels import exactly
from ._model import Levels, Model
from ._starts import partial_state, starts_of


def with_latches(net: Model, via: Sequence[Any], order: Sequence[Any]) -> tuple[Model, list[str]]:
    """Add nodes that start off, and must be updated at every substep. Also return the final ones.

    Each partial state has a latch, which comes on for good once its state is matched while the
    latch before it is on. For ``order``, one more node records a match that came too early, and
    keeps the latches off from then on. So the last latch of each list ends on if the run passed.
    """
    gates = Builder()
    levels = gates.variables(net.circuit.inputs)
    latches: dict[str, int] = {}
    targets: dict[str, int] = {}

    def add_latch(name: str) -> str:
        while name in net.max_levels:
            name += "_"
        (latches[name],) = gates.variables(1)
        return name

    via_names = [add_latch(f"via {i + 1}") for i in range(len(via))]
    order_names = [add_latch(f"order {i + 1}") for i in range(len(order))]
    early = add_latch("out of order") if order else None
    too_early = FALSE
    for what, states, names in ("via", via, via_names), ("order", order, order_names):
        previous = TRUE
        for state, name in zip(states, names):
            matches = _matches(net, gates, levels, state, what)
            triggered = gates.both(previous, matches)
            if what == "order" and early:
                triggered = gates.both(triggered, latches[early] ^ 1)
                too_early = gates.either(too_early, gates.both(previous ^ 1, matches))
            targets[name] = gates.either(latches[name], triggered)
            previous = latches[name]
    if early:
        targets[early] = gates.either(latches[early], too_early)
    outputs = [*gates.apply(net.circuit, levels), *(targets[name] for name in latches)]
    latched = replace(
        net,
        nodes=(*net.nodes, *latches),
        max_levels=Levels({**net.max_levels, **dict.fromkeys(latches, 1)}),
        circuit=gates.freeze([*levels, *latches.values()], outputs),
    )
    return latched, via_names[-1:] + order_names[-1:]


def _matches(net: Model, gates: Builder, levels: Sequence[int], state: Any, what: str) -> int:
    """Return the literal that says that the levels match a partial state."""
    given = partial_state(net, state, what)
    conditions = []
    for node, allowed in starts_of(replace(net, fixed=Levels()), given, what).items():
        if node in given or (... in given and node not in net.fixed):
            thresholds = [levels[index] for index in net.spans[node]]
            conditions.append(gates.any_of(exactly(gates, thresholds, level) for level in allowed))
    return gates.all_of(conditions)
