"""Evaluating an expression of MaBoSS in all states at once."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from ..._errors import ModelError, suggestion
from ..._support._hints import hint
from ...model._circuit import FALSE, TRUE, Builder
from ._syntax import Program, Token

#: A number; or, as the name of a parameter that has no value, some rate above 0.
Scalar = float | str
#: Each scalar, with the literal for the states that give it. The literals exclude each other.
Value = dict[Scalar, int]

_MAX_COMBINATIONS = 4_096


class UnsetVariableError(ModelError):
    """A rule depends on a variable that has no value."""


# Python raises where C gives an infinity or no number. MaBoSS takes a base through its logarithm.
def _divide(a: float, b: float) -> float:
    return a / b if b else a * math.copysign(math.inf, b)


def _log(x: float) -> float:
    return math.log(x) if x > 0 else -math.inf if x == 0 else math.nan


def _exp(x: float) -> float:
    try:
        return math.exp(x)
    except OverflowError:
        return math.inf


_FUNCTIONS: dict[tuple[str, int], Callable[..., float]] = {
    ("+", 1): operator.pos,
    ("-", 1): lambda x: 0.0 - x,
    ("+", 2): operator.add,
    ("-", 2): operator.sub,
    ("*", 2): operator.mul,
    ("/", 2): _divide,
    ("==", 2): operator.eq,
    ("!=", 2): operator.ne,
    ("<", 2): operator.lt,
    ("<=", 2): operator.le,
    (">", 2): operator.gt,
    (">=", 2): operator.ge,
    ("exp", 1): _exp,
    ("exp", 2): lambda x, base: _exp(x * _log(base)),
    ("log", 1): _log,
    ("log", 2): lambda x, base: _divide(_log(x), _log(base)),
}


@dataclass
class ExpressionEvaluator:
    """An evaluator of programs in all states at once. Error messages start with ``location``."""

    gates: Builder
    parameters: Mapping[str, float]
    nodes: Mapping[str, list[int]]
    location: str
    attributes: dict[str, Value] = field(default_factory=dict)

    def value(self, program: Program) -> Value:
        stack: list[Value] = []
        for token in program:
            if token.operands:
                stack[-token.operands :] = [self._operate(token.text, stack[-token.operands :])]
            else:
                stack.append(self._operand(token))
        return stack[0]

    def truth(self, value: Value) -> int:
        """Return the literal for the states in which a value is not 0."""
        for scalar in value:
            if isinstance(scalar, str):
                raise self.unset_error(scalar)
        return value.get(0, FALSE) ^ 1

    def unset_error(self, parameter: str) -> ModelError:
        return UnsetVariableError(
            f"{self.location} depends on the value of {parameter}, which is not given. "
            f"Name a .cfg file that sets it with {hint('cfg=', '--cfg')}."
        )

    def _operand(self, token: Token) -> Value:
        """Return the value of an attribute, a variable, a number or a node."""
        text = token.text
        if token.kind == "attribute":
            return self.attributes[text]
        if token.kind == "parameter":
            return {self.parameters.get(text, text): TRUE}
        if token.kind == "number":
            try:
                return {float.fromhex(text) if text.startswith("0x") else float(text): TRUE}
            except (OverflowError, ValueError):
                raise ModelError(
                    f'{self.location} has "{text[:40]}", which is not a number.'
                ) from None
        if text in self.nodes:
            return _boolean(self.nodes[text][0])
        if text.lower() in ("true", "false"):
            return _boolean(TRUE if text.lower() == "true" else FALSE)
        advice = suggestion(text, self.nodes)
        raise ModelError(f'{self.location} reads "{text[:60]}", which is not a node.{advice}')

    def _operate(self, name: str, operands: list[Value]) -> Value:
        """Apply an operator: logic to the literals, and arithmetic to each tuple of values."""
        gates = self.gates
        if name == "!":
            return _boolean(self.truth(operands[0]) ^ 1)
        if name in ("&", "|", "^"):
            combine = {"&": gates.both, "|": gates.either, "^": gates.differ}[name]
            return _boolean(combine(*map(self.truth, operands)))
        if name == ":":
            return self._conditional(*operands)
        if (name, len(operands)) not in _FUNCTIONS:
            raise ModelError(
                f"{self.location} calls {name[:40]}. The functions are exp and log, of a number "
                "and perhaps a base."
            )
        if math.prod(map(len, operands)) > _MAX_COMBINATIONS:
            raise ModelError(
                f"{self.location} has rates with too many different values to evaluate."
            )
        combinations: list[tuple[tuple[Scalar, ...], int]] = [((), TRUE)]
        for operand in operands:
            combinations = [
                ((*scalars, scalar), gates.both(states, literal))
                for scalars, states in combinations
                for scalar, literal in operand.items()
            ]
        return self._merged(
            (self._apply(name, scalars), states)
            for scalars, states in combinations
            if states != FALSE
        )

    def _conditional(self, test: Value, if_true: Value, if_false: Value) -> Value:
        """Return the value of ``test ? if_true : if_false``."""
        condition = self.truth(test)
        branches = [(condition, if_true), (condition ^ 1, if_false)]
        return self._merged(
            (scalar, self.gates.both(is_taken, literal))
            for is_taken, branch in branches
            for scalar, literal in branch.items()
        )

    def _apply(self, name: str, operands: tuple[Scalar, ...]) -> Scalar:
        """Apply a function to scalars. An unset rate may only be added, multiplied or divided."""
        unset = [operand for operand in operands if isinstance(operand, str)]
        numbers = [operand for operand in operands if not isinstance(operand, str)]
        if not unset:
            return float(_FUNCTIONS[name, len(numbers)](*numbers))
        if name not in ("+", "*", "/") or not all(number >= 0 for number in numbers):
            raise self.unset_error(unset[0])
        is_zero = (name == "*" and 0 in numbers) or (name == "/" and operands[0] == 0)
        return 0.0 if is_zero else unset[0]

    def _merged(self, cases: Iterable[tuple[Scalar, int]]) -> Value:
        """Join the cases that have the same scalar, and drop the impossible ones."""
        value: Value = {}
        for scalar, literal in cases:
            if literal != FALSE:
                value[scalar] = self.gates.either(value.get(scalar, FALSE), literal)
        return value


def _boolean(literal: int) -> Value:
    """Return the value that is 1 where a literal holds, and 0 elsewhere."""
    cases = [(1.0, literal), (0.0, literal ^ 1)]
    return {scalar: states for scalar, states in cases if states != FALSE}
