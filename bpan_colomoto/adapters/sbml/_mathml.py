"""The condition of an SBML-qual function term, from libsbml's tree to a literal."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import libsbml

from ..._errors import LimitError, ModelError
from ...model._circuit import FALSE, TRUE, Builder
from ...model._levels import threshold

#: A condition in postfix order: (operator, operands), ("species", id) or ("number", value).
Postfix = list[tuple[str, Any]]

_OPERATORS = {
    libsbml.AST_LOGICAL_AND: "and",
    libsbml.AST_LOGICAL_OR: "or",
    libsbml.AST_LOGICAL_XOR: "xor",
    libsbml.AST_LOGICAL_NOT: "not",
    libsbml.AST_LOGICAL_IMPLIES: "implies",
    libsbml.AST_RELATIONAL_EQ: "eq",
    libsbml.AST_RELATIONAL_NEQ: "neq",
    libsbml.AST_RELATIONAL_LT: "lt",
    libsbml.AST_RELATIONAL_LEQ: "leq",
    libsbml.AST_RELATIONAL_GT: "gt",
    libsbml.AST_RELATIONAL_GEQ: "geq",
    libsbml.AST_PLUS: "plus",
    libsbml.AST_MINUS: "minus",
}
_TRUTHS = {libsbml.AST_CONSTANT_FALSE: 0, libsbml.AST_CONSTANT_TRUE: 1}
_LOGICAL = ("and", "or", "xor", "not", "implies")
_COMPARISONS = ("eq", "neq", "lt", "leq", "gt", "geq")
_OPERANDS = {"not": (1, 1), "implies": (2, 2), "minus": (1, 2), "neq": (2, 2)}
_MAX_SUM = 1_000


class _Number(NamedTuple):
    """An integer: ``low``, plus the number of ``thresholds`` that hold."""

    low: int
    thresholds: tuple[int, ...] = ()

    def at_least(self, value: int) -> int:
        return threshold(self.thresholds, value - self.low)

    @property
    def values(self) -> range:
        return range(self.low, self.low + len(self.thresholds) + 1)


def program_of(
    math: Any, constants: Mapping[str, int | None], inputs: Mapping[str, str], location: str
) -> Postfix:
    """Flatten a tree. ``constants`` has the levels that ids of inputs and outputs stand for.

    ``inputs`` has the species of each input. As a condition, its id says that the species has
    reached the threshold.
    """
    program: Postfix = []
    waiting = [(math, True)]
    while waiting:
        node, is_condition = waiting.pop()
        kind = node.getType()
        count = node.getNumChildren()
        if kind in _OPERATORS:
            name = _OPERATORS[kind]
            least, most = _OPERANDS.get(name, (2 if name in _COMPARISONS else 0, count))
            if not least <= count <= most:
                raise ModelError(f"{location}: <{name}/> cannot take {count} operands.")
            program.append((name, count))
            waiting += [(node.getChild(i), name in _LOGICAL) for i in range(count)]
        elif kind == libsbml.AST_NAME and node.getName() not in constants:
            program.append(("species", node.getName()))
        elif kind == libsbml.AST_NAME:
            key = node.getName()
            if constants[key] is None:
                raise ModelError(f'{location}: "{key}" is used, but has no thresholdLevel.')
            if not is_condition:
                program.append(("number", constants[key]))
            elif key in inputs:
                program += [("geq", 2), ("number", constants[key]), ("species", inputs[key])]
            else:
                raise ModelError(f'{location}: "{key}" is an output\'s level, and not a condition.')
        elif kind in _TRUTHS:
            program.append(("number", _TRUTHS[kind]))
        elif node.isNumber() and float(node.getValue()).is_integer():
            program.append(("number", int(node.getValue())))
        else:
            raise ModelError(f"{location}: a term holds a value that is not a whole number.")
    return program[::-1]


def levels_tested(program: Postfix) -> Iterator[tuple[str, int]]:
    """Each species that is compared with a number, and the highest level that the test implies."""
    for left, right, operator in zip(program, program[1:], program[2:]):
        if operator[0] in _COMPARISONS and operator[1] == 2:
            if (left[0], right[0]) == ("species", "number"):
                yield left[1], right[1] + 1 if operator[0] == "gt" else right[1]
            elif (left[0], right[0]) == ("number", "species"):
                yield right[1], left[1] + 1 if operator[0] == "lt" else left[1]


def literal_of(program: Postfix, gates: Builder, levels: Mapping[str, list[int]]) -> int:
    """Run a program on the thresholds of each species. A number is true unless it is 0."""
    stack: list[_Number] = []
    for name, argument in program:
        if name == "species":
            stack.append(_Number(0, tuple(levels[argument])))
        elif name == "number":
            stack.append(_Number(argument))
        else:
            cut = len(stack) - argument
            stack[cut:] = [_operate(gates, name, stack[cut:])]
    return _truth(gates, stack[0])


def _truth(gates: Builder, number: _Number) -> int:
    return gates.either(number.at_least(1), number.at_least(0) ^ 1)


def _operate(gates: Builder, name: str, operands: list[_Number]) -> _Number:
    """Apply one MathML operator. A truth value is the number 0 or 1."""
    if name in ("plus", "minus"):
        if name == "minus":
            last = operands.pop()
            operands.append(_Number(-last.values[-1], tuple(t ^ 1 for t in last.thresholds[::-1])))
        return functools.reduce(functools.partial(_sum, gates), operands, _Number(0))
    if name in _COMPARISONS:
        pairs = itertools.pairwise(operands)
        return _Number(0, (gates.all_of(_compare(gates, name, a, b) for a, b in pairs),))
    truths = [_truth(gates, operand) for operand in operands]
    if name in ("not", "implies"):
        truths[0] ^= 1
    if name == "xor":
        return _Number(0, (functools.reduce(gates.differ, truths, FALSE),))
    combine = gates.all_of if name == "and" else gates.any_of
    return _Number(0, (combine(truths),))


def _sum(gates: Builder, a: _Number, b: _Number) -> _Number:
    if len(a.thresholds) + len(b.thresholds) > _MAX_SUM:
        raise LimitError(f"A sum ranges over more than {_MAX_SUM:,} values, which is the limit.")
    totals = range(a.low + b.low + 1, a.values[-1] + b.values[-1] + 1)
    thresholds = (
        gates.any_of(gates.both(b.at_least(v), a.at_least(total - v)) for v in b.values)
        for total in totals
    )
    return _Number(a.low + b.low, tuple(thresholds))


def _exceeds(gates: Builder, a: _Number, b: _Number, margin: int) -> int:
    """The literal for a ≥ b + margin."""
    if len(a.thresholds) < len(b.thresholds):
        return _exceeds(gates, b, a, 1 - margin) ^ TRUE
    return gates.all_of(gates.either(b.at_least(v) ^ 1, a.at_least(v + margin)) for v in b.values)


def _compare(gates: Builder, name: str, a: _Number, b: _Number) -> int:
    if name in ("eq", "neq"):
        equal = gates.both(_exceeds(gates, a, b, 0), _exceeds(gates, a, b, 1) ^ 1)
        return equal if name == "eq" else equal ^ 1
    margin = 1 if name in ("gt", "leq") else 0
    greater = _exceeds(gates, a, b, margin)
    return greater if name in ("gt", "geq") else greater ^ 1
