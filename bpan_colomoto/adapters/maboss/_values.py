"""What an expression of MaBoSS comes to in every state."""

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
#: Each scalar, with the literal for the states that give it. Those exclude each other.
Value = dict[Scalar, int]

_MAX_PIECES = 4_096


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
class Evaluator:
    """Runs programs on all states at once. ``place`` starts any error."""

    gates: Builder
    parameters: Mapping[str, float]
    nodes: Mapping[str, list[int]]
    place: str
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
        """The literal for "not 0"."""
        for scalar in value:
            if isinstance(scalar, str):
                raise self.lacking(scalar)
        return value.get(0, FALSE) ^ 1

    def lacking(self, parameter: str) -> ModelError:
        return UnsetVariableError(
            f"{self.place} depends on the value of {parameter}, which is not given. "
            f"Name a .cfg file that sets it with {hint('cfg=', '--cfg')}."
        )

    def _operand(self, token: Token) -> Value:
        """The value of an attribute, a variable, a number or a node."""
        text = token.text
        if token.kind == "attribute":
            return self.attributes[text]
        if token.kind == "parameter":
            return {self.parameters.get(text, text): TRUE}
        if token.kind == "number":
            try:
                return {float.fromhex(text) if text.startswith("0x") else float(text): TRUE}
            except (OverflowError, ValueError):
                raise ModelError(f'{self.place} holds "{text[:40]}", which is no number.') from None
        if text in self.nodes:
            return _boolean(self.nodes[text][0])
        if text.lower() in ("true", "false"):
            return {float(text.lower() == "true"): TRUE}
        advice = suggestion(text, self.nodes)
        raise ModelError(f'{self.place} reads "{text[:60]}", which is not a node.{advice}')

    def _operate(self, name: str, operands: list[Value]) -> Value:
        """Logic works on literals, and arithmetic on each combination of values."""
        gates = self.gates
        if name == "!":
            return _boolean(self.truth(operands[0]) ^ 1)
        if name in ("&", "|", "^"):
            combine = {"&": gates.both, "|": gates.either, "^": gates.differ}[name]
            return _boolean(combine(*map(self.truth, operands)))
        if name == ":":
            condition = self.truth(operands[0])
            branches = (condition, operands[1]), (condition ^ 1, operands[2])
            return self._merged((x, gates.both(on, own[x])) for on, own in branches for x in own)
        if (name, len(operands)) not in _FUNCTIONS:
            raise ModelError(
                f"{self.place} calls {name[:40]}. The functions are exp and log, of a number "
                "and perhaps a base."
            )
        if math.prod(map(len, operands)) > _MAX_PIECES:
            raise ModelError(f"{self.place} has rates that take too many values to follow.")
        cases: list[tuple[tuple[Scalar, ...], int]] = [((), TRUE)]
        for own in operands:
            cases = [((*xs, x), gates.both(on, own[x])) for xs, on in cases for x in own]
        return self._merged((self._scalar(name, xs), on) for xs, on in cases if on != FALSE)

    def _scalar(self, name: str, operands: tuple[Scalar, ...]) -> Scalar:
        unknown = [x for x in operands if isinstance(x, str)]
        known = [x for x in operands if not isinstance(x, str)]
        if not unknown:
            return float(_FUNCTIONS[name, len(known)](*known))
        if name not in ("+", "*", "/") or not all(x >= 0 for x in known):
            raise self.lacking(unknown[0])
        is_zero = (name == "*" and 0 in known) or (name == "/" and operands[0] == 0)
        return 0.0 if is_zero else unknown[0]

    def _merged(self, pieces: Iterable[tuple[Scalar, int]]) -> Value:
        value: Value = {}
        for scalar, literal in pieces:
            if literal != FALSE:
                value[scalar] = self.gates.either(value.get(scalar, FALSE), literal)
        return value


def _boolean(literal: int) -> Value:
    return {x: on for x, on in [(1.0, literal), (0.0, literal ^ 1)] if on != FALSE}
