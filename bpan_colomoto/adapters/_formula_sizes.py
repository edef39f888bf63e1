"""Keeping the formulas that are written out small, and refusing those that would explode."""

from __future__ import annotations

from collections.abc import Sequence

from .._errors import LimitError
from .._support._monitor import Monitor
from .._support._words import number
from ..model._circuit import Circuit
from ..model._formulas import extent
from .tools._bdd import shrunk

#: The most names, over all its rules, that a model is written with.
MAX_NAMES = 2_000_000
#: Other tools recurse over a formula.
MAX_DEPTH = 200


def _cost(rule: Circuit) -> int:
    ((size, depth),) = extent(rule)
    return size + MAX_NAMES * (depth > MAX_DEPTH)


def condensed(circuit: Circuit, keep: int = 0, monitor: Monitor | None = None) -> Circuit:
    """The circuit with short formulas. Those of up to ``keep`` names stay as they were written."""
    return shrunk(
        circuit, lambda rule: _cost(rule) > max(keep, rule.inputs), _cost, MAX_NAMES, monitor
    )


def writable(circuit: Circuit, nodes: Sequence[str], as_written: bool) -> Circuit:
    """The circuit in a form that can be written out. ``nodes`` has the owner of each output.

    ``as_written`` says that the rules are the author's, as Boolean ones are. Short ones then stay.
    """
    circuit = condensed(circuit, keep=40 * as_written)
    extents = extent(circuit)
    total = sum(size for size, _ in extents)
    if total > MAX_NAMES:
        largest = nodes[extents.index(max(extents))]
        raise LimitError(
            f"Written out, the rules would hold {number(total)} names, most of all the rule of "
            f"{largest}; the limit is {MAX_NAMES:,}. Fix inputs, or use a shorter period."
        )
    for node, (_, depth) in zip(nodes, extents):
        if depth > MAX_DEPTH:
            raise LimitError(
                f"Written out, the rule of {node} would nest {depth:,} deep; "
                f"the limit is {MAX_DEPTH}."
            )
    return circuit
