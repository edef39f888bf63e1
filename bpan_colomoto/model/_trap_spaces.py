"""Three-valued reasoning on a circuit. A *cube* gives some of the bits a value."""

from __future__ import annotations

from collections.abc import Collection

from ._circuit import Circuit

Cube = dict[int, int]
_OPEN = 2


def _values(circuit: Circuit, cube: Cube) -> list[int]:
    """The value of each literal: 0, 1 or open."""
    values = [0, 1] + [_OPEN] * (2 * circuit.inputs)
    for bit, value in cube.items():
        values[2 * bit + 2], values[2 * bit + 3] = value, 1 - value
    for a, b in circuit.gates:
        product = values[a] * values[b]
        values += (0, 1) if not product else (1, 0) if product == 1 else (_OPEN, _OPEN)
    return values


def sustained(circuit: Circuit, cube: Cube, pinned: Collection[int] = ()) -> Cube:
    """The values of a cube that keep each other in place: a trap space around it."""
    outputs = circuit.outputs
    while True:
        values = _values(circuit, cube)
        kept = {b: value for b, value in cube.items() if values[outputs[b]] == value or b in pinned}
        if len(kept) == len(cube):
            return kept
        cube = kept


def percolated(circuit: Circuit, trap: Cube) -> Cube:
    """A trap space with the values that it forces in turn, whatever the timing."""
    while True:
        values = _values(circuit, trap)
        forced = {b: values[o] for b, o in enumerate(circuit.outputs) if values[o] != _OPEN}
        if forced.keys() <= trap.keys():
            return trap
        trap = trap | forced


def support(circuit: Circuit, trap: Cube, bit: int) -> Cube:
    """A larger trap space that still holds one bit: only the values that it rests on."""
    values, needed, seen = _values(circuit, trap), {}, {0}
    waiting = [bit + 1]
    while waiting:
        wire = waiting.pop()
        if wire in seen:
            continue
        seen.add(wire)
        if wire <= circuit.inputs:
            needed[wire - 1] = trap[wire - 1]
            waiting.append(circuit.outputs[wire - 1] >> 1)
            continue
        reasons = [x >> 1 for x in circuit.operands(wire) if values[x] == values[2 * wire]]
        if not values[2 * wire]:  # one false operand is enough
            reasons = [min(reasons, key=lambda reason: (reason not in seen, reason))]
        waiting += reasons
    return needed
