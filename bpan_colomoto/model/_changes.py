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


class ConditionalClamp(NamedTuple):
    """A node's target is held from ``low`` to ``high`` in the states where a condition holds.

    It never fixes the node. After a change that fixed the node, it frees the node again, and the
    fixed level becomes the target in all other states.
    """

    node: str
    low: int
    high: int
    regulators: tuple[str, ...]
    #: Reads all the thresholds of each of ``regulators`` in turn, and has one output.
    condition: Circuit


Change = Clamp | ConditionalClamp | Override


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
        rule = targets[span.start : span.stop]
        if isinstance(change, Clamp):
            rule = _clamped(rule, change.low, change.high)
        elif isinstance(change, ConditionalClamp):
            inputs = [levels[i] for regulator in change.regulators for i in spans[regulator]]
            (holds,) = gates.apply(change.condition, inputs)
            rule = gates.choose_each(holds, _clamped(rule, change.low, change.high), rule)
        else:
            seen = list(levels)
            regulator = spans[change.regulator]
            seen[regulator.start : regulator.stop] = constant_thresholds(
                change.level, len(regulator)
            )
            rule = gates.apply(gates.freeze(levels, rule), seen)
        targets[span.start : span.stop] = rule
    return gates.freeze(levels, targets)


def _clamped(thresholds: list[int], low: int, high: int) -> list[int]:
    """The thresholds of a level that is held from ``low`` to ``high``."""
    return [TRUE] * low + thresholds[low:high] + [FALSE] * (len(thresholds) - high)
