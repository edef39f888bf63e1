"""One node of a .bnd file: its rule, its rates, and the mutants that its variables switch on.

MaBoSS reads ``rate_up`` while a node is off, and ``rate_down`` while it is on, and the node can
move if that rate is above 0. Its ``logic`` counts only through them. So its rule is ``rate_up > 0``
while it is off, and ``rate_down = 0`` while it is on.
"""

from __future__ import annotations

import graphlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from ..._errors import LimitError, ModelError
from ..._support._words import listed
from ...model._circuit import FALSE
from ...model._model import Draft, Rate
from .._formula_sizes import condensed
from .._overlaps import ValidStates
from ._syntax import Program, Token
from ._values import Evaluator, UnsetVariableError, Value

#: The attributes that MaBoSS itself reads. Any other is an alias.
ESSENTIAL = ("logic", "rate_up", "rate_down")
_ARITHMETIC = frozenset(["+", "-", "*", "/", "<", "<=", ">", ">=", "==", "!="])
#: Over more regulators than this, the shortest formula can have far more gates than the rule.
_MOST_SHORTENED = 6


def switch_names(node: str) -> tuple[tuple[str, str], ...]:
    """The pairs of names that tools give to the variables that turn a node off and on."""
    return (f"Low_{node}", f"High_{node}"), (f"{node}_ko", f"{node}_up")


class Behaviour(NamedTuple):
    """What a node does."""

    rule: int
    #: Whether the rule differs from its logic, and no mutant explains that.
    departs: bool
    #: Up and down; None if one is a variable with no value.
    rates: tuple[Rate, Rate] | None
    #: The level at which each switch holds the node.
    mutants: dict[str, int]


class _Moves(NamedTuple):
    """A node's logic and rates under some values of the variables, and the rule that they imply."""

    logic: int | None
    up: Value
    down: Value
    rule: int


class NodeReader:
    """Works out one node's attributes, in a draft whose nodes are all declared."""

    def __init__(
        self,
        draft: Draft,
        states: ValidStates,
        name: str,
        attributes: dict[str, Program],
        place: str,
    ) -> None:
        self._draft, self._states, self._name = draft, states, name
        self._place, self._level = f"{place}: {name}", draft.levels[name][0]
        self._programs = {key: attributes[key] for key in _in_order(attributes, self._place)}

    def read(self, parameters: Mapping[str, float]) -> Behaviour:
        """The node under the values that the .cfg files give."""
        gates, (logic, up, down, rule) = self._draft.gates, self._moves(parameters)
        read = self._where_read(up, self._level ^ 1), self._where_read(down, self._level)
        follows = logic is not None and not self._allows(gates.differ(rule, logic))
        # A variable with no value is taken to be above 0 only if it is the speed of a rule.
        unset = [rate for own in read for rate in own if isinstance(rate, str)]
        if unset and not follows:
            both_ways = gates.either(up.get(0, FALSE), down.get(0, FALSE)) ^ 1
            if logic is not None or self._allows(both_ways):
                raise self._evaluator(parameters).lacking(unset[0])
        mutants = self._mutants(parameters)
        is_mutant = any(parameters.get(f"${name}") for name in mutants)
        if is_mutant and (level := self._constant(rule)) is not None:
            rule, follows = level, True
        elif follows and logic is not None:
            rule = logic
        if rule != logic or any(token.text in _ARITHMETIC for token in self._tokens()):
            rule = self._shortened(rule)
        rates = None if unset else (self._rate(read[0]), self._rate(read[1]))
        return Behaviour(rule, logic is not None and not follows, rates, mutants)

    def _evaluator(self, parameters: Mapping[str, float]) -> Evaluator:
        return Evaluator(self._draft.gates, parameters, self._draft.levels, self._place)

    def _tokens(self) -> Iterator[Token]:
        return (token for program in self._programs.values() for token in program)

    def _shortened(self, rule: int) -> int:
        """A rule that was worked out, and not written, in a form that people can read."""
        gates = self._draft.gates
        if len(support := gates.support(rule)) > _MOST_SHORTENED:
            return rule
        return gates.apply(condensed(gates.extract(rule)), support)[0]

    def _allows(self, literal: int) -> bool:
        return self._states.allow(literal, self._place)

    def _constant(self, rule: int) -> int | None:
        return next((level for level in (0, 1) if not self._allows(rule ^ level)), None)

    def _moves(self, parameters: Mapping[str, float]) -> _Moves:
        """A missing rate is 1 where the logic asks for that move, and 0 with no logic."""
        evaluator = self._evaluator(parameters)
        values = evaluator.attributes
        for attribute, program in self._programs.items():
            values[attribute] = evaluator.value(program)
        logic = evaluator.truth(values["logic"]) if "logic" in values else None
        rises, falls = (FALSE, FALSE) if logic is None else (logic, logic ^ 1)
        up = values.get("rate_up", {1.0: rises, 0.0: rises ^ 1})
        down = values.get("rate_down", {1.0: falls, 0.0: falls ^ 1})
        rule = self._draft.gates.choose(self._level, down.get(0, FALSE), up.get(0, FALSE) ^ 1)
        return _Moves(logic, up, down, rule)

    def _where_read(self, value: Value, read: int) -> Value:
        """The values other than 0 that a rate has in the states in which it is read."""
        found: Value = {}
        for rate, literal in value.items():
            where = self._draft.gates.both(read, literal)
            if not isinstance(rate, str) and not rate >= 0:
                if self._allows(where):
                    raise ModelError(
                        f"{self._place} can have the rate {rate}, but a rate is 0 or more."
                    )
            elif rate != 0:
                found[rate] = literal
                with suppress(LimitError):  # to keep a value that never occurs does no harm
                    if not self._allows(where):
                        del found[rate]
        return found

    def _rate(self, value: Value) -> Rate:
        values = tuple(map(float, value))
        if len(values) < 2:
            return Rate(values or (0.0,))
        gates, conditions = self._draft.gates, [*value.values()][:-1]
        nodes = self._draft.levels
        levels = {t.text: nodes[t.text][0] for t in self._tokens() if t.text in nodes}
        support = {bit for condition in conditions for bit in gates.support(condition)}
        regulators = {node: bit for node, bit in levels.items() if bit in support}
        return Rate(values, tuple(regulators), gates.freeze([*regulators.values()], conditions))

    def _mutants(self, parameters: Mapping[str, float]) -> dict[str, int]:
        """The switches that make the rule constant when each alone is on, with that constant."""
        read = {token.text for token in self._tokens() if token.kind == "parameter"}
        values = {variable: parameters[variable] for variable in read if variable in parameters}
        named = [f"${name}" for pair in switch_names(self._name) for name in pair]
        off = {v: 0.0 for v in named if v in values and self._is_switch(v, values)}
        mutants = {}
        for switch in off:
            with suppress(UnsetVariableError):
                level = self._constant(self._moves(values | off | {switch: 1.0}).rule)
                if level is not None:
                    mutants[switch[1:]] = level
        return mutants

    def _is_switch(self, variable: str, values: Mapping[str, float]) -> bool:
        """A variable above 0 that nothing tests is a plain rate, whatever its name."""
        try:
            self._moves({other: value for other, value in values.items() if other != variable})
        except UnsetVariableError:
            return True
        return values[variable] == 0


def _in_order(attributes: Mapping[str, Program], place: str) -> list[str]:
    """The attributes that bear on the node's moves, each after those that it reads."""
    reads: dict[str, list[str]] = {}
    waiting = [name for name in ESSENTIAL if name in attributes]
    if attributes and not waiting:
        raise ModelError(f"{place} has {listed(attributes)}, but no logic and no rate.")
    while waiting:
        name = waiting.pop()
        if name not in attributes:
            raise ModelError(f"{place} reads @{name}, which it does not define.")
        if name not in reads:
            reads[name] = [t.text for t in attributes[name] if t.kind == "attribute"]
            waiting += reads[name]
    try:
        return list(graphlib.TopologicalSorter(reads).static_order())
    except graphlib.CycleError as error:
        raise ModelError(f"{place} defines @{error.args[1][0]} by itself.") from None
