"""One node of a .bnd file: its rule, its rates, and the mutants that its variables switch on.

MaBoSS reads ``rate_up`` while a node is off, and ``rate_down`` while it is on, and the node can
change if that rate is above 0. Its ``logic`` acts only through the rates. So its rule is
``rate_up > 0`` while it is off, and ``rate_down = 0`` while it is on.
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
from .._formula_sizes import shortened_literal
from .._overlaps import ValidStates
from ._syntax import Program, Token
from ._values import ExpressionEvaluator, UnsetVariableError, Value

#: The attributes that MaBoSS itself reads. Any other is an alias.
BUILT_IN_ATTRIBUTES = ("logic", "rate_up", "rate_down")
_ARITHMETIC = frozenset(["+", "-", "*", "/", "<", "<=", ">", ">=", "==", "!="])


def switch_names(node: str) -> tuple[tuple[str, str], ...]:
    """Return the pairs of names that tools give to the variables that turn a node off and on."""
    return (f"Low_{node}", f"High_{node}"), (f"{node}_ko", f"{node}_up")


class NodeBehaviour(NamedTuple):
    """A node's rule, rates and mutants."""

    rule: int
    #: Whether the rule differs from its logic, and no mutant explains that.
    departs_from_logic: bool
    #: Up and down; None if one is a variable with no value.
    rates: tuple[Rate, Rate] | None
    #: The level at which each switch holds the node.
    mutants: dict[str, int]


class _EvaluatedAttributes(NamedTuple):
    """A node's logic and rates under some values of the variables, and the rule that they imply."""

    logic: int | None
    up: Value
    down: Value
    rule: int


class NodeReader:
    """A reader of one node's attributes, in a draft whose nodes are all declared."""

    def __init__(
        self,
        draft: Draft,
        states: ValidStates,
        name: str,
        attributes: dict[str, Program],
        location: str,
    ) -> None:
        self._draft = draft
        self._states = states
        self._name = name
        self._location = f"{location}: {name}"
        self._is_on = draft.levels[name][0]
        order = _evaluation_order(attributes, self._location)
        self._programs = {attribute: attributes[attribute] for attribute in order}

    def read(self, parameters: Mapping[str, float]) -> NodeBehaviour:
        """Derive the node's behaviour under the values that the .cfg files give."""
        gates = self._draft.gates
        logic, up, down, rule = self._evaluate(parameters)
        rates_up = self._positive_rates(up, self._is_on ^ 1)
        rates_down = self._positive_rates(down, self._is_on)
        follows_logic = logic is not None and not self._allows(gates.differ(rule, logic))
        # A variable with no value is taken to be above 0 only if it is the speed of a rule.
        unset = [rate for rate in (*rates_up, *rates_down) if isinstance(rate, str)]
        if unset and not follows_logic:
            both_positive = gates.either(up.get(0, FALSE), down.get(0, FALSE)) ^ 1
            if logic is not None or self._allows(both_positive):
                raise self._evaluator(parameters).unset_error(unset[0])
        mutants = self._mutants(parameters)
        is_mutant = any(parameters.get(f"${name}") for name in mutants)
        departs_from_logic = logic is not None and not follows_logic
        if is_mutant and (level := self._constant_level(rule)) is not None:
            rule = level
            departs_from_logic = False
        elif follows_logic and logic is not None:
            rule = logic
        if rule != logic or any(token.text in _ARITHMETIC for token in self._tokens()):
            rule = shortened_literal(gates, rule)
        rates = None if unset else (self._stored_rate(rates_up), self._stored_rate(rates_down))
        return NodeBehaviour(rule, departs_from_logic, rates, mutants)

    def _evaluator(self, parameters: Mapping[str, float]) -> ExpressionEvaluator:
        return ExpressionEvaluator(
            self._draft.gates, parameters, self._draft.levels, self._location
        )

    def _tokens(self) -> Iterator[Token]:
        return (token for program in self._programs.values() for token in program)

    def _allows(self, literal: int) -> bool:
        return self._states.allow(literal, self._location)

    def _constant_level(self, rule: int) -> int | None:
        """Return the level that a rule gives in every state, or None if it is not constant."""
        return next((level for level in (0, 1) if not self._allows(rule ^ level)), None)

    def _evaluate(self, parameters: Mapping[str, float]) -> _EvaluatedAttributes:
        """Evaluate the attributes. A missing rate is 1 where the logic asks for that change."""
        evaluator = self._evaluator(parameters)
        values = evaluator.attributes
        for attribute, program in self._programs.items():
            values[attribute] = evaluator.value(program)
        logic = evaluator.truth(values["logic"]) if "logic" in values else None
        rises = FALSE if logic is None else logic
        falls = FALSE if logic is None else logic ^ 1
        up = values.get("rate_up", {1.0: rises, 0.0: rises ^ 1})
        down = values.get("rate_down", {1.0: falls, 0.0: falls ^ 1})
        rule = self._draft.gates.choose(self._is_on, down.get(0, FALSE), up.get(0, FALSE) ^ 1)
        return _EvaluatedAttributes(logic, up, down, rule)

    def _positive_rates(self, value: Value, is_read: int) -> Value:
        """Return the values above 0 that a rate has in the states in which MaBoSS reads it."""
        positive: Value = {}
        for rate, literal in value.items():
            occurs = self._draft.gates.both(is_read, literal)
            if not isinstance(rate, str) and not rate >= 0:  # negative, or not a number
                if self._allows(occurs):
                    raise ModelError(
                        f"{self._location} can have the rate {rate}, but a rate is 0 or more."
                    )
            elif rate != 0:
                positive[rate] = literal
                with suppress(LimitError):  # to keep a value that never occurs does no harm
                    if not self._allows(occurs):
                        del positive[rate]
        return positive

    def _stored_rate(self, value: Value) -> Rate:
        """Convert the values of a rate to the form that a model stores."""
        values = tuple(map(float, value))
        if len(values) < 2:
            return Rate(values or (0.0,))
        gates = self._draft.gates
        levels = self._draft.levels
        conditions = [*value.values()][:-1]
        support = {bit for condition in conditions for bit in gates.support(condition)}
        named_nodes = dict.fromkeys(token.text for token in self._tokens() if token.text in levels)
        regulators = tuple(node for node in named_nodes if levels[node][0] in support)
        inputs = [levels[node][0] for node in regulators]
        return Rate(values, regulators, gates.freeze(inputs, conditions))

    def _mutants(self, parameters: Mapping[str, float]) -> dict[str, int]:
        """Return each switch that makes the rule constant when it alone is on, with the level."""
        used = {token.text for token in self._tokens() if token.kind == "parameter"}
        values = {variable: parameters[variable] for variable in used if variable in parameters}
        candidates = [f"${name}" for pair in switch_names(self._name) for name in pair]
        switches = [name for name in candidates if name in values and self._is_switch(name, values)]
        wild_type = values | dict.fromkeys(switches, 0.0)
        mutants = {}
        for switch in switches:
            with suppress(UnsetVariableError):
                level = self._constant_level(self._evaluate(wild_type | {switch: 1.0}).rule)
                if level is not None:
                    mutants[switch.removeprefix("$")] = level
        return mutants

    def _is_switch(self, variable: str, values: Mapping[str, float]) -> bool:
        """Tell whether a variable is a switch. A positive one that nothing tests is a rate."""
        try:
            self._evaluate({name: value for name, value in values.items() if name != variable})
        except UnsetVariableError:
            return True
        return values[variable] == 0


def _evaluation_order(attributes: Mapping[str, Program], location: str) -> list[str]:
    """Return the attributes that the logic and the rates need, each after those that it reads."""
    reads: dict[str, list[str]] = {}
    waiting = [name for name in BUILT_IN_ATTRIBUTES if name in attributes]
    if attributes and not waiting:
        raise ModelError(f"{location} has {listed(attributes)}, but no logic and no rate.")
    while waiting:
        name = waiting.pop()
        if name not in attributes:
            raise ModelError(f"{location} reads @{name}, which it does not define.")
        if name not in reads:
            reads[name] = [token.text for token in attributes[name] if token.kind == "attribute"]
            waiting += reads[name]
    try:
        return list(graphlib.TopologicalSorter(reads).static_order())
    except graphlib.CycleError as error:
        raise ModelError(f"{location} defines @{error.args[1][0]} by itself.") from None
