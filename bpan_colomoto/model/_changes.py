"""What a mutant does to a network's rules."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ._circuit import FALSE, TRUE, Builder, Circuit
from ._levels import constant_thresholds


class Clamp(NamedTuple):
    """A node's target is held from ``low`` to ``high``. If they are equal, the node is fixed."""

    node: str
    low: int
    high: int


class Override(NamedTuple):
    """The rule of ``node``, and no other, sees ``regulator`` at ``level``."""

    node: str
    regulator: str
    level: int


Change = Clamp | Override


class Mutant(NamedTuple):
    """Changes that a file stores under one name, in the order in which they apply."""

    changes: tuple[Change, ...] = ()
    #: Why it cannot be applied, if it cannot.
    fault: str = ""


def rewritten(circuit: Circuit, spans: Mapping[str, range], changes: Iterable[Change]) -> Circuit:
    """Apply changes to a model's circuit. ``spans`` has the indices of each node's thresholds."""
    gates = Builder()
    levels = gates.variables(circuit.inputs)
    targets = gates.apply(circuit, levels)
    for change in changes:
        span = spans[change.node]
        if isinstance(change, Clamp):
            for level, index in enumerate(span, 1):
                if level <= change.low:
                    targets[index] = TRUE
                elif level > change.high:
                    targets[index] = FALSE
        else:
            seen = list(levels)
            regulator = spans[change.regulator]
            seen[regulator.start : regulator.stop] = constant_thresholds(
                change.level, len(regulator)
            )
            rule = gates.freeze(levels, targets[span.start : span.stop])
            targets[span.start : span.stop] = gates.apply(rule, seen)
    return gates.freeze(levels, targets)
