"""One substep in a solver, where the nodes that it updates are variables too."""

from __future__ import annotations

from collections.abc import Sequence

from ...model._circuit import Builder
from ...model._encodings import Machine


def substep(
    gates: Builder, machine: Machine, state: Sequence[int], due: Sequence[int]
) -> list[int]:
    """Return the next state: each bit is updated if its literal in ``due`` holds."""
    return list(map(gates.choose, due, gates.apply(machine.circuit, state), state))
