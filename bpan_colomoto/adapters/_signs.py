"""Which regulations have an effect, and with which sign."""

from __future__ import annotations

from collections.abc import Iterable

from ..model._circuit import Circuit
from ..model._encodings import van_ham_circuit
from ..model._formulas import extent
from ..model._model import Model
from .tools._bdd import Diagram


def regulations(net: Model) -> dict[tuple[str, str], tuple[int, ...]]:
    """Return the signs, ascending, with which each regulator acts on each target's rule."""
    threshold_nodes = [node for node in net.nodes for _ in net.spans[node]]
    circuit = van_ham_circuit(net, stepwise=False)
    edge_signs: dict[tuple[str, str], set[int]] = {}
    for target, inputs in zip(threshold_nodes, signed_inputs(circuit)):
        for index, sign in sorted(inputs):
            edge_signs.setdefault((threshold_nodes[index], target), set()).add(sign)
    return {edge: tuple(sorted(signs)) for edge, signs in edge_signs.items()}


def signed_inputs(circuit: Circuit) -> list[set[tuple[int, int]]]:
    """Return, for each output, the inputs that have an effect on it, each with 1, -1 or both.

    In a rule that is too large for a decision diagram, every input gets the sign 0, for unknown.
    """
    inputs_by_output = []
    for output in range(len(circuit.outputs)):
        support, rule = circuit.rule(output)
        inputs_by_output.append({(support[index], sign) for index, sign in _signs(rule)})
    return inputs_by_output


def _signs(rule: Circuit) -> Iterable[tuple[int, int]]:
    ((n_names, _),) = extent(rule)
    if n_names == rule.inputs:
        # The formula names each input once, so the negations above an input give its sign.
        negated = {rule.outputs[0] >> 1: rule.outputs[0] & 1}
        for wire in range(rule.inputs + len(rule.gates), rule.inputs, -1):
            for operand in rule.operands(wire):
                negated[operand >> 1] = negated[wire] ^ (operand & 1)
        return [(index, -1 if negated[index + 1] else 1) for index in range(rule.inputs)]
    diagram = Diagram(rule)
    if diagram.bdd is None:
        return [(index, 0) for index in range(rule.inputs)]
    return diagram.signs()
