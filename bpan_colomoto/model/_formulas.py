"""A circuit's outputs written out as formulas, in any syntax."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ._circuit import TRUE, Circuit


class Syntax(NamedTuple):
    """How to write a formula. Each pair is for AND and then OR, or for false and then true."""

    #: The text for an input, counted from 0, and whether it is negated.
    atom: Callable[[int, bool], str]
    constants: tuple[str, str] = ("0", "1")
    openers: tuple[str, str] = ("(", "(")
    separators: tuple[str, str] = (" & ", " | ")
    closer: str = ")"
    #: Whether the outermost operation goes without its opener and closer.
    bare: bool = True
    #: If given, the ``wire_sizes`` of the circuit. Each operation then has only two operands.
    pair_by_sizes: Sequence[int] | None = None


def infix(names: Sequence[str], constants: tuple[str, str] = ("0", "1")) -> Syntax:
    """The syntax of .bnet files."""
    return Syntax(lambda i, negated: f"!{names[i]}" if negated else names[i], constants)


def wire_sizes(circuit: Circuit) -> list[int]:
    """For each wire, how many names its formula holds."""
    sizes = [0] + [1] * circuit.inputs
    for a, b in circuit.gates:
        sizes.append(sizes[a >> 1] + sizes[b >> 1])
    return sizes


def extent(circuit: Circuit) -> list[tuple[int, int]]:
    """For each output, how many names its formula holds, and how deep its brackets nest."""
    sizes = wire_sizes(circuit)
    depths = [0] * (1 + circuit.inputs)
    for a, b in circuit.gates:
        depths.append(max(1, depths[a >> 1] + (a & 1), depths[b >> 1] + (b & 1)))
    return [(sizes[literal >> 1], depths[literal >> 1]) for literal in circuit.outputs]


def formula(circuit: Circuit, literal: int, syntax: Syntax) -> str:
    """The text of a literal, with negations on names only.

    >>> from ._circuit import Builder
    >>> gates = Builder()
    >>> a, b, c = inputs = gates.variables(3)
    >>> circuit = gates.freeze(inputs, [gates.both(a, gates.both(b, c ^ 1) ^ 1)])
    >>> formula(circuit, circuit.outputs[0], infix("abc"))
    'a & (!b | c)'
    """
    words: list[str] = []
    waiting: list[int | str] = [literal]
    while waiting:
        item = waiting.pop()
        if isinstance(item, str):
            words.append(item)
        elif item <= TRUE:
            words.append(syntax.constants[item])
        elif item >> 1 <= circuit.inputs:
            words.append(syntax.atom((item >> 1) - 1, bool(item & 1)))
        else:
            if words or not syntax.bare:
                words.append(syntax.openers[item & 1])
                waiting.append(syntax.closer)
            else:
                words.append("")
            waiting += reversed(_joined(sorted(_operands(circuit, item)), item & 1, syntax))
    return "".join(words)


def _joined(operands: list[int], operator: int, syntax: Syntax) -> list[int | str]:
    """Put separators between the operands of an AND (0) or an OR (1), and pair them if asked.

    The two smallest groups are paired first, as in Huffman's code. That balances the tree, and adds
    little depth above an operand that is large itself.
    """
    separator = syntax.separators[operator]
    sizes = syntax.pair_by_sizes
    groups: list[list[int | str]] = [[operand] for operand in operands]
    if sizes is not None:
        heap = sorted((sizes[operand >> 1], i, groups[i]) for i, operand in enumerate(operands))
        while len(heap) > 2:
            left_size, index, left = heapq.heappop(heap)
            right_size, _, right = heapq.heappop(heap)
            pair = [syntax.openers[operator], *left, separator, *right, syntax.closer]
            heapq.heappush(heap, (left_size + right_size, index, pair))
        groups = [group for _, _, group in sorted(heap, key=lambda entry: entry[1])]
    return [item for group in groups for item in (separator, *group)][1:]


def _operands(circuit: Circuit, literal: int) -> set[int]:
    """The operands of the widest AND that a gate heads; of the widest OR, if it is negated."""
    operands = set()
    waiting = [literal & ~1]
    while waiting:
        item = waiting.pop()
        if item >> 1 > circuit.inputs and not item & 1:
            waiting += circuit.operands(item >> 1)
        else:
            operands.add(item ^ literal & 1)
    return operands
