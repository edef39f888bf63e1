"""Circuits of AND gates and negations.

A *wire* is a number: 0 is the constant, then come the inputs, then the gates, each after its
operands. A *literal* is ``2 * wire``, plus 1 when negated, so ``literal ^ 1`` is its negation.
Because operands come first, every pass over a circuit is a plain loop, however deep a rule nests.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

FALSE = 0
TRUE = 1
_VARIABLE = (-1, -1)


@dataclass(frozen=True)
class Circuit:
    """A function from ``inputs`` bits to the literals ``outputs``."""

    inputs: int
    gates: tuple[tuple[int, int], ...]
    outputs: tuple[int, ...]

    def operands(self, wire: int) -> tuple[int, int]:
        """The two literals that a gate reads."""
        return self.gates[wire - self.inputs - 1]

    def cone(self, literals: Iterable[int]) -> tuple[list[int], list[int]]:
        """The inputs (counted from 0) and the gates (as wires) that the literals read, in order."""
        seen = {literal >> 1 for literal in literals}
        waiting = list(seen)
        while waiting:
            wire = waiting.pop()
            if wire > self.inputs:
                for operand in self.gates[wire - self.inputs - 1]:
                    if operand >> 1 not in seen:
                        seen.add(operand >> 1)
                        waiting.append(operand >> 1)
        wires = sorted(seen - {0})
        inputs = [wire - 1 for wire in wires if wire <= self.inputs]
        gates = [wire for wire in wires if wire > self.inputs]
        return inputs, gates

    def rule(self, output: int) -> tuple[list[int], Circuit]:
        """One output as a separate circuit, with the inputs that it reads."""
        support, gates = self.cone([self.outputs[output]])
        operands = {wire: self.operands(wire) for wire in gates}
        return support, _renumbered([i + 1 for i in support], operands, [self.outputs[output]])


def _renumbered(
    inputs: Sequence[int], gates: Mapping[int, tuple[int, int]], outputs: Iterable[int]
) -> Circuit:
    """A circuit from wires that are in order, but not consecutive."""
    new = {wire: 2 * i for i, wire in enumerate([0, *inputs, *gates])}
    return Circuit(
        len(inputs),
        tuple([(new[a >> 1] | a & 1, new[b >> 1] | b & 1) for a, b in gates.values()]),
        tuple(new[literal >> 1] | literal & 1 for literal in outputs),
    )


class Builder:
    """A growing circuit, which folds constants and never makes the same gate twice.

    >>> gates = Builder()
    >>> a, b = gates.variables(2)
    >>> gates.both(a, b) == gates.both(b, a), gates.either(a, a ^ 1) == TRUE
    (True, True)
    """

    def __init__(self) -> None:
        #: The operands of each wire; negative for the constant and for variables.
        self.wires: list[tuple[int, int]] = [_VARIABLE]
        self._known: dict[tuple[int, int], int] = {}

    def variables(self, count: int) -> list[int]:
        """New free literals."""
        first = len(self.wires)
        self.wires += [_VARIABLE] * count
        return list(range(2 * first, 2 * (first + count), 2))

    def both(self, a: int, b: int) -> int:
        """AND.

        The constant folding in ``engines/runs/_mutant_kernel.py`` mirrors this method, so that both
        paths of a screen reduce a mutant to the same circuit. Change the two together.
        """
        if a > b:
            a, b = b, a
        if a <= TRUE:
            return b if a else FALSE
        if a | 1 == b | 1:
            return a if a == b else FALSE
        operands = (a, b)
        literal = self._known.get(operands)
        if literal is None:
            # Only b, the later of the two, can be a gate that reads the other.
            inner = self.wires[b >> 1]
            if a in inner and not b & 1:
                return b
            if a ^ 1 in inner:
                return a if b & 1 else FALSE
            literal = self._known[operands] = 2 * len(self.wires)
            self.wires.append(operands)
        return literal

    def either(self, a: int, b: int) -> int:
        """OR."""
        return self.both(a ^ 1, b ^ 1) ^ 1

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        """If, then, else."""
        if then == otherwise:
            return then
        if then == TRUE:
            return self.either(condition, otherwise)
        if otherwise == TRUE:
            return self.either(condition ^ 1, then)
        return self.either(self.both(condition, then), self.both(condition ^ 1, otherwise))

    def choose_each(
        self, condition: int, then: Iterable[int], otherwise: Iterable[int]
    ) -> list[int]:
        """If, then, else on two words."""
        return [self.choose(condition, a, b) for a, b in zip(then, otherwise, strict=True)]

    def differ(self, a: int, b: int) -> int:
        """XOR."""
        return self.choose(a, b ^ 1, b)

    def all_of(self, literals: Iterable[int]) -> int:
        """AND of any number."""
        result = TRUE
        for literal in literals:
            result = self.both(result, literal)
        return result

    def any_of(self, literals: Iterable[int]) -> int:
        """OR of any number."""
        return self.all_of(literal ^ 1 for literal in literals) ^ 1

    def same(self, left: Iterable[int], right: Iterable[int]) -> int:
        """Whether two words are equal."""
        return self.all_of(self.differ(a, b) ^ 1 for a, b in zip(left, right, strict=True))

    def at_least(self, word: Sequence[int], value: int) -> int:
        """Whether a binary word, lowest bit first, is at least ``value``."""
        if value >> len(word):
            return FALSE
        result = TRUE
        for i, bit in enumerate(word):
            result = self.both(bit, result) if value >> i & 1 else self.either(bit, result)
        return result

    def count_at_least(self, literals: Iterable[int], most: int) -> list[int]:
        """Item k says that at least k of the literals hold, for k from 0 to ``most``."""
        reached = [TRUE] + [FALSE] * most
        for seen, literal in enumerate(literals, 1):
            for k in range(min(most, seen), 0, -1):
                reached[k] = self.either(reached[k], self.both(reached[k - 1], literal))
        return reached

    def apply(self, circuit: Circuit, inputs: Iterable[int]) -> list[int]:
        """The outputs of a copy of ``circuit`` that reads ``inputs``."""
        copies = [FALSE, *inputs]
        both = self.both
        for a, b in circuit.gates:
            copies.append(both(copies[a >> 1] ^ a & 1, copies[b >> 1] ^ b & 1))
        return [copies[literal >> 1] ^ literal & 1 for literal in circuit.outputs]

    def freeze(self, inputs: Sequence[int], outputs: Sequence[int]) -> Circuit:
        """The circuit from the variables ``inputs`` to ``outputs``, without unused gates."""
        gates = {w: self.wires[w] for w in self._cone(outputs) if self.wires[w] != _VARIABLE}
        return _renumbered([literal >> 1 for literal in inputs], gates, outputs)

    def extract(self, literal: int) -> Circuit:
        """One literal as a circuit on the variables that it reads."""
        return self.freeze(self.support(literal), [literal])

    def support(self, literal: int) -> list[int]:
        """The variables that a literal reads."""
        return [2 * w for w in self._cone([literal]) if w and self.wires[w] == _VARIABLE]

    def _cone(self, literals: Iterable[int]) -> list[int]:
        """The wires that the literals read, directly or not, in ascending order."""
        seen = {literal >> 1 for literal in literals}
        waiting = list(seen)
        while waiting:
            for operand in self.wires[waiting.pop()]:
                if operand >= 0 and operand >> 1 not in seen:
                    seen.add(operand >> 1)
                    waiting.append(operand >> 1)
        return sorted(seen)


def constant_word(value: int, width: int) -> list[int]:
    """A number as constant literals, lowest bit first."""
    return [value >> i & 1 for i in range(width)]
