"""Shortening the formulas that are written out, and refusing those that stay too large."""

from __future__ import annotations

from collections.abc import Sequence

from .._errors import LimitError
from .._support._monitor import Monitor
from .._support._words import number
from ..model._circuit import Builder, Circuit
from ..model._formulas import extent
from .tools._bdd import shrunk

#: The most names, over all its rules, that a model is written with.
MAX_NAMES = 2_000_000
#: Other tools recurse over a formula.
MAX_DEPTH = 200
#: Over more regulators than this, the shortest formula can have far more gates than the rule.
_MAX_SHORTENED_REGULATORS = 6


def _cost(rule: Circuit) -> int:
    """Return the number of names in a formula, with a penalty if it nests too deeply."""
    ((size, depth),) = extent(rule)
    return size + MAX_NAMES if depth > MAX_DEPTH else size


def condensed(circuit: Circuit, keep: int = 0, monitor: Monitor | None = None) -> Circuit:
    """Return the circuit with shortened formulas. A formula of up to ``keep`` names is kept."""
    return shrunk(
        circuit, lambda rule: _cost(rule) > max(keep, rule.inputs), _cost, MAX_NAMES, monitor
    )


def shortened_literal(gates: Builder, literal: int) -> int:
    """Return an equivalent literal with a short formula, for a rule that no author wrote."""
    support = gates.support(literal)
    if len(support) > _MAX_SHORTENED_REGULATORS:
        return literal
    return gates.apply(condensed(gates.extract(literal)), support)[0]


def writable(circuit: Circuit, nodes: Sequence[str], as_written: bool) -> Circuit:
    """Return the circuit in a form that can be written out. ``nodes`` has each output's node.

    ``as_written`` says that the rules are the author's, as Boolean rules are. Short rules
    are then kept unchanged.
    """
    circuit = condensed(circuit, keep=40 if as_written else 0)
    extents = extent(circuit)
    total = sum(size for size, _ in extents)
    if total > MAX_NAMES:
        largest = nodes[extents.index(max(extents))]
        raise LimitError(
            f"Written out, the rules would hold {number(total)} names, and the limit is "
            f"{MAX_NAMES:,}. The largest is the rule of {largest}. Fix inputs, or use a shorter "
            "period."
        )
    for node, (_, depth) in zip(nodes, extents):
        if depth > MAX_DEPTH:
            raise LimitError(
                f"Written out, the rule of {node} would nest {depth:,} deep; "
                f"the limit is {MAX_DEPTH}."
            )
    return circuit
